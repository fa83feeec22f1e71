/* The files that a survey keeps up to date while it runs. */
#ifndef CLI_REPORTS_H
#define CLI_REPORTS_H

#include "ui/cli/option.h"
#include "ui/report/metrics.h"

struct reports_settings {
    const char *csv, *prometheus, *html; /* paths, or NULL */
    int64_t interval_ns;                 /* 0 for the default */
    struct metrics_labels labels;
};

/* Fills a struct reports_settings. */
extern const struct option_row reports_options[];

/* Refuses a path that cannot be written, or that the run uses otherwise. Changes no file. */
bool reports_check(const struct reports_settings *settings, const struct monitor_options *options,
                   struct error *error);
bool reports_take_stdout(const struct reports_settings *settings);

struct reports;

struct reports *reports_open(const struct reports_settings *settings, const struct monitor_state *state,
                             struct error *error);

/* How far the next step may decode. */
int64_t reports_until_ns(const struct reports *reports);
/*
 * Writes what is due after a step. A full disk gets a notice, and the survey goes on. False when the reader
 * of the CSV on standard output has gone.
 */
bool reports_tend(struct reports *reports, bool reached);
void reports_write_interim(struct reports *reports);

/* Writes the last of each file, the page only if `sound`, and frees the reports. Fails by error_add(). */
void reports_close(struct reports *reports, const struct summary *summary, bool sound, struct error *error);

#endif
