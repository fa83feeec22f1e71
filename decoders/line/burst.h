/*
 * A burst: the pulses between two idle stretches of the line. Everything above the line decoder reads
 * bursts and never samples, so a burst can be stored and decoded again with another layout.
 */
#ifndef LINE_BURST_H
#define LINE_BURST_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define LINE_MAX_PULSES 1024
#define LINE_PULSE_WORDS (LINE_MAX_PULSES / 64 + 2) /* spare words let a reader shift past the end */
#define LINE_IDLE_PULSES 8                          /* this long with no edge ends a burst */
#define LINE_WIDTH_BINS 96
#define LINE_NO_PULSE UINT16_MAX

/* What a receiver accepts, in TBPS (published for the MKY36; our reading for CUnet). */
#define LINE_SHORT_MIN 0.51
#define LINE_SHORT_MAX 1.49
#define LINE_LONG_MIN 1.51
#define LINE_LONG_MAX 2.4

enum line_burst_flag {
    LINE_CUT_HEAD = 1,  /* the capture began, or samples were lost, inside or just before it */
    LINE_CUT_TAIL = 2,  /* the capture ended, or samples were lost, inside or just after it */
    LINE_CONTINUED = 4, /* it follows the burst before with no idle between: an overlong one was split */
    LINE_CONTINUES = 8,
    LINE_DISTURBED = 128, /* the capture's idle channels changed during it. It is whole, and may be good. */
};

struct line_burst {
    int64_t start_ns;  /* the first edge, from the capture's start */
    int64_t length_ps; /* from the first edge to the last */
    uint16_t pulse_count;
    uint16_t bad_pulse; /* the first pulse whose width no receiver accepts, or LINE_NO_PULSE */
    uint16_t glitches;  /* spikes filtered out of it */
    uint8_t flags;
    uint8_t bin_count; /* rows of `widths` in use; the others are undefined */
    /*
     * The level in each TBPS from the first edge to the last, as captured, with 0 beyond. A pulse at either
     * end that has the idle level cannot be seen, so it is not here.
     */
    uint64_t pulses[LINE_PULSE_WORDS];
    /* How many runs had each width, by level. line_config.bin_ns gives the scale; the last row is "longer".
     */
    uint16_t widths[LINE_WIDTH_BINS][2];
};

/* The bytes in use. */
static inline size_t line_burst_size(const struct line_burst *burst)
{
    return offsetof(struct line_burst, widths) + burst->bin_count * sizeof *burst->widths;
}

/* Copies only those. */
void line_burst_copy(struct line_burst *to, const struct line_burst *from);

/*
 * The RZ test, on the pulses from `from` on. A long pulse spans a bit boundary, which fixes the pairing.
 * Returns the first pulse that breaks it, or LINE_NO_PULSE.
 */
uint16_t line_burst_violation(const struct line_burst *burst, uint32_t from);

/* How many pulses at the head must be passed over for the rest to pass the RZ test. */
uint16_t line_burst_unclean_head(const struct line_burst *burst);

/* 0 when bits start at even pulses, 1 at odd ones, -1 when no long pulse from `from` on tells. */
int32_t line_burst_pairing(const struct line_burst *burst, uint32_t from);

#endif
