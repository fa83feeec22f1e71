/* A group: the edges between two rests of the line, which the line decoder turns into bursts. */
#ifndef LINE_GROUP_H
#define LINE_GROUP_H

#include "decoders/line/widths.h"

struct line_group {
    const struct line_widths *widths;
    const int64_t *edges; /* recent finished edges, and from `first` on the group */
    uint32_t first, count;
    bool level;     /* after edges[0] */
    bool continued; /* the line has not rested, and its edges were too many to hold */
    uint8_t tail;   /* LINE_CUT_TAIL, LINE_CONTINUES, or 0 for a rest */
    uint64_t *chatter;
    /* Takes a burst that lacks only its time, which is that of `tick`. */
    void (*hand_over)(void *context, struct line_burst *burst, int64_t tick);
    void *context;
};

/*
 * Each returns how many edges it has consumed: all of them, or at least a quarter if the group continues. The
 * others must be passed again.
 */

/* For a bus. Each stretch of valid code is a burst, with its margins, and so is long noise. */
uint32_t line_group_read_packets(const struct line_group *group);
/* For any other signal. Everything but spikes is a burst. */
uint32_t line_group_read_whole(const struct line_group *group);

#endif
