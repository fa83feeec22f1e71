/* A seeded waveform generator for the line tests. It shares no code with the simulator. */
#ifndef TESTS_WAVE_H
#define TESTS_WAVE_H

#include "decoders/base/bits.h"
#include "decoders/layout/reader.h"
#include "decoders/line/decoder.h"
#include "tests/unit/unit.h"

#include <glib.h>
#include <math.h>

struct test_wave {
    GRand *random;
    uint64_t rate_hz, baud;
    bool idle, inverted;
    uint32_t packet_pulses; /* for the decoder, as in line_config */
    double clock_error;     /* 0.001 is 1000 ppm slow */
    double duty;            /* in pulses: high runs are this much wider, and low ones as much narrower */
    double jitter;          /* in pulses: the most that it adds to a run's width or takes from it */

    double now; /* in pulses */
    bool level;
    GArray *edges; /* of int64_t */
};

static inline uint32_t random_below(GRand *random, uint32_t limit)
{
    return (uint32_t)g_rand_int_range(random, 0, (int32_t)limit);
}

static inline uint64_t random_word(GRand *random)
{
    const uint64_t high = g_rand_int(random);
    return high << 32 | g_rand_int(random);
}

/* The seed picks the idle level, the polarity and a clock error of 1000 ppm either way. */
static inline struct test_wave wave_make(uint32_t seed, uint64_t rate_hz, uint64_t baud)
{
    return (struct test_wave){.random = g_rand_new_with_seed(seed),
                              .rate_hz = rate_hz,
                              .baud = baud,
                              .idle = bits_has(seed, 0),
                              .level = bits_has(seed, 0),
                              .inverted = bits_has(seed, 1),
                              .clock_error = bits_has(seed, 2) ? 0.001 : -0.001,
                              .edges = g_array_new(false, false, sizeof(int64_t))};
}

static inline void wave_free(struct test_wave *wave)
{
    g_rand_free(wave->random);
    g_array_unref(wave->edges);
}

static inline int64_t *wave_edges(const struct test_wave *wave)
{
    return (void *)wave->edges->data;
}

static inline int64_t wave_tick(const struct test_wave *wave, double pulses)
{
    return (int64_t)ceil(pulses * (1 + wave->clock_error) * (double)wave->rate_hz / (double)wave->baud);
}

static inline void wave_hold(struct test_wave *wave, bool level, double pulses)
{
    if (level != wave->level) {
        const double shift =
            (level ? -wave->duty : wave->duty) + wave->jitter * g_rand_double_range(wave->random, -1, 1);
        const int64_t tick = wave_tick(wave, wave->now + shift / 2);
        const uint32_t count = wave->edges->len;
        if (count > 0 && tick <= wave_edges(wave)[count - 1]) /* no sample fell in the run */
            g_array_set_size(wave->edges, count - 1);
        else
            g_array_append_val(wave->edges, tick);
    }
    wave->level = level;
    wave->now += pulses;
}

/* Up to a pulse more than asked, so that each burst meets the samples at another phase. */
static inline void wave_rest(struct test_wave *wave, double pulses)
{
    wave_hold(wave, wave->idle, pulses + g_rand_double(wave->random));
}

static inline void wave_bits(struct test_wave *wave, const char *bits)
{
    for (; *bits != '\0'; bits++) {
        const bool second = (*bits == '1') != wave->inverted;
        wave_hold(wave, !second, 1);
        wave_hold(wave, second, 1);
    }
}

/* Sends a pulse for each L or H, whatever the code. */
static inline void wave_pulses(struct test_wave *wave, const char *pulses)
{
    for (; *pulses != '\0'; pulses++)
        wave_hold(wave, (*pulses == 'H') != wave->inverted, 1);
}

/* Sends random bits, and adds them to `sent` if there is one. */
static inline void wave_random_bits(struct test_wave *wave, uint32_t count, GString *sent)
{
    while (count-- > 0) {
        const char *const bit = g_rand_boolean(wave->random) ? "1" : "0";
        wave_bits(wave, bit);
        if (sent != NULL)
            g_string_append(sent, bit);
    }
}

static inline struct line_config wave_config(const struct test_wave *wave)
{
    struct line_config config =
        line_config_make(wave->rate_hz, 1, wave->baud, wave->idle ? LINE_IDLE_HIGH : LINE_IDLE_LOW);
    config.packet_pulses = wave->packet_pulses;
    return config;
}

static inline void keep_burst(void *bursts, const struct line_burst *burst)
{
    struct line_burst copy = {0};
    line_burst_copy(&copy, burst);
    g_array_append_val(bursts, copy);
}

static inline const struct line_burst *burst_at(const GArray *bursts, uint32_t index)
{
    assert_true(index < bursts->len);
    return (const struct line_burst *)(const void *)bursts->data + index;
}

static inline struct packet decode_burst(const struct layout *layout, const struct line_burst *burst,
                                         bool inverted)
{
    struct packet_entry entry;
    packet_decode(layout, burst, inverted, &entry);
    return entry.packet;
}

/* The bursts that the edge path finds in a capture of the ticks from `from` up to `to`. */
static inline GArray *wave_decode_part(const struct test_wave *wave, int64_t from, int64_t to)
{
    GArray *const bursts = g_array_new(false, false, sizeof(struct line_burst));
    const struct line_config config = wave_config(wave);
    const int64_t *const edges = wave_edges(wave);
    uint32_t first = 0;
    uint32_t end = wave->edges->len;
    while (first < end && edges[first] <= from)
        first++;
    while (end > first && edges[end - 1] >= to)
        end--;
    struct line_decoder decoder;
    line_decoder_init(&decoder, &config, LINE_PATH_PORTABLE, keep_burst, bursts);
    line_decoder_start(&decoder, from, wave->idle ^ (first % 2 != 0));
    line_decoder_edges(&decoder, edges + first, end - first);
    line_decoder_advance(&decoder, to);
    line_decoder_stop(&decoder);
    return bursts;
}

static inline GArray *wave_decode(const struct test_wave *wave)
{
    return wave_decode_part(wave, 0, wave_tick(wave, wave->now));
}

#endif
