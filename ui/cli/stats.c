/* `cunetmon stats`: one summary of a source. */
#include "ui/cli/command.h"
#include "ui/cli/source.h"

struct stats_settings {
    struct source_settings source; /* first, where its options expect it */
    bool json;
};

static const struct option_row options[] = {
    {"json", NULL, "write one JSON object", option_flag, offsetof(struct stats_settings, json), 0},
    {0},
};

static bool run(void *context, const char *const *operands, struct error *error)
{
    struct stats_settings *const settings = context;
    settings->source.monitor.source = operands[0];
    return source_summarise(&settings->source, settings->json, error);
}

const struct command command_stats = {
    .name = "stats",
    .operands = "[SOURCE]",
    .summary = "summarise the stations, errors and mail",
    .details = "The summary comes at the end of the source, after --duration, or on Ctrl-C. " SOURCE_HELP,
    .example = "stats sim:demo --duration 2s",
    .max_operands = 1,
    .settings_size = sizeof(struct stats_settings),
    .groups = {{options, 0}, {source_options, 0}, {record_option, 0}, {recording_options, 0}},
    .run = run,
};
