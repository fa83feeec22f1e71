/* `cunetmon dump`: a line for each event, as it is decoded. */
#include "decoders/base/bits.h"
#include "decoders/base/units.h"
#include "ui/cli/command.h"
#include "ui/cli/interrupt.h"
#include "ui/cli/print.h"
#include "ui/cli/source.h"
#include "ui/report/events.h"
#include "ui/report/names.h"
#include "ui/report/stations.h"
#include "ui/report/value_rows.h"

#define FLUSH_BYTES 65536
/* An event is reported only when its burst has ended, so --to reads on this far for the last ones. */
#define READ_ON_NS NS_PER_S

struct dump_settings {
    struct source_settings source;
    uint64_t stations; /* 0 for all */
    uint32_t kinds;    /* 0 for all */
    int64_t from_ns;
    int64_t to_ns; /* 0 for the end */
    int64_t interval_ns;
    bool json, csv;
};

struct dump {
    const struct dump_settings *settings;
    const struct monitor_state *state;
    GString *out;
    struct value_rows rows; /* for --csv */
    bool past_end;
    bool unwritable;
    struct error write_error;
};

static bool parse_kinds(const char *text, void *member, struct error *error)
{
    g_auto(GStrv) words = g_strsplit(text, ",", -1);
    bool parsed = words[0] != NULL || error_set(error, ERROR_INPUT, "give a list such as error,mail");
    for (size_t i = 0; parsed && words[i] != NULL; i++) {
        enum event_kind kind = 0;
        parsed = event_parse(g_strstrip(words[i]), &kind, error);
        *(uint32_t *)member |= parsed ? EVENT_BIT(kind) : 0;
    }
    return parsed;
}

#define AT(member) offsetof(struct dump_settings, member)
static const struct option_row options[] = {
    {"json", NULL, "write one JSON object a line", option_flag, AT(json), 0},
    {"csv", NULL, "write the values that --map names as CSV, a row at each change", option_flag, AT(csv), 0},
    {"interval", "TIME", "with --csv: a row this often instead, such as 100ms", option_duration,
     AT(interval_ns), 0},
    {"sa", "LIST", "only events from or to these addresses, such as 0,4-9", option_set, AT(stations), 0},
    {"event", "LIST", "only these events, such as error,lcare,mail", parse_kinds, AT(kinds), 0},
    {"from", "TIME", "only events from this time on, such as 1.5ms", option_time, AT(from_ns), 0},
    {"to", "TIME", "only events up to this time", option_duration, AT(to_ns), 0},
    {0},
};

static void flush(struct dump *dump)
{
    dump->unwritable = dump->unwritable || !print_flush(dump->out, &dump->write_error);
}

static void on_event(void *context, const struct event *event)
{
    struct dump *const dump = context;
    const struct dump_settings *const settings = dump->settings;
    const bool late = settings->to_ns != 0 && event->time_ns > settings->to_ns;
    dump->past_end |= late;
    if (late || dump->unwritable || (settings->from_ns != 0 && event->time_ns < settings->from_ns) ||
        (settings->stations != 0 && (events_stations(event) & settings->stations) == 0))
        return;

    struct record record;
    events_describe(event, dump->state->layout, &record);
    if (settings->json)
        record_append_json(dump->out, &record);
    else
        record_append_text(dump->out, &record);
    g_string_append_c(dump->out, '\n');
    if (dump->out->len >= FLUSH_BYTES)
        flush(dump);
}

static void on_memory(void *context, int64_t time_ns, uint64_t blocks)
{
    struct dump *const dump = context;
    dump->past_end |= time_ns > dump->rows.to_ns;
    value_rows_read(&dump->rows, time_ns, blocks);
}

static bool on_row(void *context)
{
    struct dump *const dump = context;
    if (dump->out->len >= FLUSH_BYTES)
        flush(dump);
    return !dump->unwritable && !interrupt_requested();
}

static bool start_rows(struct dump *dump, struct error *error)
{
    const struct dump_settings *const settings = dump->settings;
    dump->rows = (struct value_rows){.state = dump->state,
                                     .out = dump->out,
                                     .wrote = on_row,
                                     .context = dump,
                                     .blocks = settings->stations != 0 ? settings->stations : UINT64_MAX,
                                     .from_ns = settings->from_ns,
                                     .to_ns = settings->to_ns != 0 ? settings->to_ns : INT64_MAX,
                                     .interval_ns = settings->interval_ns};
    if (dump->state->map == NULL)
        return error_set(error, ERROR_INPUT, "--csv writes the values that a map names; add --map FILE");
    return value_rows_columns(&dump->rows) > 0 ||
           error_set(error, ERROR_INPUT, "the map has no [value]%s, so --csv has nothing to write",
                     settings->stations != 0 ? " in the blocks of --sa" : "");
}

static bool explain_no_rows(const struct value_rows *rows, struct error *error)
{
    if (!rows->any_read)
        return error_set(error, ERROR_CHECK,
                         "no memory could be read, so there are no values. That takes a --layout with a data "
                         "field, or a --station.");
    return error_set(
        error, ERROR_CHECK,
        "no row is due in the %s that were read. Check the map's addresses, --from, --to and --interval.",
        units_duration((double)rows->state->now_ns).text);
}

static bool refuse_event(enum event_kind kind, uint64_t own, struct error *error)
{
    const struct event_type *const type = &event_types[kind];
    error_set(error, ERROR_INPUT, "this bus has no %s events; give --bus %s, or change --event to any of",
              type->name, bus_words(bits_lowest(type->buses))->name);
    for (const char *joint = " "; own != 0; joint = ", ")
        error_append(error, "%s%s", joint, event_types[bits_pop(&own)].name);
    return false;
}

/* A recording or a scenario tells its bus only once it is open. */
static bool check_bus(const struct dump_settings *settings, const struct monitor_state *state,
                      struct error *error)
{
    const uint32_t own = event_kinds_of(BUS_BIT(state->bus));
    uint32_t foreign = settings->kinds & ~own;
    /* In a list that can match, only an event of the other network is surely a mistake. */
    if ((settings->kinds & own) != 0)
        foreign &=
            monitor_evidence(state) != NULL ? event_kinds_of(BUS_BIT(BUS_CUNET) | BUS_BIT(BUS_HLS)) : 0;
    if (foreign != 0)
        return refuse_event(bits_lowest(foreign), own, error);
    if (stations_is_center(state, 0) && settings->stations == bits_one(0))
        return error_set(error, ERROR_INPUT,
                         "satellites are 1 to %d, and a command counts as its satellite's; change --sa",
                         HLS_MAX_FS);
    return true;
}

/* The field that a tap needs for a kind of event and that the layout lacks, or ROLE_UNKNOWN. */
static enum layout_role missing_field(const struct layout *layout, enum event_kind kind)
{
    static const struct {
        enum event_kind kind;
        enum layout_role role;
    } needs[] = {{EVENT_MAIL, ROLE_DATA},  {EVENT_MAIL, ROLE_SA},   {EVENT_PING, ROLE_OP},
                 {EVENT_BREAK, ROLE_KIND}, {EVENT_CALL, ROLE_KIND}, {EVENT_JAMMER, ROLE_KIND},
                 {EVENT_DREQ, ROLE_DREQ}};
    for (size_t i = 0; i < G_N_ELEMENTS(needs); i++)
        if (needs[i].kind == kind && !layout_has(layout, needs[i].role))
            return needs[i].role;
    return ROLE_UNKNOWN;
}

/* At the end, when the layout is settled. Silence must not pass for "there were none". */
static void notice_unreadable(const struct dump *dump)
{
    const struct monitor_state *const state = dump->state;
    const uint32_t kinds = dump->settings->kinds & event_kinds_of(BUS_BIT(state->bus));
    for (uint64_t rest = state->tapped && state->bus != BUS_SPI ? kinds : 0; rest != 0;) {
        const enum event_kind kind = bits_pop(&rest);
        const enum layout_role role = missing_field(state->layout, kind);
        if (role == ROLE_UNKNOWN)
            continue;
        g_autofree char *message =
            g_strdup_printf("the tap cannot give %s events, so there may have been some: they need a layout "
                            "with the field '%s', and %s",
                            event_types[kind].name, layout_role_name(role),
                            state->layout != NULL ? "this one lacks it" : "there is no layout");
        print_notice(NULL, message);
    }
}

static bool stream(struct dump *dump, struct monitor *monitor, struct error *error)
{
    const int64_t until_ns = dump->settings->to_ns != 0 ? dump->settings->to_ns + READ_ON_NS : INT64_MAX;
    dump->state = monitor_state(monitor);
    if (!check_bus(dump->settings, dump->state, error) || (dump->settings->csv && !start_rows(dump, error)))
        return false;
    enum monitor_status status =
        source_command(monitor, &dump->settings->source, error) ? MONITOR_MORE : MONITOR_FAILED;
    while (status == MONITOR_MORE && !dump->past_end && !dump->unwritable && !interrupt_requested()) {
        status = source_step(monitor, &dump->settings->source, until_ns, error);
        flush(dump);
    }
    const bool finished = source_finish(monitor, status, error);
    if (dump->settings->csv && dump->rows.any_read)
        value_rows_finish(&dump->rows);
    flush(dump);
    if (dump->unwritable) {
        *error = dump->write_error;
        return false;
    }
    if (!finished && error->kind != ERROR_CHECK && dump->state->bursts > 0)
        error_append(error, "\nThe events cover only the first %s.",
                     units_duration((double)dump->state->now_ns).text);
    if (finished && dump->settings->csv && dump->rows.written == 0)
        return explain_no_rows(&dump->rows, error);
    if (finished)
        notice_unreadable(dump);
    /* On standard error, so that each line of the results is an event. */
    if (finished && !dump->settings->json && names_is_reference(dump->state->layout))
        print_notice(NULL, "decoded with the reference layout (" NAMES_REFERENCE_NOTE ")");
    return finished;
}

static bool check_filters(const struct dump_settings *settings, struct error *error)
{
    const bool raw = !bus_has_stations(settings->source.monitor.bus);
    if (settings->to_ns != 0 && settings->to_ns < settings->from_ns)
        return error_set(error, ERROR_INPUT, "--to is before --from, so no event can match; swap them");
    if (settings->csv && (settings->json || settings->kinds != 0))
        return error_set(error, ERROR_INPUT, "--csv writes values, not events; leave out --json and --event");
    if (!settings->csv && settings->interval_ns != 0)
        return error_set(error, ERROR_INPUT, "--interval is for rows of values; add --csv");
    if (raw && settings->csv)
        return error_set(error, ERROR_INPUT, "--bus raw knows no memory; leave out --csv");
    if (raw && settings->stations != 0)
        return error_set(error, ERROR_INPUT, "--bus raw knows no stations; leave out --sa");
    return true;
}

static bool run(void *context, const char *const *operands, struct error *error)
{
    struct dump_settings *const settings = context;
    if (!check_filters(settings, error))
        return false;
    struct dump dump = {.settings = settings};
    settings->source.monitor.source = operands[0];
    settings->source.monitor.events =
        (struct event_sink){settings->kinds != 0 ? settings->kinds : EVENT_ALL, on_event, &dump};
    if (settings->csv) {
        settings->source.monitor.events.wanted = 0;
        settings->source.monitor.memory_read = on_memory;
    }
    struct monitor *const monitor = source_open(&settings->source, error);
    if (monitor == NULL)
        return false;
    dump.out = g_string_sized_new(FLUSH_BYTES);
    const bool done = stream(&dump, monitor, error);
    g_string_free(dump.out, TRUE);
    monitor_close(monitor);
    return done;
}

const struct command command_dump = {
    .name = "dump",
    .operands = "[SOURCE]",
    .summary = "print a line for each event, or a map's values as CSV",
    .details = SOURCE_HELP " Times count from the start of the source.",
    .example = "dump sim:demo --event mail,error --to 500ms",
    .max_operands = 1,
    .settings_size = sizeof(struct dump_settings),
    .groups = {{options, 0}, {source_options, AT(source)}},
    .run = run,
};
