/*
 * The CUnet decoder: bursts in, network state and events out. A packet that comes just where it should goes
 * straight through. Anything else waits until later packets show whether the frame grid still holds, because
 * only that tells a fault on the line from lost samples or a resize.
 *
 * The results do not depend on how often it is advanced, and a copy of the structure is a snapshot.
 */
#ifndef CUNET_DECODER_H
#define CUNET_DECODER_H

#include "decoders/cunet/acquire.h"
#include "decoders/cunet/frame_assign.h"
#include "decoders/survey/tally.h"

struct cunet_decoder_options {
    uint64_t baud;
    const struct layout *layout; /* NULL for none; it must outlive the decoder */
    bool layout_optional;
    enum line_polarity polarity;
    uint32_t fs; /* 0 to find it. This and the next hold for the first grid only, as a resize may follow. */
    enum cunet_frame_choice frame_choice;
    uint64_t expected; /* the stations that should be there, or 0 */
    struct event_sink sink;
};

struct cunet_decoder {
    struct cunet_decoder_options options;
    struct packet_reader reader;
    struct cunet_frame_assign assign;
    int64_t now_ns;
    int64_t calls_end_ns; /* before this, a grid may have been taken from the calls that follow a pause */
    bool usual_lead;      /* the latest burst was a good packet with the usual lead-in */
    /* Queued packets have not confirmed the grid, so the queue will be searched for a new one. */
    bool unconfirmed;
    uint32_t known_misfits; /* entries at the head of the queue that are known not to fit */
    struct cunet_marks marks;
    struct packet_queue queue;
};

void cunet_decoder_init(struct cunet_decoder *decoder, const struct cunet_decoder_options *options);
/* The bursts that still wait, and all that follow, are read with this layout, or with none. */
void cunet_decoder_set_layout(struct cunet_decoder *decoder, const struct layout *layout);

void cunet_decoder_burst(struct cunet_decoder *decoder, const struct line_burst *burst);
/* A pulse of #CYCT. */
void cunet_decoder_mark(struct cunet_decoder *decoder, int64_t time_ns);
/* No further burst starts before this time. */
void cunet_decoder_advance(struct cunet_decoder *decoder, int64_t time_ns);
/* There is a discontinuity here, such as lost samples. */
void cunet_decoder_interrupt(struct cunet_decoder *decoder, int64_t time_ns);
/* The source has ended, at the time last advanced to. */
void cunet_decoder_finish(struct cunet_decoder *decoder);

static inline const struct cunet_network *cunet_decoder_network(const struct cunet_decoder *decoder)
{
    return &decoder->assign.frames.network;
}

/* Just after a burst: whether a skip could begin or end here. If so, fills the point's bus totals. */
bool cunet_skip_point(const struct cunet_decoder *decoder, struct tally_point *point);

/* A skip begins after the burst at this time. Returns false if it is not known whose packets it holds. */
bool cunet_skip_begin(struct cunet_decoder *decoder, int64_t time_ns);
/* A part of the skip has passed. */
void cunet_skip_pass(struct cunet_decoder *decoder, int64_t length_ns, const struct tally *tally);

#endif
