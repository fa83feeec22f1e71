/* `cunetmon run`: the command language on a chip, from a script, from -c or from a terminal. */
#include "src/station/transport/transport.h"
#include "ui/cli/command.h"
#include "ui/cli/interrupt.h"
#include "ui/cli/print.h"
#include "ui/console/console.h"

#include <poll.h>
#include <unistd.h>

#define STALL_CHECK_MS 100

struct run_settings {
    const char *station;
    const char *commands[OPTION_MAX_TEXTS + 1];
    bool json, dry_run, stay;
};

#define AT(member) offsetof(struct run_settings, member)
static const struct option_row options[] = {
    {"station", "STATION", "the chip", option_text, AT(station), 0},
    {"command", "COMMAND", "run this in place of a script; may be repeated", option_texts, AT(commands), 'c'},
    {"json", NULL, "write one JSON object for each command", option_flag, AT(json), 0},
    {"dry-run", NULL, "show the writes, and make none", option_flag, AT(dry_run), 0},
    {"stay", NULL, "stay on the network, or keep scanning, at the end", option_flag, AT(stay), 0},
    {0},
};

static bool go_on(void *context)
{
    (void)context;
    return !interrupt_requested();
}

static bool print_line(void *context, const char *line, struct error *error)
{
    (void)context;
    /* A reader that has stalled must not keep a signal from taking the chip off the network. */
    while (poll(&(struct pollfd){.fd = STDOUT_FILENO, .events = POLLOUT}, 1, STALL_CHECK_MS) <= 0)
        if (interrupt_requested())
            return error_set(error, ERROR_CHECK, "interrupted");
    return print_text(g_string_append_c(g_string_new(line), '\n'), error);
}

/* With no script, it is the console. */
static bool run_on_chip(const struct run_settings *settings, const struct console_script *script,
                        struct error *error)
{
    const struct console_options console = {
        .json = settings->json, .dry_run = settings->dry_run, .output = print_line};
    interrupt_catch();
    struct chip *const chip =
        chip_open(&(struct chip_options){.name = settings->station,
                                         .dry_run = settings->dry_run,
                                         .stay = settings->stay,
                                         .hooks = {.notice = print_notice, .idle = go_on}},
                  error);
    if (chip == NULL)
        return false;
    const bool done =
        script != NULL ? console_run(script, chip, &console, error) : prompt_run(chip, &console, error);
    struct error closing;
    if (chip_close(chip, &closing))
        return done;
    if (!done && error->kind != ERROR_NONE)
        print_notice(NULL, error->message);
    /* That the chip may still be transmitting is the more serious error. */
    closing.kind = done ? closing.kind : MAX(closing.kind, error->kind);
    *error = closing;
    return false;
}

static bool run(void *context, const char *const *operands, struct error *error)
{
    const struct run_settings *const settings = context;
    const char *const *const commands = settings->commands[0] != NULL ? settings->commands : NULL;
    g_autofree char *choices = transport_usage();
    if (settings->station == NULL)
        return error_set(error, ERROR_INPUT, "run needs a chip: --station %s; sim needs no hardware",
                         choices);
    if (commands != NULL && operands[0] != NULL)
        return error_set(error, ERROR_INPUT,
                         "'%.200s' stands beside -c; give either a script or commands, and put each command "
                         "in quotes after its own -c",
                         operands[0]);
    if (commands == NULL && operands[0] == NULL && isatty(STDIN_FILENO))
        return run_on_chip(settings, NULL, error);
    struct console_script *const script =
        commands != NULL ? console_script_of(commands, error)
                         : console_script_read(operands[0] != NULL ? operands[0] : "-", error);
    const bool done = script != NULL && run_on_chip(settings, script, error);
    console_script_free(script);
    return done;
}

const struct command command_run = {
    .name = "run",
    .operands = "[SCRIPT]",
    .summary = "run register and network commands on a station",
    .details = "SCRIPT is a file, or - for standard input. With neither a script nor -c, a terminal gets the "
               "console. The command 'help' lists the commands. Nothing transmits before 'join', or an "
               "MKY36's 'scan'.",
    .example = "run --station sim -c 'read CCR' -c regs",
    .max_operands = 1,
    .settings_size = sizeof(struct run_settings),
    .groups = {{options, 0}},
    .run = run,
};
