/* The shapes of format 2: words, pieces, an address's copy, other lengths, and the writer. */
#include "decoders/layout/packet.h"
#include "tests/unit/wave.h"

#define HEAD "[layout]\nstart = 01100110\n"
#define CRC "crc = 16\n[crc]\npolynomial = 0x1021\ninitial = 0xFFFF\nfinal-xor = 0x1234\n"
#define DATA UINT64_C(0xf0debc9a78563412) /* in address order: 12 34 56 78 9a bc de f0 */

static struct layout layout;

static void parse(struct layout *into, const char *text)
{
    struct error error = {0};
    if (!layout_parse(into, "test", text, &error))
        fail_msg("%s in\n%s", error.message, text);
}

static struct packet encode(const struct layout_length *length, uint32_t fs, const uint64_t value[ROLE_COUNT])
{
    struct packet packet = {0};
    packet.bit_count = (uint16_t)packet_encode_as(&layout, length, fs, value, packet.bits);
    return packet;
}

/* The bits on the wire, read as one number with the first bit highest. */
static uint64_t wire_number(void)
{
    const struct packet packet = encode(NULL, 3, (uint64_t[ROLE_COUNT]){[ROLE_DATA] = DATA});
    return bits_mirror(packet.bits[0], 64);
}

static void words_put_each_byte_where_they_say(void **state)
{
    (void)state;
    static const struct {
        const char *fields;
        uint64_t wire;
    } cases[] = {
        {"data = 64", UINT64_C(0x123456789abcdef0)},
        {"data = 64 swap-16", UINT64_C(0x34127856bc9af0de)},
        {"data = 64 swap-32", UINT64_C(0x78563412f0debc9a)},
        {"data = 64 last-byte-first", UINT64_C(0xf0debc9a78563412)},
        {"data = 64 swap-16 last-byte-first", UINT64_C(0xdef09abc56781234)},
        {"data = 64 lsb-first swap-16", UINT64_C(0x2c481e6a3d590f7b)},
        {"data = 12 swap-32\nunknown = 4\ndata2 = 52", UINT64_C(0x785063412f0debc9)},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *text = g_strconcat(HEAD "[fields]\n", cases[i].fields, NULL);
        parse(&layout, text);
        assert_int_equal(wire_number(), cases[i].wire);
    }
}

static void every_order_differs_and_is_found_again(void **state)
{
    (void)state;
    const char *const texts[] = {HEAD "[fields]\ndata = 64", HEAD "bus = hls\n[fields]\ndata = 16"};
    for (size_t bus = 0; bus < G_N_ELEMENTS(texts); bus++) {
        uint64_t wires[LAYOUT_MAX_ORDERS];
        parse(&layout, texts[bus]);
        assert_int_equal(layout_order_count(&layout), bus == 0 ? 32 : 8);
        for (uint32_t order = 0; order < layout_order_count(&layout); order++) {
            layout_set_order(&layout, order);
            assert_int_equal(layout_order(&layout), order);
            wires[order] = wire_number();
            for (uint32_t earlier = 0; earlier < order; earlier++)
                assert_int_not_equal(wires[earlier], wires[order]);
        }
    }
}

static void an_address_that_differs_from_its_copy_is_a_format_error(void **state)
{
    (void)state;
    parse(&layout, HEAD "[fields]\nsa = 6\nsa2 = 6 inverted\n");
    struct packet packet = encode(NULL, 3, (uint64_t[ROLE_COUNT]){[ROLE_SA] = 5});
    assert_int_equal(bits_mirror(packet.bits[0], 12), 5 << 6 | 58);
    assert_int_equal(packet_check(&layout, &packet), PACKET_GOOD);
    for (uint32_t bit = 0; bit < 12; bit++) {
        struct packet spoilt = packet;
        bits_flip(spoilt.bits, bit);
        assert_int_equal(packet_check(&layout, &spoilt), PACKET_FORMAT);
    }
}

static void a_length_that_is_not_listed_gives_only_its_address(void **state)
{
    (void)state;
    parse(&layout, HEAD "[fields]\nunknown = 2\nsa = 6\narg = 6\ndata = 64\n" CRC);
    struct packet packet = encode(&(struct layout_length){.extra = {[3] = -32}}, 3,
                                  (uint64_t[ROLE_COUNT]){[ROLE_SA] = 9, [ROLE_ARG] = 7, [ROLE_DATA] = DATA});
    assert_int_equal(packet_check(&layout, &packet), PACKET_FORMAT);
    assert_int_equal(packet_check_unlisted(&layout, &packet), PACKET_GOOD);
    assert_int_equal(packet.value[ROLE_SA], 9);
    assert_false(packet_has(&layout, &packet, ROLE_ARG) || packet_has(&layout, &packet, ROLE_DATA));
    bits_flip(packet.bits, 20);
    assert_int_equal(packet_check_unlisted(&layout, &packet), PACKET_CRC);
}

static void data_between_two_places_for_the_status_is_unknown_at_another_fs(void **state)
{
    (void)state;
    parse(&layout, HEAD "seen-fs = 7\n[fields]\nsa = 6\nunknown1 = 8\ndata = 64\nunknown2 = 8\n" CRC);
    for (uint32_t fs = 1; fs < 64; fs++) {
        struct packet packet = encode(NULL, fs, (uint64_t[ROLE_COUNT]){[ROLE_SA] = 1});
        assert_int_equal(packet.bit_count, 102 + fs - 7);
        assert_int_equal(packet_check(&layout, &packet), PACKET_GOOD);
        assert_int_equal(packet_has(&layout, &packet, ROLE_DATA), fs == 7);
    }
}

static void add(enum layout_role role, uint32_t width, GRand *random)
{
    layout_add_field(&layout, &(struct layout_field){.role = role,
                                                     .width = (uint16_t)width,
                                                     .lsb_first = role == ROLE_SA && g_rand_boolean(random),
                                                     .inverted = role == ROLE_SA && g_rand_boolean(random)});
    if (g_rand_boolean(random))
        layout_add_field(&layout, &(struct layout_field){.role = ROLE_UNKNOWN,
                                                         .width = (uint16_t)(1 + random_below(random, 9))});
}

/* Its one other length has 32 bits of data. */
static void make_layout(GRand *random)
{
    layout_init(&layout, BUS_CUNET, "a # name");
    layout_set_start(&layout, (uint64_t[2]){0x6566}, 16);
    for (uint32_t copies = 1 + random_below(random, 2); copies > 0; copies--)
        add(ROLE_SA, 6, random);
    struct layout_length *const length = &layout.lengths[layout.length_count++];
    const uint32_t pieces = 1 + random_below(random, LAYOUT_MAX_PIECES);
    const uint32_t status_before = random_below(random, pieces);
    for (uint32_t piece = 0, done = 0; piece < pieces; piece++) {
        if (piece == status_before)
            add(ROLE_STATUS, g_rand_boolean(random) ? 64 : 0, random);
        const uint32_t width = piece + 1 < pieces ? 1 + random_below(random, 20) : 64 - done;
        length->extra[layout.field_count] = (int16_t)-MIN(width, done + width - MIN(done + width, 32));
        add(ROLE_DATA, width, random);
        done += width;
    }
    layout.crc_last = layout.field_count - 1;
    add(ROLE_CRC, 16, random);
    crc_init(&layout.crc, 16, 0x8005, (uint16_t)g_rand_int(random), (uint16_t)g_rand_int(random));
    layout_set_order(&layout, random_below(random, LAYOUT_MAX_ORDERS));
    layout.guessed = (uint32_t)g_rand_boolean(random) << ROLE_DATA;
}

static void a_written_layout_reads_what_the_first_sent(void **state)
{
    (void)state;
    static struct layout again;
    for (uint32_t seed = 0; seed < 1000; seed++) {
        g_autoptr(GRand) random = g_rand_new_with_seed(seed);
        char text[2][4096];
        make_layout(random);
        assert_true(layout_write(&layout, NULL, text[0], sizeof text[0]) < sizeof text[0]);
        parse(&again, text[0]);
        layout_write(&again, NULL, text[1], sizeof text[1]);
        assert_string_equal(text[0], text[1]);
        assert_int_equal(again.guessed, layout.guessed);

        const uint32_t fs = 1 + random_below(random, 63);
        const bool shorter = g_rand_boolean(random);
        const uint64_t value[ROLE_COUNT] = {[ROLE_SA] = random_below(random, 64),
                                            [ROLE_DATA] =
                                                (uint64_t)g_rand_int(random) << 32 | g_rand_int(random),
                                            [ROLE_STATUS] = g_rand_int(random) & bits_mask(fs + 1)};
        struct packet packet = encode(shorter ? layout.lengths : NULL, fs, value);
        assert_int_equal(packet_check_at(&again, fs, &packet), PACKET_GOOD);
        assert_int_equal(packet.value[ROLE_SA], value[ROLE_SA]);
        assert_int_equal(packet.value[ROLE_STATUS], value[ROLE_STATUS]);
        assert_int_equal(packet.value[ROLE_DATA], value[ROLE_DATA] & bits_mask(shorter ? 32 : 64));
        bits_flip(packet.bits,
                  random_below(random, layout_field_offset(&layout.fields[layout.crc_last], 0) / 2 + 1));
        assert_int_equal(packet_check_at(&again, fs, &packet), PACKET_CRC);
    }
}

static void a_layout_that_needs_no_new_key_is_written_as_format_1(void **state)
{
    (void)state;
    static struct layout again;
    char text[4096];
    layout_reference(&layout);
    layout_write(&layout, NULL, text, sizeof text);
    assert_contains(text, "format = 1\n");
    parse(&again, text);
    assert_memory_equal(&again, &layout, sizeof layout);
    layout_set_order(&layout, 4);
    layout_write(&layout, NULL, text, sizeof text);
    assert_contains(text, "format = 2\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(words_put_each_byte_where_they_say),
        cmocka_unit_test(every_order_differs_and_is_found_again),
        cmocka_unit_test(an_address_that_differs_from_its_copy_is_a_format_error),
        cmocka_unit_test(a_length_that_is_not_listed_gives_only_its_address),
        cmocka_unit_test(data_between_two_places_for_the_status_is_unknown_at_another_fs),
        cmocka_unit_test(a_written_layout_reads_what_the_first_sent),
        cmocka_unit_test(a_layout_that_needs_no_new_key_is_written_as_format_1),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
