#include "decoders/layout/layout.h"
#include "tests/unit/unit.h"

#include <glib.h>

#define HEAD "[layout]\nstart = 10\n[fields]\n"
#define CRC_HEAD HEAD "sa = 6\narg = 6\ncrc = 8\n[crc]\n"

static struct layout layout;

static void the_reference_layout_is_whole(void **state)
{
    (void)state;
    layout_reference(&layout);
    assert_string_equal(layout.name, "reference");
    assert_int_equal(layout.start_pulses, 32);
    assert_true(layout.start_is_clean);
    assert_int_equal(layout_bits(&layout, 3), 110 + 4);
    for (enum layout_role role = 0; role < ROLE_COUNT; role++)
        assert_int_equal(layout.by_role[role], role <= ROLE_CRC ? (int)role : -1);
    assert_int_equal(layout_field_offset(&layout.fields[ROLE_CRC], 3), 94 + 4);
    assert_int_equal(layout.crc.polynomial, 0x8005); /* the last thing that parsing sets */
}

static void case_spacing_and_the_order_of_sections_do_not_matter(void **state)
{
    (void)state;
    struct error error = {0};
    assert_true(layout_parse(
        &layout, "site/Line 2.layout",
        "[CRC]\r\nPolynomial=07H\r\nFROM = Status\r\n[ Fields ]\r\n\tSA\t=\t6,LSB-First\r\n"
        "Status = FS + 1 , inverted\r\nCRC = \"8\" ; last\r\n[Layout]\r\nStart = 11_00 1\r\nfs=9",
        &error));
    assert_string_equal(layout.name, "Line 2.layout");
    assert_true(layout.fields[0].lsb_first && layout.fields[1].inverted);
    assert_int_equal(layout.start[0], 0x13);
    assert_int_equal(layout.crc_first, 1);
    assert_int_equal(layout.only_fs, 9);
}

static void assert_refused(const char *text, const char *message)
{
    struct error error = {0};
    if (layout_parse(&layout, "x", text, &error))
        fail_msg("no \"%s\" for\n%s", message, text);
    assert_int_equal(error.kind, ERROR_INPUT);
    assert_contains(error.message, message);
}

static void each_error_names_its_line_and_cause(void **state)
{
    (void)state;
    const char *const cases[][2] = {
        {"", "x: there is no 'start'"},
        {"start = 10", "x:1: 'start' stands before any section"},
        {"\n[field]", "x:2: a layout's sections are"},
        {"[layout]\nbegin = 10", "x:2: in [layout], 'begin' is not one of"},
        {"[layout]\nstart = 0x5556", "x:2: start is up to 128 pulses"},
        {"[layout]\nstart = 111", "x:2: start needs both"},
        {"[layout]\nstart = 1000000000000000001", "x:2: start holds one level for over 16 pulses"},
        {"[layout]\nstart = 10\nSTART = 01", "x:3: 'start' is given twice"},
        {"[layout]\nformat = 3", "x:2: format 3 is newer"},
        {"[layout]\nfs = 64", "x:2: fs: 64 is out of range"},
        {"[layout]\nname =", "x:2: a name has 1 to"},
        {HEAD, "x: [fields] lists no field"},
        {HEAD "address = 6", "x:4: 'address' is no field"},
        {HEAD "sa = 6\nsa = 6", "x:5: 'sa' is given twice"},
        {HEAD "sa = six", "x:4: the width of sa: 'six' is not a whole number"},
        {HEAD "data = 32", "x:4: the width of data is 64 for CUnet"},
        {HEAD "data = 32\ndata2 = 16", "x:5: the width of data is 64 for CUnet"},
        {HEAD "data = 32\ndata3 = 32", "x:5: data3 must come after data2"},
        {HEAD "data = 32\ndata2 = 32 inverted", "x:5: the options of 'data' hold for all its pieces"},
        {HEAD "sa2 = 6", "x:4: sa2 must come after sa"},
        {HEAD "sa = 16 swap-16", "x:4: swap-16 and swap-32 are for data"},
        {"[layout]\nguessed = date", "x:2: guessed: 'date' is not one of"},
        {HEAD "sa = 6\n[layout]\nguessed = data", "x:6: guessed: [fields] has no 'data'"},
        {HEAD "status = fs+1\n[layout]\nseen-fs = 3", "x:6: seen-fs is for a CUnet layout with neither"},
        {HEAD "sa = 6\n[packet]", "x:5: [packet] needs a short name"},
        {HEAD "sa = 6\n[packet io]\ndata = 0", "x:6: [fields] has no 'data'"},
        {HEAD "sa = 6\n[packet io]\nsa = 5", "x:6: sa keeps its width in every packet"},
        {HEAD "sa = 6\n[packet io]", "x:5: this packet is as long as the usual one"},
        {HEAD "data = 64\n[packet a]\ndata = 8\n[packet b]\ndata = 8",
         "x:7: this packet is as long as packet a"},
        {HEAD "data = 64\n[packet a]\ndata = 8\n[packet A]", "x:7: [packet a] is given twice"},
        {HEAD "data = 64 swap-16\n[packet io]\ndata = 24", "x:5: this packet's data has 24 bits"},
        {HEAD "data = 64\n[packet io]\ndata = 72", "x:6: the width of data: 72 is out of range"},
        {HEAD "status = 65", "x:4: the width of status: 65 is out of range"},
        {HEAD "status = fs+12", "x:4: the width of status is written fs+1"},
        {HEAD "sa = 6 msb", "x:4: sa: 'msb' is not one of"},
        {HEAD "sa = 6 msb-first lsb-first", "x:4: sa cannot be both"},
        {HEAD "sa = 6 last-byte-first", "x:4: last-byte-first is for fields of whole bytes"},
        {HEAD "unknown = 400\ndata = 64", "x:5: the start pattern and the fields come to more than"},
        {"[fields]\nunknown = 440\n[layout]\nstart = 1010101010 1010101010 10", "x:4: the start pattern and"},
        {HEAD "op = 2", "x:4: the field op needs a [op] section"},
        {HEAD "op = 2\n[op]\nping = 4", "x:6: this code does not fit the 2 bits of op"},
        {HEAD "op = 2\n[op]\npong = 1", "x:6: in [op], 'pong' is not one of"},
        {HEAD "op = 2\n[op]\nping = 1\nnone = 1", "x:7: none has the same code as ping"},
        {HEAD "sa = 6\ncrc = 8", "x:5: the crc field needs a polynomial"},
        {HEAD "sa = 6\n[crc]\ninitial = 7", "x:6: [crc] needs a crc field"},
        {CRC_HEAD "poly = 7", "x:8: in [crc], 'poly' is not one of"},
        {CRC_HEAD "polynomial = 0", "x:8: a polynomial of 0"},
        {CRC_HEAD "polynomial = 0x107", "x:8: 0x107 does not fit the 8 bits"},
        {CRC_HEAD "polynomial = 7\ninput = back", "x:9: input: 'back' is not one of"},
        {CRC_HEAD "polynomial = 7\nfrom = data", "x:9: [fields] has no 'data'"},
        {CRC_HEAD "polynomial = 7\nto = sa\nfrom = arg", "x:9: 'sa' stands before 'from'"},
        {CRC_HEAD "polynomial = 7\nfrom = crc", "x:9: the CRC covers no field but its own"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        assert_refused(cases[i][0], cases[i][1]);

    g_autoptr(GString) text = g_string_new(HEAD);
    for (uint32_t i = 0; i <= LAYOUT_MAX_FIELDS; i++)
        g_string_append_printf(text, "unknown%u = 1\n", i);
    assert_refused(text->str, "x:52: a layout has at most 48 fields");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_reference_layout_is_whole),
        cmocka_unit_test(case_spacing_and_the_order_of_sections_do_not_matter),
        cmocka_unit_test(each_error_names_its_line_and_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
