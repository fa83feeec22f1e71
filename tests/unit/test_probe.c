#include "decoders/line/probe.h"
#include "tests/unit/wave.h"

#define ROUNDS 24

/* Frees the wave. */
static struct line_probe_result probe(struct test_wave *wave, bool packets, uint64_t baud)
{
    const struct line_probe_result result =
        line_probe(&(struct line_probe_input){.edges = wave_edges(wave),
                                              .count = wave->edges->len,
                                              .end_tick = wave_tick(wave, wave->now),
                                              .start_level = wave->idle,
                                              .tick_hz = wave->rate_hz,
                                              .resolution_ticks = 1,
                                              .packet_pulses = packets ? 430 : 0,
                                              .baud = baud});
    wave_free(wave);
    return result;
}

/* Every other packet is mostly zeros, as on a real bus. */
static void send_packets(struct test_wave *wave)
{
    for (uint32_t packet = 0; packet < 16; packet++) {
        wave_rest(wave, 40);
        wave_bits(wave, "0101010101010110");
        wave_random_bits(wave, packet % 2 == 0 ? 114 : 30, NULL);
        for (uint32_t bit = 0; bit < packet % 2 * 84; bit++)
            wave_bits(wave, "0");
    }
    wave_rest(wave, 40);
}

static void assert_found(struct test_wave *wave, bool packets)
{
    const struct line_probe_result result = probe(wave, packets, 0);
    if (result.verdict != LINE_PROBE_FOUND || result.config.baud != wave->baud)
        fail_msg("%g bps at %g S/s, duty %g: verdict %d, %g bps", (double)wave->baud, (double)wave->rate_hz,
                 wave->duty, result.verdict, (double)result.config.baud);
    assert_int_equal(result.config.idle, wave->idle ? LINE_IDLE_HIGH : LINE_IDLE_LOW);
}

static void packets_give_their_baud_and_idle_level(void **state)
{
    (void)state;
    const uint64_t bauds[] = {12000000, 6000000, 3000000, 10000000, 8000000,
                              5000000,  2500000, 1500000, 125000};
    const double samples[] = {4, 4.17, 4.5, 5, 6.25, 8.33, 16.7, 41.7, 333};
    for (uint32_t seed = 0; seed < 5 * 81; seed++) {
        const uint64_t baud = bauds[seed % 9];
        struct test_wave wave = wave_make(seed, (uint64_t)((double)baud * samples[seed / 9 % 9]), baud);
        wave.duty = (seed / 81 % 5 - 2.0) * 0.15;
        wave.jitter = 0.05;
        send_packets(&wave);
        assert_found(&wave, true);
    }
}

static void short_frames_give_their_baud(void **state)
{
    (void)state;
    /* DALI's 1200 bits a second are 2400 pulses. */
    const uint64_t rates[][2] = {{100000, 2400}, {24000000, 2400}, {10000, 2400}, {1000000, 62500}};
    for (uint32_t seed = 0; seed < 4 * ROUNDS; seed++) {
        struct test_wave wave = wave_make(seed, rates[seed / ROUNDS][0], rates[seed / ROUNDS][1]);
        wave.clock_error = 0;
        wave.jitter = 0.05;
        for (uint32_t frame = 0; frame < 200; frame++) {
            wave_rest(&wave, 14);
            wave_bits(&wave, "1");
            wave_random_bits(&wave, frame % 2 == 0 ? 16 : 8, NULL);
        }
        wave_rest(&wave, 14);
        assert_found(&wave, false);
    }
}

static void frames_that_break_the_code_at_either_end_give_their_baud(void **state)
{
    (void)state;
    /* RC-6, MIL-STD-1553, a leader of odd length, and delimiters at both ends. */
    const char *const ends[][2] = {
        {"LLLLLLHHLHHLHLHLHHLL", ""}, {"HHHLLL", ""}, {"LLLLLHHHH", ""}, {"HLHHLLHL", "HHHLLL"}};
    for (uint32_t seed = 0; seed < 4 * ROUNDS; seed++) {
        struct test_wave wave = wave_make(seed, seed % 3 == 0 ? 20000 : 100000 + seed * 7000, 2250);
        wave.clock_error = 0;
        wave.jitter = 0.05;
        wave.duty = (seed % 3 - 1.0) * 0.15;
        for (uint32_t frame = 0; frame < 40; frame++) {
            wave_rest(&wave, 30);
            wave_pulses(&wave, ends[seed / ROUNDS][0]);
            wave_random_bits(&wave, 16, NULL);
            wave_pulses(&wave, ends[seed / ROUNDS][1]);
        }
        wave_rest(&wave, 30);
        const struct line_probe_result result = probe(&wave, false, 0);
        assert_int_equal(result.verdict, LINE_PROBE_FOUND);
        assert_in_range(result.config.baud, 2240, 2260);
    }
}

static void an_endless_stream_with_faults_gives_its_baud(void **state)
{
    (void)state;
    for (uint32_t seed = 0; seed < ROUNDS; seed++) {
        struct test_wave wave = wave_make(seed, 1000000, 4000);
        wave.jitter = 0.2;
        for (uint32_t part = 0; part < 20; part++) {
            wave_random_bits(&wave, 100, NULL);
            wave_hold(&wave, !wave.level, 3);
        }
        assert_int_equal(probe(&wave, false, 0).config.baud, 4000);
    }
}

static void a_given_baud_is_kept_if_it_fits(void **state)
{
    (void)state;
    const uint64_t given[] = {6000000, 6010000, 12000000, 3000000, 5000000};
    for (uint32_t i = 0; i < G_N_ELEMENTS(given); i++) {
        struct test_wave wave = wave_make(i, 100000000, 6000000);
        send_packets(&wave);
        const struct line_probe_result result = probe(&wave, true, given[i]);
        assert_int_equal(result.verdict, i < 2 ? LINE_PROBE_FOUND : LINE_PROBE_UNREADABLE);
        assert_int_equal(result.config.baud, i < 2 ? given[i] : 0);
    }
}

static void a_flat_line_and_a_clock_are_named(void **state)
{
    (void)state;
    for (uint32_t seed = 0; seed < 10 * ROUNDS; seed++) {
        struct test_wave wave = wave_make(seed, 25000000 + seed * 1700000, 12000000);
        const uint32_t edges = seed < 10 ? seed / 2 : 3000;
        wave.duty = seed % 3 * 0.2;
        wave_rest(&wave, 2);
        for (uint32_t i = 0; i < edges; i++)
            wave_hold(&wave, !wave.level, 1);
        const enum line_probe_verdict verdict = probe(&wave, seed % 2 == 0, 0).verdict;
        if (verdict != (seed < 10 ? LINE_PROBE_FLAT : LINE_PROBE_CLOCK))
            fail_msg("seed %u: verdict %d", seed, verdict);
    }
}

/* Such as an SPI clock on the channel beside the bus. */
static void a_clock_that_pauses_or_jitters_is_never_found(void **state)
{
    (void)state;
    for (uint32_t seed = 0; seed < 10 * ROUNDS; seed++) {
        struct test_wave wave = wave_make(seed, 36000000 + seed * 500000, 12000000);
        wave.jitter = seed % 3 * 0.1;
        for (uint32_t i = 0; i < 1600; i++) {
            if (i % (seed % 5 < 2 ? 16 : 160) == 0)
                wave_rest(&wave, 30);
            wave_hold(&wave, !wave.level, 1);
        }
        assert_in_range(probe(&wave, seed % 2 == 0, 0).verdict, LINE_PROBE_CLOCK,
                        seed % 3 == 0 ? LINE_PROBE_CLOCK : LINE_PROBE_UNREADABLE);
    }
}

static void slow_sampling_is_named(void **state)
{
    (void)state;
    const uint64_t rates[] = {8000000, 10000000, 12000000, 16000000, 20000000, 22000000};
    for (uint32_t seed = 0; seed < 6 * ROUNDS; seed++) {
        struct test_wave wave = wave_make(seed, rates[seed / ROUNDS], 12000000);
        wave.jitter = 0.05;
        send_packets(&wave);
        const struct line_probe_result result = probe(&wave, true, 0);
        const bool named = result.verdict == LINE_PROBE_TOO_SLOW && result.config.baud == wave.baud;
        if (!named && (result.verdict != LINE_PROBE_BLURRED || wave.rate_hz >= 20000000))
            fail_msg("seed %u: verdict %d, %g bps", seed, result.verdict, (double)result.config.baud);
    }
}

enum noise {
    NOISE_COIN,    /* a random level in each sample */
    NOISE_POISSON, /* edges at random times */
    NOISE_EVEN,    /* any width from half a pulse to two and a half */
    NOISE_NRZ,     /* a serial line */
    NOISES
};

static double noise_width(GRand *random, enum noise noise)
{
    const double exponential = -log(1 - g_rand_double(random));
    const double flips = 1 + floor(exponential / G_LN2);
    const double widths[NOISES] = {flips / 8, exponential, g_rand_double_range(random, 0.5, 2.5), flips};
    return widths[noise];
}

static void noise_is_never_found(void **state)
{
    (void)state;
    for (uint32_t seed = 0; seed < 20 * ROUNDS; seed++) {
        struct test_wave wave = wave_make(seed, seed % 7 < 3 ? 96000000 : 24000000 + seed * 50000, 12000000);
        const bool packets = seed / NOISES % 2 == 0;
        const uint32_t burst_edges[] = {UINT32_MAX, 150, 8};
        const uint32_t rest_every = burst_edges[seed % 3];
        for (uint32_t i = 0; i < 2000; i++) {
            if (i % rest_every == 0)
                wave_rest(&wave, 30);
            wave_hold(&wave, !wave.level, noise_width(wave.random, seed % NOISES));
        }
        const enum line_probe_verdict verdict = probe(&wave, packets, 0).verdict;
        /* Bursts of one-sample noise are just what undersampled packets look like. */
        const bool packet_sized = rest_every == 150 || wave.rate_hz < 96000000;
        if (verdict != LINE_PROBE_UNREADABLE && (verdict != LINE_PROBE_BLURRED || !packet_sized))
            fail_msg("seed %u: verdict %d", seed, verdict);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(packets_give_their_baud_and_idle_level),
        cmocka_unit_test(short_frames_give_their_baud),
        cmocka_unit_test(frames_that_break_the_code_at_either_end_give_their_baud),
        cmocka_unit_test(an_endless_stream_with_faults_gives_its_baud),
        cmocka_unit_test(a_given_baud_is_kept_if_it_fits),
        cmocka_unit_test(a_flat_line_and_a_clock_are_named),
        cmocka_unit_test(a_clock_that_pauses_or_jitters_is_never_found),
        cmocka_unit_test(slow_sampling_is_named),
        cmocka_unit_test(noise_is_never_found),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
