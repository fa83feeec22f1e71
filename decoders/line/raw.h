/* The bits of any Manchester signal, for --bus raw: bursts in, EVENT_BURST out. */
#ifndef LINE_RAW_H
#define LINE_RAW_H

#include "decoders/base/event.h"
#include "decoders/line/burst.h"

struct line_raw {
    bool inverted;
    bool merged_head; /* in the latest burst that could tell, the first pulse had the idle level */
    bool mid_bit;     /* the latest burst ended after a bit's first pulse */
    uint64_t bits, violations;
};

void line_raw_burst(struct line_raw *raw, const struct line_burst *burst, const struct event_sink *sink);

#endif
