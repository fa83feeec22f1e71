/* What a survey measures of each station and of the whole bus, for every report to share. */
#ifndef REPORT_MEASURES_H
#define REPORT_MEASURES_H

#include "src/monitor/monitor.h"

#include <glib.h>
#include <jansson.h>

#define MEASURES_BUS (-1) /* as an address */

enum measure {
    MEASURE_TURNS,
    MEASURE_ERRORS,
    MEASURE_RATE,
    MEASURE_RATE_LOW,
    MEASURE_RATE_HIGH,
    MEASURE_LONGEST_RUN,
    MEASURE_LCARE, /* for HLS, CHECK-1 */
    MEASURE_MCARE, /* and CHECK-2 */
    MEASURE_GOOD,
    MEASURE_RZ,
    MEASURE_FORMAT,
    MEASURE_CRC,
    MEASURE_JITTER,
    MEASURE_DUTY,
    MEASURE_MARGIN,
    MEASURE_DELAY,
    MEASURE_CLOCK,
    MEASURE_CLOCK_ERROR,
    MEASURES
};

struct measure_kind {
    const char *key; /* NULL where it depends on the bus */
    bool count;
};

extern const struct measure_kind measure_kinds[MEASURES];

struct measures {
    double of[MEASURES]; /* NAN where the source cannot know */
};

/* In JSON and CSV. */
const char *measures_key(const struct monitor_state *state, enum measure measure);
/* A sender's name in the map. The center of an HLS is "center" otherwise, and another has NULL. */
const char *measures_name(const struct monitor_state *state, uint32_t sa);
/* The pulses of one sender. The state must have stations. */
const struct line_measure *measures_signal(const struct monitor_state *state, uint32_t sa);
/* NAN where unknown. */
double measures_delay_ns(const struct monitor_state *state, uint32_t sa);

/* The senders that the reports list. */
uint64_t measures_stations(const struct monitor_state *state);
/* Both are NAN where unknown. The second is 1 for a member or an answering satellite, or else 0. */
double measures_resolution_ns(const struct monitor_state *state);
double measures_member(const struct monitor_state *state, uint32_t sa);

/* The bus has those up to MEASURE_MCARE. */
struct measures measures_take(const struct monitor_state *state, int32_t sa);

/* Where a station stood at some time. Starts as all 0. */
struct measures_mark {
    struct measures totals;
    struct line_measure signal;
};

/* A station's figures since the mark, which moves to now. The longest run and the delay go by no mark. */
struct measures measures_since(const struct monitor_state *state, uint32_t sa, struct measures_mark *mark);

/* Adds a station's name and figures, or the bus's with `resolution_ns` and `over_time`. */
void measures_put_json(json_t *object, const struct monitor_state *state, int32_t sa);
void measures_append_text(GString *out, const struct monitor_state *state);

#endif
