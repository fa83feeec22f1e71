#include "decoders/line/burst.h"

#include <string.h>

void line_burst_reset(struct line_burst *burst, uint32_t bin_count)
{
    memset(burst, 0, offsetof(struct line_burst, pulses));
    bits_clear(burst->pulses, LINE_PULSE_WORDS);
    bits_clear(burst->unsure, LINE_UNSURE_WORDS);
    burst->bad_pulse = burst->bad_lead = LINE_NO_PULSE;
    burst->bin_count = (uint8_t)bin_count;
}

void line_burst_copy(struct line_burst *to, const struct line_burst *from)
{
    memcpy(to, from, line_burst_size(from));
}

static uint8_t margin_of(int32_t pulses)
{
    return (uint8_t)(pulses < 0 ? 0 : pulses > LINE_MARGIN_PULSES ? LINE_MARGIN_PULSES : pulses);
}

void line_burst_cut(struct line_burst *to, const struct line_burst *from, int32_t first, int32_t end)
{
    const uint32_t count = (uint32_t)(end - first < LINE_MAX_PULSES ? end - first : LINE_MAX_PULSES);
    line_burst_copy(to, from);
    to->start_ns = line_burst_pulse_ns(from, first);
    to->code_first = 0;
    to->code_end = line_burst_has_code(from) ? (uint16_t)count : 0;
    to->lead_pulses = margin_of(first);
    to->tail_pulses = margin_of(from->pulse_count - end);
    to->rested_high = !bits_test(from->pulses, 0);
    to->bad_lead = LINE_NO_PULSE;
    const int32_t bad =
        from->bad_lead != LINE_NO_PULSE && from->bad_lead >= first ? from->bad_lead : from->bad_pulse;
    to->bad_pulse = (uint16_t)(bad >= first && bad < end ? bad - first : LINE_NO_PULSE);
    if (first == 0 && count == from->pulse_count)
        return;
    to->pulse_count = (uint16_t)count;
    to->length_ps = (int64_t)((double)from->length_ps * count / from->pulse_count + 0.5);
    to->fitted = true;
    bits_clear(to->unsure, LINE_UNSURE_WORDS);
    bits_clear(to->pulses, LINE_PULSE_WORDS);
    for (uint32_t done = 0; done < count; done += 64)
        to->pulses[done / 64] = line_burst_levels(from, first + (int32_t)done) & bits_mask(count - done);
}

/*
 * Bit i is set where pulses i and i + 1 of a word have the same level, which is valid only across a bit
 * boundary.
 */
static uint64_t equal_neighbours(const struct line_burst *burst, uint32_t word, uint32_t from)
{
    const uint32_t base = word * 64;
    const uint64_t next = burst->pulses[word] >> 1 | burst->pulses[word + 1] << 63;
    const uint64_t equal = ~(burst->pulses[word] ^ next) & bits_mask(burst->pulse_count - base - 1);
    return from > base ? equal & ~bits_mask(from - base) : equal;
}

int32_t line_burst_pairing(const struct line_burst *burst, uint32_t from)
{
    for (uint32_t word = from / 64; word * 64 < burst->pulse_count; word++) {
        const uint64_t equal = equal_neighbours(burst, word, from);
        if (equal != 0)
            return (int32_t)((bits_lowest(equal) + 1) % 2);
    }
    return -1;
}

uint16_t line_burst_violation(const struct line_burst *burst, uint32_t from)
{
    const uint64_t inside_bits = line_burst_pairing(burst, from) == 0 ? BITS_EVEN : ~BITS_EVEN;
    for (uint32_t word = from / 64; word * 64 < burst->pulse_count; word++) {
        const uint64_t wrong = equal_neighbours(burst, word, from) & inside_bits;
        if (wrong != 0)
            return (uint16_t)(word * 64 + bits_lowest(wrong) + 1);
    }
    return LINE_NO_PULSE;
}

uint16_t line_burst_unclean_head(const struct line_burst *burst)
{
    uint64_t inside_bits = 0;
    for (uint32_t word = (burst->pulse_count + 63U) / 64; word-- > 0;) {
        const uint64_t equal = equal_neighbours(burst, word, 0);
        if (equal != 0 && inside_bits == 0)
            inside_bits = bits_highest(equal) % 2 != 0 ? BITS_EVEN : ~BITS_EVEN;
        if ((equal & inside_bits) != 0)
            return (uint16_t)(word * 64 + bits_highest(equal & inside_bits) + 1);
    }
    return 0;
}

struct line_stretch line_burst_longest_code(const struct line_burst *burst)
{
    struct line_stretch longest = {0, 0};
    for (uint32_t pairing = 0; pairing < 2; pairing++) {
        uint32_t first = 0;
        for (uint32_t word = 0; word * 64 < burst->pulse_count; word++) {
            uint64_t wrong = equal_neighbours(burst, word, 0) & (pairing == 0 ? BITS_EVEN : ~BITS_EVEN);
            for (bool last = false; !last;) {
                last = wrong == 0;
                if (last && (word + 1) * 64 < burst->pulse_count)
                    break;
                const uint32_t end = last ? burst->pulse_count : word * 64 + bits_pop(&wrong);
                if (end > first && end - first > longest.end - longest.first)
                    longest = (struct line_stretch){first, end};
                first = end + 2;
            }
        }
    }
    return longest;
}
