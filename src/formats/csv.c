/* CSV and TSV of logic levels: a row for each change, or for each sample. */
#include "src/formats/csv_rows.h"
#include "src/formats/formats.h"
#include "src/formats/vcd_levels.h"

#include <math.h>
#include <string.h>

struct csv {
    struct capture capture;
    struct csv_rows rows;
    struct vcd_levels levels;
    int64_t tick;
    bool ended, told_of_x;
    uint8_t row[CSV_MAX_COLUMNS], before[CSV_MAX_COLUMNS];
    double changed_at[CSV_MAX_COLUMNS];
    /* The channels' cells in the latest row, with the line end. Its size is 0 once that chunk has gone. */
    const char *cells;
    size_t cells_size;
};

/* An empty cell keeps its level. Returns the end of the last cell. */
static const char *parse_levels(struct csv *csv, const char *at, struct error *error)
{
    const char separator = csv->rows.table.shape.separator;
    const uint32_t count = csv->capture.info.channel_count;
    for (uint32_t i = 0;; i++) {
        const char *end = at + 1;
        if ((*at == '0' || *at == '1') && csv_ends_cell(*end, separator)) {
            csv->row[i] = *at == '1' ? VCD_HIGH : VCD_LOW;
        } else if ((end = csv_parse_level(at, separator, &csv->row[i])) == NULL) {
            csv->row[i] = csv->before[i];
            end = csv_skip_padding(at, separator);
            if (!csv_ends_cell(*end, separator) || (i == 0 && csv_line_is_blank(at, separator)) ||
                (*end == '\n' && (at[-1] != separator || csv->rows.rest.unterminated))) {
                csv_rows_fail(&csv->rows, at, "is no level: that is 0, 1 or X. Mend or delete the line",
                              error);
                return NULL;
            }
        }
        if (i + 1 == count)
            return end;
        at = end + (*end != '\n');
    }
}

static bool apply_levels(struct csv *csv, struct error *error)
{
    const struct csv_rows *rows = &csv->rows;
    for (uint32_t i = 0; i < csv->capture.info.channel_count; i++) {
        if (csv->row[i] == csv->before[i])
            continue;
        if (csv->changed_at[i] == rows->time)
            return csv_rows_fail(rows, csv_row_start(&rows->table.shape, rows->rest.begin),
                                 "is the time of two changes of one channel: " CSV_ROUNDED, error);
        csv->changed_at[i] = rows->time;
        csv->before[i] = csv->row[i];
        vcd_levels_set(&csv->levels, i, csv->row[i]);
    }
    return true;
}

/* With no times, a steady stretch is text that equals itself one row earlier. */
static void skip_repeats(struct csv *csv)
{
    struct csv_rows *rows = &csv->rows;
    const char *at = rows->rest.begin;
    const size_t size = csv->cells_size;
    while (rows->rest.end - at >= 8 && memcmp(at, at - size, 8) == 0)
        at += 8;
    while (at != rows->rest.end && *at == *(at - size))
        at++;
    const uint32_t count = (uint32_t)(at - rows->rest.begin) / (uint32_t)size;
    rows->rest.begin += count * size;
    rows->line += count;
    rows->count += count;
}

static bool take_row(struct csv *csv, struct error *error)
{
    struct csv_rows *rows = &csv->rows;
    const char *const line = rows->rest.begin, *const cells = csv_rows_take_time(rows, error);
    if (cells == NULL)
        return false;
    const int64_t tick = (int64_t)(rows->time + 0.5);
    if (tick != csv->tick && csv->levels.touched_count != 0)
        vcd_levels_settle(&csv->levels, csv->tick);
    csv->tick = tick;
    if (rows->table.sampled && csv->cells_size != 0 && (size_t)(rows->rest.end - cells) >= csv->cells_size &&
        memcmp(cells, csv->cells, csv->cells_size) == 0)
        return csv_rows_end_row(rows, cells + csv->cells_size - 1, error);
    const char *end = parse_levels(csv, cells, error);
    if (end == NULL || !apply_levels(csv, error) || !csv_rows_end_row(rows, end, error))
        return false;
    csv->cells = cells;
    csv->cells_size = (size_t)(rows->rest.begin - cells);
    if (cells == line)
        skip_repeats(csv);
    return true;
}

static bool advance(struct csv *csv, bool *waiting, struct error *error)
{
    struct csv_rows *rows = &csv->rows;
    csv->cells_size = 0;
    if (!csv_rows_fill(rows, CAPTURE_WAIT_MS, error))
        return false;
    if (rows->rest.ended) {
        vcd_levels_settle(&csv->levels, csv->tick);
        if (!rows->table.timed)
            csv->tick = rows->count;
        else if (rows->table.sampled)
            csv->tick += llround(csv->capture.info.resolution_ticks);
        csv->ended = true;
        return true;
    }
    *waiting = rows->rest.begin == rows->rest.end;
    while (rows->rest.begin != rows->rest.end && !vcd_levels_full(&csv->levels))
        if (!take_row(csv, error) && !csv_rows_excuse(rows))
            return false;
    return true;
}

static bool csv_read(struct capture *capture, struct capture_block *block, struct error *error)
{
    struct csv *csv = (struct csv *)capture;
    struct vcd_levels *levels = &csv->levels;
    const bool idle = levels->change_count == 0, was_ended = csv->ended;
    bool waiting = false;
    if (idle && !was_ended && !advance(csv, &waiting, error))
        return false;
    if (levels->held >= 0 && !csv->told_of_x) {
        capture_notice(&csv->rows.options, "%s: %s is unknown (X) at times. There it keeps its last level.",
                       capture->info.name, capture->info.channel_names[levels->held]);
        csv->told_of_x = true;
    }
    capture->progress = input_progress(csv->rows.input);
    *block = vcd_levels_take_block(levels, csv->tick,
                                   was_ended ? CAPTURE_END
                                   : waiting ? CAPTURE_WAIT
                                             : CAPTURE_CHANGES);
    return true;
}

static void csv_close(struct capture *capture)
{
    struct csv *csv = (struct csv *)capture;
    csv_rows_close(&csv->rows);
    g_free(csv);
}

bool capture_csv_recognise(const struct input *input)
{
    g_autofree char *head = text_stream_head(input);
    const char *last = strrchr(head, '\n');
    for (const char *at = head; *at != '\0'; at++)
        if (g_ascii_iscntrl(*at) && !g_ascii_isspace(*at) && *at != '\x1a')
            return false;
    struct csv_shape shape;
    /* Raw samples can spell one short row by chance, but not at the start of so much text. */
    if (strlen(head) * 5 < input->head_size)
        return false;
    return (last != NULL && csv_find_rows(head, last + 1, &shape)) ||
           g_regex_match_simple("\\.[ct]sv(\\.gz)?$", input->name, G_REGEX_CASELESS | G_REGEX_RAW, 0);
}

struct capture *capture_csv_open(struct input *input, const struct capture_options *options,
                                 struct error *error)
{
    static const struct capture_operations operations = {csv_read, csv_close};
    struct csv_rows rows;
    if (!csv_rows_open(&rows, input, options, error)) {
        csv_rows_close(&rows);
        return NULL;
    }
    const struct csv_table *table = &rows.table;
    if (table->volts)
        return csv_volts_open(&rows, error);
    struct csv *csv = g_new0(struct csv, 1);
    csv->rows = rows;
    csv->capture = (struct capture){
        .operations = &operations,
        .info = {.name = input->name,
                 .format = "CSV",
                 .tick_hz = table->tick_hz,
                 .resolution_ticks =
                     table->rate_hz != 0 ? MAX((double)table->tick_hz / table->rate_hz, 1) : 0,
                 .channel_count = table->names->len,
                 .channel_names = (const char *const *)table->names->pdata},
        .progress = input_progress(input)};
    for (uint32_t i = 0; i < table->names->len; i++) {
        csv->before[i] = VCD_NO_VALUE;
        csv->changed_at[i] = -1;
    }
    vcd_levels_init(&csv->levels, table->names->len);
    return &csv->capture;
}
