#include "src/io/text.h"
#include "tests/unit/unit.h"

#include <glib.h>

static void assert_decodes(const char *saved, const char *encoding, const char *wanted)
{
    gsize size = 0;
    g_autofree char *bytes = g_convert(saved, -1, encoding, "UTF-8", NULL, &size, NULL);
    assert_non_null(bytes);
    struct error error = {0};
    g_autofree char *text = text_decode("a.ini", (const uint8_t *)bytes, size, &error);
    assert_string_equal(error.message, "");
    assert_string_equal(text, wanted);
}

static void assert_refused(const void *bytes, size_t size, const char *cause)
{
    struct error error = {0};
    assert_null(text_decode("a.ini", bytes, size, &error));
    assert_int_equal(error.kind, ERROR_INPUT);
    assert_contains(error.message, "a.ini: ");
    assert_contains(error.message, cause);
}

static void unicode_reads_with_or_without_a_mark(void **state)
{
    (void)state;
    const char *const forms[] = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"};
    const char *const texts[] = {"[bus]\nfs = 7\n", "# 第一工場の流量計、一号機\nname = 𠮷\n", "a", ""};
    for (size_t form = 0; form < G_N_ELEMENTS(forms); form++) {
        for (size_t i = 0; i < G_N_ELEMENTS(texts); i++) {
            g_autofree char *marked = g_strconcat("\xef\xbb\xbf", texts[i], NULL);
            assert_decodes(texts[i], forms[form], texts[i]);
            assert_decodes(marked, forms[form], texts[i]);
        }
    }
}

static void shift_jis_is_told_from_western_text(void **state)
{
    (void)state;
    const char *const japanese[] = {"name = 流量計", "# ポンプ\n", "name = 表示\n", "name = ﾎﾟﾝﾌﾟ\n",
                                    "a = 弁\n"};
    const char *const western[] = {
        "name = Zähler\n", "# 5 µs, 20 °C\n", "# référence\n", "# Größe\n", "# the pump’s “A” side – left\n",
        "name = cœur\n"};
    for (size_t i = 0; i < G_N_ELEMENTS(japanese); i++)
        assert_decodes(japanese[i], "CP932", japanese[i]);
    for (size_t i = 0; i < G_N_ELEMENTS(western); i++)
        assert_decodes(western[i], "CP1252", western[i]);
}

static void line_ends_and_wide_characters_become_plain(void **state)
{
    (void)state;
    assert_decodes("a\r\nb\rc\n\r\n\x1a", "UTF-8", "a\nb\nc\n\n");
    assert_decodes("ｆｓ　＝　６３\r\n", "CP932", "fs = 63\n");
    assert_decodes("fs\u00a0= 7\u200b", "UTF-16LE", "fs = 7");
}

static void what_is_not_text_is_refused(void **state)
{
    (void)state;
    assert_refused("[bus]\nfs = 7\n\0baud = 3M\n", 24, "binary");
    assert_refused("\1\2\3\4\5\6\x80\x81", 8, "binary");
    assert_refused("\xff\xfe[\0b", 5, "UTF-16LE");
    g_autofree char *large = g_strnfill(TEXT_MAX_BYTES + 1, 'a');
    assert_refused(large, TEXT_MAX_BYTES + 1, "too large");
}

static void a_path_that_is_no_text_file_gets_its_cause(void **state)
{
    (void)state;
    const char *const cases[][2] = {
        {"no/such.ini", "no such file"}, {".", "directory"}, {"/dev/zero", "too large"}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        struct error error = {0};
        assert_null(text_read_file(cases[i][0], &error));
        assert_contains(error.message, cases[i][0]);
        assert_contains(error.message, cases[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(unicode_reads_with_or_without_a_mark),
        cmocka_unit_test(shift_jis_is_told_from_western_text),
        cmocka_unit_test(line_ends_and_wide_characters_become_plain),
        cmocka_unit_test(what_is_not_text_is_refused),
        cmocka_unit_test(a_path_that_is_no_text_file_gets_its_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
