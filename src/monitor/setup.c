#include "src/monitor/setup.h"

#include "src/formats/formats.h"
#include "src/io/layout_file.h"
#include "src/io/map_file.h"
#include "src/io/output.h"
#include "src/recording/reader.h"
#include "src/session/bus_type.h"
#include "src/sim/bus.h"
#include "src/sim/capture.h"
#include "src/source/source.h"

#include <sched.h>
#include <string.h>

static bool is_simulated(const char *name)
{
    return name != NULL && g_str_has_prefix(name, "sim:");
}

/* A simulated station beside a simulated source is a chip on that same network. */
static bool shares_simulation(const struct monitor_options *options)
{
    return is_simulated(options->source) && options->station != NULL &&
           (strcmp(options->station, "sim") == 0 || strcmp(options->station, options->source) == 0);
}

/* Takes the bus of a scenario, a chip or a recording where none was given. Fails if the one given cannot read
 * it. */
static bool imply_bus(struct monitor_options *options, enum bus bus, const char *name, const char *kind,
                      struct error *error)
{
    options->bus = options->bus != BUS_AUTO ? options->bus : bus;
    return bus == BUS_AUTO || (bus_type(options->bus)->replays & BUS_BIT(bus)) != 0 ||
           error_set(error, ERROR_INPUT, "%s: is a %s of %s, not of %s. Use --bus %s.", name, kind,
                     bus_words(bus)->title, bus_words(options->bus)->title, bus_words(bus)->name);
}

static bool imply_by_scenario(struct monitor_options *options, const char *name, struct error *error)
{
    return !is_simulated(name) ||
           imply_bus(options, sim_scenario_bus(name + strlen("sim:")), name, "scenario", error);
}

/* The layout decides only what nothing else has. */
static enum bus likely_bus(const struct setup *setup)
{
    return bus_or_default(setup->options.bus != BUS_AUTO ? setup->options.bus : setup->layout.bus);
}

static bool is_demo(const char *name)
{
    return is_simulated(name) && sim_demo_is_named(name + strlen("sim:"));
}

/* "sim:demo" stands for the demo of whichever bus it is. */
static void choose_demo(struct setup *setup)
{
    struct monitor_options *const options = &setup->options;
    const bool lone_chip = g_strcmp0(options->station, "sim") == 0 && !is_simulated(options->source);
    const char *const demo = sim_bus(likely_bus(setup))->demo;
    if (demo != NULL && is_demo(options->source))
        options->source = demo;
    if (demo != NULL && (lone_chip || is_demo(options->station)))
        options->station = demo;
}

static bool open_chip(struct setup *setup, struct error *error)
{
    struct monitor_options *const options = &setup->options;
    const bool shared = shares_simulation(options);
    setup->chip = chip_feed_open(options, shared ? options->source : options->station, shared, error);
    if (setup->chip == NULL)
        return false;
    const struct port *const port = chip_port(setup->chip->chip);
    const enum bus bus = chip_bus(port->chip);
    setup->known.source = &setup->chip->info;
    setup->known.progress = -1;
    setup->known.station_name = port->name;
    setup->known.chip_name = chip_name(port->chip);
    options->bus = options->bus != BUS_AUTO ? options->bus : bus;
    return options->bus == bus ||
           error_set(error, ERROR_INPUT, "%s: is an %s, which is for %s; leave out --bus %s", port->name,
                     chip_name(port->chip), bus_words(bus)->title, bus_words(options->bus)->name);
}

static int32_t count_processors(void)
{
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
}

static struct capture_options reading_of(const struct setup *setup)
{
    const struct monitor_options *const options = &setup->options;
    const struct bus_type *const bus = bus_type(likely_bus(setup));
    const char *const *const pins = options->spi_channels;
    return (struct capture_options){
        .rate_hz = options->rate_hz,
        .notice = options->notice,
        .context = options->notice_context,
        .threaded = options->threads != 1 && (options->threads > 1 || count_processors() > 1),
        .baud = options->baud,
        .named_channels = {options->channel,
                           options->cyct != NULL ? options->cyct : options->response_channel, pins[PIN_CS],
                           pins[PIN_SCK], pins[PIN_MOSI], pins[PIN_MISO]},
        .least_channels = bus->channels != NULL ? bus->channels(options) : 1,
        .duration_ns = options->duration_ns,
        .reconnect = options->reconnect,
    };
}

static struct item_stream *receive(void *context, struct capture *capture,
                                   const struct capture_options *reading, struct error *error)
{
    struct setup *const setup = context;
    setup->options.bus = likely_bus(setup);
    if (!bus_check_options(&setup->options, error)) {
        capture_close(capture);
        return NULL;
    }
    const struct bus_type *const bus = bus_type(setup->options.bus);
    setup->known.tapped = bus->burst != NULL;
    return bus->receive(capture, reading, &setup->options, error);
}

/* What the user leaves open is as it was when the recording was made. */
static bool adopt_header(struct setup *setup, const struct capture_options *reading, struct error *error)
{
    struct monitor_options *const options = &setup->options;
    struct monitor_state *const state = &setup->known;
    const struct item_header *const header = recording_header(setup->stream->recording);
    const char *const name = setup->stream->source->name;
    if (options->station != NULL)
        return error_set(error, ERROR_INPUT,
                         "%s: is a recording, so a station cannot stand beside it. Leave out --station.",
                         name);
    if (options->channel != NULL || options->cyct != NULL || options->baud != 0 || options->rate_hz != 0 ||
        options->idle != LINE_IDLE_AUTO)
        capture_notice(reading,
                       "%s: is a recording, so --channel, --cyct, --baud, --rate and --idle have no effect.",
                       name);
    options->members = options->members != 0 ? options->members : header->members;
    options->polarity = options->polarity != LINE_POLARITY_AUTO ? options->polarity : header->polarity;
    state->tapped = header->tapped;
    state->errors_only = header->errors_only;
    state->start_unix_ns = header->origin_ns;
    state->station_name = header->station[0] != '\0' ? header->station : NULL;
    state->chip_name = header->station[0] != '\0' ? header->chip : NULL;
    return imply_bus(options, header->bus, name, "recording", error);
}

static bool open_source(struct setup *setup, struct error *error)
{
    const struct capture_options reading = reading_of(setup);
    setup->stream =
        shares_simulation(&setup->options)
            ? receive(setup, sim_capture_share(chip_port(setup->chip->chip)->sim), &reading, error)
            : source_open_items(setup->options.source, &reading, receive, setup, error);
    if (setup->stream == NULL)
        return false;
    setup->known.source = setup->stream->source;
    setup->known.progress = setup->stream->progress;
    return setup->stream->recording == NULL || adopt_header(setup, &reading, error);
}

static bool check_record(const struct monitor_options *options, struct error *error)
{
    const struct ring_options *const record = &options->record;
    if (record->path == NULL)
        return (!record->force && record->max_bytes == 0 && record->files == 0 && !options->keep_errors) ||
               error_set(error, ERROR_INPUT,
                         "--force, --max-size, --files and --keep are for a recording; add --record FILE");
    if (record->files != 0 && record->max_bytes == 0)
        return error_set(error, ERROR_INPUT, "--files is for a ring; add --max-size");
    if (options->source != NULL &&
        output_is_file(record->path, strcmp(options->source, "-") == 0 ? "/dev/stdin" : options->source))
        return error_set(error, ERROR_INPUT, "%s: is the source too. Record to another file.", record->path);
    return ring_check(record, error);
}

/* A file is read first, as it may imply the bus. */
static bool read_layout(struct setup *setup, struct error *error)
{
    const char *const name = setup->options.layout;
    setup->has_layout = g_strcmp0(name, "none") != 0;
    return name == NULL || !setup->has_layout || layout_file_is_reference(name) ||
           layout_file_load(&setup->layout, name, BUS_AUTO, error);
}

static bool settle_layout(struct setup *setup, struct error *error)
{
    const enum bus bus = setup->options.bus;
    if (!setup->has_layout || !bus_is_network(bus))
        return true;
    if (setup->layout.start_pulses == 0)
        return layout_file_load(&setup->layout, "reference", bus, error);
    return layout_file_suits(&setup->layout, setup->options.layout, bus, error);
}

static bool read_map(struct setup *setup, struct error *error)
{
    const struct monitor_options *const options = &setup->options;
    const char *guess = NULL;
    if (options->map == NULL)
        return true;
    setup->map = map_file_load(options->map, &guess, error);
    const struct capture_options reading = reading_of(setup);
    if (setup->map != NULL && guess != NULL)
        capture_notice(
            &reading,
            "%s: is not UTF-8, so it was read as %s. If names or units look wrong, save it as UTF-8.",
            options->map, guess);
    if (setup->map != NULL && setup->map->left_out[0] != '\0')
        capture_notice(&reading, "%s: not used: %s", options->map, setup->map->left_out);
    return setup->map != NULL;
}

/* A demo has a map built in. */
static bool settle_map(struct setup *setup, struct error *error)
{
    const struct monitor_options *const options = &setup->options;
    const enum bus network = bus_network(options->bus);
    if (setup->map != NULL)
        return !bus_has_stations(options->bus) || map_suits(setup->map, options->map, network, error);
    const char *const name = options->source != NULL ? options->source : options->station;
    if (!is_demo(name) && (options->source != NULL || strcmp(name, "sim") != 0))
        return true;
    setup->map = map_file_demo(options->bus, error);
    return setup->map != NULL;
}

bool setup_open(struct setup *setup, struct error *error)
{
    struct monitor_options *const options = &setup->options;
    if (!check_record(options, error) || !read_map(setup, error) || !read_layout(setup, error) ||
        !imply_by_scenario(options, options->source, error) ||
        !imply_by_scenario(options, options->station, error))
        return false;
    choose_demo(setup);
    /* Where the bus is known by now, a wrong option is refused before any device is touched. */
    if ((options->bus != BUS_AUTO && !bus_check_options(options, error)) ||
        (options->station != NULL && !open_chip(setup, error)) ||
        (options->source != NULL && !open_source(setup, error)) || !bus_check_options(options, error) ||
        !settle_layout(setup, error) || !settle_map(setup, error))
        return false;
    setup->known.options = options;
    setup->known.map = setup->map;
    if (setup->known.source->live)
        setup->known.start_unix_ns = g_get_real_time() * 1000;
    return true;
}

void setup_close(struct setup *setup)
{
    if (setup->stream != NULL)
        setup->stream->operations->close(setup->stream);
    if (setup->chip != NULL)
        chip_feed_close(setup->chip);
    g_free(setup->map);
}
