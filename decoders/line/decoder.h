/* The line decoder: one channel's edges or samples in, bursts out. It knows the baud rate and no more. */
#ifndef LINE_DECODER_H
#define LINE_DECODER_H

#include "decoders/line/filter.h"
#include "decoders/line/idle.h"
#include "decoders/line/preview.h"

/* The burst holds only until the handler returns. */
typedef void line_burst_handler(void *context, const struct line_burst *burst);

struct line_decoder {
    struct line_widths widths;
    line_packed_reader *read_packed; /* or NULL */
    line_burst_handler *handle;
    void *context;
    uint64_t chatter; /* pulses on the idle line */
    struct line_idle_watch idle;

    bool level;         /* after the latest edge */
    int64_t start_tick; /* of the capture, or of what came after the latest gap */
    int64_t now_tick;
    bool continued; /* the group is the rest of one that had too many edges */
    bool continues; /* the latest burst was split from what follows */
    /* The most recent finished edges, and from `first` on the group: the edges since the line last rested. */
    uint32_t first, count;
    int64_t edges[LINE_MARGIN_EDGES + LINE_GROUP_EDGES];
};

void line_decoder_init(struct line_decoder *decoder, const struct line_config *config, enum line_path path,
                       line_burst_handler *handle, void *context);

/* Comes first, and again after each line_decoder_stop(). */
void line_decoder_start(struct line_decoder *decoder, int64_t tick, bool level);

/* The three ways to go forward, in any mix. `advance` says that there is no further edge before `tick`. A
 * slice's preview may be NULL; it changes no result. */
void line_decoder_edges(struct line_decoder *decoder, const int64_t *ticks, size_t count);
void line_decoder_slice(struct line_decoder *decoder, const struct line_slice *slice,
                        struct line_preview *preview);
void line_decoder_advance(struct line_decoder *decoder, int64_t tick);

/* The capture ends here, or samples were lost. */
void line_decoder_stop(struct line_decoder *decoder);

/* Every burst that starts before this time has been handed over. */
int64_t line_decoder_settled_ns(const struct line_decoder *decoder);

#endif
