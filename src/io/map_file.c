#include "src/io/map_file.h"

#include "src/io/text.h"

#include <glib.h>

static const unsigned char demo_text[] = {
#include "captures/demo.map.inc"
    0};
static const unsigned char demo_hls_text[] = {
#include "captures/demo-hls.map.inc"
    0};

static struct map *parse(const char *name, const char *text, struct error *error)
{
    g_autofree struct map *map = g_new0(struct map, 1);
    return map_parse(map, name, text, error) ? g_steal_pointer(&map) : NULL;
}

struct map *map_file_load(const char *path, const char **guess, struct error *error)
{
    g_autofree char *text = text_read_file_guessing(path, guess, error);
    return text != NULL ? parse(path, text, error) : NULL;
}

struct map *map_file_demo(enum bus bus, struct error *error)
{
    static const unsigned char *const texts[BUSES] = {[BUS_CUNET] = demo_text, [BUS_HLS] = demo_hls_text};
    return parse("demo", (const char *)texts[bus_or_default(bus_network(bus))], error);
}
