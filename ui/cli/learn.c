/* `cunetmon learn`: a layout file, from traffic. */
#include "decoders/learn/learn.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"
#include "src/io/output.h"
#include "ui/cli/command.h"
#include "ui/cli/interrupt.h"
#include "ui/cli/print.h"
#include "ui/cli/source.h"
#include "ui/report/layout_text.h"

#include <string.h>

#define ENOUGH_CYCLES 4000

static const struct learn_bus cunet = {.sa_bits = 6,
                                       .data_bits = 8 * CUNET_BLOCK_BYTES,
                                       .min_crc_bits = 16,
                                       .max_crc_bits = 16,
                                       .has_status = true};

struct learn_settings {
    struct source_settings source;
    struct learn_query query;
    const char *output;
};

/* One source's part of the traffic. */
struct gathering {
    struct learn_traffic *traffic;
    const struct monitor_state *state;
    uint32_t capture;
    uint32_t max_packets, max_groups; /* leaving a share for the sources to come */
    bool full;
    /* A majority vote on each block of the station's GM. */
    uint64_t polls;
    uint64_t data[CUNET_STATIONS];
    uint32_t lead[CUNET_STATIONS];
};

static bool parse_known(const char *text, void *member, struct error *error)
{
    struct learn_query *const query = member;
    const char *const equals = strchr(text, '=');
    if (equals == NULL)
        return error_set(error, ERROR_INPUT, "write a station and its 8 bytes, as in 0=1f2e3d4c5b6a7988");
    g_autofree char *address = g_strndup(text, (gsize)(equals - text));
    uint8_t bytes[CUNET_BLOCK_BYTES];
    uint32_t count = 0;
    uint64_t sa = 0;
    uint64_t data = 0;
    if (!units_parse_integer(address, 0, CUNET_STATIONS - 1, &sa, error) ||
        !units_parse_hex(equals + 1, bytes, sizeof bytes, &count, error))
        return false;
    if (count != sizeof bytes)
        return error_set(error, ERROR_INPUT, "give all 8 bytes of the block in address order, not %u", count);
    for (uint32_t i = 0; i < count; i++)
        data |= (uint64_t)bytes[i] << 8 * i;
    if (bits_has(query->known, (uint32_t)sa) && query->data[sa] != data)
        return error_set(error, ERROR_INPUT, "station %u is given two values; keep one", (uint32_t)sa);
    query->known |= bits_one((uint32_t)sa);
    query->data[sa] = data;
    return true;
}

#define AT(member) offsetof(struct learn_settings, member)
static const struct option_row options[] = {
    {"output", "FILE", "the layout file to write; - is standard output", option_text, AT(output), 'o'},
    {"known", "SA=HEX", "a station's 8 data bytes in address order; may be repeated", parse_known, AT(query),
     0},
    {0},
};

static void on_event(void *context, const struct event *event)
{
    struct gathering *const gathering = context;
    struct learn_traffic *const traffic = gathering->traffic;
    const struct cunet_network *const network = gathering->state->network;
    if (gathering->full || network == NULL)
        return;
    const struct learn_grid grid = {
        .capture = gathering->capture,
        .fs = event->fs,
        .frames = cunet_cycle_frames(event->fs),
        .cycle_ns = (int64_t)cunet_cycle_ns(gathering->state->line.baud, event->fs, network->long_frame),
        .numbered = network->numbering != NUMBERING_GUESS,
    };
    if (event->kind == EVENT_GAP && !grid.numbered)
        learn_traffic_break(traffic);
    if (event->kind != EVENT_PACKET || event->frame < 0)
        return;
    gathering->full =
        !learn_traffic_add(traffic, &grid, (uint32_t)event->frame, event->burst, event->packet) ||
        traffic->packet_count >= gathering->max_packets || traffic->group_count > gathering->max_groups ||
        network->cycles >= ENOUGH_CYCLES;
}

static void vote_on_data(struct gathering *gathering)
{
    const struct cunet_poll *const poll = &gathering->state->poll;
    for (uint64_t rest = gathering->polls < gathering->state->polls ? poll->blocks : 0; rest != 0;) {
        const uint32_t sa = bits_pop(&rest);
        uint64_t data = 0;
        for (uint32_t i = 0; i < CUNET_BLOCK_BYTES; i++)
            data |= (uint64_t)poll->gm[sa * CUNET_BLOCK_BYTES + i] << 8 * i;
        if (gathering->lead[sa] == 0)
            gathering->data[sa] = data;
        gathering->lead[sa] = data == gathering->data[sa] ? gathering->lead[sa] + 1 : gathering->lead[sa] - 1;
    }
    gathering->polls = gathering->state->polls;
}

/* Blocks that hold still serve as --known does, unless they are so plain that they would fit anywhere. */
static void take_station_data(const struct gathering *gathering, struct learn_query *query)
{
    for (uint32_t sa = 0; sa < CUNET_STATIONS; sa++) {
        const uint32_t ones = bits_count(gathering->data[sa]);
        if (!bits_has(query->known, sa) && gathering->lead[sa] * 2 > gathering->polls && ones >= 4 &&
            ones <= 60) {
            query->known |= bits_one(sa);
            query->data[sa] = gathering->data[sa];
        }
    }
}

static bool gather(struct source_settings source, struct gathering *gathering, struct error *error)
{
    source.monitor.layout = "none";
    source.monitor.numbers_free = true;
    source.monitor.events =
        (struct event_sink){EVENT_BIT(EVENT_PACKET) | EVENT_BIT(EVENT_GAP), on_event, gathering};
    struct monitor *const monitor = source_open(&source, error);
    if (monitor == NULL)
        return false;
    gathering->state = monitor_state(monitor);
    enum monitor_status status = source_command(monitor, &source, error) ? MONITOR_MORE : MONITOR_FAILED;
    while (status == MONITOR_MORE && !gathering->full && !interrupt_requested()) {
        status = source_step(monitor, &source, INT64_MAX, error);
        vote_on_data(gathering);
    }
    const bool done = source_finish(monitor, status, error);
    monitor_close(monitor);
    learn_traffic_break(gathering->traffic);
    return done;
}

static bool gather_all(struct learn_settings *settings, const char *const *sources,
                       struct learn_traffic *traffic, struct error *error)
{
    const uint32_t count = g_strv_length((char **)sources);
    for (uint32_t i = 0; i < count && !interrupt_requested(); i++) {
        struct source_settings source = settings->source;
        struct gathering gathering = {
            .traffic = traffic,
            .capture = i,
            .max_packets = traffic->packet_count + (LEARN_MAX_PACKETS - traffic->packet_count) / (count - i),
            .max_groups = LEARN_MAX_GROUPS - (count - i - 1),
        };
        source.monitor.source = sources[i];
        if (!gather(source, &gathering, error))
            return false;
        take_station_data(&gathering, &settings->query);
    }
    return true;
}

static bool write_layout(const struct learn_result *result, const char *const *sources, const char *path,
                         struct error *error)
{
    g_autoptr(GString) text = layout_text_file(result, sources);
    struct layout parsed;
    if (!layout_parse(&parsed, "the layout that was learnt", text->str, error)) {
        error->kind = ERROR_CHECK;
        return false;
    }
    struct output *const output = output_open(path, error);
    if (output == NULL)
        return false;
    if (!output_write(output, text->str, text->len, error)) {
        output_abandon(output);
        return false;
    }
    return output_finish(output, error) &&
           (strcmp(path, "-") == 0 || print_text(layout_text_summary(result), error));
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

static bool check_known(uint64_t known, const struct learn_fields *fields, struct error *error)
{
    uint64_t missing = known & ~fields->known_found;
    if (missing == 0)
        return true;
    error_set(error, ERROR_CHECK,
              "the layout is written, but the known data was not found in the packets of SA");
    while (missing != 0)
        error_append(error, " %u", bits_pop(&missing));
    return error_append(error, "; check the address and the bytes, which must hold for most of a capture");
}

static bool check_settings(const struct learn_settings *settings, const char *const *sources,
                           struct error *error)
{
    if (settings->output == NULL)
        return error_set(error, ERROR_INPUT,
                         "learn needs a file to write: add -o FILE, or -o - for standard output");
    if (settings->source.monitor.bus != BUS_CUNET)
        return error_set(error, ERROR_INPUT, "learn works on CUnet traffic; leave out --bus");
    if (settings->source.monitor.layout != NULL && strcmp(settings->source.monitor.layout, "none") != 0)
        return error_set(error, ERROR_INPUT,
                         "learn starts from no layout; leave out --layout, and name the new one with -o");
    for (; *sources != NULL; sources++)
        if (output_is_file(settings->output, *sources))
            return error_set(error, ERROR_INPUT, "%s is a source, and would be lost; give -o another name",
                             *sources);
    return true;
}

static bool run(void *context, const char *const *operands, struct error *error)
{
    struct learn_settings *const settings = context;
    if (!check_settings(settings, operands, error))
        return false;
    const uint64_t typed = settings->query.known;
    settings->query.bus = cunet;
    g_autofree struct learn_traffic *traffic = g_new0(struct learn_traffic, 1);
    struct learn_result result;
    if (!gather_all(settings, operands, traffic, error) ||
        !learn_layout(traffic, &settings->query, &result, error))
        return false;
    notice_unused(&result, operands);
    return write_layout(&result, operands, settings->output, error) &&
           check_known(typed, &result.fields, error);
}

const struct command command_learn = {
    .name = "learn",
    .operands = "SOURCE... -o FILE",
    .summary = "work out the packet layout from traffic",
    .details =
        "It writes a layout file with the evidence for each field. Captures at another FS or with a station "
        "switched off decide more, and --known fixes the data. " SOURCE_HELP,
    .example = "learn line.sr -o line.layout --known 0=1f2e3d4c5b6a7988",
    .min_operands = 1,
    .max_operands = LEARN_MAX_GROUPS,
    .settings_size = sizeof(struct learn_settings),
    .groups = {{options, 0}, {source_options, AT(source)}},
    .run = run,
};
