/*
 * The table of measurements: every figure of a station or of the whole network. The text, JSON, CSV,
 * Prometheus and HTML reports, `compare` and the screens take their figures from it.
 */
#ifndef REPORT_MEASURES_H
#define REPORT_MEASURES_H

#include "src/monitor/monitor.h"

#include <glib.h>
#include <jansson.h>

#define MEASURES_BUS (-1) /* as an address: the whole network */

/* This is the order of the CSV's columns, so a new one goes at the end. */
enum measure {
    MEASURE_MEMBER,
    MEASURE_ANSWERING,
    MEASURE_TURNS,
    MEASURE_ERRORS,
    MEASURE_RATE,
    MEASURE_RATE_LOW,
    MEASURE_RATE_HIGH,
    MEASURE_LONGEST_RUN,
    MEASURE_LCARE,
    MEASURE_MCARE,
    MEASURE_CHECK1,
    MEASURE_CHECK2,
    MEASURE_GOOD, /* these four are in the order of enum packet_verdict */
    MEASURE_RZ,
    MEASURE_FORMAT,
    MEASURE_CRC,
    MEASURE_JITTER,
    MEASURE_DUTY,
    MEASURE_MARGIN,
    MEASURE_DELAY,
    MEASURE_CLOCK,
    MEASURE_CLOCK_ERROR,
    MEASURE_GAPS,
    MEASURE_COVERAGE,
    MEASURE_OUTAGES,
    MEASURE_SCANS,
    MEASURE_UNANSWERED,
    MEASURE_NONRESPONSE,
    MEASURE_GRADE,
    MEASURE_PULSES,
    MEASURE_OUTSIDE,
    MEASURE_RESOLUTION,
    MEASURE_OFF_GRID,
    MEASURE_RESIZES,
    MEASURE_PINGS,
    MEASURE_CALLS,
    MEASURE_BREAKS,
    MEASURES
};

enum measure_type {
    MEASURE_COUNT, /* a total that grows; the CSV has each interval's part of it */
    MEASURE_WHOLE, /* any other whole number */
    MEASURE_REAL,
    MEASURE_SHARE, /* from 0 to 1 */
    MEASURE_FLAG,  /* 1 is healthy and 0 is not */
    MEASURE_WORD,  /* an index of `words`; 0 is healthy */
};

enum measure_flag {
    MEASURE_OF_STATION = 1 << 0,
    MEASURE_OF_NETWORK = 1 << 1,
    MEASURE_FAULT = 1 << 2,    /* above 0 is a fault */
    MEASURE_ALARM = 1 << 3,    /* a chip's own count, which one bad station can raise at all the others */
    MEASURE_SIGNED = 1 << 4,   /* shown with a sign, and sorted by size */
    MEASURE_SIGNAL = 1 << 5,   /* a figure of the pulses */
    MEASURE_DETAIL = 1 << 6,   /* the page has it in its second table */
    MEASURE_IN_PROSE = 1 << 7, /* the text and the page give the network's value in a sentence of their own */
    MEASURE_TESTED = 1 << 8,   /* `compare` tests whether its rate has changed */
};

struct measure_subject;

struct measure_kind {
    const char *key;     /* in JSON and CSV; the name of its metric follows from it */
    const char *title;   /* wherever people read it */
    const char *heading; /* the title cut short for a terminal's column, or NULL if it needs no cutting */
    const char *help;
    enum measure_type type;
    uint32_t buses; /* BUS_BIT()s */
    uint32_t flags;
    double (*get)(struct measure_subject *subject, enum measure measure); /* NAN where unknown */
    int width;                                                            /* on an 80-column screen */
    int decimals;
    const char *unit;         /* or NULL */
    double least_change;      /* for `compare` to list it, in resolutions of the analyser; 0 for never */
    const char *metric;       /* NULL unless the metric's name does not follow from the key */
    const char *const *words; /* for MEASURE_WORD */
};

extern const struct measure_kind measure_kinds[MEASURES];

/* Whether the bus has this figure, with any of the flags. */
static inline bool measures_has(enum bus bus, enum measure measure, uint32_t flags)
{
    return (measure_kinds[measure].buses & BUS_BIT(bus)) != 0 && (measure_kinds[measure].flags & flags) != 0;
}

static inline uint32_t measures_scope(int32_t sa)
{
    return sa == MEASURES_BUS ? MEASURE_OF_NETWORK : MEASURE_OF_STATION;
}

/* MEASURES if no row has that key. */
enum measure measures_find(const char *key);

/* NAN where the source cannot know it, and where the bus, or a station or network, has no such figure. */
double measures_get(const struct monitor_state *state, int32_t sa, enum measure measure);

struct measures {
    double of[MEASURES];
};

/* All at once, which is quicker than one by one. */
struct measures measures_take(const struct monitor_state *state, int32_t sa);

/* Where a station or the network stood at some time. Starts as all 0. */
struct measures_mark {
    struct measures totals;
    struct line_measure signal;
    struct coverage coverage;
};

/* The figures since the mark, which moves to now. The longest run and the delay are of the whole run. */
struct measures measures_since(const struct monitor_state *state, int32_t sa, struct measures_mark *mark);

/* The senders that the reports list. */
uint64_t measures_stations(const struct monitor_state *state);
/* A sender's name in the map. The center of an HLS is "center" otherwise, and another has NULL. */
const char *measures_name(const struct monitor_state *state, uint32_t sa);
/* The pulses of one sender, or of the whole line. */
void measures_signal(const struct monitor_state *state, int32_t sa, struct line_measure *signal);

/* Adds every figure of a station, with its name, or of the network. */
void measures_put_json(json_t *object, const struct monitor_state *state, int32_t sa);
/* Whether the text and the page give this value of the network's a line of its own. */
bool measures_is_listed(enum measure measure, double value);
/* The text summary's lines of the network's figures, and its tables of the stations'. */
void measures_append_lines(GString *out, const struct monitor_state *state);
void measures_append_tables(GString *out, const struct monitor_state *state, bool verbose);

/* A survey as CSV: a row for each station and interval. docs/survey.md lists the columns. */

/* What the rows so far have covered. Starts as all 0. */
struct interval_rows {
    int64_t end_ns;
    struct measures_mark bus, marks[EVIDENCE_STATIONS];
};

void interval_rows_append_header(GString *out, const struct monitor_state *state);
/* The rows of the interval that ends now, at `end_ns`. */
void interval_rows_append(GString *out, struct interval_rows *rows, const struct monitor_state *state,
                          int64_t end_ns);

#endif
