/* `cunetmon watch` and `cunetmon demo`: the terminal UI, or a summary where there is no terminal. */
#include "decoders/base/units.h"
#include "ui/cli/command.h"
#include "ui/cli/interrupt.h"
#include "ui/cli/print.h"
#include "ui/cli/source.h"
#include "ui/tui/terminal.h"
#include "ui/tui/tui.h"

#define DEMO_SOURCE "sim:demo"
#define DEMO_SUMMARY_NS (3 * NS_PER_S)

static bool show(struct monitor_options *options, struct error *error)
{
    struct log *const log = log_new();
    options->events = log_sink(log);
    options->notice = log_notice;
    options->notice_context = log;
    struct monitor *const monitor = source_open(options, error);
    const bool done = monitor != NULL && tui_run(monitor, options->members, log, interrupt_requested, error);
    /* The screen is gone, and what it had to say should outlast it. */
    for (guint i = 0; i < log->notices->len; i++)
        print_notice(NULL, g_ptr_array_index(log->notices, i));
    if (monitor != NULL)
        monitor_close(monitor);
    log_free(log);
    return done;
}

static bool run_watch(void *settings, const char *const *operands, struct error *error)
{
    struct monitor_options *const options = settings;
    options->source = operands[0];
    return terminal_available() ? show(options, error) : source_summarise(options, false, error);
}

static bool run_demo(void *settings, const char *const *operands, struct error *error)
{
    (void)operands;
    struct monitor_options *const options = settings;
    if (options->duration_ns == 0 && !terminal_available())
        options->duration_ns = DEMO_SUMMARY_NS;
    return run_watch(options, (const char *const[]){DEMO_SOURCE, NULL}, error);
}

const struct command command_watch = {
    .name = "watch",
    .operands = "SOURCE",
    .summary = "show the network on the terminal",
    .details = SOURCE_HELP " A file is replayed at capture speed. The arrow keys scroll and q quits. "
                           "With no terminal it prints the summary, as stats does.",
    .example = "watch sim:demo --duration 5s",
    .min_operands = 1,
    .max_operands = 1,
    .settings_size = sizeof(struct monitor_options),
    .groups = {{source_options, 0}},
    .run = run_watch,
};

const struct command command_demo = {
    .name = "demo",
    .summary = "watch a simulated plant",
    .details =
        "It runs until you press q. With no terminal it prints the summary of a few simulated seconds.",
    .example = "demo",
    .settings_size = sizeof(struct monitor_options),
    .groups = {{source_options, 0}},
    .run = run_demo,
};
