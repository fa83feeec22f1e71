#include "src/sim/shape.h"

#include <glib.h>
#include <string.h>

#define NOISE_PULSES 12

static int32_t extra_bits(const struct layout *layout, uint32_t data_bytes)
{
    return data_bytes != 0 ? 8 * (int32_t)data_bytes - layout->fields[layout->by_role[ROLE_DATA]].width : 0;
}

uint32_t sim_shape_pulses(const struct sim_scenario *scenario, uint32_t fs, uint32_t data_bytes)
{
    const struct layout *const layout = &scenario->layout;
    const int32_t bits = (int32_t)layout_bits(layout, fs) + extra_bits(layout, data_bytes);
    return layout->start_pulses + 2 * (uint32_t)bits + scenario->stop.count;
}

/* Fewer bits narrow the data field. More are zeros before it, where the same CRC covers them. */
static uint32_t encode_resized(const struct layout *given, const struct sim_burst *burst, int32_t extra,
                               uint64_t bits[LAYOUT_BIT_WORDS])
{
    struct layout layout = *given;
    const uint32_t data = (uint32_t)layout.by_role[ROLE_DATA];
    for (uint32_t i = data + (extra < 0); i < layout.field_count; i++)
        layout.fields[i].offset = (uint16_t)(layout.fields[i].offset + extra);
    layout.fields[data].width = (uint16_t)(layout.fields[data].width + MIN(extra, 0));
    layout.fixed_bits = (uint32_t)((int32_t)layout.fixed_bits + extra);
    return packet_encode(&layout, burst->fs, burst->value, bits);
}

/* A stretch of other pulses, with a run of three that no line code allows, and none as long as an idle line.
 */
static void add_noise(struct sim_random *random, uint64_t *pulses, uint32_t from)
{
    static const uint16_t patterns[] = {0x5C5, 0xA3A, 0x671, 0x98E};
    const uint64_t pattern = patterns[sim_random_below(random, G_N_ELEMENTS(patterns))];
    for (uint32_t i = 0; i < NOISE_PULSES; i++)
        if (bits_test(pulses, from + i) != bits_has(pattern, i))
            bits_flip(pulses, from + i);
}

static void append_pulse(struct sim_train *train, bool level)
{
    if (bits_test(train->pulses, train->count) != level)
        bits_flip(train->pulses, train->count);
    train->count++;
}

void sim_shape_make(const struct sim_scenario *scenario, const struct sim_burst *burst,
                    struct sim_random *random, struct sim_train *train)
{
    const struct layout *const layout = &scenario->layout;
    const int32_t extra = extra_bits(layout, burst->data_bytes);
    uint64_t bits[LAYOUT_BIT_WORDS];
    const uint32_t bit_count = extra != 0 ? encode_resized(layout, burst, extra, bits)
                                          : packet_encode(layout, burst->fs, burst->value, bits);
    if (burst->damage == SIM_FAULT_FLIP)
        bits_flip(bits, sim_random_below(random, bit_count));
    uint32_t count = packet_pulses(layout, bits, bit_count, train->pulses);
    if (burst->damage == SIM_FAULT_TRUNCATE)
        count -= 2 * (1 + sim_random_below(random, bit_count));
    if (burst->damage == SIM_FAULT_NOISE && count > NOISE_PULSES + 4)
        add_noise(random, train->pulses, 2 + sim_random_below(random, count - NOISE_PULSES - 4));
    train->first = 0;
    train->count = train->end = count;
    for (uint32_t i = 0; i < scenario->stop.count && burst->damage != SIM_FAULT_TRUNCATE; i++)
        append_pulse(train, bits_has(scenario->stop.levels, i));
}

void sim_train_pad(struct sim_train *train, uint32_t count, bool level)
{
    append_pulse(train, bits_test(train->pulses, train->count - 1));
    uint64_t carry = level ? bits_mask(count) : 0;
    for (uint32_t i = 0; i < LINE_PULSE_WORDS; i++) {
        const uint64_t word = train->pulses[i];
        train->pulses[i] = word << count | carry;
        carry = word >> (64 - count);
    }
    train->count += count;
    train->first += count;
    train->end += count;
}
