#include "decoders/base/units.h"
#include "tests/unit/unit.h"

#include <glib.h>
#include <math.h>

#define REFUSED INT64_MIN

struct reading {
    const char *text;
    int64_t value;
};

static struct error error;

/* The list ends with a NULL text. */
static void assert_readings(int64_t (*parse)(const char *), const struct reading *readings)
{
    for (; readings->text != NULL; readings++) {
        error = (struct error){0};
        const int64_t value = parse(readings->text);
        if (value != readings->value)
            fail_msg("'%s' reads as %g", readings->text, (double)value);
        if (value == REFUSED)
            assert_contains(error.message, readings->text);
    }
}

static int64_t parse_integer(const char *text)
{
    uint64_t value = 0;
    return units_parse_integer(text, 1, 255, &value, &error) ? (int64_t)value : REFUSED;
}

static int64_t parse_millionths(const char *text)
{
    double value = 0;
    return units_parse_real(text, &value, &error) ? llround(value * 1e6) : REFUSED;
}

static int64_t parse_rate(const char *text)
{
    uint64_t hz = 0;
    return units_parse_rate(text, &hz, &error) ? (int64_t)hz : REFUSED;
}

static int64_t parse_duration(const char *text)
{
    int64_t ns = 0;
    return units_parse_duration(text, &ns, &error) ? ns : REFUSED;
}

static int64_t parse_flag(const char *text)
{
    bool value = false;
    return units_parse_flag(text, &value, &error) ? value : REFUSED;
}

static int64_t parse_set(const char *text)
{
    uint64_t set = 0;
    return units_parse_set(text, &set, &error) ? (int64_t)set : REFUSED;
}

/* The count, then three bytes. */
static int64_t parse_hex(const char *text)
{
    uint8_t bytes[3] = {0};
    uint32_t count = 0;
    if (!units_parse_hex(text, bytes, sizeof bytes, &count, &error))
        return REFUSED;
    return (int64_t)count << 24 | bytes[0] << 16 | bytes[1] << 8 | bytes[2];
}

static void assert_refused(int64_t (*parse)(const char *), const char *texts)
{
    g_auto(GStrv) list = g_strsplit(texts, "|", -1);
    for (char **text = list; *text != NULL; text++)
        assert_readings(parse, (struct reading[]){{*text, REFUSED}, {0}});
}

static void numbers_read_as_people_type_them(void **state)
{
    (void)state;
    assert_readings(
        parse_integer,
        (struct reading[]){{" 63 ", 63}, {"0X3f", 63}, {"3Fh", 63}, {"010", 10}, {"255", 255}, {0}});
    assert_refused(parse_integer, "|0|256|-1|3F|0x|0x3FH|1.0|1 2|18446744073709551617");
    assert_readings(
        parse_millionths,
        (struct reading[]){{"0.001", 1000}, {"1E-3", 1000}, {".1 %", 1000}, {"-2.", -2000000}, {0}});
    assert_refused(parse_millionths, "|.|0,5|1e|1.2.3|nan|1e999");
    assert_readings(parse_flag, (struct reading[]){{"Yes", 1}, {" OFF ", 0}, {"true", 1}, {"0", 0}, {0}});
    assert_refused(parse_flag, "|y|2|yes no");
}

static void rates_and_times_take_their_units(void **state)
{
    (void)state;
    assert_readings(parse_rate, (struct reading[]){{"48M", 48000000},
                                                   {"2.4 MHz ", 2400000},
                                                   {"12mbps", 12000000},
                                                   {"12 M bps", 12000000},
                                                   {"100 kS/s", 100000},
                                                   {"48e6", 48000000},
                                                   {"1GSa/s", 1000000000},
                                                   {0}});
    assert_refused(parse_rate, "|0|-3M|M|12 Mx|2,4M");
    assert_readings(parse_duration, (struct reading[]){{"1.5 MS", 1500000},
                                                       {"250us", 250000},
                                                       {"250 \xc2\xb5s", 250000},
                                                       {"2", 2 * NS_PER_S},
                                                       {"10m", 600 * NS_PER_S},
                                                       {"1h 30min", 5400 * NS_PER_S},
                                                       {"7d", 604800 * NS_PER_S},
                                                       {0}});
    assert_refused(parse_duration, "|s|-1s|1h30|5 miles|1e30");
}

static void sets_and_bytes_read_with_any_spacing(void **state)
{
    (void)state;
    assert_readings(parse_set,
                    (struct reading[]){{"0,2,4-6", 0x75}, {" 1 , 3 - 4", 0x1a}, {"0-63", -1}, {0}});
    assert_refused(parse_set, "|64|5-2|1,,2|1-|-1|1-2-3");
    assert_readings(
        parse_hex,
        (struct reading[]){{"0xAb01", 0x2ab0100}, {" 01:02 ff ", 0x30102ff}, {"0x01 0x02", 0x2010200}, {0}});
    assert_refused(parse_hex, "|1|abc|0g|01020304");
}

static void values_print_in_their_nearest_unit(void **state)
{
    (void)state;
    assert_string_equal(units_rate(12e6, "bps").text, "12 Mbps");
    assert_string_equal(units_rate(999999, "Hz").text, "1 MHz");
    assert_string_equal(units_duration(35833).text, "35.83 us");
    assert_string_equal(units_duration(999999).text, "1 ms");
    assert_string_equal(units_duration(9e10).text, "90 s");
    assert_string_equal(units_set(0).text, "none");
    assert_string_equal(units_set(0x3f5).text, "0,2,4-9");
    const uint64_t longest = UINT64_C(0xb6db6db6db6db6db);
    assert_int_equal(parse_set(units_set(longest).text), longest);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_read_as_people_type_them),
        cmocka_unit_test(rates_and_times_take_their_units),
        cmocka_unit_test(sets_and_bytes_read_with_any_spacing),
        cmocka_unit_test(values_print_in_their_nearest_unit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
