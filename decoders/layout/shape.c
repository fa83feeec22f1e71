#include "decoders/layout/shape.h"

#include "decoders/base/bits.h"

#include <stdlib.h>

#define LEADING_PACKETS 16 /* only the first few choose the length, because a resize changes it */
#define SURE_PACKETS 8     /* this many different packets show where packets end */
#define SURE_SLACK_BITS 2
#define BESIDE_BITS 5

struct packet_extent {
    int32_t at;
    uint32_t bits;  /* of valid code */
    uint32_t shown; /* up to the line's next rest */
    bool quiet_before;
    uint64_t content; /* a hash */
};

void shape_sample_add(struct shape_sample *sample, const struct line_burst *burst, uint32_t min_pulses)
{
    if (sample->count == SHAPE_SAMPLE ||
        (burst->flags & (LINE_CUT_TAIL | LINE_CONTINUED | LINE_CONTINUES)) != 0 ||
        (uint32_t)(burst->code_end - burst->code_first) < min_pulses * 3 / 4 ||
        burst->pulse_count < min_pulses)
        return;
    const struct line_stretch code = line_burst_longest_code(burst);
    if (code.end - code.first >= min_pulses * 2 / 3 &&
        ((burst->flags & LINE_CUT_HEAD) == 0 || code.first > LINE_IDLE_PULSES) &&
        line_burst_pairing(burst, code.first) >= 0)
        sample->bursts[sample->count++] = burst;
}

uint32_t shape_valid_bits(const struct line_burst *burst, int32_t from)
{
    int32_t at = from;
    for (;; at += 64) {
        const uint64_t levels = line_burst_levels(burst, at);
        const uint64_t equal = ~(levels ^ levels >> 1) & BITS_EVEN;
        if (equal != 0) {
            at += (int32_t)bits_lowest(equal);
            break;
        }
    }
    at = burst->bad_pulse >= from && burst->bad_pulse < at ? burst->bad_pulse : at;
    at = burst->bad_lead >= from && burst->bad_lead < at ? burst->bad_lead : at;
    return (uint32_t)(at - from) / 2;
}

static uint64_t content_of(const struct line_burst *burst, int32_t from, uint32_t bits)
{
    const uint32_t pulses = 2 * bits;
    uint64_t hash = 0;
    for (uint32_t done = 0; done < pulses; done += 64)
        hash = (hash ^ (line_burst_levels(burst, from + (int32_t)done) & bits_mask(pulses - done))) *
                   UINT64_C(0x9e3779b97f4a7c15) +
               (hash >> 32);
    return hash;
}

/* Fails for a burst that is damaged before the place where a tail may begin. */
static bool measure_extent(const struct packet_shape *shape, const struct line_burst *burst,
                           struct start_match match, struct packet_extent *seen)
{
    const int32_t from = match.at + shape->first_pulse;
    const uint32_t bits = shape_valid_bits(burst, from);
    const int32_t end = from + 2 * (int32_t)bits;
    *seen = (struct packet_extent){.at = match.at,
                                   .bits = bits,
                                   .quiet_before = match.at <= 0 && !match.head_wrong &&
                                                   burst->bad_lead == LINE_NO_PULSE && burst->bad_pulse != 0,
                                   .shown = (uint32_t)(burst->pulse_count - from + 1) / 2,
                                   .content = content_of(burst, from, bits)};
    return burst->code_end - end <= 2 * SHAPE_TAIL_BITS && 2 * (int32_t)bits > burst->code_end - end;
}

static int compare_numbers(const void *a, const void *b)
{
    return *(const int32_t *)a - *(const int32_t *)b;
}

static int32_t median(int32_t *numbers, uint32_t count)
{
    qsort(numbers, count, sizeof *numbers, compare_numbers);
    return numbers[count / 2];
}

static uint32_t count_between(const struct packet_extent *seen, uint32_t count, uint32_t least, uint32_t most)
{
    uint32_t found = 0;
    for (uint32_t i = 0; i < count; i++)
        found += seen[i].bits >= least && seen[i].bits <= most;
    return found;
}

static uint32_t count_different(const struct packet_extent *seen, uint32_t count, uint32_t least,
                                uint32_t most)
{
    uint32_t found = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t before = 0;
        while (before < i && seen[before].content != seen[i].content)
            before++;
        found += before == i && seen[i].bits >= least && seen[i].bits <= most;
    }
    return found;
}

/* A tail only adds to a packet, so the true length is at the low edge of the commonest ones. */
static uint32_t low_edge(const struct packet_extent *seen, uint32_t count, uint32_t width)
{
    const uint32_t leading = count < LEADING_PACKETS ? count : LEADING_PACKETS;
    uint32_t bits = 0;
    uint32_t most = 0;
    for (uint32_t i = 0; i < leading; i++) {
        const uint32_t alike = count_between(seen, leading, seen[i].bits, seen[i].bits + width / 2);
        bits = alike > most || (alike == most && seen[i].bits > bits) ? seen[i].bits : bits;
        most = alike > most ? alike : most;
    }
    uint32_t edge = bits;
    for (uint32_t lower = bits; lower > 0 && lower + width / 2 > bits;) {
        lower--;
        edge = count_between(seen, count, lower, lower) * 32 > count + 16 ? lower : edge;
    }
    return edge;
}

/*
 * Whether the line is idle after each packet, which then gives their length. A tail breaks the code just
 * after a packet, and noise breaks it anywhere. `damaged` packets broke too early for a tail, so a matching
 * share of the later breaks is put down to noise.
 */
static bool ends_in_rest(const struct packet_extent *seen, uint32_t count, uint32_t damaged, uint32_t *bits)
{
    struct packet_extent whole[SHAPE_SAMPLE];
    uint32_t wholes = 0;
    for (uint32_t i = 0; i < count; i++)
        if (seen[i].bits >= seen[i].shown)
            whole[wholes++] = seen[i];
    *bits = low_edge(whole, wholes, 0);
    const uint32_t excused =
        *bits > SHAPE_TAIL_BITS ? 3 * damaged * SHAPE_TAIL_BITS / (*bits - SHAPE_TAIL_BITS) : 0;
    uint32_t as_long = 0;
    for (uint32_t i = 0; i < count; i++)
        as_long += seen[i].bits < *bits && seen[i].shown >= *bits && seen[i].shown <= *bits + 1;
    const uint32_t quiet = wholes + (as_long < excused ? as_long : excused);
    /* A driver that holds its last level a little adds a bit to some packets, and the line still rests. */
    const uint32_t leading = wholes < LEADING_PACKETS ? wholes : LEADING_PACKETS;
    const uint32_t beside = count_between(whole, leading, *bits - BESIDE_BITS, *bits + BESIDE_BITS) -
                            count_between(whole, leading, *bits, *bits);
    return quiet * 16 >= count * 15 && beside * 12 <= leading;
}

/*
 * Damage near the ends of packets lowers the estimate, so the previous length is kept if as many packets have
 * it.
 */
static struct packet_length measure_length(const struct packet_extent *seen, uint32_t count, uint32_t damaged,
                                           const struct packet_shape *shape)
{
    const uint32_t before = shape->length.bits;
    uint32_t bits = 0;
    const bool rests = ends_in_rest(seen, count, damaged, &bits);
    if (!rests)
        bits = low_edge(seen, count, SHAPE_TAIL_BITS);
    if (!rests && before > bits &&
        count_between(seen, count, before, before) > count_between(seen, count, bits, bits))
        bits = before;
    const uint32_t at_edge = count_different(seen, count, bits, bits);
    const bool sure =
        at_edge >= SURE_PACKETS && at_edge * 8 >= count_different(seen, count, bits, UINT32_MAX);
    /*
     * On a line that is not idle before packets, their apparent last bits may be a tail of constant length.
     */
    if (rests)
        return (struct packet_length){(uint16_t)bits, shape->quiet_before ? 1 : BESIDE_BITS, 0};
    return (struct packet_length){(uint16_t)bits, sure ? SURE_SLACK_BITS : SHAPE_DOUBT_BITS, SHAPE_TAIL_BITS};
}

struct shape_support shape_measure(struct packet_shape *shape, const struct shape_sample *sample)
{
    struct packet_extent seen[SHAPE_SAMPLE];
    int32_t places[SHAPE_SAMPLE];
    int32_t hidden[SHAPE_SAMPLE];
    uint32_t count = 0;
    uint32_t quiet = 0;
    struct shape_support support = {0};
    for (uint32_t i = 0; i < sample->count; i++) {
        struct start_match match = {0};
        if (!start_find(&shape->start, sample->bursts[i], &match) || match.wrong >= 0)
            continue;
        support.started++;
        if (!measure_extent(shape, sample->bursts[i], match, &seen[count]))
            continue;
        places[count] = seen[count].at - sample->bursts[i]->code_first;
        hidden[count] = seen[count].at < 0 ? -seen[count].at : 0;
        quiet += seen[count++].quiet_before;
    }
    if (count == 0)
        return support;
    shape->start.usual_at = (int16_t)median(places, count);
    shape->hidden = (uint16_t)median(hidden, count);
    shape->quiet_before = quiet * 16 >= count * 15;
    shape->length = measure_length(seen, count, sample->count - count, shape);
    support.whole =
        count_between(seen, count, shape->length.bits, (uint32_t)shape->length.bits + shape->length.tail);
    return support;
}
