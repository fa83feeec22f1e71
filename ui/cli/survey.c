#include "ui/cli/survey.h"

#include "decoders/base/units.h"
#include "ui/cli/interrupt.h"
#include "ui/cli/print.h"

/* Standard output may be taken by the recording or a report. */
static bool print_summary(const struct summary *summary, const struct survey_settings *settings,
                          struct error *error)
{
    if (g_strcmp0(settings->source.monitor.record.path, "-") == 0 || reports_take_stdout(&settings->reports))
        return true;
    if (settings->json)
        return print_json(summary_json(summary), error);
    GString *const text = summary_text(summary);
    return print_text(g_string_append(text, summary->ending == SUMMARY_INTERIM ? "\n" : ""), error);
}

static enum monitor_status decode(struct monitor *monitor, const struct survey_settings *settings,
                                  struct reports *reports, struct error *error)
{
    const struct summary interim = {
        .state = monitor_state(monitor), .ending = SUMMARY_INTERIM, .verbose = settings->verbose};
    if (!source_command(monitor, &settings->source, error))
        return MONITOR_FAILED;
    while (!interrupt_requested()) {
        const enum monitor_status status =
            source_step(monitor, &settings->source, reports_until_ns(reports), error);
        if (status == MONITOR_END || status == MONITOR_FAILED)
            return status;
        if (!reports_tend(reports, status == MONITOR_REACHED))
            break;
        if (interrupt_take_report()) {
            struct error unwritten; /* it shows again at the end */
            reports_write_interim(reports);
            print_summary(&interim, settings, &unwritten);
        }
    }
    return MONITOR_MORE;
}

static bool survey(struct monitor *monitor, const struct survey_settings *settings, struct error *error)
{
    struct reports *const reports = reports_open(&settings->reports, monitor_state(monitor), error);
    if (reports == NULL)
        return false;
    const enum monitor_status status = decode(monitor, settings, reports, error);
    const bool finished = source_finish(monitor, status, error);
    const struct summary summary = {
        .state = monitor_state(monitor),
        .ending = status == MONITOR_MORE                                   ? SUMMARY_INTERRUPTED
                  : status == MONITOR_FAILED && error->kind != ERROR_CHECK ? SUMMARY_FAILED
                                                                           : SUMMARY_COMPLETE,
        .verbose = settings->verbose,
    };
    const bool sound = finished || error->kind != ERROR_INPUT;
    struct error later;
    if (finished)
        error->kind = ERROR_NONE;
    if (!sound && summary.state->bursts > 0)
        error_append(error, " No summary is written, because only the first %s could be read. %s",
                     units_duration((double)summary.state->now_ns).text,
                     "A shorter --duration gives one for the sound part.");
    reports_close(reports, &summary, sound, error);
    if (sound && !print_summary(&summary, settings, &later))
        error_add(error, &later);
    if (finished && !limits_check(&settings->limits, summary.state, &later))
        error_add(error, &later);
    return error->kind == ERROR_NONE;
}

bool survey_run(const struct survey_settings *settings, struct error *error)
{
    const struct monitor_options *const options = &settings->source.monitor;
    if (settings->json && reports_take_stdout(&settings->reports))
        return error_set(error, ERROR_INPUT, "--json takes standard output; give the other report a file");
    if (!limits_suit(&settings->limits, options, error) || !reports_check(&settings->reports, options, error))
        return false;
    struct monitor *const monitor = source_open(&settings->source, error);
    if (monitor == NULL)
        return false;
    const bool done =
        limits_suit_bus(&settings->limits, monitor_state(monitor), error) && survey(monitor, settings, error);
    monitor_close(monitor);
    return done;
}
