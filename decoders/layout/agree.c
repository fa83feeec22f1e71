/* With no layout, the start pattern is taken to be the pulses that all senders have in common. */
#include "decoders/layout/shape.h"

#include "decoders/base/bits.h"

#include <stdlib.h>

#define WINDOW_PULSES 128
#define ANCHOR 80     /* where a burst's valid code begins in its window */
#define NEAR_BEFORE 2 /* the shared stretch comes this near to the anchor, */
#define NEAR_AFTER 6  /* which an early driver moves away from it */
#define MOST_SHIFT 12
#define SEEDS 4
#define VOTERS 48
#define REQUIRED_PULSES 8
#define MIN_EDGES 3
#define LEVEL_PULSES 4 /* pulses before the first edge; a pattern with few edges needs them too */
#define MIN_PULSES 6
#define MIN_GAIN 4 /* in edges; shifting bursts makes a few more edges agree by chance */

typedef uint64_t window[WINDOW_PULSES / 64];

/* Pulses of a window. */
struct agreement {
    uint32_t first, end; /* `first` is at an edge */
    uint32_t edges;
    uint32_t level; /* how many before it are shared too */
    window pulses;
};

static void read_window(const struct line_burst *burst, int32_t anchor, window pulses)
{
    for (int32_t word = 0; word < WINDOW_PULSES / 64; word++)
        pulses[word] = line_burst_levels(burst, anchor - ANCHOR + 64 * word);
}

/* Of the stretches near the anchor with no pulse in `wrong`, the one with the most edges. */
static void find_stretch(const window wrong, struct agreement *best)
{
    best->edges = 0;
    for (uint32_t at = ANCHOR - NEAR_BEFORE; at < ANCHOR + NEAR_AFTER; at++) {
        if (bits_test(wrong, at))
            continue;
        uint32_t first = at;
        while (first > 0 && !bits_test(wrong, first - 1))
            first--;
        uint32_t edges = 0;
        uint32_t first_edge = 0;
        for (at = first + 1; at < WINDOW_PULSES && !bits_test(wrong, at); at++)
            if (bits_test(best->pulses, at) != bits_test(best->pulses, at - 1) && edges++ == 0)
                first_edge = at;
        if (edges > best->edges) {
            best->first = first_edge;
            best->level = first_edge - first;
            best->end = at;
            best->edges = edges;
        }
    }
}

/* Moves the burst's anchor to where it has the most in common with the seed. */
static int32_t align(const window seed, const struct line_burst *burst, int32_t anchor)
{
    struct agreement common = {.pulses = {seed[0], seed[1]}};
    int32_t best = anchor;
    int32_t most = 0;
    for (int32_t step = 0; step <= 2 * MOST_SHIFT; step++) {
        const int32_t shift = step % 2 != 0 ? (step + 1) / 2 : -step / 2;
        window own;
        read_window(burst, anchor + shift, own);
        find_stretch((const window){own[0] ^ seed[0], own[1] ^ seed[1]}, &common);
        const int32_t score = 8 * (int32_t)common.edges - 3 * abs(shift);
        best = score > most ? anchor + shift : best;
        most = score > most ? score : most;
    }
    return best;
}

static struct agreement vote(const struct shape_sample *sample, const int32_t *anchors, uint32_t count)
{
    uint8_t highs[WINDOW_PULSES] = {0};
    for (uint32_t i = 0; i < count; i++) {
        window own;
        read_window(sample->bursts[i], anchors[i], own);
        for (uint32_t at = 0; at < WINDOW_PULSES; at++)
            highs[at] += bits_test(own, at);
    }
    struct agreement agreement = {0};
    window disputed = {0};
    for (uint32_t at = 0; at < WINDOW_PULSES; at++) {
        const bool high = 2U * highs[at] > count;
        bits_put(agreement.pulses, at, 1, high);
        bits_put(disputed, at, 1, (high ? count - highs[at] : highs[at]) * 8 > count);
    }
    find_stretch(disputed, &agreement);
    return agreement;
}

/* 0 when bits begin at even pulses of the windows. */
static uint32_t pairing_of(const struct shape_sample *sample, const struct line_stretch *code,
                           const int32_t *anchors, uint32_t count)
{
    uint32_t odd = 0;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t middle = (code[i].first + code[i].end) / 2U;
        const int32_t own =
            line_burst_pairing(sample->bursts[i], code[i].first + (middle - code[i].first) / 4);
        odd += (own - anchors[i] + ANCHOR) % 2 != 0;
    }
    return 2 * odd > count;
}

static void write_shape(const struct agreement *agreement, uint32_t pairing, struct packet_shape *shape)
{
    struct start_pattern *const start = &shape->start;
    shape->length.bits = 0;
    const bool plain = agreement->edges < MIN_EDGES;
    const uint32_t begin = agreement->first - (!plain                            ? 0
                                               : agreement->level < LEVEL_PULSES ? agreement->level
                                                                                 : LEVEL_PULSES);
    *start = (struct start_pattern){.length = (uint16_t)(agreement->end - begin)};
    bits_copy(start->pulses, 0, agreement->pulses, begin, start->length);
    if (!plain)
        start_loosen(start);
    /* The bits begin after the last pair that breaks the code. */
    uint32_t first = (pairing + begin) % 2;
    for (uint32_t at = first; at + 1 < start->length; at += 2)
        first = bits_test(start->pulses, at) == bits_test(start->pulses, at + 1) ? at + 2 : first;
    const uint32_t required = first > REQUIRED_PULSES ? first : REQUIRED_PULSES;
    shape->first_pulse = (uint16_t)first;
    start->required = (uint16_t)(required < start->length ? required : start->length);
}

bool shape_agree_start(struct packet_shape *shape, const struct shape_sample *sample)
{
    const uint32_t count = sample->count < VOTERS ? sample->count : VOTERS;
    struct line_stretch code[VOTERS] = {0};
    int32_t anchors[VOTERS] = {0};
    for (uint32_t i = 0; i < count; i++) {
        code[i] = line_burst_longest_code(sample->bursts[i]);
        anchors[i] = (int32_t)code[i].first;
    }
    struct agreement best = vote(sample, anchors, count);
    uint32_t pairing = pairing_of(sample, code, anchors, count);
    /* A pattern that breaks the code sets the anchors exactly. Otherwise an early driver may have moved them.
     */
    const bool exact = best.edges > 0 && best.first + 2 * NEAR_BEFORE <= ANCHOR;
    const uint32_t unmoved = best.edges;
    for (uint32_t seed = 0; seed < SEEDS && seed < count && !exact; seed++) {
        window pulses;
        read_window(sample->bursts[seed], (int32_t)code[seed].first, pulses);
        for (uint32_t i = 0; i < count; i++)
            anchors[i] = align(pulses, sample->bursts[i], (int32_t)code[i].first);
        const struct agreement agreement = vote(sample, anchors, count);
        if (agreement.edges > best.edges &&
            (agreement.edges >= unmoved + MIN_GAIN || unmoved < MIN_EDGES + 1)) {
            best = agreement;
            pairing = pairing_of(sample, code, anchors, count);
        }
    }
    if (count == 0 || (best.edges < MIN_EDGES && !exact) || best.end - best.first < MIN_PULSES)
        return false;
    write_shape(&best, pairing, shape);
    return true;
}
