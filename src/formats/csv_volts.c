/*
 * An oscilloscope's CSV, in volts. A threshold needs the whole trace, which may rest for most of its length.
 * So the rows are parsed once into a temporary file, which is read for the levels and then for the edges.
 */
#include "src/formats/csv_rows.h"
#include "src/formats/formats.h"
#include "src/formats/threshold.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define BLOCK_CELLS 16384
#define OFF_SCALE 1e30   /* an oscilloscope writes 9.9e37 for a sample that it does not have */
#define TIME_DIGITS 1e-5 /* of the length: how far six printed digits move a time */

struct volts {
    struct capture capture;
    struct csv_rows rows;
    FILE *spool;
    uint32_t width;  /* of a row in `cells`: its time in ticks, then each channel's volts or NAN */
    size_t used;     /* cells */
    int64_t row;     /* the next to be read back */
    int64_t tick;    /* of the latest that was */
    bool even;       /* a row is a tick */
    uint64_t repeat; /* the first line with the time of the one before, or 0 */
    struct threshold thresholds[CSV_MAX_VOLT_COLUMNS];
    int8_t levels[CSV_MAX_VOLT_COLUMNS];
    double cells[BLOCK_CELLS];
    struct capture_change changes[BLOCK_CELLS];
};

static bool fail_spool(const struct volts *self, struct error *error)
{
    return error_set(error, ERROR_INPUT,
                     "%s: cannot be copied to a temporary file in %s: %s. Set TMPDIR to a folder with room.",
                     self->rows.input->name, g_get_tmp_dir(), g_strerror(errno));
}

static bool flush(struct volts *self, struct error *error)
{
    const size_t count = self->used;
    self->used = 0;
    return fwrite(self->cells, sizeof(double), count, self->spool) == count || fail_spool(self, error);
}

static bool take_row(struct volts *self, struct error *error)
{
    struct csv_rows *rows = &self->rows;
    const char separator = rows->table.shape.separator;
    const double before = rows->time;
    const char *at = csv_rows_take_time(rows, error), *end = at;
    if (at == NULL || (!rows->table.timed && csv_line_is_blank(at, separator)))
        return false;
    double *cells = self->cells + self->used;
    cells[0] = rows->time;
    for (uint32_t i = 1; i < self->width; i++, at = end + (*end != '\n')) {
        struct csv_number number;
        end = csv_parse_number(at, separator, &number);
        cells[i] = end != NULL && fabs(number.whole) < OFF_SCALE ? number.whole + number.fraction : NAN;
        end = end != NULL ? end : csv_skip_padding(at, separator);
        if (!csv_ends_cell(*end, separator) || (*at == '\n' && at[-1] != separator))
            return csv_rows_fail(rows, at, "is no voltage. Mend or delete the line", error);
    }
    if (rows->time == before && rows->count != 0 && self->repeat == 0)
        self->repeat = rows->line;
    if (!csv_rows_end_row(rows, end, error))
        return false;
    for (uint32_t i = 1; i < self->width; i++)
        threshold_widen(&self->thresholds[i - 1], cells[i]);
    self->used += self->width;
    return true;
}

static bool spool_rows(struct volts *self, struct error *error)
{
    struct csv_rows *rows = &self->rows;
    g_autofree char *path = g_build_filename(g_get_tmp_dir(), "cunetmon-XXXXXX", NULL);
    const int fd = g_mkstemp(path);
    if (fd < 0 || unlink(path) != 0 || (self->spool = fdopen(fd, "w+")) == NULL)
        return fail_spool(self, error);
    while (!rows->rest.ended) {
        while (rows->rest.begin != rows->rest.end)
            if ((!take_row(self, error) && !csv_rows_excuse(rows)) ||
                (self->used + self->width > BLOCK_CELLS && !flush(self, error)))
                return false;
        if (!csv_rows_fill(rows, INPUT_FOREVER, error))
            return false;
    }
    return flush(self, error) && (fseek(self->spool, 0, SEEK_SET) == 0 || fail_spool(self, error));
}

static bool read_back(struct volts *self, struct error *error)
{
    self->used = fread(self->cells, sizeof(double), BLOCK_CELLS - BLOCK_CELLS % self->width, self->spool);
    return !ferror(self->spool) || fail_spool(self, error);
}

/* Rows at even steps are counted, which takes out the rounding of their times. */
static bool choose_clock(struct volts *self, double step, double worst, struct error *error)
{
    const struct csv_rows *rows = &self->rows;
    struct capture_info *info = &self->capture.info;
    const double stated_hz = rows->table.rate_hz;
    if (step > 0 && worst <= fmax(step / 2, TIME_DIGITS * rows->time)) {
        const double rate_hz = rows->second_ticks / step, doubt = (2 * worst + 1) / rows->time;
        const bool as_stated = !rows->table.timed || fabs(stated_hz / rate_hz - 1) <= doubt;
        self->even = rate_hz >= 1000 && rate_hz <= (double)CSV_FINE_HZ;
        if (self->even)
            info->tick_hz = (uint64_t)llround(as_stated ? stated_hz : csv_round_rate(rate_hz, doubt));
    }
    info->resolution_ticks = self->even ? 1 : stated_hz != 0 ? fmax(rows->second_ticks / stated_hz, 1) : 0;
    return self->even || self->repeat == 0 ||
           error_set(error, ERROR_INPUT,
                     "%s:%" PRIu64 ": has the time of the row before it: " CSV_ROUNDED ".", info->name,
                     self->repeat);
}

static bool measure(struct volts *self, struct error *error)
{
    const double step = self->rows.time / (double)MAX(self->rows.count - 1, 1);
    double worst = 0, row = 0;
    do {
        if (!read_back(self, error))
            return false;
        for (const double *cells = self->cells; cells != self->cells + self->used; cells += self->width) {
            const double off = fabs(cells[0] - step * row++);
            worst = MAX(worst, off);
            for (uint32_t i = 1; i < self->width; i++)
                threshold_count(&self->thresholds[i - 1], cells[i]);
        }
    } while (self->used != 0);
    rewind(self->spool);
    return choose_clock(self, step, worst, error);
}

static void choose_thresholds(struct volts *self)
{
    const struct capture_info *info = &self->capture.info;
    for (uint32_t i = 0; i < info->channel_count; i++) {
        struct threshold *threshold = &self->thresholds[i];
        self->levels[i] = -1;
        if (threshold_choose(threshold))
            capture_notice(&self->rows.options,
                           "%s: %s is read as high above %.3g V and as low below %.3g V.", info->name,
                           info->channel_names[i], threshold->rise, threshold->fall);
        else
            capture_notice(&self->rows.options, "%s: %s does not show two levels, and is read as steady.",
                           info->name, info->channel_names[i]);
    }
}

static bool volts_read(struct capture *capture, struct capture_block *block, struct error *error)
{
    struct volts *self = (struct volts *)capture;
    if (!read_back(self, error))
        return false;
    size_t count = 0;
    for (const double *cells = self->cells; cells != self->cells + self->used; cells += self->width) {
        self->tick = self->even ? self->row : (int64_t)(cells[0] + 0.5);
        self->row++;
        for (uint32_t i = 0; i < capture->info.channel_count; i++) {
            const int8_t level = threshold_level(&self->thresholds[i], self->levels[i], cells[i + 1]);
            if (level != self->levels[i])
                self->changes[count++] = (struct capture_change){self->tick, (uint16_t)i, (uint8_t)level};
            self->levels[i] = level;
        }
    }
    capture->progress = (double)self->row / (double)MAX(self->rows.count, 1);
    *block = (struct capture_block){self->used != 0 ? CAPTURE_CHANGES : CAPTURE_END, self->tick + self->even,
                                    count, NULL, self->changes};
    return true;
}

static void volts_close(struct capture *capture)
{
    struct volts *self = (struct volts *)capture;
    if (self->spool != NULL)
        (void)fclose(self->spool);
    csv_rows_close(&self->rows);
    g_free(self);
}

struct capture *csv_volts_open(struct csv_rows *rows, struct error *error)
{
    static const struct capture_operations operations = {volts_read, volts_close};
    struct volts *self = g_new0(struct volts, 1);
    const GPtrArray *names = rows->table.names;
    self->rows = *rows;
    self->width = names->len + 1;
    self->capture.operations = &operations;
    self->capture.info = (struct capture_info){.name = rows->input->name,
                                               .format = "oscilloscope CSV",
                                               .tick_hz = rows->table.tick_hz,
                                               .channel_count = names->len,
                                               .channel_names = (const char *const *)names->pdata};
    for (uint32_t i = 0; i < names->len; i++)
        threshold_init(&self->thresholds[i]);
    if (!spool_rows(self, error) || !measure(self, error))
        return capture_opened(&self->capture, false);
    choose_thresholds(self);
    return &self->capture;
}
