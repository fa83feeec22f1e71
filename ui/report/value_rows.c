#include "ui/report/value_rows.h"

#include "decoders/base/bits.h"
#include "ui/report/names.h"
#include "ui/report/safe.h"
#include "ui/report/value_text.h"

#include <string.h>

static bool is_column(const struct value_rows *rows, const struct map_value *value)
{
    return (map_blocks(value) & rows->blocks) != 0;
}

static void forget_stale(struct value_rows *rows, int64_t time_ns)
{
    const uint64_t stale = monitor_stale_blocks(rows->state, rows->read_ns, time_ns);
    for (uint32_t area = 0; area < MAP_DO_AREA; area++)
        rows->memory.known[area] &= ~stale;
}

static bool knows_any(const struct map_memory *memory)
{
    static const uint64_t none[MAP_AREAS];
    return memcmp(memory->known, none, sizeof none) != 0;
}

uint32_t value_rows_columns(const struct value_rows *rows)
{
    uint32_t columns = 0;
    for (uint32_t i = 0; i < rows->state->map->count; i++)
        columns += is_column(rows, &rows->state->map->values[i]);
    return columns;
}

static void write_head(struct value_rows *rows)
{
    const struct map *const map = rows->state->map;
    g_string_append(rows->out, rows->state->start_unix_ns != 0 ? "time (s),UTC" : "time (s)");
    for (const struct map_value *value = map->values; value < map->values + map->count; value++) {
        if (!is_column(rows, value))
            continue;
        g_autofree char *title = value->unit[0] != '\0' ? g_strdup_printf("%s (%s)", value->name, value->unit)
                                                        : g_strdup(value->name);
        safe_append_cell(g_string_append_c(rows->out, ','), title);
    }
    g_string_append_c(rows->out, '\n');
}

static bool write_row(struct value_rows *rows, int64_t time_ns)
{
    const struct map *const map = rows->state->map;
    if (rows->written++ == 0)
        write_head(rows);
    g_string_append_printf(rows->out, "%.9f", (double)time_ns / NS_PER_S);
    if (rows->state->start_unix_ns != 0)
        g_string_append_printf(rows->out, ",%s", names_wall_time(rows->state->start_unix_ns + time_ns).text);
    for (const struct map_value *value = map->values; value < map->values + map->count; value++) {
        if (!is_column(rows, value))
            continue;
        g_string_append_c(rows->out, ',');
        if (map_is_known(value, &rows->memory))
            g_string_append(rows->out, value_text(value, map_raw(value, rows->memory.bytes)).text);
    }
    g_string_append_c(rows->out, '\n');
    return rows->wrote(rows->context);
}

/* Rows start with the first data, so that a source with none gives no rows. */
static void write_due(struct value_rows *rows, int64_t until_ns)
{
    for (; rows->interval_ns != 0; rows->intervals++) {
        const int64_t time_ns = rows->from_ns + (int64_t)rows->intervals * rows->interval_ns;
        if (time_ns > MIN(until_ns, rows->to_ns))
            return;
        forget_stale(rows, time_ns);
        if (rows->written == 0 && !knows_any(&rows->memory))
            rows->intervals = (uint64_t)((until_ns - rows->from_ns) / rows->interval_ns);
        else if (!write_row(rows, time_ns))
            rows->to_ns = time_ns;
    }
}

/* Whether a row would now differ from one with these. */
static bool differs(const struct value_rows *rows, const struct map_memory *before)
{
    const struct map *const map = rows->state->map;
    const struct map_memory *const now = &rows->memory;
    if (memcmp(before, now, sizeof *now) == 0)
        return false;
    for (const struct map_value *value = map->values; value < map->values + map->count; value++)
        if (is_column(rows, value) &&
            (map_is_known(value, before) != map_is_known(value, now) ||
             (map_is_known(value, now) && map_raw(value, before->bytes) != map_raw(value, now->bytes))))
            return true;
    return false;
}

void value_rows_read(struct value_rows *rows, int64_t time_ns, uint64_t blocks)
{
    write_due(rows, time_ns - 1);
    struct map_memory before = rows->memory;
    if (rows->written == 0)
        memset(before.known, 0, sizeof before.known);
    for (uint64_t rest = monitor_read_memory(rows->state, blocks, &rows->memory); rest != 0;) {
        rows->read_ns[bits_pop(&rest)] = time_ns;
        rows->any_read = true;
    }
    forget_stale(rows, time_ns);
    if (rows->interval_ns == 0 && time_ns >= rows->from_ns && time_ns <= rows->to_ns &&
        differs(rows, &before))
        write_row(rows, time_ns);
}

void value_rows_finish(struct value_rows *rows)
{
    write_due(rows, rows->state->now_ns);
}
