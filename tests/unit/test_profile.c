/* The starter map's guesses, on memory as machines fill it. */
#include "decoders/map/profile.h"
#include "tests/unit/unit.h"

#include <glib.h>
#include <math.h>

#define SEEDS 40
#define READS 600

struct field {
    uint32_t at, size;
    enum profile_kind kind;
    enum map_kind type;
};

static uint32_t number_at(const struct field *field, uint32_t time, double phase, GRand *chance)
{
    const double wave = sin(time / 20.0 + phase);
    const float real = (float)(50 + 30 * wave);
    uint32_t bits = 0;
    memcpy(&bits, &real, sizeof bits);
    if (field->kind == PROFILE_COUNTER)
        return 65300 + 3 * time;
    if (field->kind == PROFILE_SWITCHES) /* two that move together, or two that take turns */
        return phase < 3 ? time / 50 % 2 * 0x21 : (time / 50 % 2) | ((time + 20) / 70 % 2) << 4;
    if (field->kind != PROFILE_READING)
        return field->kind == PROFILE_OTHER ? g_rand_int(chance) : 0x5a;
    return field->type == MAP_FLOAT ? bits
                                    : (uint32_t)((field->type == MAP_SIGNED ? 0 : 9000) +
                                                 (int32_t)(700 * wave) + g_rand_int_range(chance, 0, 5));
}

static void check_block(const struct field *fields, uint32_t count)
{
    for (uint32_t seed = 0; seed < SEEDS; seed++) {
        const enum map_order order = seed % 2 != 0 ? MAP_BIG : MAP_LITTLE;
        g_autoptr(GRand) chance = g_rand_new_with_seed(seed);
        g_autofree struct profile *profile = g_new0(struct profile, 1);
        struct map_memory memory = {.known = {1}};
        const double phase = g_rand_double_range(chance, 0, 6);
        profile_start(profile, BUS_CUNET);
        for (uint32_t time = 0; time < READS; time++) {
            for (const struct field *field = fields; field < fields + count; field++) {
                const uint32_t number = number_at(field, time, phase, chance);
                for (uint32_t i = 0; i < field->size; i++)
                    memory.bytes[field->at + (order == MAP_BIG ? field->size - 1 - i : i)] =
                        (uint8_t)(number >> 8 * i);
            }
            profile_add(profile, &memory, 1);
        }
        struct profile_guess guesses[CUNET_BLOCK_BYTES];
        assert_int_equal(profile_order(profile), order);
        assert_int_equal(profile_guess(profile, 0, 0, order, guesses), count);
        for (uint32_t i = 0; i < count; i++) {
            assert_int_equal(guesses[i].value.address, fields[i].at);
            assert_int_equal(guesses[i].kind, fields[i].kind);
            assert_int_equal(guesses[i].value.kind, fields[i].type);
            assert_int_equal(guesses[i].value.order, fields[i].size > 1 ? order : MAP_LITTLE);
        }
    }
}

static void words_and_switches(void **state G_GNUC_UNUSED)
{
    check_block((const struct field[]){{0, 2, PROFILE_READING, MAP_SIGNED},
                                       {2, 2, PROFILE_READING, MAP_UNSIGNED},
                                       {4, 1, PROFILE_SWITCHES, MAP_UNSIGNED},
                                       {5, 2, PROFILE_COUNTER, MAP_UNSIGNED},
                                       {7, 1, PROFILE_FIXED, MAP_UNSIGNED}},
                5);
}

static void a_float_and_a_long_counter(void **state G_GNUC_UNUSED)
{
    check_block(
        (const struct field[]){{0, 4, PROFILE_READING, MAP_FLOAT}, {4, 4, PROFILE_COUNTER, MAP_UNSIGNED}}, 2);
}

static void noise_beside_a_counter(void **state G_GNUC_UNUSED)
{
    check_block((const struct field[]){{0, 1, PROFILE_OTHER, MAP_UNSIGNED},
                                       {1, 1, PROFILE_OTHER, MAP_UNSIGNED},
                                       {2, 2, PROFILE_COUNTER, MAP_UNSIGNED},
                                       {4, 4, PROFILE_READING, MAP_FLOAT}},
                4);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(words_and_switches),
                                       cmocka_unit_test(a_float_and_a_long_counter),
                                       cmocka_unit_test(noise_beside_a_counter)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
