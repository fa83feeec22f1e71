#include "decoders/base/ini.h"
#include "tests/unit/unit.h"

#include <glib.h>

static bool list_entry(void *list, const struct ini_entry *entry, struct error *error)
{
    if (entry->key != NULL)
        g_string_append_printf(list, "%u<%s|%s|%s>", entry->line, entry->section, entry->key, entry->value);
    return strcmp(entry->value, "refuse") != 0 || error_set(error, ERROR_INPUT, "refused");
}

/* The entries, then the error if there is one. */
static void assert_reads(const char *text, const char *wanted)
{
    g_autoptr(GString) list = g_string_new("");
    struct error error = {0};
    const bool parsed = ini_parse("f", text, list_entry, list, &error);
    assert_int_equal(parsed, error.kind == ERROR_NONE);
    assert_string_equal(g_string_append(list, error.message)->str, wanted);
}

static void names_fold_and_values_keep_their_case(void **state)
{
    (void)state;
    assert_reads("a=1\n\n [ Station \t 4 ] \r\n\tOwn  Blocks\t=  Two  Words \r\nb=\nc = x=y",
                 "1<|a|1>4<station 4|own blocks|Two  Words>5<station 4|b|>6<station 4|c|x=y>");
}

static void comments_end_a_line_unless_quoted(void **state)
{
    (void)state;
    assert_reads("# one\n  ; two\n[s] # three\na = 1 ; four\nb = no#5\nc = \" # x \" # \"five\"\n",
                 "4<s|a|1>5<s|b|no#5>6<s|c| # x >");
    assert_reads("[s]; one\na = 3\" pipe # two\nb = \"x\"# three\nc = 'y ; z' ; four\nd = it's # five",
                 "2<s|a|3\" pipe>3<s|b|x>4<s|c|y ; z>5<s|d|it's>");
}

static void errors_name_the_file_and_line(void **state)
{
    (void)state;
    assert_reads("\n[bus", "f:2: '[bus' has no closing ]");
    assert_reads("fs 7", "f:1: expected 'key = value' or '[section]', not 'fs 7'");
    assert_reads(" = 7", "f:1: expected 'key = value' or '[section]', not '= 7'");
    assert_reads("\n\na = refuse\nb = 1", "3<|a|refuse>f:3: refused");
    g_autofree char *wide = g_strnfill(5000, 'a');
    assert_reads(wide, "f:1: the line is longer than 4095 bytes");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(names_fold_and_values_keep_their_case),
        cmocka_unit_test(comments_end_a_line_unless_quoted),
        cmocka_unit_test(errors_name_the_file_and_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
