/* The text files that people write or keep. Each input is the file, and one that is accepted is put to use.
 */
#include "src/io/layout_file.h"
#include "src/io/map_file.h"
#include "src/monitor/monitor.h"
#include "src/sim/scenario.h"
#include "tests/fuzz/fuzz.h"
#include "ui/report/comparison.h"
#include "ui/report/saved.h"
#include "ui/report/value_text.h"

#include <string.h>

#define CUNET_PLANT "length = 5 cycles\n[network]\nfs = 2\n[station 0-2]\nvalues = random\n"
#define HLS_PLANT "length = 8 scans\n[satellite 1-2]\nvalues = random\n"
#define SCENARIO_NS 2000000
#define SCENARIO_STEPS 8

void fuzz_layout(const uint8_t *data, size_t size)
{
    const char *const path = fuzz_file("layout", data, size);
    for (enum bus bus = BUS_CUNET; bus <= BUS_HLS; bus++) {
        struct layout layout;
        struct error error = {0};
        if (!layout_file_load(&layout, path, bus, &error)) {
            fuzz_check_error(&error);
            continue;
        }
        g_autofree char *plant =
            g_strconcat(bus == BUS_HLS ? HLS_PLANT : CUNET_PLANT, "[network]\nlayout = layout\n", NULL);
        fuzz_file("plant", plant, strlen(plant));
        fuzz_survey((struct monitor_options){.source = "sim:plant", .layout = path, .baud = 12000000},
                    UINT64_MAX);
    }
}

void fuzz_map(const uint8_t *data, size_t size)
{
    struct error error = {0};
    const char *guess = NULL;
    g_autofree struct map *map = map_file_load(fuzz_file("map", data, size), &guess, &error);
    if (map == NULL) {
        fuzz_check_error(&error);
        return;
    }
    static const uint8_t fills[] = {0x00, 0x7F, 0x80, 0x99, 0xFF};
    for (size_t fill = 0; fill < sizeof fills; fill++) {
        uint8_t memory[MAP_MEMORY_BYTES];
        memset(memory, fills[fill], sizeof memory);
        for (const struct map_value *value = map->values; value < map->values + map->count; value++) {
            const uint64_t raw = map_raw(value, memory);
            g_assert_true(map_blocks(value) != 0 && value_text(value, raw).text[0] != '\0');
            g_assert_cmpuint(strlen(value_text_within(value, raw, 7).text), <=, 7);
        }
    }
    const char *const plant = map->count != 0 && map->values[0].bus == BUS_HLS ? HLS_PLANT : CUNET_PLANT;
    fuzz_file("plant", plant, strlen(plant));
    fuzz_survey((struct monitor_options){.source = "sim:plant", .map = "map", .baud = 12000000}, UINT64_MAX);
}

/* The input is the rows of a tag list with every column, so that none is spent on finding the headings. */
void fuzz_tags(const uint8_t *data, size_t size)
{
    g_autoptr(GString) list = g_string_new("Name,Address,Type,Station,Byte,Bit,Scale,Offset,Unit,Words,Order,"
                                           "Satellite,Word,Station name,On text\n");
    g_string_append_len(list, (const char *)data, (gssize)size);
    fuzz_map((const uint8_t *)list->str, list->len);
}

void fuzz_scenario(const uint8_t *data, size_t size)
{
    struct error error = {0};
    g_autofree struct sim_scenario *scenario = sim_scenario_load(fuzz_file("plant", data, size), &error);
    if (scenario == NULL) {
        fuzz_check_error(&error);
        return;
    }
    fuzz_survey((struct monitor_options){.source = "sim:plant", .duration_ns = SCENARIO_NS}, SCENARIO_STEPS);
    fuzz_survey((struct monitor_options){.station = "sim:plant", .duration_ns = SCENARIO_NS}, SCENARIO_STEPS);
}

static json_t *read_summary(const uint8_t *data, size_t size)
{
    struct error error = {0};
    json_t *const summary = saved_read(fuzz_file("summary", data, size), &error);
    if (summary == NULL)
        fuzz_check_error(&error);
    return summary;
}

/* Two summaries with a form feed between them, or one that is compared with itself. */
void fuzz_summary(const uint8_t *data, size_t size)
{
    const uint8_t *const feed = memchr(data, '\f', size);
    const size_t first = feed != NULL ? (size_t)(feed - data) : size;
    json_t *const before = read_summary(data, first);
    json_t *const after = feed != NULL ? read_summary(feed + 1, size - first - 1) : json_incref(before);
    if (before != NULL && after != NULL && strcmp(saved_text(before, "bus"), saved_text(after, "bus")) == 0) {
        json_t *const comparison = comparison_json(before, after);
        fuzz_check_text(comparison_text(comparison));
        fuzz_check_json(comparison);
    }
    json_decref(before);
    json_decref(after);
}
