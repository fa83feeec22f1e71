#include "decoders/layout/packet.h"
#include "tests/unit/wave.h"

static struct layout layout;

static void parse(const char *text)
{
    struct error error = {0};
    if (!layout_parse(&layout, "test", text, &error))
        fail_msg("%s in\n%s", error.message, text);
}

/* The bits as a tap sees them, with the pulse `spoilt` flipped. The seed picks idle level and polarity. */
static struct packet transmit(uint32_t seed, const uint64_t *bits, uint32_t bit_count, uint32_t spoilt)
{
    uint64_t pulses[LINE_PULSE_WORDS];
    const uint32_t count = packet_pulses(&layout, bits, bit_count, pulses);
    struct test_wave wave = wave_make(seed, 96000000, 12000000);
    wave_rest(&wave, 20);
    for (uint32_t i = 0; i < count; i++)
        wave_hold(&wave, bits_test(pulses, i) ^ wave.inverted ^ (i == spoilt), 1);
    wave_rest(&wave, 20);
    g_autoptr(GArray) bursts = wave_decode(&wave);
    struct packet packet;
    assert_int_equal(bursts->len, 1);
    packet = decode_burst(&layout, burst_at(bursts, 0), wave.inverted);
    wave_free(&wave);
    return packet;
}

static void assert_wire(uint32_t fs, const uint64_t value[ROLE_COUNT], const char *wanted)
{
    uint64_t bits[LAYOUT_BIT_WORDS];
    const uint32_t count = packet_encode(&layout, fs, value, bits);
    g_autoptr(GString) text = g_string_new("");
    for (uint32_t i = 0; i < count; i++) {
        if (text->len < strlen(wanted) && wanted[text->len] == ' ')
            g_string_append_c(text, ' ');
        g_string_append_c(text, bits_test(bits, i) ? '1' : '0');
    }
    assert_string_equal(text->str, wanted);
}

static void field_options_put_each_bit_where_they_say(void **state)
{
    (void)state;
    parse("[layout]\nstart=10\n[fields]\nsa=6\narg=6 lsb-first\nunknown=2\nseq=16 last-byte-first\n"
          "status=fs+1 lsb-first\nop=3 inverted\n[op]\nping=6\n");
    assert_wire(
        3,
        (uint64_t[ROLE_COUNT]){
            [ROLE_SA] = 3, [ROLE_ARG] = 3, [ROLE_SEQ] = 0x0103, [ROLE_STATUS] = 1, [ROLE_OP] = OP_PING},
        "000011 110000 00 00000011 00000001 1000 001");
    parse("[layout]\nstart=10\n[fields]\ndata=64\nstatus=fs+1\n");
    assert_wire(2, (uint64_t[ROLE_COUNT]){[ROLE_DATA] = 0x0301, [ROLE_STATUS] = 1},
                "00000001 00000011 000000000000000000000000000000000000000000000000 001");
}

/* CRC-8 with the polynomial 1 is the XOR of the bytes, which can be checked by eye. */
static void crc_options_cover_what_they_say(void **state)
{
    (void)state;
    const char *const cases[][2] = {{"", "11000111"},
                                    {"from=arg", "11000110"},
                                    {"to=arg", "00000111"},
                                    {"from=arg\nto=arg\nfinal-xor=0x80", "10000110"},
                                    {"initial=0x10", "11010111"},
                                    {"input=reversed", "11100011"},
                                    {"input=bytes-mirrored\nto=sa", "10000000"}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *text =
            g_strconcat("[layout]\nstart=10\n[fields]\nsa=8\narg=8\ncrc=8\nseq=8\n[crc]\npolynomial=1\n",
                        cases[i][0], NULL);
        g_autofree char *wanted = g_strdup_printf("00000001 00000110 %s 11000000", cases[i][1]);
        parse(text);
        assert_wire(1, (uint64_t[ROLE_COUNT]){[ROLE_SA] = 1, [ROLE_ARG] = 6, [ROLE_SEQ] = 0xc0}, wanted);
    }
}

/* Fields in any order with any options, after a start pattern that may break the line code. */
static void parse_random_layout(GRand *random)
{
    const char *fields[] = {"kind=4",   "sa=8",     "type=3",  "op=2",   "arg=16",     "seq=5",
                            "reply0=2", "reply1=8", "data=64", "crc=16", "unknown=70", "status=fs+1"};
    const char *const starts[] = {"10", "1001100110010110", "1110001", "0000111101", "0101011"};
    const char *const inputs[] = {"wire-order", "reversed", "bytes-mirrored"};
    g_autoptr(GString) text = g_string_new("[layout]\nstart=");
    for (uint32_t i = random_below(random, 2) * 50; i > 0; i--)
        g_string_append(text, "10");
    g_string_append_printf(text, "%s\n[fields]\n", starts[random_below(random, G_N_ELEMENTS(starts))]);
    for (uint32_t left = G_N_ELEMENTS(fields); left > 0; left--) {
        const uint32_t pick = random_below(random, left);
        const bool bytes = strpbrk(fields[pick], "68") != NULL;
        g_string_append(text, fields[pick]);
        g_string_append(text, g_rand_boolean(random) ? " lsb-first" : " msb-first");
        g_string_append(text, bytes && g_rand_boolean(random) ? " last-byte-first" : "");
        g_string_append(text, g_rand_boolean(random) ? " inverted\n" : "\n");
        fields[pick] = fields[left - 1];
    }
    g_string_append_printf(text,
                           "[crc]\npolynomial=0x1021\ninitial=0x1d0f\nfinal-xor=0x1234\ninput=%s\n"
                           "[kind]\ndata=9\ncall=0\nbreak=15\nmail-req=1\nmail-block=2\nmail-eot=7\n"
                           "[type]\nmem=7\nmem-long=6\nio=5\nio-long=4\nowned=0\n"
                           "[op]\nnone=3\nping=0\nresize=1\n[reply]\nnone=1\nack=2\nnak=3\n",
                           inputs[random_below(random, 3)]);
    parse(text->str);
}

static void values_round_trip_and_every_flipped_bit_fails_the_crc(void **state)
{
    (void)state;
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    const uint32_t limits[ROLE_DATA] = {6, 64, 5, 3, 64, 32, 3, 3};
    for (uint32_t seed = 0; seed < 400; seed++) {
        if (seed < 64)
            layout_reference(&layout);
        else
            parse_random_layout(random);
        const uint32_t fs = 1 + seed % 63;
        uint64_t value[ROLE_COUNT] = {[ROLE_DATA] = random_word(random)};
        value[ROLE_STATUS] = random_word(random) & bits_mask(fs + 1);
        for (uint32_t role = 0; role < ROLE_DATA; role++)
            value[role] = random_below(random, limits[role]);
        uint64_t bits[LAYOUT_BIT_WORDS];
        const uint32_t count = packet_encode(&layout, fs, value, bits);
        const struct packet packet = transmit(seed, bits, count, LINE_NO_PULSE);
        assert_int_equal(packet.verdict, PACKET_GOOD);
        assert_int_equal(packet.fs, fs);
        assert_memory_equal(packet.value, value, ROLE_CRC * sizeof *value);
        for (uint32_t bit = 0; bit < count && seed % 9 == 0; bit++) {
            bits_flip(bits, bit);
            assert_int_equal(transmit(seed, bits, count, LINE_NO_PULSE).verdict, PACKET_CRC);
            bits_flip(bits, bit);
        }
    }
}

static void a_packet_counts_under_the_first_test_that_it_fails(void **state)
{
    (void)state;
    for (uint32_t seed = 0; seed < 4; seed++) {
        uint64_t bits[LAYOUT_BIT_WORDS];
        layout_reference(&layout);
        const uint32_t count = packet_encode(&layout, 63, (uint64_t[ROLE_COUNT]){[ROLE_SA] = 5}, bits);
        assert_int_equal(count + layout.start_pulses / 2, 126 + 63 + 1);
        bits_flip(bits, 40);
        assert_int_equal(transmit(seed, bits, count, LINE_NO_PULSE).verdict, PACKET_CRC);
        assert_int_equal(transmit(seed, bits, count + 1, LINE_NO_PULSE).verdict, PACKET_FORMAT);
        assert_int_equal(transmit(seed, bits, 100, LINE_NO_PULSE).verdict, PACKET_FORMAT);
        for (uint32_t pulse = 2; pulse < 2 * count; pulse++)
            assert_int_equal(transmit(seed, bits, count + 1, pulse).verdict, PACKET_RZ);
    }
}

static void a_wrong_start_pattern_is_a_format_error(void **state)
{
    (void)state;
    const uint64_t bits[LAYOUT_BIT_WORDS] = {0};
    struct line_burst burst = {.bad_pulse = LINE_NO_PULSE, .bad_lead = LINE_NO_PULSE};
    struct packet packet;
    layout_reference(&layout);
    burst.pulse_count = (uint16_t)packet_pulses(&layout, bits, layout_bits(&layout, 7), burst.pulses);
    burst.code_end = burst.pulse_count;
    burst.pulses[0] ^= 3 << 8;
    packet = decode_burst(&layout, &burst, false);
    assert_int_equal(packet.verdict, PACKET_FORMAT);
    assert_int_equal(packet.bad_pulse, 8);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(field_options_put_each_bit_where_they_say),
        cmocka_unit_test(crc_options_cover_what_they_say),
        cmocka_unit_test(values_round_trip_and_every_flipped_bit_fails_the_crc),
        cmocka_unit_test(a_packet_counts_under_the_first_test_that_it_fails),
        cmocka_unit_test(a_wrong_start_pattern_is_a_format_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
