/* `cunetmon record`, and the options with which other commands record too. */
#include "ui/cli/command.h"
#include "ui/cli/survey.h"

#include "decoders/base/units.h"

#define MAX_RING_FILES 10000

static bool parse_size(const char *text, void *member, struct error *error)
{
    return units_parse_size(text, member, error);
}

static bool parse_files(const char *text, void *member, struct error *error)
{
    return option_number(text, 2, MAX_RING_FILES, member, error);
}

static bool parse_keep(const char *text, void *member, struct error *error)
{
    uint32_t index = 0;
    if (!units_parse_word(text, (const char *const[]){"all", "errors", NULL}, &index, error))
        return false;
    *(bool *)member = index != 0;
    return true;
}

#define AT(member) offsetof(struct source_settings, monitor.member)
static const struct option_row output_options[] = {
    {"output", "FILE", "the recording to write, or - for standard output", option_text, AT(record.path), 'o'},
    {0},
};

const struct option_row record_option[] = {
    {"record", "FILE", "write a recording too", option_text, AT(record.path), 0},
    {0},
};

const struct option_row recording_options[] = {
    {"force", NULL, "replace a recording that exists", option_flag, AT(record.force), 0},
    {"max-size", "SIZE", "record to a ring of files within this size, such as 2G", parse_size,
     AT(record.max_bytes), 0},
    {"files", "N", "the files in the ring: 10 unless given", parse_files, AT(record.files), 0},
    {"keep", "WHAT", "record all, or only the cycles around errors", parse_keep, AT(keep_errors), 0},
    {0},
};

static bool run(void *context, const char *const *operands, struct error *error)
{
    struct source_settings *const settings = context;
    settings->monitor.source = operands[0];
    if (settings->monitor.record.path == NULL)
        return error_set(error, ERROR_INPUT,
                         "record needs -o FILE, as in: cunetmon record capture.sr -o site.pcapng");
    return survey_run(&(struct survey_settings){.source = *settings}, error);
}

const struct command command_record = {
    .name = "record",
    .operands = "[SOURCE] -o FILE",
    .summary = "write a recording, which replays as the source would",
    .details =
        "It ends with a summary, at the end of the source, after --duration, or on Ctrl-C. " SOURCE_HELP,
    .example = "record sim:demo --duration 2s -o site.pcapng",
    .max_operands = 1,
    .settings_size = sizeof(struct source_settings),
    .groups = {{output_options, 0}, {recording_options, 0}, {source_options, 0}},
    .run = run,
};
