/* The bits of any Manchester signal, for --bus raw: bursts in, EVENT_BURST out. */
#ifndef LINE_RAW_H
#define LINE_RAW_H

#include "decoders/base/event.h"
#include "decoders/line/burst.h"

#define LINE_RAW_HELD 256

/*
 * A burst whose bits are all the same fits both pairings. It is assumed to begin as the other bursts do, so
 * it is held until an unambiguous burst has come.
 */
struct line_raw {
    bool inverted;
    bool lead_known;
    bool lead;    /* the second pulse of the first bit, in the latest burst that could tell */
    bool mid_bit; /* the latest burst ended after a bit's first pulse */
    uint64_t bits, violations;
    uint32_t held_count;
    struct line_burst held[LINE_RAW_HELD];
};

void line_raw_burst(struct line_raw *raw, const struct line_burst *burst, const struct event_sink *sink);
/* Gives up waiting after ten seconds, or at once for INT64_MAX. */
void line_raw_advance(struct line_raw *raw, int64_t now_ns, const struct event_sink *sink);

#endif
