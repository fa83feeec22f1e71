/*
 * A burst: a stretch of pulses that may hold a packet, with what the line did just before and after it.
 * Everything above the line decoder reads bursts and never samples, so a burst can be stored and decoded
 * again with another layout.
 *
 *     idle or noise   early driver   start pattern   valid code ...        stop pattern   tail   idle
 *                   |<------------ margin -------->|<- code_first .. code_end ->|<-- margin -->|
 */
#ifndef LINE_BURST_H
#define LINE_BURST_H

#include "decoders/base/bits.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define LINE_MAX_PULSES 1024
#define LINE_PULSE_WORDS (LINE_MAX_PULSES / 64 + 2) /* spare words let a reader shift past the end */
#define LINE_IDLE_PULSES 8                          /* this long with no edge ends a burst */
#define LINE_LONGEST_RUN 17   /* 16 pulses at one level in a start pattern, and the first of a bit */
#define LINE_MARGIN_PULSES 64 /* the most that are kept on either side of the code */
#define LINE_SURE_PULSES 56   /* noise does not imitate this much valid code */
#define LINE_UNSURE_WORDS 2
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
    int64_t start_ns;  /* of pulse `code_first`, from the capture's start */
    int64_t length_ps; /* of all its pulses */
    uint16_t pulse_count;
    uint16_t code_first, code_end; /* equal in noise, which has no code */
    /* Pulses whose width no receiver accepts, or LINE_NO_PULSE: the first from `code_first` on, and the last
     * before it. */
    uint16_t bad_pulse, bad_lead;
    uint16_t glitches; /* spikes filtered out of the code */
    /* In a burst that is cut down to its packet: for how many pulses the line was active before and after. */
    uint8_t lead_pulses, tail_pulses;
    bool rested_high; /* likewise: the idle level before that */
    bool fitted;      /* the length is by the sender's clock, and not from the first edge to the last */
    uint8_t flags;
    uint8_t bin_count; /* rows of `widths` in use; the others are undefined */
    /*
     * The level in each TBPS from the first edge to the last, as captured, with 0 beyond. Outside them the
     * line has the other level than the pulse at that end.
     */
    uint64_t pulses[LINE_PULSE_WORDS];
    uint64_t unsure[LINE_UNSURE_WORDS]; /* of the first pulses, those that the samples leave in doubt */
    /* How many runs had each width, by level. line_config.bin_ns gives the scale; the last row is "longer".
     */
    uint16_t widths[LINE_WIDTH_BINS][2];
};

/* The bytes in use. */
static inline size_t line_burst_size(const struct line_burst *burst)
{
    return offsetof(struct line_burst, widths) + burst->bin_count * sizeof *burst->widths;
}

static inline bool line_burst_has_code(const struct line_burst *burst)
{
    return burst->code_end > burst->code_first;
}

/* The level in 64 pulses from `from` on, with the rests on either side of the burst. */
static inline uint64_t line_burst_levels(const struct line_burst *burst, int32_t from)
{
    const int32_t left = burst->pulse_count - from;
    if (from >= 0 && left >= 64)
        return bits_get(burst->pulses, (uint32_t)from, 64);
    const uint64_t before = bits_test(burst->pulses, 0) ? 0 : UINT64_MAX;
    const uint64_t after = bits_test(burst->pulses, burst->pulse_count - 1U) ? 0 : UINT64_MAX;
    if (from <= -64 || left <= 0)
        return left <= 0 ? after : before;
    const uint64_t levels = from >= 0 ? bits_get(burst->pulses, (uint32_t)from, 64)
                                      : burst->pulses[0] << -from | (before & bits_mask((uint32_t)-from));
    return levels | (after & ~bits_mask((uint32_t)left));
}

/* Those of the same pulses that the samples leave in doubt. */
static inline uint64_t line_burst_unsure(const struct line_burst *burst, int32_t from)
{
    if (from < 0)
        return from > -64 ? burst->unsure[0] << -from : 0;
    const int32_t left = 64 * LINE_UNSURE_WORDS - from;
    return left > 0 ? bits_get(burst->unsure, (uint32_t)from, left < 64 ? (uint32_t)left : 64) : 0;
}

/* When that pulse begins. */
static inline int64_t line_burst_pulse_ns(const struct line_burst *burst, int32_t pulse)
{
    const int32_t after = pulse - burst->code_first;
    return burst->start_ns +
           (after == 0 ? 0 : (int64_t)((double)burst->length_ps * after / (1000.0 * burst->pulse_count)));
}

/* Makes a burst of the pulses from `first` up to `end`, which is at most `pulse_count`. All count as code. */
void line_burst_cut(struct line_burst *to, const struct line_burst *from, int32_t first, int32_t end);

/* Makes it a burst of no pulses, with `bin_count` rows of widths that are left as they are. */
void line_burst_reset(struct line_burst *burst, uint32_t bin_count);

/* Copies only the bytes in use. */
void line_burst_copy(struct line_burst *to, const struct line_burst *from);

/*
 * The RZ test, on the pulses from `from` on. A long pulse spans a bit boundary, which fixes the pairing.
 * Returns the first pulse that breaks it, or LINE_NO_PULSE.
 */
uint16_t line_burst_violation(const struct line_burst *burst, uint32_t from);

/* How many pulses at the head must be passed over for the rest to pass the RZ test. */
uint16_t line_burst_unclean_head(const struct line_burst *burst);

struct line_stretch {
    uint32_t first, end;
};

/* The longest stretch of pulses that passes the RZ test. */
struct line_stretch line_burst_longest_code(const struct line_burst *burst);

/* 0 when bits start at even pulses, 1 at odd ones, -1 when no long pulse from `from` on tells. */
int32_t line_burst_pairing(const struct line_burst *burst, uint32_t from);

#endif
