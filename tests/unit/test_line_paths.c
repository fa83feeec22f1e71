/* Every way through the line decoder gives the same result. */
#include "decoders/line/packed.h"
#include "tests/unit/wave.h"

static struct line_slice slice;

static void assert_packs(enum line_path path, const uint8_t *samples, uint32_t count, uint32_t unit_size,
                         uint32_t channel)
{
    static int64_t ticks[LINE_SLICE_SAMPLES];
    memset(&slice, 0xa5, sizeof slice);
    slice.first_tick = INT64_C(1) << 40;
    line_slice_pack(&slice, path, samples, count, unit_size, channel);
    bool level = channel % 3 == 0;
    const size_t edges = line_slice_edges(&slice, level, ticks);
    size_t seen = 0;
    uint32_t from = 0;
    for (uint32_t i = 0; i < count + 64; i++) {
        const bool wanted =
            bits_has(samples[(size_t)MIN(i, count - 1) * unit_size + channel / 8], channel % 8);
        if (bits_test(slice.levels, i) != wanted)
            fail_msg("%s: sample %u of %u, unit size %u", line_path_name(path), i, count, unit_size);
        if (wanted == level)
            continue;
        assert_int_equal(ticks[seen++], slice.first_tick + i);
        assert_int_equal(line_slice_next_edge(&slice, from, level), i);
        level = wanted;
        from = i;
    }
    assert_int_equal(edges, seen);
    assert_int_equal(line_slice_next_edge(&slice, from, level), count);
}

static void every_path_gives_the_levels_and_edges_of_the_samples(void **state)
{
    (void)state;
    const uint32_t counts[] = {1, 63, 64, 65, 4095, 4096, 4097, LINE_SLICE_SAMPLES - 1, LINE_SLICE_SAMPLES};
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    assert_true(line_path_available(line_path_best()));
    for (uint32_t round = 0; round < 300; round++) {
        const uint32_t unit_size = round % 2 == 0 ? 1 : 2 + random_below(random, 8);
        const uint32_t count =
            round / 2 < G_N_ELEMENTS(counts) ? counts[round / 2] : 1 + random_below(random, 5000);
        const uint32_t offset = random_below(random, 64);
        const uint32_t size = offset + count * unit_size; /* no more, so that ASan sees a read past it */
        const uint32_t stretch = round % 3 == 0 ? 300 : 1;
        g_autofree uint8_t *bytes = g_malloc(size);
        for (uint32_t i = 0; i < size; i++)
            bytes[i] = i % stretch == 0 ? (uint8_t)g_rand_int(random) : bytes[i - 1];
        const uint32_t channel = random_below(random, unit_size * 8);
        for (enum line_path path = 0; path < LINE_PATHS; path++)
            if (line_path_available(path))
                assert_packs(path, bytes + offset, count, unit_size, channel);
    }
}

static uint8_t *render(const struct test_wave *wave, uint32_t count)
{
    uint8_t *const samples = g_malloc(count);
    uint32_t edge = 0;
    for (uint32_t i = 0; i < count; i++) {
        edge += edge < wave->edges->len && wave_edges(wave)[edge] == i;
        samples[i] = wave->idle ^ (edge % 2 != 0);
    }
    return samples;
}

static void send_noise(struct test_wave *wave, uint32_t most_runs)
{
    for (uint32_t runs = random_below(wave->random, most_runs); runs > 0; runs--)
        wave_hold(wave, !wave->level, g_rand_double_range(wave->random, 0.2, runs % 4 == 0 ? 5 : 2));
}

/* Mostly clean bursts of any length, with tails, spikes, code violations, and rests that are barely or not
 * quite. */
static void send_mixed_traffic(struct test_wave *wave)
{
    GRand *const random = wave->random;
    const uint32_t longest[] = {8, 200, 200, 200, 200, 480, 480, 4000};
    for (uint32_t burst = 0; burst < 40; burst++) {
        wave_rest(wave, 5 + random_below(random, 40));
        send_noise(wave, burst % 16 == 0 ? 2000 : 1 + burst % 4);
        wave_random_bits(wave, 1 + random_below(random, longest[random_below(random, 8)]), NULL);
        send_noise(wave, 1 + burst % 3 * 12);
        if (random_below(random, 3) != 0)
            continue;
        wave_hold(wave, !wave->level, g_rand_double_range(random, 0, burst % 2 == 0 ? 1 : 12));
        wave_random_bits(wave, random_below(random, 40), NULL);
    }
    wave_rest(wave, random_below(random, 20));
}

static void assert_same_bursts(const struct test_wave *wave, const GArray *wanted, enum line_path path,
                               uint32_t longest_slice)
{
    const uint32_t count = (uint32_t)wave_tick(wave, wave->now);
    const struct line_config config = wave_config(wave);
    g_autofree uint8_t *samples = render(wave, count);
    g_autoptr(GArray) bursts = g_array_new(false, false, sizeof(struct line_burst));
    struct line_decoder decoder;
    line_decoder_init(&decoder, &config, path, keep_burst, bursts);
    line_decoder_start(&decoder, 0, wave->idle);
    for (uint32_t at = 0; at < count; at += slice.count) {
        slice.first_tick = at;
        line_slice_pack(&slice, path, samples + at,
                        1 + random_below(wave->random, MIN(longest_slice, count - at)), 1, 0);
        static struct line_preview preview;
        const bool previewed = decoder.read_packed != NULL && slice.count % 2 != 0;
        if (previewed)
            line_preview_make(&preview, decoder.read_packed, &decoder.widths, &slice);
        line_decoder_slice(&decoder, &slice, previewed ? &preview : NULL);
        if (bursts->len < wanted->len)
            assert_true(burst_at(wanted, bursts->len)->start_ns >= line_decoder_settled_ns(&decoder));
    }
    line_decoder_stop(&decoder);
    assert_int_equal(bursts->len, wanted->len);
    assert_memory_equal(bursts->data, wanted->data, wanted->len * sizeof(struct line_burst));
}

static void slices_give_the_bursts_of_the_edges_wherever_they_are_cut(void **state)
{
    (void)state;
    for (uint32_t seed = 0; seed < 300; seed++) {
        struct test_wave wave = wave_make(seed, 24000000 + 500000 * seed, 12000000);
        wave.jitter = seed % 5 * 0.06;
        wave.duty = seed % 3 * 0.08;
        wave.packet_pulses = seed % 4 != 0 ? 430 : 0;
        send_mixed_traffic(&wave);
        g_autoptr(GArray) wanted = wave_decode(&wave);
        assert_true(wanted->len > 20);
        assert_same_bursts(&wave, wanted, LINE_PATH_PORTABLE, 3000);
        assert_same_bursts(&wave, wanted, line_path_best(), seed % 2 == 0 ? 100 : 3000);
        assert_same_bursts(&wave, wanted, line_path_best(), LINE_SLICE_SAMPLES);
        wave_free(&wave);
    }
}

/* Otherwise the test above could pass with the edge path doing all the work. */
static void the_fast_path_takes_clean_bursts_and_their_tails(void **state)
{
    (void)state;
    if (!line_path_available(LINE_PATH_AVX2))
        skip();
    uint32_t left = 0; /* of those with tails */
    for (uint32_t seed = 0; seed < 96; seed++) {
        const enum line_path path = seed % 2 == 0 ? LINE_PATH_AVX2 : line_path_best();
        struct test_wave wave = wave_make(seed, 48000000 + 1000000 * seed, 12000000);
        wave.packet_pulses = seed % 3 != 0 ? 430 : 0;
        wave_rest(&wave, 100);
        wave_random_bits(&wave, 190, NULL);
        send_noise(&wave, seed % 3 == 1 ? 16 : 1);
        wave_rest(&wave, 200);
        const uint32_t count = (uint32_t)wave_tick(&wave, wave.now);
        const struct line_config config = wave_config(&wave);
        uint8_t *const samples = render(&wave, count);
        struct line_widths widths;
        struct line_reading reading;
        line_widths_init(&widths, &config);
        line_slice_pack(&slice, path, samples, count, 1, 0);
        g_free(samples);
        line_packed_reader *const read = line_packed_choose(&widths, path);
        assert_non_null(read);
        if (line_reading_make(&reading, read, &widths, &slice, (uint32_t)wave_edges(&wave)[0]))
            assert_int_equal(reading.last, wave_edges(&wave)[wave.edges->len - 1]);
        else
            assert_true(seed % 3 == 1 && ++left < 6);
        wave_free(&wave);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_path_gives_the_levels_and_edges_of_the_samples),
        cmocka_unit_test(slices_give_the_bursts_of_the_edges_wherever_they_are_cut),
        cmocka_unit_test(the_fast_path_takes_clean_bursts_and_their_tails),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
