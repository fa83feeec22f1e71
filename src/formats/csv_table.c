/* Decides from a CSV file's headings and first rows what each column is, and what its times count. */
#include "src/formats/csv_table.h"

#include "src/formats/formats.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#define MIN_EVEN_ROWS 32
#define MAX_STRAYS 2 /* so few cells that are no level are faults in a logic column, and are not volts */
#define OFF_GRID 0.3
#define LONG_STEP_S 1e-3

struct column {
    uint32_t values, strays, rises, falls;
    bool fractions, own_unit;
    struct csv_number last;
};

struct survey {
    struct csv_table *table;
    struct csv_header header;
    const char *name, *end;
    const struct capture_options *options;
    struct column columns[CSV_MAX_COLUMNS];
    uint32_t first;   /* the first column that is used */
    GArray *times;    /* since the first row's, as written */
    uint32_t repeats; /* rows with the values of the row before */
};

double csv_round_rate(double rate_hz, double error)
{
    for (int digits = 1; digits < 12; digits++) {
        const double step = pow(10, floor(log10(rate_hz)) + 1 - digits), near = round(rate_hz / step) * step;
        if (fabs(near - rate_hz) <= error * rate_hz)
            return near;
    }
    return rate_hz;
}

static bool fail(const struct survey *survey, const char *cause, struct error *error)
{
    return error_set(error, ERROR_INPUT, "%s:%" PRIu64 ": %s", survey->name, survey->header.line, cause);
}

static void note_cell(struct column *column, const char *at, char separator)
{
    struct csv_number number;
    uint8_t level = 0;
    if (csv_parse_number(at, separator, &number) == NULL)
        return;
    const double step = column->values++ != 0 ? csv_minus(&number, &column->last) : 0;
    column->strays += csv_parse_level(at, separator, &level) == NULL;
    column->rises += step > 0;
    column->falls += step < 0;
    column->fractions |= !number.integer;
    column->own_unit |= number.unit == 's';
    column->last = number;
}

static void note_columns(struct survey *survey)
{
    const struct csv_shape *shape = &survey->table->shape;
    for (const char *line = shape->rows; line != survey->end; line = csv_next_line(line)) {
        const char *at = csv_row_start(shape, line);
        for (uint32_t i = 0; i < shape->columns && *at != '\n'; i++) {
            note_cell(&survey->columns[i], at, shape->separator);
            at = csv_cell_end(at, shape->separator);
            at += *at != '\n';
        }
    }
}

static bool counts_up(const struct column *column)
{
    return column->strays != 0 && column->rises > 8 * column->falls && column->rises * 2 >= column->values;
}

static bool is_time(const struct survey *survey, uint32_t index)
{
    const struct column *column = &survey->columns[index];
    const char *name = survey->header.names->pdata[index];
    return column->own_unit || ((column->strays != 0 || column->values <= 2) &&
                                (csv_heading_is_time(name) || csv_heading_unit(name) != 0));
}

static bool name_channels(struct survey *survey, struct error *error)
{
    struct csv_table *table = survey->table;
    for (uint32_t i = survey->first + table->timed; i < table->shape.columns; i++) {
        const struct column *column = &survey->columns[i];
        const char *name = survey->header.names->pdata[i];
        if (column->strays != 0 && csv_heading_is_time(name))
            return fail(survey,
                        "has a column of times that is not the first. Export one column of times, "
                        "followed by a column for each channel.",
                        error);
        if (g_str_has_prefix(name, "Data[") && column->strays != 0)
            return fail(survey, "has all channels in one number. Export a column for each channel.", error);
        table->volts |=
            column->strays > MAX_STRAYS || (column->fractions && column->strays == column->values);
        g_ptr_array_add(table->names, *name != '\0' && strcmp(name, "logic") != 0
                                          ? g_strdup(name)
                                          : g_strdup_printf("D%u", table->names->len));
    }
    table->shape.skipped += survey->first;
    table->shape.columns -= survey->first;
    if (table->volts && table->names->len > CSV_MAX_VOLT_COLUMNS)
        return fail(survey,
                    "has over " G_STRINGIFY(CSV_MAX_VOLT_COLUMNS) " columns of volts, which is the limit. "
                                                                  "Export fewer channels.",
                    error);
    return table->names->len != 0 || fail(survey, "has times but no channel. Export it again.", error);
}

static bool sort_columns(struct survey *survey, struct error *error)
{
    struct csv_table *table = survey->table;
    const struct csv_shape *shape = &table->shape;
    const struct column *first = &survey->columns[0];
    if (survey->header.spoilt)
        return fail(survey, "has a cell that is no time, level or voltage. Mend or delete the line.", error);
    note_columns(survey);
    if (shape->separator == ',' && survey->header.named > 1 && survey->header.named < shape->columns &&
        !first->fractions && !first->own_unit)
        return fail(survey,
                    "is ambiguous: its rows have more cells than its header, as if commas were both "
                    "decimal marks and separators. Save it with semicolons or tabs between the cells.",
                    error);
    survey->first = shape->columns > 2 && !is_time(survey, 0) && counts_up(first) && is_time(survey, 1);
    table->timed = is_time(survey, survey->first) || counts_up(first) ||
                   (first->strays != 0 && first->falls == 0 && first->rises != 0 && shape->columns > 1 &&
                    (survey->header.rate_hz == 0 || csv_heading_is_count(survey->header.names->pdata[0])));
    return name_channels(survey, error);
}

static void note_times(struct survey *survey)
{
    struct csv_table *table = survey->table;
    const char *before = "";
    for (const char *line = table->shape.rows; line != survey->end; line = csv_next_line(line)) {
        struct csv_number time;
        const char *rest =
            csv_parse_number(csv_row_start(&table->shape, line), table->shape.separator, &time);
        if (rest == NULL)
            continue;
        if (survey->times->len == 0)
            table->origin = time;
        const double elapsed = csv_minus(&time, &table->origin);
        g_array_append_val(survey->times, elapsed);
        survey->repeats += strncmp(rest, before, (size_t)(csv_next_line(rest) - rest)) == 0;
        before = rest;
    }
}

static double time_at(const struct survey *survey, guint row)
{
    return g_array_index(survey->times, double, row);
}

static bool on_grid(const struct survey *survey, double period)
{
    for (guint i = 0; i < survey->times->len; i++)
        if (fabs(remainder(time_at(survey, i), period)) > OFF_GRID * period)
            return false;
    return true;
}

static bool need_rate(const struct survey *survey, const char *cause, struct error *error)
{
    return survey->table->rate_hz != 0 || fail(survey, cause, error);
}

static bool choose_unit(struct survey *survey, struct error *error)
{
    struct csv_table *table = survey->table;
    const struct csv_header *header = &survey->header;
    const struct column *column = &survey->columns[survey->first];
    g_autofree char *heading =
        g_strjoin(" ", header->units->pdata[survey->first], header->names->pdata[survey->first], NULL);
    table->unit_s = column->own_unit ? 1 : csv_heading_unit(heading);
    /* libsigrok 0.5 adds a period that is cut to a whole number, 20 ns for 48 MS/s, and begins with one. */
    if (header->from_sigrok && table->unit_s != 0 && header->rate_hz != 0 && table->origin.whole > 0 &&
        !column->fractions && table->origin.whole == floor(1 / (header->rate_hz * table->unit_s) + 1e-6))
        table->unit_s = 1 / (table->origin.whole * table->rate_hz);
    if (table->unit_s != 0)
        return true;
    if (!column->fractions || csv_heading_is_count(g_strstrip(heading))) {
        table->unit_s = table->rate_hz != 0 ? 1 / table->rate_hz : 1;
        return need_rate(survey,
                         "is ambiguous: the first column has whole numbers and no unit. If they count "
                         "samples, give --rate. If they are times, put the unit in the header, as Time [ns].",
                         error);
    }
    table->unit_s = 1;
    const guint last = survey->times->len - 1;
    if (strpbrk(heading, "[(") != NULL ||
        (last > MIN_EVEN_ROWS && time_at(survey, last) > LONG_STEP_S * last))
        return fail(survey,
                    "is ambiguous: the header gives no known unit for the times. Put one in it, as "
                    "Time [s] or Time [us].",
                    error);
    return true;
}

/* Rows at even steps, some of which change nothing, are the analyser's samples. */
static void find_even_rate(struct survey *survey)
{
    struct csv_table *table = survey->table;
    const guint last = survey->times->len - 1;
    if (last < MIN_EVEN_ROWS || survey->repeats * 4 < last || !(time_at(survey, last) > 0))
        return;
    const double step = time_at(survey, last) / last;
    double worst = 0;
    for (guint i = 0; i < last; i++)
        worst = fmax(worst, fabs(time_at(survey, i) - step * i));
    table->sampled = worst < step / 2;
    if (table->sampled && table->rate_hz == 0)
        table->rate_hz = csv_round_rate(1 / (step * table->unit_s), 2 * worst / time_at(survey, last) + 1e-9);
}

/* Times that lie on the samples are counted in samples, which takes out the rounding of their digits. */
static bool choose_clock(struct survey *survey, struct error *error)
{
    struct csv_table *table = survey->table;
    const double stated_hz = survey->header.rate_hz <= (double)CSV_FINE_HZ ? survey->header.rate_hz : 0;
    table->rate_hz = (double)capture_choose_rate(survey->name, (uint64_t)llround(stated_hz), survey->options);
    if (!table->timed) {
        table->sampled = true;
        table->tick_hz = (uint64_t)table->rate_hz;
        return need_rate(survey,
                         "has no column of times and gives no sample rate. Give the rate with --rate, "
                         "such as --rate 48M.",
                         error);
    }
    note_times(survey);
    if (survey->times->len == 0)
        return fail(survey, "has no times in its first column. Export it again.", error);
    if (!choose_unit(survey, error))
        return false;
    if (!table->volts)
        find_even_rate(survey);
    table->sampled |= survey->header.from_sigrok;
    const bool counted = table->rate_hz >= 1 && table->rate_hz <= (double)CSV_FINE_HZ &&
                         table->rate_hz == round(table->rate_hz) && !table->volts &&
                         on_grid(survey, 1 / (table->rate_hz * table->unit_s));
    table->tick_hz = counted ? (uint64_t)table->rate_hz : CSV_FINE_HZ;
    return true;
}

bool csv_table_survey(struct csv_table *table, const char *text, const char *end, const char *name,
                      const struct capture_options *options, struct error *error)
{
    table->names = g_ptr_array_new_with_free_func(g_free);
    if (!csv_find_rows(text, end, &table->shape))
        return error_set(
            error, ERROR_INPUT,
            "%s: is text with no rows of times and levels. Export the raw samples, with a column "
            "for each channel, and not a protocol decoder's table.",
            name);
    if (table->shape.columns > CSV_MAX_COLUMNS)
        return error_set(error, ERROR_INPUT,
                         "%s:%" PRIu64 ": has over %d columns, which is the limit. Export "
                         "fewer channels.",
                         name, table->shape.line, CSV_MAX_COLUMNS);
    g_autofree struct survey *survey = g_new0(struct survey, 1);
    g_autoptr(GArray) times = g_array_new(false, false, sizeof(double));
    survey->table = table;
    survey->name = name;
    survey->end = end;
    survey->options = options;
    survey->times = times;
    csv_header_read(&survey->header, text, end, &table->shape);
    const bool ok = sort_columns(survey, error) && choose_clock(survey, error);
    csv_header_clear(&survey->header);
    return ok;
}
