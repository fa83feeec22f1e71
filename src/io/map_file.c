#include "src/io/map_file.h"

#include "src/io/text.h"

#include <glib.h>
#include <string.h>

static const unsigned char demo_text[] = {
#include "captures/demo.map.inc"
    0};
static const unsigned char demo_hls_text[] = {
#include "captures/demo-hls.map.inc"
    0};

static bool is_map_file(const char *text)
{
    return g_regex_match_simple(
        "^\\h*(format\\h*=|\\[\\h*(value|station\\h*\\d+|satellite\\h*\\d+)\\h*]\\h*$)", text,
        G_REGEX_CASELESS | G_REGEX_MULTILINE, 0);
}

static bool parse_map_file(struct map *map, const char *name, const char *text, struct error *error)
{
    g_autofree char *folded = text_decode(name, (const uint8_t *)text, strlen(text), error);
    return folded != NULL && map_parse(map, name, folded, error);
}

static struct map *parse(const char *name, const char *text, struct error *error)
{
    struct map *const map = g_new0(struct map, 1);
    if (is_map_file(text) ? parse_map_file(map, name, text, error) : map_parse_tags(map, name, text, error))
        return map;
    g_free(map);
    return NULL;
}

struct map *map_file_load(const char *path, const char **guess, struct error *error)
{
    g_autofree char *text = text_read_table(path, guess, error);
    if (text == NULL && g_regex_match_simple("\\.(xls[xmb]?|ods)$", path, G_REGEX_CASELESS | G_REGEX_RAW, 0))
        error_append(error, " A workbook must be saved as CSV first.");
    return text != NULL ? parse(path, text, error) : NULL;
}

struct map *map_file_demo(enum bus bus, struct error *error)
{
    static const unsigned char *const texts[BUSES] = {[BUS_CUNET] = demo_text, [BUS_HLS] = demo_hls_text};
    return parse("demo", (const char *)texts[bus_or_default(bus_network(bus))], error);
}
