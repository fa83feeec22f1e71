/* The CRC search, on packets made here one bit at a time, by none of the product's code. */
#include "decoders/base/bits.h"
#include "decoders/learn/crc_search.h"
#include "tests/unit/unit.h"

#define PACKETS 600
#define HEAD_BITS 13 /* of start pattern */

enum variety {
    ALL_VARIES,
    COUNTER_VARIES,
    STATIONS_VARY
};

struct scheme {
    uint32_t width, polynomial, initial, final_xor;
    uint32_t message_bits;
    uint32_t before;    /* message bits before the check field, if it is not last */
    uint32_t uncovered; /* message bits at the head */
    enum layout_crc_input input;
    bool lsb_first, inverted;
    enum variety variety;
    uint32_t stations, damaged_percent;
};

struct traffic {
    uint64_t bits[PACKETS][LAYOUT_BIT_WORDS];
    bool damaged[PACKETS];
};

static uint64_t state;
static struct traffic traffic[2];
static struct crc_group groups[2];
static struct crc_finding finding;

static uint32_t draw(uint32_t limit)
{
    state ^= state << 13;
    state ^= state >> 7;
    state ^= state << 17;
    return (uint32_t)(state >> 20) % limit;
}

static int seed(void **unused)
{
    (void)unused;
    state = UINT64_C(88172645463325252);
    return 0;
}

static uint32_t slow_crc(const struct scheme *scheme, const bool *message, uint32_t count)
{
    uint32_t value = scheme->initial;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t byte = i / 8 * 8;
        const uint32_t byte_end = byte + 8 < count ? byte + 8 : count;
        const uint32_t from[] = {i, count - 1 - i, byte_end - 1 - i % 8};
        const bool carry = bits_has(value, scheme->width - 1) != message[from[scheme->input]];
        value = (value << 1 ^ (carry ? scheme->polynomial : 0)) & (uint32_t)bits_mask(scheme->width);
    }
    return value ^ scheme->final_xor;
}

static void make_packet(const struct scheme *scheme, const bool *message, uint32_t count, uint64_t *bits)
{
    const uint32_t value = slow_crc(scheme, message + scheme->uncovered, count - scheme->uncovered);
    const uint32_t field = scheme->before < scheme->message_bits ? scheme->before : count;
    bits[0] = 0x0d55 ^ (scheme->inverted ? bits_mask(HEAD_BITS) : 0);
    for (uint32_t i = 0; i < count; i++)
        bits_put(bits, HEAD_BITS + i + (i < field ? 0 : scheme->width), 1, message[i] != scheme->inverted);
    for (uint32_t i = 0; i < scheme->width; i++)
        bits_put(bits, HEAD_BITS + field + i, 1,
                 bits_has(value, scheme->lsb_first ? i : scheme->width - 1 - i) != scheme->inverted);
}

static void make_group(const struct scheme *scheme, uint32_t index, uint32_t extra_bits)
{
    const uint32_t count = scheme->message_bits + extra_bits;
    bool messages[16][LAYOUT_MAX_BITS] = {{false}};
    memset(&traffic[index], 0, sizeof *traffic);
    for (uint32_t i = 0; i < PACKETS; i++) {
        bool *const message = messages[i % scheme->stations];
        for (uint32_t bit = 0; bit < count; bit++)
            if (scheme->variety == ALL_VARIES || (scheme->variety == STATIONS_VARY && i < scheme->stations))
                message[bit] = draw(2) != 0;
        for (uint32_t bit = 0; bit < 8 && scheme->variety == COUNTER_VARIES; bit++) {
            message[2 + bit] = bits_has(i % scheme->stations, bit);
            message[20 + bit] = bits_has(i / scheme->stations, bit);
        }
        make_packet(scheme, message, count, traffic[index].bits[i]);
        traffic[index].damaged[i] = draw(100) < scheme->damaged_percent;
        if (traffic[index].damaged[i])
            bits_flip(traffic[index].bits[i],
                      HEAD_BITS + scheme->uncovered + draw(count - scheme->uncovered));
    }
    groups[index] = (struct crc_group){traffic[index].bits[0], sizeof traffic->bits[0], PACKETS,
                                       HEAD_BITS + count + scheme->width};
}

static enum crc_outcome search(uint32_t group_count, uint32_t min_width)
{
    return crc_search(
        &(struct crc_query){
            .groups = groups, .group_count = group_count, .min_width = min_width, .max_width = 16},
        &finding);
}

static void assert_sorts_packets(uint32_t group)
{
    for (uint32_t i = 0; i < PACKETS; i++)
        assert_int_equal(crc_finding_passes(&finding, group, traffic[group].bits[i]),
                         !traffic[group].damaged[i]);
    assert_int_equal(finding.groups[group].checked, PACKETS / 2);
}

static struct scheme usual(void)
{
    return (struct scheme){.width = 16,
                           .polynomial = 0x1021,
                           .initial = 0xffff,
                           .message_bits = 100,
                           .before = 100,
                           .stations = 5,
                           .damaged_percent = 10};
}

static struct scheme random_scheme(uint32_t width, uint32_t message_bits)
{
    struct scheme scheme = {.width = width, .message_bits = message_bits, .stations = 16};
    scheme.polynomial = draw(1U << width) | 3;
    scheme.initial = draw(1U << width);
    scheme.final_xor = draw(1U << width);
    scheme.before = draw(2) != 0 ? message_bits : draw(2) * draw(message_bits);
    scheme.input = (enum layout_crc_input)(draw(2) * draw(3));
    scheme.lsb_first = draw(2) != 0;
    scheme.inverted = draw(2) != 0;
    scheme.variety = (enum variety)draw(3);
    scheme.damaged_percent = draw(scheme.input == CRC_INPUT_BYTES_MIRRORED ? 5 : 21);
    return scheme;
}

static void finds_random_schemes(void **unused)
{
    (void)unused;
    for (uint32_t round = 0; round < 80; round++) {
        const bool is_short = round % 2 != 0;
        const struct scheme scheme =
            is_short ? random_scheme(8 + draw(9), 30) : random_scheme(16, 80 + draw(80));
        make_group(&scheme, 0, 0);
        assert_int_equal(search(1, is_short ? 8 : 16), CRC_FOUND);
        assert_int_equal(finding.crc.width, scheme.width);
        assert_sorts_packets(0);
        if (scheme.before == scheme.message_bits && scheme.input == CRC_INPUT_WIRE) {
            assert_int_equal(finding.crc.polynomial, scheme.polynomial);
            assert_int_equal(finding.groups[0].place.field, HEAD_BITS + scheme.before);
        }
    }
}

static void prefers_conventional_constants(void **unused)
{
    (void)unused;
    for (uint32_t round = 0; round < 8; round++) {
        struct scheme scheme = usual();
        scheme.inverted = round % 2 != 0;
        scheme.final_xor = round / 2 % 2 * 0xffff;
        scheme.uncovered = round / 4 * 6;
        make_group(&scheme, 0, 0);
        assert_int_equal(search(1, 16), CRC_FOUND);
        assert_int_equal(finding.constants, CRC_CONSTANTS_CONVENTIONAL);
        assert_int_equal(finding.groups[0].place.begin, HEAD_BITS + scheme.uncovered);
        assert_int_equal(finding.inverted, scheme.inverted);
        assert_int_equal(finding.crc.initial, 0xffff);
        assert_int_equal(finding.crc.final_xor, scheme.final_xor);
    }
}

static void needs_two_lengths_for_other_constants(void **unused)
{
    (void)unused;
    struct scheme scheme = usual();
    scheme.polynomial = 0x002d; /* irreducible, so there is one solution */
    scheme.initial = 0x1d0f;
    scheme.final_xor = 0x5a31;
    for (scheme.before = 0; scheme.before <= 100; scheme.before += 50) {
        make_group(&scheme, 0, 0);
        make_group(&scheme, 1, 7);
        assert_int_equal(search(1, 16), CRC_FOUND);
        assert_int_equal(finding.constants, CRC_CONSTANTS_EQUIVALENT);
        assert_int_equal(
            crc_search(&(struct crc_query){groups, 2, 16, 16, .earliest_bit = HEAD_BITS}, &finding),
            CRC_FOUND);
        assert_int_equal(finding.constants, CRC_CONSTANTS_SOLVED);
        assert_int_equal(finding.crc.initial, 0x1d0f);
        assert_int_equal(finding.crc.final_xor, 0x5a31);
        assert_sorts_packets(0);
        assert_sorts_packets(1);
    }
}

static void does_not_guess_from_few_packets(void **unused)
{
    (void)unused;
    struct scheme scheme = usual();
    scheme.variety = STATIONS_VARY;
    for (scheme.stations = 1; scheme.stations <= 2; scheme.stations++) {
        make_group(&scheme, 0, 0);
        assert_int_equal(search(1, 16), CRC_TOO_LITTLE_VARIATION);
    }
    /* Three stations prove a published polynomial, and it takes four to prove another. */
    for (uint32_t round = 0; round < 3; round++) {
        scheme.stations = round < 2 ? 3 : 4;
        scheme.polynomial = round == 0 ? 0x1021 : 0x002d;
        make_group(&scheme, 0, 0);
        assert_int_equal(search(1, 16), round == 1 ? CRC_TOO_LITTLE_VARIATION : CRC_FOUND);
        assert_true(round == 1 || finding.crc.polynomial == scheme.polynomial);
    }
    groups[0].count = 0;
    assert_int_equal(search(1, 8), CRC_TOO_LITTLE_VARIATION);
}

static void finds_nothing_without_a_crc(void **unused)
{
    (void)unused;
    for (uint32_t round = 0; round < 9; round++) {
        struct scheme scheme = random_scheme(16, 48);
        scheme.before = 48;
        scheme.variety = (enum variety)(round % 3);
        make_group(&scheme, 0, 0);
        groups[0].bit_count -= 16;
        for (uint32_t i = 0; i < PACKETS && round >= 6; i++) { /* a word that stands twice */
            uint64_t *const word = traffic[0].bits[i];
            *word = (*word & bits_mask(45)) | (*word >> 29 & 0xffff) << 45;
        }
        const enum crc_outcome outcome = search(1, 8);
        assert_int_not_equal(outcome, CRC_FOUND);
        assert_true(scheme.variety != ALL_VARIES || outcome == CRC_NOTHING_FOUND);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(finds_random_schemes, seed),
        cmocka_unit_test_setup(prefers_conventional_constants, seed),
        cmocka_unit_test_setup(needs_two_lengths_for_other_constants, seed),
        cmocka_unit_test_setup(does_not_guess_from_few_packets, seed),
        cmocka_unit_test_setup(finds_nothing_without_a_crc, seed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
