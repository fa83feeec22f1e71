/*
 * The HLS decoder: bursts in, network state and events out. A frame is reported once a later command has come
 * just where it should, because only that tells a nonresponse from lost samples.
 *
 * The results do not depend on how often it is advanced, and a copy of the structure is a snapshot.
 */
#ifndef HLS_DECODER_H
#define HLS_DECODER_H

#include "decoders/hls/acquire.h"
#include "decoders/hls/scan.h"
#include "decoders/survey/tally.h"

#define HLS_OPEN_FRAMES 16
#define HLS_MET_RESPONSES 32

struct hls_decoder {
    struct hls_setup setup;
    struct hls_scan scan;
    bool two_channels; /* the capture has a second channel */
    uint64_t gaps;     /* places where it inferred that samples were lost */
    int64_t now_ns;

    bool locked;
    struct hls_lock lock;
    uint32_t sa;      /* of the latest command; 0 before the first */
    bool grown;       /* the scan under way has passed the FS of the last */
    uint32_t misfits; /* commands in a row whose address is not the next */
    /* Responses in `scratch`, collected if none had come when the grid was found. */
    uint32_t early_responses;
    double answer_ns;  /* the latest response's delay */
    int64_t broken_ns; /* where the lock was lost in mid-scan, or -1 */
    bool usual_lead;   /* the latest burst was a good command with the usual lead-in */
    bool rough_time;   /* the latest command was bad, so its time is rough */
    /*
     * The last open frame is a bad burst in a pause, which may turn out not to be a command. The next members
     * describe the command before it.
     */
    bool last_in_doubt;
    int64_t sure_ns;

    uint32_t first, count;
    struct hls_frame frames[HLS_OPEN_FRAMES];

    struct hls_bursts waiting;
    struct packet_queue scratch;
};

void hls_decoder_init(struct hls_decoder *decoder, const struct hls_setup *setup,
                      const struct event_sink *sink);

void hls_decoder_burst(struct hls_decoder *decoder, uint8_t channel, const struct line_burst *burst);
/* No further burst starts before this time. */
void hls_decoder_advance(struct hls_decoder *decoder, int64_t time_ns);
/* There is a discontinuity here: samples were lost, or the source has ended. */
void hls_decoder_interrupt(struct hls_decoder *decoder, int64_t time_ns);
/* What follows is read with this layout, or with none. */
void hls_decoder_set_layout(struct hls_decoder *decoder, const struct layout *layout);
/* After an interrupt. The signals start afresh, since widths of two rates cannot be added. */
void hls_decoder_set_baud(struct hls_decoder *decoder, uint64_t baud);

/* For decoder.c: puts a burst in its frame. Returns false if it shows that the lock is lost. */
bool hls_place(struct hls_decoder *decoder, uint8_t channel, const struct line_burst *burst);
/*
 * Reports the frames that began before `before_ns`. A frame that is not over by `known_ns` is not counted as
 * a nonresponse.
 */
void hls_close_frames(struct hls_decoder *decoder, int64_t before_ns, int64_t known_ns);

/* Over quiet scans that a recording has left out, as in decoders/cunet/decoder.h. */
bool hls_skip_point(const struct hls_decoder *decoder, struct tally_point *point);
bool hls_skip_begin(struct hls_decoder *decoder, int64_t time_ns);
void hls_skip_pass(struct hls_decoder *decoder, int64_t length_ns, const struct tally *tally);

#endif
