#include "src/sim/scenario.h"

#include "decoders/base/ini.h"
#include "decoders/base/suggest.h"
#include "decoders/base/units.h"
#include "src/io/layout_file.h"
#include "src/io/text.h"
#include "src/sim/bus.h"

#include <glib.h>
#include <string.h>

static const unsigned char demo_text[] = {
#include "captures/demo.ini.inc"
    0};

static const unsigned char demo_hls_text[] = {
#include "captures/demo-hls.ini.inc"
    0};

/* A section as it is being read. */
struct open_section {
    const struct sim_section *section;
    uint32_t line;
    uint64_t given; /* its keys, by index */
    void *targets[CUNET_STATIONS];
    uint32_t target_count;
};

struct parser {
    struct sim_scenario *scenario;
    struct open_section open;
    struct error incomplete; /* the first section that lacks a key; it has a line of its own */
};

static void close_section(struct parser *parser)
{
    const struct open_section *const open = &parser->open;
    const struct sim_key *key = NULL;
    for (uint32_t i = 0; (key = sim_key_at(open->section, i)) != NULL; i++)
        if (key->required && !bits_has(open->given, i) && parser->incomplete.kind == ERROR_NONE)
            error_set(&parser->incomplete, ERROR_INPUT, "%s:%u: [%s] needs a line '%s = ...'",
                      parser->scenario->name, open->line, open->section->name, key->name);
}

/* A station that is named again keeps what it had, so one of a group can be made to differ. */
static bool open_stations(struct parser *parser, const char *addresses, struct error *error)
{
    struct sim_scenario *const scenario = parser->scenario;
    uint64_t set = 0;
    if (*addresses == '\0')
        return error_set(error, ERROR_INPUT, "give its address, as in %s", sim_bus(scenario->bus)->example);
    if (!units_parse_set(addresses, &set, error))
        return false;
    if (sim_bus(scenario->bus)->has_center && bits_has(set, 0))
        return error_set(error, ERROR_INPUT, "there is no satellite 0; their addresses are 1 to 63");
    scenario->present |= set;
    while (set != 0) {
        struct sim_station *const station = &scenario->stations[bits_pop(&set)];
        station->line = parser->open.line;
        parser->open.targets[parser->open.target_count++] = station;
    }
    return true;
}

static bool has_room(uint32_t count, uint32_t limit, const char *what, struct error *error)
{
    return count < limit || error_set(error, ERROR_INPUT, "a scenario has at most %u %s", limit, what);
}

/* The structure that the section's keys fill, or NULL if there is no room for another. */
static void *add_target(struct sim_scenario *scenario, const struct open_section *open, struct error *error)
{
    const uint32_t line = open->line, kind = open->section->kind;
    switch (open->section->target) {
    case SIM_TARGET_FAULT:
        if (!has_room(scenario->fault_count, SIM_MAX_FAULTS, "faults; repeat one with 'every'", error))
            return NULL;
        scenario->faults[scenario->fault_count] = (struct sim_fault){
            .line = line, .kind = kind, .stations = UINT64_MAX, .senders = UINT64_MAX, .probability = 1};
        return &scenario->faults[scenario->fault_count++];
    case SIM_TARGET_ACTION:
        if (!has_room(scenario->action_count, SIM_MAX_ACTIONS, "actions; repeat one with 'every'", error))
            return NULL;
        scenario->actions[scenario->action_count] =
            (struct sim_action){.line = line, .kind = kind, .argument = SIM_UNSET};
        return &scenario->actions[scenario->action_count++];
    case SIM_TARGET_CHANGE:
        if (!has_room(scenario->change_count, SIM_MAX_CHANGES, "changes", error))
            return NULL;
        scenario->changes[scenario->change_count] = (struct sim_change){.line = line, .idle = SIM_UNSET};
        return &scenario->changes[scenario->change_count++];
    default:
        return scenario;
    }
}

/* A second one would silently override the first. */
static bool open_once(uint32_t *first_line, uint32_t line, struct error *error)
{
    if (*first_line != 0)
        return error_set(error, ERROR_INPUT, "this section already opens at line %u; join the two",
                         *first_line);
    *first_line = line;
    return true;
}

static bool open_section(struct parser *parser, const char *title, uint32_t line, struct error *error)
{
    struct sim_scenario *const scenario = parser->scenario;
    const char *const noun = bus_words(scenario->bus)->station;
    const bool is_station = g_str_has_prefix(title, noun);
    const struct sim_section *const section =
        sim_section_find(sim_bus(scenario->bus)->sections, is_station ? noun : title, error);
    if (section == NULL)
        return false;
    struct open_section *const open = &parser->open;
    *open = (struct open_section){.section = section, .line = line};
    if (is_station) {
        const char *const rest = title + strlen(noun) + (title[strlen(noun)] == 's');
        return open_stations(parser, rest + (*rest == ' '), error);
    }
    if (strcmp(title, "network") == 0 && !open_once(&scenario->network_line, line, error))
        return false;
    if (strcmp(title, "line") == 0 && !open_once(&scenario->signal_line, line, error))
        return false;
    if ((strcmp(title, "monitor") == 0 || strcmp(title, "center") == 0) &&
        !open_once(&scenario->monitor.line, line, error))
        return false;
    open->target_count = 1;
    open->targets[0] = add_target(scenario, open, error);
    return open->targets[0] != NULL;
}

static bool set_key(struct open_section *open, const struct ini_entry *entry, struct error *error)
{
    uint32_t index = 0;
    const struct sim_key *const key = sim_key_find(open->section, entry->key, &index, error);
    if (key == NULL)
        return false;
    for (uint64_t rest = open->given; rest != 0;) {
        const struct sim_key *const earlier = sim_key_at(open->section, bits_pop(&rest));
        if (earlier->offset == key->offset)
            return error_set(error, ERROR_INPUT, "this [%s] already has '%s'; keep one of the two lines",
                             open->section->name, earlier->name);
    }
    open->given |= bits_one(index);
    for (uint32_t i = 0; i < open->target_count; i++)
        if (!sim_key_parse(key, entry->value, (char *)open->targets[i] + key->offset, error))
            return error_prefix(error, "%s: ", key->name);
    return true;
}

static bool handle_entry(void *context, const struct ini_entry *entry, struct error *error)
{
    struct parser *const parser = context;
    if (entry->key != NULL)
        return set_key(&parser->open, entry, error);
    close_section(parser);
    return open_section(parser, entry->section, entry->line, error);
}

/* A relative path starts from the scenario's folder. */
static bool load_layout(struct sim_scenario *scenario, struct error *error)
{
    const char *const given = scenario->layout_path[0] != '\0' ? scenario->layout_path : "reference";
    g_autofree char *folder = g_path_get_dirname(scenario->name);
    g_autofree char *path = layout_file_is_reference(given) || g_path_is_absolute(given)
                                ? g_strdup(given)
                                : g_build_filename(folder, given, NULL);
    return layout_file_load(&scenario->layout, path, scenario->bus, error) ||
           error_prefix(error, "%s:%u: layout: ", scenario->name, scenario->network_line);
}

static bool read_text(struct sim_scenario *scenario, const char *text, struct error *error)
{
    struct parser parser = {.scenario = scenario};
    /* Keys before the first section are the scenario's own. */
    if (!open_section(&parser, "scenario", 1, error) ||
        !ini_parse(scenario->name, text, handle_entry, &parser, error))
        return false;
    close_section(&parser);
    if (parser.incomplete.kind != ERROR_NONE)
        *error = parser.incomplete;
    return parser.incomplete.kind == ERROR_NONE;
}

struct bus_search {
    enum bus bus;
    bool stated;
};

static bool search_bus(void *context, const struct ini_entry *entry, struct error *error)
{
    struct bus_search *const search = context;
    if (g_strcmp0(entry->key, "bus") == 0) {
        search->stated = true;
        return bus_parse_network(entry->value, &search->bus, error) || error_prefix(error, "bus: ");
    }
    if (!search->stated && g_str_has_prefix(entry->section, bus_words(BUS_HLS)->station))
        search->bus = BUS_HLS;
    return true;
}

/* The bus decides which sections there are, so it is found first. */
static bool find_bus(const char *name, const char *text, enum bus *bus, struct error *error)
{
    struct bus_search search = {BUS_CUNET, false};
    const bool parsed = ini_parse(name, text, search_bus, &search, error);
    *bus = search.bus;
    return parsed;
}

/* An HLS with no `fs` scans up to its last satellite. */
static void default_fs(struct sim_scenario *scenario)
{
    if (scenario->fs != 0)
        return;
    scenario->fs = scenario->hls.full_duplex ? 2 : 1;
    while (scenario->present >> scenario->fs > 1)
        scenario->fs++;
}

static void default_receiver(struct sim_scenario *scenario)
{
    static const struct sim_receiver_setup defaults[] = {
        [SIM_RECEIVER_IDEAL] = {.idle = SIM_IDLE_LOW},
        [SIM_RECEIVER_UNBIASED] = {.idle = SIM_IDLE_LAST, .tail_ns = 2000},
        [SIM_RECEIVER_FAIL_SAFE] = {.idle = SIM_IDLE_HIGH, .tail_ns = 2000},
        [SIM_RECEIVER_NOISY] = {.idle = SIM_IDLE_LOW, .tail_ns = 2000, .spikes_ns = 15000},
    };
    struct sim_receiver_setup *const setup = &scenario->receiver;
    const struct sim_receiver_setup *const usual = &defaults[setup->kind];
    setup->idle = setup->idle != SIM_UNSET ? setup->idle : usual->idle;
    setup->tail_ns = setup->tail_ns >= 0 ? setup->tail_ns : usual->tail_ns;
    if (setup->spikes_ns < 0)
        setup->spikes_ns = setup->toggle_ns == 0 ? usual->spikes_ns : 0;
    scenario->idle_high = setup->idle == SIM_IDLE_HIGH;
}

int64_t sim_scenario_lead_ns(const struct sim_scenario *scenario)
{
    int64_t most_ns = 0;
    for (uint32_t sa = 0; sa < CUNET_STATIONS; sa++)
        most_ns = MAX(most_ns, scenario->stations[sa].signal.lead_ns);
    return MIN(scenario->signal.lead_ns + most_ns,
               NS_PER_S); /* more is refused, and must not overflow first */
}

struct sim_scenario *sim_scenario_parse(const char *name, const char *text, struct error *error)
{
    struct sim_scenario *const scenario = g_new0(struct sim_scenario, 1);
    g_strlcpy(scenario->name, name, sizeof scenario->name);
    scenario->seed = 1;
    scenario->monitor.own = 1;
    scenario->baud = 12000000;
    scenario->hub_delay_ns = scenario->clock_error_ns = -1;
    scenario->receiver = (struct sim_receiver_setup){.idle = SIM_UNSET, .tail_ns = -1, .spikes_ns = -1};
    scenario->hls = (struct sim_hls_setup){.scan = SIM_SCAN_DEFAULT, .pause_ns = -1};
    for (uint32_t sa = 0; sa < CUNET_STATIONS; sa++)
        scenario->stations[sa] =
            (struct sim_station){.chip = {.sa = sa, .own = 1},
                                 .update = {1, true},
                                 .satellite = {.inputs = 16, .out_update = {1, true}, .drc = SIM_UNSET}};

    const bool found = find_bus(name, text, &scenario->bus, error);
    scenario->fs = sim_bus(scenario->bus)->fs;
    if (found && read_text(scenario, text, error) && load_layout(scenario, error)) {
        default_fs(scenario);
        default_receiver(scenario);
        if (sim_scenario_check(scenario, error))
            return scenario;
    }
    g_free(scenario);
    return NULL;
}

struct sim_scenario *sim_scenario_load(const char *path, struct error *error)
{
    if (*path == '\0' || strcmp(path, "demo") == 0)
        return sim_scenario_parse("demo", (const char *)demo_text, error);
    if (strcmp(path, SIM_DEMO_HLS) == 0)
        return sim_scenario_parse(SIM_DEMO_HLS, (const char *)demo_hls_text, error);
    g_autofree char *text = text_read_file(path, error);
    if (text != NULL)
        return sim_scenario_parse(path, text, error);
    suggest_for_file(path, (const char *const[]){"demo", SIM_DEMO_HLS, NULL}, error);
    return NULL;
}

enum bus sim_scenario_bus(const char *path)
{
    if (strcmp(path, SIM_DEMO_HLS) == 0 || g_ascii_strcasecmp(path, SIM_MKY36) == 0)
        return BUS_HLS;
    if (sim_demo_is_named(path) || !g_file_test(path, G_FILE_TEST_IS_REGULAR))
        return BUS_AUTO;
    struct error ignored;
    enum bus bus = BUS_AUTO;
    g_autofree char *text = text_read_file(path, &ignored);
    if (text != NULL)
        find_bus(path, text, &bus, &ignored);
    return bus;
}

bool sim_demo_is_named(const char *path)
{
    return *path == '\0' || strcmp(path, "demo") == 0 || strcmp(path, SIM_DEMO_HLS) == 0 ||
           g_ascii_strcasecmp(path, SIM_MKY36) == 0;
}
