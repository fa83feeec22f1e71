/* `cunetmon learn`: a layout file, from traffic. */
#include "decoders/learn/learn.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"
#include "src/io/layout_store.h"
#include "src/io/output.h"
#include "ui/cli/command.h"
#include "ui/cli/gather.h"
#include "ui/cli/print.h"
#include "ui/cli/source.h"
#include "ui/report/layout_text.h"

#include <string.h>

/* As typed, before the bus is known. */
struct known_option {
    uint8_t sizes[CUNET_STATIONS]; /* in bytes; 0 where none is given */
    uint8_t bytes[CUNET_STATIONS][CUNET_BLOCK_BYTES];
};

struct learn_settings {
    struct source_settings source;
    struct known_option known[LEARN_SENDERS];
    struct learn_known known_data[LEARN_SENDERS];
    struct experiment experiment;
    const char *output;
    bool save;
    uint32_t source_count;
    uint64_t typed[LEARN_SENDERS]; /* the stations that --known and --known-do name */
};

static bool parse_known(const char *text, void *member, struct error *error)
{
    struct known_option *const known = member;
    const char *const equals = strchr(text, '=');
    if (equals == NULL)
        return error_set(
            error, ERROR_INPUT,
            "write a station and its 8 bytes, as in 0=1f2e3d4c5b6a7988, or a satellite and its 4 "
            "digits, as in 1=1f2e");
    g_autofree char *address = g_strndup(text, (gsize)(equals - text));
    uint8_t bytes[CUNET_BLOCK_BYTES] = {0};
    uint32_t count = 0;
    uint64_t sa = 0;
    if (!units_parse_integer(address, 0, CUNET_STATIONS - 1, &sa, error) ||
        !units_parse_hex(equals + 1, bytes, sizeof bytes, &count, error))
        return false;
    if (count == 0)
        return error_set(error, ERROR_INPUT, "give the data after the '='");
    if (known->sizes[sa] != 0 && (known->sizes[sa] != count || memcmp(known->bytes[sa], bytes, count) != 0))
        return error_set(error, ERROR_INPUT, "SA %u is given two values; keep one", (uint32_t)sa);
    known->sizes[sa] = (uint8_t)count;
    memcpy(known->bytes[sa], bytes, count);
    return true;
}

static bool take_known(const struct known_option *option, const struct gather_bus *bus,
                       struct learn_known *known, struct error *error)
{
    for (uint32_t sa = 0; sa < CUNET_STATIONS; sa++) {
        const uint32_t size = option->sizes[sa];
        if (size == 0)
            continue;
        if (sa < bus->first_sa || 8 * size != bus->data_bits)
            return error_set(error, ERROR_INPUT, "%s", bus->known_form);
        known->stations |= bits_one(sa);
        for (uint32_t i = 0; i < size; i++)
            known->data[sa] |= (uint64_t)option->bytes[sa][i]
                               << 8 * (bus->known_is_number ? size - 1 - i : i);
    }
    return true;
}

#define AT(member) offsetof(struct learn_settings, member)
static const struct option_row options[] = {
    {"output", "FILE", "the layout file to write; - is standard output", option_text, AT(output), 'o'},
    {"save", NULL, "put the layout in your data folder, where later runs find it", option_flag, AT(save), 0},
    {"known", "SA=HEX", "a station's 8 bytes in address order, or a satellite's Di; may be repeated",
     parse_known, AT(known[LEARN_STATION]), 0},
    {"known-do", "SA=HEX", "for --bus hls: a satellite's Do; may be repeated", parse_known,
     AT(known[LEARN_CENTER]), 0},
    {0},
};

static bool save_layout(const char *text, struct error *error)
{
    g_autofree char *path = layout_store_save(text, error);
    if (path == NULL)
        return false;
    g_autofree char *message =
        g_strdup_printf("the layout is saved as %s, and later runs try it first", path);
    print_notice(NULL, message);
    return true;
}

static bool write_layout(const struct learn_result *result, const char *const *sources,
                         const struct learn_settings *settings, struct error *error)
{
    const char *const path = settings->output;
    g_autoptr(GString) text = layout_text_file(result, sources);
    struct layout parsed;
    if (!layout_parse(&parsed, "the layout that was learnt", text->str, error)) {
        error->kind = ERROR_CHECK;
        return false;
    }
    if ((path != NULL && !print_file(path, g_string_new(text->str), false, error)) ||
        (settings->save && !save_layout(text->str, error)))
        return false;
    /* A reader that has left must not hide what is still to be checked. */
    return g_strcmp0(path, "-") == 0 || print_text(layout_text_summary(result), error) ||
           error->kind == ERROR_NONE;
}

static void notice_unused(const struct learn_result *result, const char *const *sources)
{
    for (uint32_t i = 0; sources[i] != NULL; i++) {
        if (bits_has(result->captures_used, i))
            continue;
        g_autofree char *message = g_strdup_printf(
            "%s was not used: its packets are too few, or do not fit with the others", sources[i]);
        print_notice(NULL, message);
    }
}

static bool check_known(const uint64_t *typed, const struct learn_result *result, struct error *error)
{
    for (enum learn_sender sender = 0; sender < LEARN_SENDERS; sender++) {
        uint64_t missing = typed[sender] & ~result->fields.known_found[sender];
        if (missing == 0)
            continue;
        error_set(error, ERROR_CHECK, "the layout is written, but the known %s of SA",
                  gather_bus(result->layout.bus)->missing[sender]);
        while (missing != 0)
            error_append(error, " %u", bits_pop(&missing));
        return error_append(error,
                            "; check the address and the bytes, which must hold for most of a capture");
    }
    return true;
}

static bool check_settings(const struct learn_settings *settings, const char *const *sources,
                           struct error *error)
{
    if (!experiment_check(&settings->experiment, &settings->source, sources, error))
        return false;
    if (settings->output == NULL && !settings->save)
        return error_set(error, ERROR_INPUT,
                         "learn needs a file to write: add -o FILE, -o - for standard output, or --save");
    if (settings->source.monitor.layout != NULL && strcmp(settings->source.monitor.layout, "none") != 0)
        return error_set(error, ERROR_INPUT,
                         "learn starts from no layout; leave out --layout, and name the new one with -o");
    if (settings->output == NULL)
        return true;
    for (; *sources != NULL; sources++)
        if (output_is_file(settings->output, *sources))
            return error_set(error, ERROR_INPUT, "%s is a source, and would be lost; give -o another name",
                             *sources);
    return output_check(settings->output, error);
}

static bool take_bus(void *context, enum bus name, struct error *error)
{
    struct learn_settings *const settings = context;
    const struct gather_bus *const bus = gather_bus(name);
    if (bus == NULL)
        return error_set(error, ERROR_INPUT,
                         "learn works on CUnet and HLS traffic; give --bus cunet or --bus hls");
    if (bus_or_default(name) != BUS_CUNET && experiment_is_asked(&settings->experiment))
        return error_set(error, ERROR_INPUT, "--known-mail and --experiment are for CUnet");
    if (settings->source_count > LEARN_MAX_GROUPS / bus->senders)
        return error_set(error, ERROR_INPUT, "learn takes up to %u sources of %s",
                         LEARN_MAX_GROUPS / bus->senders, bus_words(name)->title);
    if (bus->senders <= LEARN_CENTER &&
        memcmp(&settings->known[LEARN_CENTER], &(struct known_option){0}, sizeof *settings->known) != 0)
        return error_set(error, ERROR_INPUT, "--known-do is for HLS; add --bus hls");
    for (uint32_t sender = 0; sender < bus->senders; sender++) {
        if (!take_known(&settings->known[sender], bus, &settings->known_data[sender], error))
            return false;
        settings->typed[sender] = settings->known_data[sender].stations;
    }
    return true;
}

static bool learn(struct learn_settings *settings, const char *const *operands, struct error *error)
{
    const enum bus given = settings->source.monitor.bus;
    settings->source_count = g_strv_length((char **)operands);
    if (!check_settings(settings, operands, error) ||
        (given != BUS_AUTO && !take_bus(settings, given, error)))
        return false;
    struct gather_job job = {settings->source,     operands, take_bus, settings, settings->known_data,
                             &settings->experiment};
    g_autofree struct learner *learner = g_malloc0(learner_size());
    struct learn_result result;
    if (!gather_traffic(&job, learner, error))
        return false;
    if (settings->experiment.dry_run)
        return true;
    if (learner_solve(learner, settings->known_data, &result, error) < LEARN_PARTLY)
        return false;
    notice_unused(&result, operands);
    if (gather_bus(result.layout.bus)->senders > 1 &&
        !(result.senders[LEARN_STATION] && result.senders[LEARN_CENTER]))
        print_notice(
            NULL,
            result.senders[LEARN_CENTER]
                ? "the layout is learnt from commands alone: the responses are too few, or have another CRC"
                : "the layout is learnt from responses alone: the commands are too few, or have another CRC");
    struct error missing;
    const bool placed = experiment_apply(&settings->experiment, &result, &missing);
    if (!write_layout(&result, operands, settings, error) || !check_known(settings->typed, &result, error))
        return false;
    if (!placed)
        *error = missing;
    return placed;
}

static bool run(void *context, const char *const *operands, struct error *error)
{
    struct learn_settings *const settings = context;
    const bool done = learn(settings, operands, error);
    experiment_clear(&settings->experiment);
    return done;
}

const struct command command_learn = {
    .name = "learn",
    .operands = "SOURCE... -o FILE",
    .summary = "work out the packet layout from traffic",
    .details =
        "It writes a layout file with the evidence for each field. Captures at another FS or with a station "
        "switched off decide more, and --known fixes the data. For HLS, add --bus hls. " SOURCE_HELP,
    .example = "learn line.sr -o line.layout --known 0=1f2e3d4c5b6a7988",
    .min_operands = 1,
    .max_operands = LEARN_MAX_GROUPS,
    .settings_size = sizeof(struct learn_settings),
    .groups = {{options, 0}, {experiment_options, AT(experiment)}, {source_options, AT(source)}},
    .run = run,
};
