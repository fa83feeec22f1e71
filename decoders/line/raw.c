#include "decoders/line/raw.h"

#include "decoders/base/bits.h"

/* Whether the burst's first pulse is the second of its bit. */
static bool starts_mid_bit(struct line_raw *raw, const struct line_burst *burst)
{
    const bool continued = (burst->flags & LINE_CONTINUED) != 0;
    const int32_t pairing = line_burst_pairing(burst, line_burst_unclean_head(burst));
    if (pairing < 0) /* all its bits are the same, and it fits both pairings */
        return continued ? raw->mid_bit : raw->merged_head;
    if (!continued && (burst->flags & LINE_CUT_HEAD) == 0)
        raw->merged_head = pairing == 1;
    return pairing == 1;
}

void line_raw_burst(struct line_raw *raw, const struct line_burst *burst, const struct event_sink *sink)
{
    uint64_t bits[LINE_PULSE_WORDS] = {0};
    uint32_t count = 0;
    const bool continued = (burst->flags & LINE_CONTINUED) != 0;
    const bool mid_bit = starts_mid_bit(raw, burst);

    /* Either pulse gives the bit, so one that a split parts goes with the burst that holds its first. */
    if (mid_bit && !(continued && raw->mid_bit))
        bits_put(bits, count++, 1, bits_test(burst->pulses, 0) != raw->inverted);
    for (uint32_t pulse = mid_bit; pulse < burst->pulse_count; pulse += 2)
        bits_put(bits, count++, 1, bits_test(burst->pulses, pulse) == raw->inverted);

    const bool violation = burst->bad_pulse != LINE_NO_PULSE ||
                           line_burst_violation(burst, 0) != LINE_NO_PULSE ||
                           (continued && mid_bit != raw->mid_bit);
    raw->mid_bit = (burst->pulse_count + mid_bit) % 2 != 0;
    raw->bits += count;
    raw->violations += violation;
    if (count > 0)
        event_emit(sink, &(struct event){.kind = EVENT_BURST,
                                         .time_ns = burst->start_ns,
                                         .sa = -1,
                                         .frame = -1,
                                         .burst = burst,
                                         .bits = bits,
                                         .bit_count = count,
                                         .violation = violation});
}
