#include "ui/report/value_rows.h"

#include "decoders/base/bits.h"
#include "ui/report/csv.h"
#include "ui/report/names.h"
#include "ui/report/value_text.h"

#include <string.h>

static bool is_column(const struct value_rows *rows, const struct map_value *value)
{
    return (map_blocks(value) & rows->blocks) != 0;
}

static bool lies_in(const struct map_value *value, uint64_t blocks)
{
    return (map_blocks(value) & ~blocks) == 0;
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
        csv_append_text(g_string_append_c(rows->out, ','), title);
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
        if (lies_in(value, rows->fresh))
            g_string_append(rows->out, value_text(value, map_raw(value, rows->gm)).text);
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
        rows->fresh &= ~monitor_stale_blocks(rows->state, rows->read_ns, time_ns);
        if (rows->written == 0 && rows->fresh == 0)
            rows->intervals = (uint64_t)((until_ns - rows->from_ns) / rows->interval_ns);
        else if (!write_row(rows, time_ns))
            rows->to_ns = time_ns;
    }
}

/* Whether a row would now differ from one with these. */
static bool differs(const struct value_rows *rows, const uint8_t *gm, uint64_t fresh)
{
    const struct map *const map = rows->state->map;
    if (fresh == rows->fresh && memcmp(gm, rows->gm, sizeof rows->gm) == 0)
        return false;
    for (const struct map_value *value = map->values; value < map->values + map->count; value++)
        if (is_column(rows, value) &&
            (lies_in(value, fresh) != lies_in(value, rows->fresh) ||
             (lies_in(value, fresh) && map_raw(value, gm) != map_raw(value, rows->gm))))
            return true;
    return false;
}

void value_rows_read(struct value_rows *rows, int64_t time_ns, uint64_t blocks)
{
    write_due(rows, time_ns - 1);
    const uint64_t was_fresh = rows->written > 0 ? rows->fresh : 0;
    uint8_t before[CUNET_GM_BYTES];
    memcpy(before, rows->gm, sizeof before);
    for (uint64_t rest = blocks; rest != 0;) {
        const size_t block = bits_pop(&rest);
        memcpy(&rows->gm[block * CUNET_BLOCK_BYTES], &rows->state->network->gm[block * CUNET_BLOCK_BYTES],
               CUNET_BLOCK_BYTES);
        rows->read_ns[block] = time_ns;
    }
    rows->fresh = (rows->fresh | blocks) & ~monitor_stale_blocks(rows->state, rows->read_ns, time_ns);
    if (rows->interval_ns == 0 && time_ns >= rows->from_ns && time_ns <= rows->to_ns &&
        differs(rows, before, was_fresh))
        write_row(rows, time_ns);
}

void value_rows_finish(struct value_rows *rows)
{
    write_due(rows, rows->state->now_ns);
}
