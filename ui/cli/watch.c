/* `cunetmon watch` and `cunetmon demo`: the terminal UI, or a summary where there is no terminal. */
#include "decoders/base/units.h"
#include "ui/cli/command.h"
#include "ui/cli/interrupt.h"
#include "ui/cli/print.h"
#include "ui/cli/survey.h"
#include "ui/tui/terminal.h"
#include "ui/tui/tui.h"

#define DEMO_SOURCE "sim:demo"
#define DEMO_SUMMARY_NS (3 * NS_PER_S)

static bool show_open(struct monitor *monitor, const struct source_settings *settings, struct view *view,
                      struct error *error)
{
    struct replay replay;
    struct error unfinished;
    const struct error *failure = NULL;
    replay_init(&replay, monitor, view);
    bool done = source_command(monitor, settings, error) && tui_run(&replay, interrupt_requested, error);
    /* Quitting before any traffic is no failure, but a recording that cannot be closed is. */
    if (!timeline_ended(replay.timeline, &failure) && settings->monitor.record.path != NULL &&
        !monitor_finish(monitor, &unfinished) && done && unfinished.kind != ERROR_CHECK) {
        *error = unfinished;
        done = false;
    }
    replay_clear(&replay);
    monitor_close(monitor);
    return done;
}

static bool show(struct source_settings *settings, struct error *error)
{
    struct monitor_options *const options = &settings->monitor;
    struct view view;
    view_init(&view);
    options->history = true;
    options->notice = view_notice;
    options->notice_context = &view;
    struct monitor *const monitor = source_open(settings, error);
    const bool done = monitor != NULL && show_open(monitor, settings, &view, error);
    /* The screen is gone, and what it had to say should outlast it. */
    for (guint i = 0; i < view.notices->len; i++)
        print_notice(NULL, g_ptr_array_index(view.notices, i));
    view_clear(&view);
    return done;
}

static bool run_watch(void *context, const char *const *operands, struct error *error)
{
    struct source_settings *const settings = context;
    settings->monitor.source = operands[0];
    return terminal_available() ? show(settings, error)
                                : survey_run(&(struct survey_settings){.source = *settings}, error);
}

static bool run_demo(void *settings, const char *const *operands, struct error *error)
{
    (void)operands;
    struct monitor_options *const options = &((struct source_settings *)settings)->monitor;
    if (options->station == NULL && bus_is_network(options->bus))
        options->station = "sim";
    if (options->duration_ns == 0 && !terminal_available())
        options->duration_ns = DEMO_SUMMARY_NS;
    return run_watch(settings, (const char *const[]){DEMO_SOURCE, NULL}, error);
}

const struct command command_watch = {
    .name = "watch",
    .operands = "[SOURCE]",
    .summary = "show the network on the terminal",
    .details = SOURCE_HELP " A file is replayed at capture speed. ? lists the keys and q quits. "
                           "With no terminal it prints the summary, as stats does.",
    .example = "watch sim:demo --duration 5s",
    .max_operands = 1,
    .settings_size = sizeof(struct source_settings),
    .groups = {{source_options, 0}, {record_option, 0}, {recording_options, 0}},
    .run = run_watch,
};

const struct command command_demo = {
    .name = "demo",
    .summary = "watch a simulated plant",
    .details =
        "It runs until you press q. With no terminal it prints the summary of a few simulated seconds.",
    .example = "demo",
    .settings_size = sizeof(struct source_settings),
    .groups = {{source_options, 0}, {record_option, 0}, {recording_options, 0}},
    .run = run_demo,
};
