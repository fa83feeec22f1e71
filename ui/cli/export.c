/* `cunetmon export`: a stretch of any capture, as a file for PulseView. */
#include "src/formats/export.h"
#include "src/formats/capture.h"
#include "src/io/output.h"
#include "src/source/source.h"
#include "ui/cli/command.h"
#include "ui/cli/interrupt.h"
#include "ui/cli/print.h"

#include <string.h>

struct export_settings {
    struct export_options file;
    int64_t from_ns;
    int64_t to_ns; /* 0 for the end */
    uint64_t rate_hz;
    bool force;
};

#define AT(member) offsetof(struct export_settings, member)
static const struct option_row options[] = {
    {"output", "FILE", "a sigrok session (.sr) or a value change dump (.vcd)", option_text, AT(file.path),
     'o'},
    {"from", "TIME", "where the stretch begins, such as 1.5ms", option_time, AT(from_ns), 0},
    {"to", "TIME", "where it ends", option_duration, AT(to_ns), 0},
    {"force", NULL, "replace the file if it exists", option_flag, AT(force), 0},
    {"rate", "RATE", "the sample rate of raw samples, such as 48M", option_rate, AT(rate_hz), 0},
    {"output-rate", "RATE", "the rate at which to sample a source that holds edges", option_rate,
     AT(file.rate_hz), 0},
    {0},
};

static bool check_settings(const struct export_settings *settings, const char *source, struct error *error)
{
    const char *const path = settings->file.path;
    const char *const colon = strchr(source, ':');
    if (path == NULL)
        return error_set(error, ERROR_INPUT,
                         "export needs somewhere to write. Add -o FILE.sr or -o FILE.vcd.");
    if (!export_knows(path))
        return error_set(error, ERROR_INPUT, "%s: the name tells the format, so end it in .sr or .vcd.",
                         path);
    if (settings->to_ns != 0 && settings->to_ns <= settings->from_ns)
        return error_set(error, ERROR_INPUT,
                         "--to is not after --from, so the stretch is empty; make it later");
    if (output_is_file(path, source) || (colon != NULL && output_is_file(path, colon + 1)) ||
        (strcmp(source, "-") == 0 && output_is_file(path, "/dev/stdin")))
        return error_set(error, ERROR_INPUT, "%s: that would overwrite the source. Give -o another name.",
                         path);
    if (!settings->force && g_file_test(path, G_FILE_TEST_IS_REGULAR))
        return error_set(error, ERROR_INPUT, "%s: exists already. Give -o another name, or add --force.",
                         path);
    return true;
}

static bool go_on(const struct capture *capture)
{
    progress_update(capture->progress, 0, 0);
    if (interrupt_requested())
        print_notice(NULL, "interrupted, so the export ends early.");
    return !interrupt_requested();
}

static bool run(void *context, const char *const *operands, struct error *error)
{
    struct export_settings *const settings = context;
    if (!check_settings(settings, operands[0], error))
        return false;
    const struct capture_options reading = {.rate_hz = settings->rate_hz, .notice = print_notice};
    struct capture *const source = source_open_capture(operands[0], &reading, error);
    if (source == NULL)
        return false;
    struct capture *const stretch = capture_stretch(source, settings->from_ns, settings->to_ns, &reading);
    interrupt_catch();
    settings->file.go_on = go_on;
    const bool done =
        stretch->info.endless
            ? error_set(error, ERROR_INPUT, "%s: has no end, and would fill the disk. Add --to TIME.",
                        stretch->info.name)
            : export_capture(stretch, &settings->file, &reading, error);
    progress_clear();
    capture_close(stretch);
    return done;
}

const struct command command_export = {
    .name = "export",
    .operands = "SOURCE",
    .summary = "write a stretch of a capture or recording for PulseView",
    .details =
        "Times count from the start of the source, as in dump. In the new file they count from --from.",
    .example = "export sim:demo -o part.sr --from 10ms --to 12ms",
    .min_operands = 1,
    .max_operands = 1,
    .settings_size = sizeof(struct export_settings),
    .groups = {{options, 0}},
    .run = run,
};
