/* The register table against the figures in chapter 6 of the MKY44-SPI manual. */
#include "tests/unit/unit.h"

#include "decoders/chip/registers.h"

#include <glib.h>

#define INTERRUPTS "JD PR RO BD LNG LOK MC RSTR RSTP RC MGNC MGNE MSF MR DR ALM"

/* Bits from 15 down: a field's name, a colon and its width; - is reserved. */
static const struct {
    const char *name;
    uint32_t address, reset, writable;
    const char *bits;
} figures[] = {
    {"MSLR", 0x340, 0x1FFF, 0x1FFF, "-:3 LMT:13"},
    {"MSRR", 0x342, 0, 0, "-:3 RLT:13"},
    {"MESR", 0x344, 0, 0x003F, "-:10 STOP LMFLT SZFLT TOUT NOEX NORDY"},
    {"MSCR", 0x346, 0, 0x7F3F, "ERR SEND DST:6 -:2 SZ:6"},
    {"MR0CR", 0x348, 0, 0x00C0, "-:2 SRC:6 RCV RDY SZ:6"},
    {"MR1CR", 0x34A, 0, 0x00C0, "-:2 SRC:6 RCV RDY SZ:6"},
    {"CCTR", 0x34C, 0, 0xFFFF, "MCC:8 LCC:8"},
    {"QCR", 0x350, 0, 0x00FF, "-:3 TYP:5 PING TQ TS:6"},
    {"NFSR", 0x352, 0, 0x003F, "-:10 NFS:6"},
    {"FSR", 0x354, 0x003F, 0, "-:10 FS:6"},
    {"BCR", 0x356, 0x01C0, 0xBFFF, "LFS - OWN:6 BPS:2 SA:6"},
    {"INT0CR", 0x358, 0, 0xFFFF, INTERRUPTS},
    {"IT0CR", 0x35C, 0, 0x7F7F, "- DR:7 - ALM:7"},
    {"INT0SR", 0x360, 0, 0xFFFF, INTERRUPTS},
    {"SSR", 0x364, 0, 0x0700, "MC NM LNG LOK DR BD JD RO MSE MR MGNC MGNE -:4"},
    {"SCR", 0x366, 0, 0x8100, "GMM LF SNF OC BRK CALL RUN START - ST:7"},
};

static void check_bits(const struct chip_register *reg, const char *bits, uint32_t writable)
{
    char **const words = g_strsplit(bits, " ", -1);
    uint64_t top = 16, found_writable = 0;
    size_t count = 0;
    for (char **word = words; *word != NULL; word++) {
        char *const colon = strchr(*word, ':');
        const uint64_t width = colon != NULL ? g_ascii_strtoull(colon + 1, NULL, 10) : 1;
        top -= width;
        const struct chip_field *const field = chip_field_named(reg, g_strdelimit(*word, ":", '\0'));
        assert_int_equal(field == NULL, **word == '-');
        if (field == NULL)
            continue;
        assert_int_equal(field->shift, top);
        assert_int_equal(field->width, width);
        found_writable |= field->access != ACCESS_READ_ONLY ? chip_field_mask(field) : 0;
        count++;
    }
    assert_int_equal(top, 0);
    assert_int_equal(count, reg->field_count);
    assert_int_equal(found_writable, writable);
    assert_int_equal(reg->access == ACCESS_READ_ONLY, writable == 0);
    g_strfreev(words);
}

static void test_figures(void **state)
{
    (void)state;
    for (enum chip_kind chip = 0; chip < CHIP_MKY36; chip++)
        for (size_t i = 0; i < G_N_ELEMENTS(figures); i++) {
            const struct chip_register *const reg = chip_register_named(chip, figures[i].name);
            assert_non_null(reg);
            assert_ptr_equal(reg, chip_register_at(chip, figures[i].address));
            assert_ptr_equal(reg, chip_register_at(chip, figures[i].address + 1));
            assert_int_equal(reg->reset, figures[i].reset);
            check_bits(reg, figures[i].bits, figures[i].writable);
        }
    static const char *const flags[] = {"rfr", "lfr", "mfr", "drfr", "lgr", "mgr", "drcr"};
    for (size_t i = 0; i < G_N_ELEMENTS(flags); i++) {
        const struct chip_register *const reg = chip_register_named(CHIP_MKY44_SPI, flags[i]);
        assert_int_equal(reg->address, 0x300 + 8 * i);
        assert_int_equal(chip_register_mask(reg, ACCESS_READ_WRITE), i < 4 ? 0 : UINT64_MAX);
    }
}

static void test_reserved(void **state)
{
    (void)state;
    static const uint32_t gaps[][2] = {{0x338, 0x33F}, {0x34E, 0x34F}, {0x35A, 0x35B},
                                       {0x35E, 0x35F}, {0x362, 0x363}, {0x370, 0x37F},
                                       {0x383, 0x385}, {0x387, 0x3FF}, {0x600, 0x900}};
    for (uint32_t address = 0; address <= 0x900; address++) {
        bool reserved = false;
        for (size_t i = 0; i < G_N_ELEMENTS(gaps); i++)
            reserved |= address >= gaps[i][0] && address <= gaps[i][1];
        assert_int_equal(chip_reserved(CHIP_MKY44_SPI, address, 1), reserved);
        assert_int_equal(chip_reserved(CHIP_MKY43, address, 1), reserved && address >= 0x390);
    }
    assert_true(chip_reserved(CHIP_MKY44_SPI, 0x34C, 3));
    assert_int_equal(chip_area_at(CHIP_MKY44_SPI, 0x380).kind, AREA_GPIO);
    assert_string_equal(chip_area_at(CHIP_MKY43, 0x380).name, "WHPB0");
}

static uint64_t written(const char *name, const char *field, uint64_t current, uint64_t number)
{
    const struct chip_register *const reg = chip_register_named(CHIP_KINDS, name);
    return chip_field_write_value(reg, chip_field_named(reg, field), current, number);
}

static void test_field_writes_spare_their_neighbours(void **state)
{
    (void)state;
    assert_int_equal(written("intosr", "jd", 0xFFFF, 1), 0x8000);
    assert_int_equal(written("SSR", "BD", 0xFFF0, 1), 0x0400);
    assert_int_equal(written("CCTR", "LCC", 0xFFFF, 1), 0x0001);
    assert_int_equal(written("MSCR", "DST", 0x4105, 2), 0x0205);
    assert_int_equal(written("QCR", "TS", 0x0241, 7), 0x0007);
    assert_int_equal(written("MR0CR", "RDY", 0x0381, 0), 0x0080);
    assert_int_equal(written("BCR", "OWN", 0x01C5, 2), 0x02C5);
}

static void test_codes(void **state)
{
    (void)state;
    enum chip_kind chip = CHIP_KINDS;
    assert_true(chip_identify((const uint8_t *)"MKY43_v0", &chip));
    assert_int_equal(chip, CHIP_MKY43);
    assert_false(chip_identify((const uint8_t *)"MKY40_v1", &chip));
    assert_string_equal(chip_type_name(3), "IO, long frame");
    assert_string_equal(chip_type_name(5), "reserved");
    assert_null(chip_register_named(CHIP_MKY44_SPI, "UTCR"));
    assert_null(chip_register_named(CHIP_MKY43, "SC"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(test_figures), cmocka_unit_test(test_reserved),
                                       cmocka_unit_test(test_field_writes_spare_their_neighbours),
                                       cmocka_unit_test(test_codes)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
