#include "ui/cli/command.h"

#include "config.h"
#include "decoders/base/event.h"
#include "src/station/transport/transport.h"
#include "ui/cli/print.h"
#include "ui/report/safe.h"

#include <string.h>

#define PAGE_COLUMNS 79
#define HELP_COLUMN 26

static GString *append_lacking(GString *out)
{
#ifndef HAVE_LIBSIGROK
    g_string_append(out, "Built without libsigrok: there are no sigrok: sources.\n");
#endif
    for (const struct transport *t = transports; t->name != NULL; t++)
        if (!transport_check_built(t, &(struct error){0}))
            g_string_append_printf(out, "Built without %s: there is no --station %s.\n", t->library, t->name);
    return out;
}

static void append_entry(GString *out, const char *name, const char *operands, const char *help)
{
    g_autofree char *term = g_strjoin(" ", name, operands, NULL);
    if (strlen(term) + 4 > HELP_COLUMN)
        g_string_append_printf(out, "  %s\n%*s", term, HELP_COLUMN, "");
    else
        g_string_append_printf(out, "  %-*s", HELP_COLUMN - 2, term);
    safe_append_folded(out, help, HELP_COLUMN, PAGE_COLUMNS);
}

static void append_overview(GString *out)
{
    g_string_append(out, "Usage: cunetmon COMMAND [OPTION...] [OPERAND...]\n"
                         "       cunetmon SOURCE                 (the same as watch)\n\n"
                         "A bus monitor for StepTechnica's CUnet and HLS.\n");
    g_string_append(append_lacking(out), "\nCommands:\n");
    for (size_t i = 0; command_table[i] != NULL; i++)
        append_entry(out, command_table[i]->name, command_table[i]->operands, command_table[i]->summary);
    g_string_append(out, "\nOptions:\n");
    append_entry(out, "-h, --help", NULL, "this page; after a command, its options and an example");
    append_entry(out, "-V, --version", NULL, "the version");
    g_string_append(out, "\nExit status: 0 done; 1 a check failed or no traffic was found; 2 bad usage or\n"
                         "input; 3 a device failed.\n\nExample:\n  cunetmon demo\n");
}

static void append_command(GString *out, const struct command *command)
{
    g_string_append_printf(out, "Usage: cunetmon %s [OPTION...]", command->name);
    if (command->operands != NULL)
        g_string_append_printf(out, " %s", command->operands);
    g_string_append_printf(out, "\n\n%c%s.\n", g_ascii_toupper(command->summary[0]), command->summary + 1);
    if (command->details != NULL)
        safe_append_folded(g_string_append_c(out, '\n'), command->details, 0, PAGE_COLUMNS);
    g_string_append(out, "\nOptions:\n");
    struct command_cursor cursor = {0};
    for (const struct option_row *row; (row = command_next_option(command, &cursor)) != NULL;) {
        g_autofree char *name = row->letter != 0 ? g_strdup_printf("-%c, --%s", row->letter, row->name)
                                                 : g_strdup_printf("--%s", row->name);
        g_autofree char *choices = g_strcmp0(row->value, "STATION") == 0 ? transport_usage() : NULL;
        g_autofree char *help = g_strjoin(": ", row->help, choices, NULL);
        append_entry(out, name, row->value, help);
    }
    append_entry(out, "-h, --help", NULL, "this page");
    if (command == &command_dump) {
        g_string_append(out, "\nEvents:\n");
        for (size_t i = 0; i < EVENT_KINDS; i++)
            append_entry(out, event_types[i].name, NULL, event_types[i].help);
    }
    g_string_append_printf(out, "\nExample:\n  cunetmon %s\n", command->example);
}

bool help_print(const struct command *command, struct error *error)
{
    GString *const out = g_string_new(NULL);
    if (command == NULL)
        append_overview(out);
    else
        append_command(out, command);
    return print_text(out, error);
}

bool help_print_version(struct error *error)
{
    return print_text(append_lacking(g_string_new(PACKAGE_STRING "\n")), error);
}
