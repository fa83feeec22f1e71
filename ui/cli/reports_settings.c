/* The options for a survey's files, and what is checked before it starts. */
#include "ui/cli/reports.h"

#include "src/io/output.h"

#include <string.h>

#define LEAST_INTERVAL_NS 10000

struct use {
    const char *role, *path;
};

static bool parse_label(const char *text, void *member, struct error *error)
{
    return metrics_add_label(member, text, error);
}

static bool parse_interval(const char *text, void *member, struct error *error)
{
    return option_duration(text, member, error) &&
           (*(int64_t *)member >= LEAST_INTERVAL_NS ||
            error_set(error, ERROR_INPUT, "that is shorter than any cycle; give 10us or more"));
}

#define AT(member) offsetof(struct reports_settings, member)
const struct option_row reports_options[] = {
    {"html", "FILE", "write the survey as one printable page", option_text, AT(html), 0},
    {"csv", "FILE", "write a row for each station and interval, as it goes", option_text, AT(csv), 0},
    {"prometheus", "FILE", "replace this file of metrics at each interval", option_text, AT(prometheus), 0},
    {"interval", "TIME", "for --csv and --prometheus: 10s unless given", parse_interval, AT(interval_ns), 0},
    {"label", "NAME=VALUE", "a label for every metric, such as site=north; may be repeated", parse_label,
     AT(labels), 0},
    {0},
};

static bool is_stdout(const char *path)
{
    return g_strcmp0(path, "-") == 0;
}

bool reports_take_stdout(const struct reports_settings *settings)
{
    return is_stdout(settings->csv) || is_stdout(settings->prometheus) || is_stdout(settings->html);
}

static const char *file_of(const char *source)
{
    if (source != NULL && g_str_has_prefix(source, "sim:"))
        return source + strlen("sim:");
    return g_strcmp0(source, "-") == 0 ? "/dev/stdin" : source;
}

/* Neither need exist yet. */
static bool same_file(const char *a, const char *b)
{
    if (is_stdout(a) || is_stdout(b))
        return strcmp(a, b) == 0;
    g_autofree char *folder_a = g_path_get_dirname(a);
    g_autofree char *folder_b = g_path_get_dirname(b);
    g_autofree char *name_a = g_path_get_basename(a);
    g_autofree char *name_b = g_path_get_basename(b);
    return strcmp(a, "/dev/null") != 0 &&
           (output_is_file(a, b) || (strcmp(name_a, name_b) == 0 && output_is_file(folder_a, folder_b)));
}

static bool check_paths(const struct reports_settings *settings, const struct monitor_options *options,
                        struct error *error)
{
    const struct use uses[] = {
        {"--csv", settings->csv},
        {"--prometheus", settings->prometheus},
        {"--html", settings->html},
        {"the recording", options->record.path},
        {"the source", file_of(options->source)},
        {"the station's scenario", file_of(options->station)},
        {"the map", options->map},
        {"the layout", options->layout},
    };
    for (const struct use *use = uses; use->role[0] == '-'; use++) {
        if (use->path == NULL)
            continue;
        for (const struct use *other = use + 1; other < uses + G_N_ELEMENTS(uses); other++)
            if (other->path != NULL && same_file(use->path, other->path))
                return error_set(error, ERROR_INPUT, "%s: is %s%s too. Give %s another file.",
                                 is_stdout(use->path) ? "standard output" : use->path,
                                 other->role[0] == '-' ? "for " : "", other->role, use->role);
        if (!output_check(use->path, error))
            return false;
    }
    return true;
}

bool reports_check(const struct reports_settings *settings, const struct monitor_options *options,
                   struct error *error)
{
    if (settings->interval_ns != 0 && settings->csv == NULL && settings->prometheus == NULL)
        return error_set(error, ERROR_INPUT, "--interval is for --csv FILE and --prometheus FILE; add one");
    if (settings->labels.count > 0 && settings->prometheus == NULL)
        return error_set(error, ERROR_INPUT, "--label is for metrics; add --prometheus FILE");
    if (settings->csv != NULL && !bus_has_stations(options->bus))
        return error_set(error, ERROR_INPUT, "--bus raw knows no stations; leave out --csv");
    return check_paths(settings, options, error);
}
