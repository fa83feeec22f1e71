#include "src/sim/shape.h"

#include <glib.h>
#include <string.h>

#define NOISE_PULSES 12

/* Fewer bytes narrow the data from its last piece on. More are zeros before it, which the same CRC covers. */
static const struct layout_length *length_for(const struct layout *layout, uint32_t data_bytes,
                                              struct layout_length *length)
{
    if (data_bytes == 0)
        return NULL;
    int32_t extra = 8 * (int32_t)data_bytes - (layout->bus == BUS_HLS ? 16 : 64);
    *length = (struct layout_length){0};
    length->extra[layout->by_role[ROLE_DATA]] = (int16_t)MAX(extra, 0);
    for (uint32_t i = layout->field_count; i-- > 0 && extra < 0;) {
        if (layout->fields[i].role == ROLE_DATA)
            length->extra[i] = (int16_t)MAX(extra, -layout->fields[i].width);
        extra -= length->extra[i];
    }
    return length;
}

static uint32_t pulses_of(const struct sim_scenario *scenario, const struct layout_length *length,
                          uint32_t fs)
{
    const struct layout *const layout = &scenario->layout;
    return layout->start_pulses + 2 * layout_length_bits(layout, length, fs) + scenario->stop.count;
}

uint32_t sim_shape_pulses(const struct sim_scenario *scenario, uint32_t fs, uint32_t data_bytes)
{
    struct layout_length room;
    uint32_t most = pulses_of(scenario, length_for(&scenario->layout, data_bytes, &room), fs);
    for (uint32_t i = 0; data_bytes == 0 && i < scenario->layout.length_count; i++)
        most = MAX(most, pulses_of(scenario, &scenario->layout.lengths[i], fs));
    return most;
}

static const struct layout_length *length_of(const struct sim_scenario *scenario,
                                             const struct sim_burst *burst, struct layout_length *room)
{
    const struct layout *const layout = &scenario->layout;
    const uint64_t *const value = burst->value;
    if (burst->data_bytes != 0 || layout->length_count == 0)
        return length_for(layout, burst->data_bytes, room);
    if (layout->bus == BUS_HLS)
        return layout_find_length(layout, layout_code_name(ROLE_DIRECTION, (uint32_t)value[ROLE_DIRECTION]));
    if (value[ROLE_KIND] != KIND_DATA && value[ROLE_KIND] != KIND_CALL) {
        const struct layout_length *const own =
            layout_find_length(layout, layout_code_name(ROLE_KIND, (uint32_t)value[ROLE_KIND]));
        return own != NULL ? own : layout_find_length(layout, "public");
    }
    return value[ROLE_TYPE] == TYPE_IO || value[ROLE_TYPE] == TYPE_IO_LONG ? layout_find_length(layout, "io")
                                                                           : NULL;
}

uint32_t sim_burst_pulses(const struct sim_scenario *scenario, const struct sim_burst *burst)
{
    struct layout_length room;
    return pulses_of(scenario, length_of(scenario, burst, &room), burst->fs);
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
    struct layout_length room;
    uint64_t bits[LAYOUT_BIT_WORDS];
    const uint32_t bit_count =
        packet_encode_as(layout, length_of(scenario, burst, &room), burst->fs, burst->value, bits);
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
