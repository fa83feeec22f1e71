#include "decoders/line/raw.h"
#include "tests/unit/wave.h"

static void keep_bits(void *text, const struct event *event)
{
    for (uint32_t i = 0; i < event->bit_count; i++)
        g_string_append_c(text, bits_test(event->bits, i) ? '1' : '0');
    if (event->violation)
        g_string_append_c(text, '!');
    if ((event->burst->flags & LINE_CONTINUES) == 0)
        g_string_append_c(text, ' ');
}

/* The bits, with ! after a burst that breaks the code and a space for each rest. Frees the wave. */
static char *read_bits(struct test_wave *wave)
{
    GString *const text = g_string_new("");
    const struct event_sink sink = {EVENT_ALL, keep_bits, text};
    g_autofree struct line_raw *raw = g_new0(struct line_raw, 1);
    raw->inverted = wave->inverted;
    g_autoptr(GArray) bursts = wave_decode(wave);
    for (uint32_t i = 0; i < bursts->len; i++)
        line_raw_burst(raw, burst_at(bursts, i), &sink);
    line_raw_advance(raw, INT64_MAX, &sink);
    wave_free(wave);
    return g_string_free(text, false);
}

static void assert_reads(struct test_wave *wave, const char *wanted)
{
    g_autofree char *text = read_bits(wave);
    size_t same = 0;
    while (text[same] == wanted[same] && text[same] != '\0')
        same++;
    if (text[same] != wanted[same])
        fail_msg("%g S/s, from bit %zu: %.40s, not %.40s", (double)wave->rate_hz, same, text + same,
                 wanted + same);
}

static void frames_keep_their_first_and_last_bits(void **state)
{
    (void)state;
    /* Bits that are all the same fit both pairings, so the other frames must decide. */
    const char *const frames[] = {"111111111", "1111",      "10000000110010001", "111111111",
                                  "100000011", "100000000", "111111110"};
    for (uint32_t seed = 0; seed < 8; seed++) {
        struct test_wave wave = wave_make(seed, 100000, 2400);
        g_autoptr(GString) sent = g_string_new("");
        for (size_t i = 0; i < G_N_ELEMENTS(frames); i++) {
            wave_rest(&wave, 12);
            wave_bits(&wave, frames[i]);
            g_string_append_printf(sent, "%s ", frames[i]);
        }
        wave_rest(&wave, 12);
        assert_reads(&wave, sent->str);
    }
}

static void a_long_preamble_takes_its_polarity_from_what_follows(void **state)
{
    (void)state;
    for (uint32_t seed = 0; seed < 16; seed++) {
        struct test_wave wave = wave_make(seed, 8000000, 1000000);
        g_autofree char *preamble = g_strnfill(2000 + seed, seed < 8 ? '0' : '1');
        g_autoptr(GString) sent = g_string_new(preamble);
        wave_rest(&wave, 12);
        wave_bits(&wave, preamble);
        wave_random_bits(&wave, 100, sent);
        wave_rest(&wave, 12);
        assert_reads(&wave, g_string_append_c(sent, ' ')->str);
    }
}

static void frames_that_never_tell_still_come_out(void **state)
{
    (void)state;
    struct test_wave wave = wave_make(1, 8000000, 1000000);
    g_autoptr(GString) sent = g_string_new("");
    for (uint32_t frame = 0; frame < 2 * LINE_RAW_HELD + 3; frame++) {
        wave_rest(&wave, 12);
        wave_bits(&wave, "1111");
        g_string_append(sent, "1111 ");
    }
    wave_rest(&wave, 12);
    assert_reads(&wave, sent->str);
}

static void a_payload_is_read_between_patterns_that_break_the_code(void **state)
{
    (void)state;
    const char *const payloads[] = {"0000000000000000", "0000000000000001", "1111111111111111",
                                    "1000000000000000", "0110100111000101", "0000000000000000"};
    const char *const stops[] = {"", "HHHLLL"};
    for (uint32_t seed = 0; seed < 16; seed++) {
        struct test_wave wave = wave_make(seed, 100000, 2250);
        wave.idle = wave.level = !wave.inverted;
        for (size_t i = 0; i < G_N_ELEMENTS(payloads); i++) {
            wave_rest(&wave, 30);
            wave_pulses(&wave, "LLLLLLHHLHHLHLHLHHLL");
            wave_bits(&wave, payloads[i]);
            wave_pulses(&wave, stops[seed / 8]);
        }
        wave_rest(&wave, 30);
        g_autofree char *text = read_bits(&wave);
        g_auto(GStrv) frames = g_strsplit(text, " ", -1);
        assert_int_equal(g_strv_length(frames), G_N_ELEMENTS(payloads) + 1);
        for (size_t i = 0; i < G_N_ELEMENTS(payloads); i++)
            if (!g_str_has_prefix(frames[i] + 10, payloads[i]))
                fail_msg("seed %u: %s does not hold %s", seed, frames[i], payloads[i]);
    }
}

static void an_endless_stream_loses_no_bit(void **state)
{
    (void)state;
    for (uint32_t seed = 0; seed < 64; seed++) {
        struct test_wave wave = wave_make(seed, 4000000 + seed * seed * 9000, 1000000);
        g_autoptr(GString) sent = g_string_new("");
        wave.jitter = 0.1;
        wave.duty = seed % 3 * 0.1;
        wave_rest(&wave, 12);
        for (uint32_t part = 0; part < 8; part++) {
            wave_random_bits(&wave, 3000, sent);
            g_autofree char *same = g_strnfill(random_below(wave.random, 3000), part % 2 == 0 ? '0' : '1');
            wave_bits(&wave, same);
            g_string_append(sent, same);
        }
        wave_rest(&wave, 12);
        assert_reads(&wave, g_string_append_c(sent, ' ')->str);
    }
}

/* The filters work in place, on a buffer that also holds the edges after the cut. */
static void an_endless_stream_with_ringing_loses_no_bit(void **state)
{
    (void)state;
    for (uint32_t seed = 0; seed < 32; seed++) {
        struct test_wave wave = wave_make(seed, 40000000, 1000000);
        g_autoptr(GString) sent = g_string_new("");
        wave_rest(&wave, 12);
        wave_random_bits(&wave, 10000, sent);
        wave_rest(&wave, 12);
        g_autoptr(GArray) clean = g_array_copy(wave.edges);
        g_array_set_size(wave.edges, 0);
        for (uint32_t i = 0; i < clean->len; i++) {
            const int64_t edge = g_array_index(clean, int64_t, i);
            const int64_t ringing[] = {edge, edge + 2, edge + 4};
            g_array_append_vals(wave.edges, ringing, random_below(wave.random, 4) <= seed / 8 ? 3 : 1);
        }
        assert_reads(&wave, g_string_append_c(sent, ' ')->str);
    }
}

static void a_code_violation_is_marked(void **state)
{
    (void)state;
    struct test_wave wave = wave_make(0, 100000, 2400);
    wave_rest(&wave, 12);
    wave_bits(&wave, "0101");
    wave_hold(&wave, true, 2);
    wave_bits(&wave, "1010");
    wave_rest(&wave, 12);
    g_autofree char *text = read_bits(&wave);
    assert_contains(text, "! ");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(frames_keep_their_first_and_last_bits),
        cmocka_unit_test(a_long_preamble_takes_its_polarity_from_what_follows),
        cmocka_unit_test(frames_that_never_tell_still_come_out),
        cmocka_unit_test(a_payload_is_read_between_patterns_that_break_the_code),
        cmocka_unit_test(an_endless_stream_loses_no_bit),
        cmocka_unit_test(an_endless_stream_with_ringing_loses_no_bit),
        cmocka_unit_test(a_code_violation_is_marked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
