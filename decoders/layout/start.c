#include "decoders/layout/start.h"

#include "decoders/base/bits.h"

#define LOOSE_PULSES 2
#define SEARCH_STEPS 256 /* half of them on either side of the usual place */
/* So many steps from the usual position cost as much as one matching pulse gains. */
#define STEPS_A_PULSE 8
#define MIN_BODY_PULSES 8
#define MOST_WRONG 2
#define WRONG_COST 4
#define MIN_NEAR_PULSES 12 /* a shorter pattern with wrong pulses could be anything */

void start_loosen(struct start_pattern *pattern)
{
    const uint64_t head = pattern->pulses[0];
    const uint32_t run = bits_lowest(((head & 1) != 0 ? ~head : head) | bits_one(LINE_LONGEST_RUN));
    const uint32_t wanted = run > LOOSE_PULSES ? run : LOOSE_PULSES;
    const uint32_t most = pattern->length > MIN_BODY_PULSES ? pattern->length - MIN_BODY_PULSES + 2U : 1;
    pattern->loose = (uint16_t)(wanted < most ? wanted : most);
}

void start_from_layout(struct start_pattern *pattern, const struct layout *layout, bool inverted)
{
    *pattern = (struct start_pattern){.length = (uint16_t)layout->start_pulses,
                                      .required = (uint16_t)layout->start_pulses};
    for (uint32_t word = 0; word * 64 < pattern->length; word++)
        pattern->pulses[word] = layout->start[word] ^ (inverted ? bits_mask(pattern->length - word * 64) : 0);
    start_loosen(pattern);
}

/* A bit for each of the pattern's pulses that the burst certainly lacks. */
static inline void compare(const struct start_pattern *pattern, const struct line_burst *burst, int32_t at,
                           uint64_t wrong[2])
{
    wrong[1] = 0;
    for (uint32_t word = 0; word * 64 < pattern->length; word++) {
        const int32_t from = at + 64 * (int32_t)word;
        wrong[word] =
            (line_burst_levels(burst, from) ^ pattern->pulses[word]) & bits_mask(pattern->length - word * 64);
        if (wrong[word] != 0)
            wrong[word] &= ~line_burst_unsure(burst, from);
    }
}

/* A first run of several pulses may be an early driver's, whose length varies. */
static inline bool is_head_wrong(const struct start_pattern *pattern, uint64_t wrong)
{
    const bool long_first = bits_test(pattern->pulses, 0) == bits_test(pattern->pulses, 1);
    return (wrong & bits_mask(pattern->loose)) >> long_first != 0;
}

/* Outward from the usual place. Returns false for a place at which the pattern cannot be. */
static inline bool place_of(const struct start_pattern *pattern, const struct line_burst *burst,
                            uint32_t step, int32_t *at)
{
    const int32_t away = (int32_t)(step + 1) / 2;
    *at = burst->code_first + pattern->usual_at + (step % 2 != 0 ? away : -away);
    return *at >= -LINE_LONGEST_RUN && *at + pattern->required <= burst->pulse_count;
}

bool start_find_next(const struct start_pattern *pattern, const struct line_burst *burst,
                     struct start_match *match)
{
    uint64_t wrong[2] = {0};
    while (match->step < SEARCH_STEPS) {
        if (!place_of(pattern, burst, match->step++, &match->at))
            continue;
        compare(pattern, burst, match->at, wrong);
        if ((wrong[0] >> pattern->loose | wrong[1]) == 0) {
            match->wrong = -1;
            match->head_wrong = is_head_wrong(pattern, wrong[0]);
            return true;
        }
    }
    return false;
}

/* The score of a position: the pulses up to the first wrong one, or all if only a few are wrong. */
static inline uint32_t support(const struct start_pattern *pattern, const uint64_t wrong[2],
                               uint32_t *first_wrong)
{
    const uint64_t head = wrong[0] & ~bits_mask(pattern->loose);
    const uint32_t count = bits_count(head) + bits_count(wrong[1]);
    const uint32_t faults = count + (count > 0 && head != wrong[0]);
    *first_wrong = head != 0       ? bits_lowest(head)
                   : wrong[1] != 0 ? 64 + bits_lowest(wrong[1])
                                   : pattern->length;
    const uint32_t leading = *first_wrong >= pattern->required ? *first_wrong : 0;
    const uint32_t overall =
        faults <= MOST_WRONG && pattern->length >= MIN_NEAR_PULSES ? pattern->length - WRONG_COST * count : 0;
    return leading > overall ? leading : overall;
}

bool start_find(const struct start_pattern *pattern, const struct line_burst *burst,
                struct start_match *match)
{
    int32_t most = INT32_MIN;
    for (uint32_t step = 0; step < SEARCH_STEPS && STEPS_A_PULSE * pattern->length - (int32_t)step > most;
         step++) {
        uint64_t wrong[2] = {0};
        uint32_t first_wrong = 0;
        int32_t at = 0;
        if (!place_of(pattern, burst, step, &at))
            continue;
        compare(pattern, burst, at, wrong);
        const uint32_t pulses = support(pattern, wrong, &first_wrong);
        const int32_t score = STEPS_A_PULSE * (int32_t)pulses - (int32_t)step;
        if (pulses == 0 || score <= most || (pulses < pattern->length && score <= 0))
            continue;
        most = score;
        *match = (struct start_match){.at = at,
                                      .wrong = first_wrong < pattern->required ? (int32_t)first_wrong : -1,
                                      .head_wrong = is_head_wrong(pattern, wrong[0])};
    }
    return most != INT32_MIN;
}

uint32_t start_split_pulses(const struct start_pattern *pattern)
{
    uint32_t end = 0;
    for (uint32_t pulse = 1, run = 1; pulse < pattern->required; pulse++) {
        run = bits_test(pattern->pulses, pulse) == bits_test(pattern->pulses, pulse - 1) ? run + 1 : 1;
        end = run >= LINE_IDLE_PULSES - 1 && run <= pulse ? pulse + 1 : end;
    }
    return end;
}
