/* Finds where a packet's start pattern stands in a burst, among whatever the line did before it. */
#ifndef LAYOUT_START_H
#define LAYOUT_START_H

#include "decoders/layout/layout.h"
#include "decoders/line/burst.h"

/*
 * With no layout, it is everything that the senders so far have in common. That may include constant fields,
 * which help to find it, but which a new sender need not share.
 */
struct start_pattern {
    uint64_t pulses[LAYOUT_MAX_START_PULSES / 64]; /* as captured */
    uint16_t length;
    uint16_t required; /* the pulses before this index must match, */
    uint16_t loose;    /* except this many at the head, which a driver that switches on late may damage */
    int16_t usual_at;  /* where it begins, from the burst's `code_first` */
};

struct start_match {
    int32_t at;      /* the burst's pulse at which it begins; below 0 where its head merges with a rest */
    int32_t wrong;   /* its first required pulse that is wrong, or -1 */
    bool head_wrong; /* one of the `loose` pulses is wrong */
    uint32_t step;   /* how far start_find_next() has come; start with 0 */
};

void start_from_layout(struct start_pattern *pattern, const struct layout *layout, bool inverted);
/* Sets `loose` by the pattern's first run. */
void start_loosen(struct start_pattern *pattern);

/* The likeliest position: where most of the pattern matches, near the usual one. Fails if there is none. */
bool start_find(const struct start_pattern *pattern, const struct line_burst *burst,
                struct start_match *match);
/* Each position at which the whole pattern matches, in turn. */
bool start_find_next(const struct start_pattern *pattern, const struct line_burst *burst,
                     struct start_match *match);

/* The pulses up to the end of its last run that is long enough to end a burst, or 0. */
uint32_t start_split_pulses(const struct start_pattern *pattern);

#endif
