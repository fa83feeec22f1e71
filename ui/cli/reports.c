#include "ui/cli/reports.h"

#include "decoders/base/units.h"
#include "src/io/output.h"
#include "ui/cli/print.h"
#include "ui/report/measures.h"
#include "ui/report/summary.h"

#include <string.h>

#define DEFAULT_INTERVAL_NS (10 * NS_PER_S)
/* A file is decoded far faster than it was captured, and no collector looks this often. */
#define METRICS_PAUSE_US 100000

struct reports {
    struct reports_settings settings;
    const struct monitor_state *state;
    char *line_label;
    int64_t due_ns; /* the end of this interval */

    struct output *csv; /* NULL for standard output, too */
    struct interval_rows rows;
    bool csv_failed;
    struct error csv_error;

    int64_t metrics_us; /* when they were last written, */
    bool metrics_due;   /* and whether an interval has ended since */
    bool metrics_failing;
    bool metrics_once; /* they go to a stream, in which a second set would spoil the first */
};

static bool is_stream(const char *path)
{
    return strcmp(path, "-") == 0 ||
           (g_file_test(path, G_FILE_TEST_EXISTS) && !g_file_test(path, G_FILE_TEST_IS_REGULAR));
}

static void tell(const struct error *error)
{
    g_autofree char *message = g_strdup_printf("%s The survey goes on.", error->message);
    print_notice(NULL, message);
}

static bool write_metrics(struct reports *reports, const struct summary *summary, struct error *error)
{
    const struct reports_settings *const settings = &reports->settings;
    return settings->prometheus == NULL ||
           print_file(settings->prometheus,
                      metrics_text(summary, &settings->labels, g_get_real_time() / G_USEC_PER_SEC), true,
                      error);
}

static void refresh_metrics(struct reports *reports)
{
    struct error error;
    const bool written =
        reports->metrics_once ||
        write_metrics(reports, &(struct summary){.state = reports->state, .ending = SUMMARY_INTERIM}, &error);
    if (!written && !reports->metrics_failing)
        tell(&error);
    reports->metrics_failing = !written;
    reports->metrics_due = false;
    reports->metrics_us = g_get_monotonic_time();
}

static bool write_csv(struct reports *reports, GString *text)
{
    reports->csv_failed = reports->csv != NULL
                              ? !output_write(reports->csv, text->str, text->len, &reports->csv_error)
                              : !print_flush(text, &reports->csv_error);
    return !reports->csv_failed;
}

/* False if these rows are the first to fail. */
static bool write_rows(struct reports *reports, int64_t end_ns)
{
    if (reports->settings.csv == NULL || reports->csv_failed)
        return true;
    g_autoptr(GString) text = g_string_new(NULL);
    interval_rows_append(text, &reports->rows, reports->state, end_ns);
    return write_csv(reports, text);
}

static bool start_csv(struct reports *reports)
{
    g_autoptr(GString) header = g_string_new(NULL);
    if (strcmp(reports->settings.csv, "-") != 0) {
        reports->csv = output_open(reports->settings.csv, &reports->csv_error);
        if (reports->csv == NULL)
            return false;
    }
    interval_rows_append_header(header, reports->state);
    return write_csv(reports, header) &&
           (reports->csv == NULL || output_publish(reports->csv, &reports->csv_error));
}

/* Files in one folder must differ in a label, so each line is named after its file unless the user names it.
 */
static void name_line(struct reports *reports)
{
    g_autofree char *name = g_path_get_basename(reports->settings.prometheus);
    struct error ignored;
    if (g_str_has_suffix(name, ".prom"))
        *strrchr(name, '.') = '\0';
    reports->line_label = g_strconcat("line=", name, NULL);
    if (!reports->metrics_once && !metrics_has_label(&reports->settings.labels, "line"))
        metrics_add_label(&reports->settings.labels, reports->line_label, &ignored);
}

static void release(struct reports *reports)
{
    output_abandon(reports->csv);
    g_free(reports->line_label);
    g_free(reports);
}

struct reports *reports_open(const struct reports_settings *settings, const struct monitor_state *state,
                             struct error *error)
{
    struct reports *const reports = g_new0(struct reports, 1);
    reports->settings = *settings;
    reports->state = state;
    if (settings->interval_ns == 0)
        reports->settings.interval_ns = DEFAULT_INTERVAL_NS;
    reports->due_ns = reports->settings.interval_ns;
    if (settings->csv != NULL && !start_csv(reports)) {
        *error = reports->csv_error;
        release(reports);
        return NULL;
    }
    if (settings->prometheus != NULL) {
        reports->metrics_once = is_stream(settings->prometheus);
        name_line(reports);
        refresh_metrics(reports);
    }
    return reports;
}

/* Just past the interval, so that a source which ends with it leaves no empty one. */
int64_t reports_until_ns(const struct reports *reports)
{
    return reports->settings.csv != NULL || reports->settings.prometheus != NULL ? reports->due_ns + 1
                                                                                 : INT64_MAX;
}

static void end_interval(struct reports *reports)
{
    const int64_t interval_ns = reports->settings.interval_ns;
    /* A real chip and a station's commands keep their own time, so they can overrun. */
    const int64_t end_ns = MAX(reports->due_ns, reports->state->now_ns / interval_ns * interval_ns);
    if (!write_rows(reports, end_ns) && reports->csv != NULL)
        tell(&reports->csv_error);
    reports->due_ns = end_ns + interval_ns;
    reports->metrics_due = true;
}

bool reports_tend(struct reports *reports, bool reached)
{
    if (reached)
        end_interval(reports);
    if (reports->settings.prometheus != NULL) {
        const int64_t since_us = g_get_monotonic_time() - reports->metrics_us;
        /* By the clock too, as a source that has stalled ends no interval. */
        if (since_us >= METRICS_PAUSE_US &&
            (reports->metrics_due || since_us >= reports->settings.interval_ns / 1000))
            refresh_metrics(reports);
    }
    return !reports->csv_failed || reports->csv != NULL;
}

void reports_write_interim(struct reports *reports)
{
    const char *const page = reports->settings.html;
    struct error error;
    refresh_metrics(reports);
    if (page != NULL && !is_stream(page) &&
        !print_file(page, html_report(&(struct summary){.state = reports->state, .ending = SUMMARY_INTERIM}),
                    false, &error))
        tell(&error);
}

void reports_close(struct reports *reports, const struct summary *summary, bool sound, struct error *error)
{
    struct error failure;
    write_rows(reports, MAX(summary->state->now_ns, reports->rows.end_ns));
    if (reports->csv_failed)
        error_add(error, &reports->csv_error);
    else if (reports->csv != NULL && !output_finish(g_steal_pointer(&reports->csv), &failure))
        error_add(error, &failure);
    if (!write_metrics(reports, summary, &failure))
        error_add(error, &failure);
    if (sound && reports->settings.html != NULL &&
        !print_file(reports->settings.html, html_report(summary), false, &failure))
        error_add(error, &failure);
    release(reports);
}
