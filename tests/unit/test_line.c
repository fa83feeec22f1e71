/* Packets through a waveform and the line decoder, and back. */
#include "decoders/layout/packet.h"
#include "tests/unit/wave.h"

#define PACKETS 24

static struct layout layout;

static void send_packet(struct test_wave *wave, uint64_t data)
{
    wave->packet_pulses = 430;
    const uint64_t value[ROLE_COUNT] = {[ROLE_SA] = random_below(wave->random, 64),
                                        [ROLE_DATA] = data,
                                        [ROLE_STATUS] = random_word(wave->random)};
    uint64_t bits[LAYOUT_BIT_WORDS];
    uint64_t pulses[LINE_PULSE_WORDS];
    const uint32_t bit_count = packet_encode(&layout, 1 + random_below(wave->random, 63), value, bits);
    const uint32_t count = packet_pulses(&layout, bits, bit_count, pulses);
    for (uint32_t i = 0; i < count; i++)
        wave_hold(wave, bits_test(pulses, i) != wave->inverted, 1);
}

static struct packet packet_at(const struct test_wave *wave, const GArray *bursts, uint32_t index)
{
    return decode_burst(&layout, burst_at(bursts, index), wave->inverted);
}

static void assert_round_trip(struct test_wave *wave)
{
    uint64_t data[PACKETS];
    double starts[PACKETS];
    const double slack = fabs(wave->duty) + wave->jitter > 0.25 ? 1 : 0.5;
    for (uint32_t i = 0; i < PACKETS; i++) {
        wave_rest(wave, 9);
        data[i] = i % 3 == 0 ? 0 : random_word(wave->random);
        starts[i] = wave->now; /* or a pulse later, where the first merges with idle */
        send_packet(wave, data[i]);
    }
    wave_rest(wave, 9);
    g_autoptr(GArray) bursts = wave_decode(wave);
    assert_int_equal(bursts->len, PACKETS);
    for (uint32_t i = 0; i < PACKETS; i++) {
        struct packet_entry read;
        packet_decode(&layout, burst_at(bursts, i), wave->inverted, &read);
        const struct packet packet = read.packet;
        if (packet.verdict != PACKET_GOOD || packet.value[ROLE_DATA] != data[i])
            fail_msg("%g S/s, duty %g, jitter %g: packet %u is %s", (double)wave->rate_hz, wave->duty,
                     wave->jitter, i, packet_verdict_name(packet.verdict));
        assert_int_equal(burst_at(bursts, i)->flags, 0);
        assert_in_range(read.burst.start_ns,
                        line_ticks_to_ns(wave_tick(wave, starts[i] - slack), wave->rate_hz),
                        line_ticks_to_ns(wave_tick(wave, starts[i] + 1 + slack), wave->rate_hz));
    }
}

/* Duty distortion and jitter share 0.48 of a pulse, so widths reach 0.52 to 1.48 and 1.52 to 2.48. */
static void packets_survive_any_rate_up_to_the_pulse_limits(void **state)
{
    (void)state;
    for (uint32_t seed = 0; seed < 1200; seed++) {
        struct test_wave wave = wave_make(seed, 0, 12000000);
        const double samples = seed % 3 == 0   ? 4 + random_below(wave.random, 5)
                               : seed % 3 == 1 ? g_rand_double_range(wave.random, 4, 6)
                                               : 4 * pow(100, g_rand_double(wave.random));
        const double distortion = seed % 5 == 0 ? g_rand_double_range(wave.random, 0, 0.48) : 0.48;
        wave.rate_hz = (uint64_t)(samples * 12e6);
        wave.jitter = distortion * random_below(wave.random, 5) / 4;
        wave.duty = (distortion - wave.jitter) * (g_rand_boolean(wave.random) ? 1 : -1);
        assert_round_trip(&wave);
        wave_free(&wave);
    }
}

static void a_pulse_too_narrow_fails_the_rz_test(void **state)
{
    (void)state;
    for (uint32_t seed = 0; seed < 8; seed++) {
        struct test_wave wave = wave_make(seed, 500000000, 12000000);
        wave.duty = 0.56;
        wave_rest(&wave, 20);
        send_packet(&wave, 0);
        wave_rest(&wave, 20);
        g_autoptr(GArray) bursts = wave_decode(&wave);
        assert_int_equal(packet_at(&wave, bursts, 0).verdict, PACKET_RZ);
        wave_free(&wave);
    }
}

static void a_spike_on_the_idle_line_spoils_no_packet(void **state)
{
    (void)state;
    for (uint32_t seed = 0; seed < 200; seed++) {
        struct test_wave wave = wave_make(seed, 100000000, 12000000);
        for (uint32_t i = 0; i < 3; i++) {
            wave_rest(&wave, i == 0 ? 20 : 4.5 + random_below(wave.random, 9));
            wave_hold(&wave, !wave.idle, g_rand_double_range(wave.random, 0.1, 0.35));
            wave_rest(&wave, 4.5 + random_below(wave.random, 9));
            if (i < 2)
                send_packet(&wave, seed);
        }
        wave_rest(&wave, 20);
        g_autoptr(GArray) bursts = wave_decode(&wave);
        assert_int_equal(bursts->len, 2);
        for (uint32_t i = 0; i < 2; i++)
            assert_int_equal(packet_at(&wave, bursts, i).verdict, PACKET_GOOD);
        wave_free(&wave);
    }
}

static void a_burst_cut_by_the_start_or_end_says_so(void **state)
{
    (void)state;
    for (uint32_t seed = 0; seed < 200; seed++) {
        struct test_wave wave = wave_make(seed, 50000000, 12000000);
        int64_t inside[3];
        for (uint32_t i = 0; i < 3; i++) {
            wave_rest(&wave, 20);
            inside[i] = wave_tick(&wave, wave.now + g_rand_double_range(wave.random, 50, 200));
            send_packet(&wave, seed);
        }
        g_autoptr(GArray) bursts = wave_decode_part(&wave, inside[0], inside[2]);
        assert_int_equal(bursts->len, 3);
        assert_int_equal(burst_at(bursts, 0)->flags, LINE_CUT_HEAD);
        assert_int_equal(burst_at(bursts, 1)->flags, 0);
        assert_int_equal(burst_at(bursts, 2)->flags, LINE_CUT_TAIL);
        for (uint32_t i = 0; i < 3; i++)
            assert_int_equal(burst_at(bursts, i)->bad_pulse, LINE_NO_PULSE);
        assert_int_equal(packet_at(&wave, bursts, 1).verdict, PACKET_GOOD);
        wave_free(&wave);
    }
}

static void times_stay_exact_in_a_capture_of_a_year(void **state)
{
    (void)state;
    const int64_t year_s = 365 * 86400;
    assert_int_equal(line_ticks_to_ns(year_s * 48000000 + 5, 48000000), year_s * 1000000000 + 104);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(packets_survive_any_rate_up_to_the_pulse_limits),
        cmocka_unit_test(a_pulse_too_narrow_fails_the_rz_test),
        cmocka_unit_test(a_spike_on_the_idle_line_spoils_no_packet),
        cmocka_unit_test(a_burst_cut_by_the_start_or_end_says_so),
        cmocka_unit_test(times_stay_exact_in_a_capture_of_a_year),
    };
    layout_reference(&layout);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
