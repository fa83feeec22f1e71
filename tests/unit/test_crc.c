#include "decoders/layout/crc.h"
#include "tests/unit/wave.h"

static void the_catalogue_check_values_hold(void **state)
{
    (void)state;
    /* Of "123456789", from Greg Cook's catalogue of parametrised CRC algorithms. */
    const struct {
        uint16_t width, polynomial, initial, final_xor, reflected, check;
    } cases[] = {
        {16, 0x8005, 0xffff, 0, false, 0xaee7},      /* CMS, which the reference layout uses */
        {16, 0x8005, 0, 0, false, 0xfee8},           /* UMTS */
        {16, 0x1021, 0xffff, 0, false, 0x29b1},      /* IBM-3740 */
        {16, 0x1021, 0xffff, 0xffff, false, 0xd64e}, /* GENIBUS */
        {16, 0x1021, 0x1d0f, 0, false, 0xe5cc},      /* SPI-FUJITSU */
        {16, 0x8005, 0xffff, 0, true, 0x4b37},       /* MODBUS */
        {12, 0x80f, 0, 0, false, 0xf5b},             /* DECT */
        {8, 0x07, 0, 0, false, 0xf4},                /* SMBUS */
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        uint64_t bits[2] = {0};
        for (uint32_t byte = 0; byte < 9; byte++)
            bits_put(bits, 8 * byte, 8, cases[i].reflected ? '1' + byte : bits_mirror('1' + byte, 8));
        struct crc crc;
        crc_init(&crc, cases[i].width, cases[i].polynomial, cases[i].initial, cases[i].final_xor);
        const uint16_t value = crc_compute(&crc, bits, 72);
        assert_int_equal(cases[i].reflected ? bits_mirror(value, 16) : value, cases[i].check);
    }
}

static void any_crc_of_any_length_matches_a_shift_register(void **state)
{
    (void)state;
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (uint32_t width = 1; width <= 16; width++) {
        struct crc crc;
        const uint32_t limit = UINT32_C(1) << width;
        const uint16_t polynomial = (uint16_t)(random_below(random, limit) | 1);
        uint32_t value = random_below(random, limit);
        crc_init(&crc, width, polynomial, (uint16_t)value, (uint16_t)random_below(random, limit));
        uint64_t bits[8];
        for (size_t i = 0; i < G_N_ELEMENTS(bits); i++)
            bits[i] = random_word(random);
        for (uint32_t count = 0; count < 512; count++) {
            assert_int_equal(crc_compute(&crc, bits, count), value ^ crc.final_xor);
            const bool feedback = bits_has(value, width - 1) != bits_test(bits, count);
            value = value * 2 % limit ^ (feedback ? polynomial : 0);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_catalogue_check_values_hold),
        cmocka_unit_test(any_crc_of_any_length_matches_a_shift_register),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
