/* Learning on a bus that is not CUnet, and start patterns whose head was hidden. tests/cli has the rest. */
#include "decoders/base/bits.h"
#include "decoders/learn/learn.h"
#include "tests/unit/wave.h"

#include <stdlib.h>

static void parse(struct layout *layout, const char *text)
{
    struct error error;
    assert_true(layout_parse(layout, "test", text, &error));
}

static struct line_burst burst_of(const struct layout *layout, const uint64_t *bits, uint32_t count)
{
    struct line_burst burst = {.bad_pulse = LINE_NO_PULSE, .bad_lead = LINE_NO_PULSE};
    burst.pulse_count = (uint16_t)packet_pulses(layout, bits, count, burst.pulses);
    burst.code_end = burst.pulse_count;
    return burst;
}

static void short_packets_with_no_status(void **state)
{
    (void)state;
    struct layout sent;
    parse(&sent, "[layout]\nstart = 10011001 10010110\n[fields]\nunknown1 = 1\nsa = 6\nunknown2 = 5\n"
                 "unknown3 = 16\ncrc = 12\n[crc]\npolynomial = 0x80F\ninitial = 0xFFF\n");
    struct learn_traffic *const traffic = calloc(1, sizeof *traffic);
    const struct learn_grid grid = {.fs = 7, .frames = 8, .cycle_ns = 8000};
    static struct learn_sample samples[800];
    uint64_t noise = 1;
    for (uint32_t i = 0; i < 800; i++) {
        const uint32_t sa = i % 8;
        uint64_t bits[LAYOUT_BIT_WORDS] = {0};
        noise = noise * UINT64_C(6364136223846793005) + 1;
        bits_put(bits, 1, 6, bits_mirror(sa, 6));
        bits_put(bits, 12, 16, sa == 2 ? 0x3d1e : noise >> 48);
        bits_put(bits, 28, 12, bits_mirror(crc_compute(&sent.crc, bits, 28), 12));
        struct line_burst burst = burst_of(&sent, bits, 40);
        burst.start_ns = INT64_C(1000) * i;
        learn_sample_take(&samples[i], (sa + 3) % 8, &burst, &(struct packet){0});
        assert_true(learn_traffic_add(traffic, &grid, &samples[i]));
    }
    const struct learn_query query = {
        .bus = {.name = BUS_HLS, .sa_bits = 6, .data_bits = 16, .min_crc_bits = 8, .max_crc_bits = 16},
        .known[LEARN_STATION] = {bits_one(2), {[2] = 0x3d1e}}};
    struct learn_result result;
    struct error error;
    assert_int_equal(learn_layout(traffic, &query, &result, &error), LEARN_LEARNT);
    free(traffic);
    assert_int_equal(result.crc.crc.width, 12);
    assert_int_equal(result.crc.crc.polynomial, 0x80F);
    assert_int_equal(result.fields.sa.outcome, LEARN_FOUND);
    assert_int_equal(result.fields.sa.field.offset, 6 + 1);
    assert_int_equal(result.fields.turns[0], 5);
    assert_int_equal(result.fields.data.outcome, LEARN_FOUND);
    assert_int_equal(result.fields.data.field.offset, 6 + 12);
    assert_int_equal(result.fields.status.outcome, LEARN_NOT_FOUND);
}

static void a_start_pattern_may_lack_its_head(void **state)
{
    (void)state;
    struct layout layout;
    struct packet packet;
    const uint64_t bits[LAYOUT_BIT_WORDS] = {0x21};
    parse(&layout, "[layout]\nstart = 000111 0110\n[fields]\nsa = 6\n");
    const struct line_burst burst = burst_of(&layout, bits, 6);
    parse(&layout, "[layout]\nstart = 0111 0110\nstart-idle = low\n[fields]\nsa = 6\n");
    packet = decode_burst(&layout, &burst, false);
    assert_int_equal(packet.verdict, PACKET_GOOD);
    assert_int_equal(packet.value[ROLE_SA], 0x21);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(short_packets_with_no_status),
        cmocka_unit_test(a_start_pattern_may_lack_its_head),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
