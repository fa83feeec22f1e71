#include "decoders/line/raw.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"

#define PAYLOAD_MIN_PULSES 16
#define MAX_HOLD_NS (10 * NS_PER_S)

/* The end of the last stretch of valid code in one pairing that is long enough for a payload, or 0. */
static uint32_t payload_end(const struct line_burst *burst, uint32_t pairing)
{
    uint32_t found = 0;
    for (uint32_t start = 0, at = pairing; start < burst->pulse_count; at += 2) {
        const bool last = at + 1 >= burst->pulse_count;
        if (!last && bits_test(burst->pulses, at) != bits_test(burst->pulses, at + 1))
            continue;
        const uint32_t end = last ? burst->pulse_count : at;
        found = end - start >= PAYLOAD_MIN_PULSES ? end : found;
        start = at + 2;
    }
    return found;
}

/*
 * Like line_burst_pairing(), but from the payload alone, since a header or a stop pattern may break the code.
 */
static int32_t own_pairing(const struct line_burst *burst)
{
    const uint32_t head = line_burst_unclean_head(burst);
    const uint32_t even = head > 0 ? payload_end(burst, 0) : 0;
    const uint32_t odd = head > 0 ? payload_end(burst, 1) : 0;
    if (even == 0 && odd == 0)
        return line_burst_pairing(burst, head);
    return even > odd + 1 ? 0 : odd > even + 1 ? 1 : -1;
}

/* For a burst that fits both pairings: whether its first pulse is taken as the second of a bit. */
static bool usual_pairing(const struct line_raw *raw, const struct line_burst *burst)
{
    if ((burst->flags & LINE_CONTINUED) != 0)
        return raw->mid_bit;
    return raw->lead_known && bits_test(burst->pulses, 0) == raw->lead;
}

static void emit(struct line_raw *raw, const struct line_burst *burst, bool mid_bit,
                 const struct event_sink *sink)
{
    uint64_t bits[LINE_PULSE_WORDS] = {0};
    uint32_t count = 0;
    const bool continued = (burst->flags & LINE_CONTINUED) != 0;

    /* Either pulse gives the bit, so a bit that is split between two bursts goes with the first of them. */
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

static void release(struct line_raw *raw, const struct event_sink *sink)
{
    for (uint32_t i = 0; i < raw->held_count; i++)
        emit(raw, &raw->held[i], usual_pairing(raw, &raw->held[i]), sink);
    raw->held_count = 0;
}

void line_raw_advance(struct line_raw *raw, int64_t now_ns, const struct event_sink *sink)
{
    if (raw->held_count > 0 &&
        (raw->held_count == LINE_RAW_HELD || now_ns - raw->held[0].start_ns > MAX_HOLD_NS))
        release(raw, sink);
}

void line_raw_burst(struct line_raw *raw, const struct line_burst *burst, const struct event_sink *sink)
{
    line_raw_advance(raw, burst->start_ns, sink);
    const bool continued = (burst->flags & LINE_CONTINUED) != 0;
    const int32_t pairing = own_pairing(burst);
    if (pairing < 0 && !raw->lead_known && (!continued || raw->held_count > 0)) {
        line_burst_copy(&raw->held[raw->held_count++], burst);
        return;
    }
    /* If the burst that it continues is still held, all of that burst's bits equal this one's first. */
    if (pairing >= 0 && (continued ? raw->held_count > 0 : (burst->flags & LINE_CUT_HEAD) == 0)) {
        raw->lead_known = true;
        raw->lead = bits_test(burst->pulses, 0) == (pairing == 1);
    }
    release(raw, sink);
    emit(raw, burst, pairing < 0 ? usual_pairing(raw, burst) : pairing == 1, sink);
}
