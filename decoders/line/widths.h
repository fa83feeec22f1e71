/* How the width of a run between two edges reads as a number of pulses. */
#ifndef LINE_WIDTHS_H
#define LINE_WIDTHS_H

#include "decoders/line/burst.h"
#include "decoders/line/config.h"

#define LINE_TABLE_WIDTHS 256
#define LINE_USUAL_WIDTHS 3

enum line_doubt {
    LINE_DOUBT_NONE = 0,
    LINE_DOUBT_SLIGHT = 1, /* with the analyser's resolution, the true width may lie past a threshold */
    LINE_DOUBT_STRONG = 2, /* it is as likely to lie on either side */
    LINE_DOUBT_NARROW = 4, /* no wider than the shortest pulse, as measured */
    LINE_DOUBT_BAD = 8,    /* certainly narrower than that */
};

struct line_width {
    uint8_t pulses; /* the nearest count */
    uint8_t other;  /* the count past the threshold, where there is doubt; else the same */
    uint8_t doubt;
    uint8_t bin;
    bool plain; /* one pulse or two, with no doubt that needs the sender's clock to settle */
};

struct line_widths {
    struct line_config config;
    int64_t idle_ticks, longest_run_ticks, margin_ticks;
    uint8_t usual[2][LINE_USUAL_WIDTHS]; /* the plain ticks nearest one pulse, and two: rising, or repeated */
    /* Some plain width is slightly doubtful, so only valid code confirms a reading. */
    bool slightly_doubtful;
    struct line_width table[LINE_TABLE_WIDTHS];
};

void line_widths_init(struct line_widths *widths, const struct line_config *config);

struct line_width line_width_compute(const struct line_config *config, int64_t ticks);

static inline struct line_width line_width_of(const struct line_widths *widths, int64_t ticks)
{
    return ticks < LINE_TABLE_WIDTHS ? widths->table[ticks] : line_width_compute(&widths->config, ticks);
}

static inline int64_t line_widths_ticks(const struct line_widths *widths, double pulses)
{
    return (int64_t)(widths->config.pulse_ticks * pulses);
}

/* Sets the burst's widths to those of the runs between `runs` + 1 edges. The first run has `level`. */
void line_widths_count(const struct line_widths *widths, const int64_t *edges, uint32_t runs, bool level,
                       struct line_burst *burst);

/*
 * Sets the burst's pulses from the pulse at which each of `runs` + 1 edges stands. Those begin with 0, never
 * fall, and end at LINE_MAX_PULSES at most.
 */
void line_widths_write(const uint16_t *places, uint32_t runs, bool level, struct line_burst *burst);

/* Leaves room for doubtful widths to be read as the longer count. */
#define LINE_SPLIT_PULSES 900

#endif
