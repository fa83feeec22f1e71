/* `cunetmon stats`: one summary of a source. */
#include "ui/cli/command.h"
#include "ui/cli/survey.h"

#define AT(member) offsetof(struct survey_settings, member)
static const struct option_row options[] = {
    {"json", NULL, "write one JSON object", option_flag, AT(json), 0},
    {"verbose", NULL, "add tables of all other figures to the text", option_flag, AT(verbose), 0},
    {0},
};

static bool run(void *context, const char *const *operands, struct error *error)
{
    struct survey_settings *const settings = context;
    settings->source.monitor.source = operands[0];
    return survey_run(settings, error);
}

const struct command command_stats = {
    .name = "stats",
    .operands = "[SOURCE]",
    .summary = "summarise the stations, errors and mail",
    .details = "The summary comes at the end of the source, after --duration, or on Ctrl-C; SIGUSR1 asks for "
               "an interim one. " SOURCE_HELP,
    .example = "stats sim:demo --duration 2s",
    .max_operands = 1,
    .settings_size = sizeof(struct survey_settings),
    .groups = {{options, 0},
               {reports_options, AT(reports)},
               {limits_options, AT(limits)},
               {source_options, 0},
               {record_option, 0},
               {recording_options, 0}},
    .run = run,
};
