#include "src/frontend/channel_search.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"
#include "decoders/line/resolution.h"
#include "decoders/line/samples.h"
#include "src/frontend/rate_search.h"

#define PROBE_EDGES 28000    /* a whole cycle of a full bus */
#define ALL_EDGES 1000000    /* shared out where there are many channels */
#define SLOW_PROBE_EDGES 300 /* a slow signal is probed with fewer, up to five times a second */
#define LISTED_CHANNELS 16
#define EXACT_STEPS 64 /* in a pulse */

static const char *name_of(const struct channel_search *search, const struct searched_channel *channel)
{
    return search->source->channel_names[channel->number];
}

static bool fail_unknown_channel(const struct capture_info *source, const char *wanted, struct error *error)
{
    error_set(error, ERROR_INPUT,
              "%s: has no channel \"%s\". Give one of these names or numbers:", source->name, wanted);
    for (uint32_t i = 0, listed = 0; i < source->channel_count && listed < 4 * LISTED_CHANNELS; i++)
        if (source->channel_names[i] != NULL)
            error_append(error, "%s %s (%u)", listed++ > 0 ? "," : "", source->channel_names[i], i);
    return false;
}

static bool fail_ambiguous_channel(const struct capture_info *source, const char *wanted, struct error *error)
{
    error_set(error, ERROR_INPUT, "%s: has several channels called \"%s\". Give one of these:", source->name,
              wanted);
    for (uint32_t i = 0, listed = 0; i < source->alias_count && listed < LISTED_CHANNELS; i++)
        if (g_ascii_strcasecmp(source->aliases[i].name, wanted) == 0)
            error_append(error, "%s %s", listed++ > 0 ? "," : "",
                         source->channel_names[source->aliases[i].channel]);
    return false;
}

/* Returns 0, 1, or more if the name stands for several channels. */
static uint32_t find_alias(const struct capture_info *source, const char *wanted, uint32_t *number)
{
    uint32_t matches = 0;
    for (uint32_t i = 0; i < source->alias_count; i++) {
        if (g_ascii_strcasecmp(source->aliases[i].name, wanted) != 0)
            continue;
        matches += matches == 0 || *number != source->aliases[i].channel;
        *number = source->aliases[i].channel;
    }
    return matches;
}

bool channel_search_find_channel(const struct capture_info *source, const char *wanted, uint32_t *number,
                                 struct error *error)
{
    int (*const comparisons[])(const char *, const char *) = {g_strcmp0, g_ascii_strcasecmp};
    for (size_t pass = 0; pass < G_N_ELEMENTS(comparisons); pass++)
        for (*number = 0; *number < source->channel_count; ++*number)
            if (source->channel_names[*number] != NULL &&
                comparisons[pass](source->channel_names[*number], wanted) == 0)
                return true;
    const uint32_t matches = find_alias(source, wanted, number);
    if (matches != 0)
        return matches == 1 || fail_ambiguous_channel(source, wanted, error);
    uint64_t value = 0;
    if (source->channel_count == 0 ||
        !units_parse_integer(wanted, 0, source->channel_count - 1, &value, error) ||
        source->channel_names[value] == NULL)
        return fail_unknown_channel(source, wanted, error);
    *number = (uint32_t)value;
    return true;
}

bool channel_search_init(struct channel_search *search, const struct channel_search_options *options,
                         const struct capture_info *source, struct error *error)
{
    *search = (struct channel_search){
        .options = *options,
        .source = source,
        .channels = g_new0(struct searched_channel, source->channel_count),
        .by_number = g_new(int32_t, source->channel_count),
    };
    uint32_t only = 0;
    uint32_t strobe = 0;
    if ((options->channel != NULL && !channel_search_find_channel(source, options->channel, &only, error)) ||
        (options->strobe != NULL && !channel_search_find_channel(source, options->strobe, &strobe, error)))
        return false;
    search->strobe = options->strobe != NULL ? (int32_t)strobe : -1;
    for (uint32_t i = 0; i < source->channel_count; i++) {
        search->by_number[i] = source->channel_names[i] != NULL ? (int32_t)search->count : -1;
        if (source->channel_names[i] != NULL)
            search->channels[search->count++] = (struct searched_channel){
                .number = i,
                .eligible = options->channel != NULL ? i == only : (int32_t)i != search->strobe,
                .edges = g_array_new(FALSE, FALSE, sizeof(int64_t)),
            };
    }
    return true;
}

void channel_search_clear(struct channel_search *search)
{
    for (uint32_t i = 0; i < search->count; i++)
        g_array_free(search->channels[i].edges, TRUE);
    g_free(search->channels);
    g_free(search->by_number);
    *search = (struct channel_search){0};
}

bool channel_search_level(const struct searched_channel *channel)
{
    return channel->start_level != (channel->edges->len % 2 != 0);
}

static void start(struct searched_channel *channel, int64_t tick, bool level)
{
    channel->started = true;
    channel->start_level = level;
    channel->start_tick = tick;
}

void channel_search_samples(struct channel_search *search, const uint8_t *samples, uint32_t count,
                            int64_t first_tick)
{
    struct line_slice slice;
    int64_t ticks[CHANNEL_SEARCH_SLICE_SAMPLES];
    for (uint32_t i = 0; i < search->count; i++) {
        struct searched_channel *const channel = &search->channels[i];
        line_slice_pack(&slice, line_path_best(), samples, count, search->source->unit_size, channel->number);
        slice.first_tick = first_tick;
        if (!channel->started)
            start(channel, first_tick, bits_test(slice.levels, 0));
        const size_t edges = line_slice_edges(&slice, channel_search_level(channel), ticks);
        g_array_append_vals(channel->edges, ticks, (guint)edges);
        channel->total_edges += edges;
    }
}

void channel_search_changes(struct channel_search *search, const struct capture_change *changes, size_t count)
{
    for (const struct capture_change *change = changes; change < changes + count; change++) {
        if (search->by_number[change->channel] < 0)
            continue;
        struct searched_channel *const channel = &search->channels[search->by_number[change->channel]];
        if (!channel->started) {
            start(channel, change->tick, change->level);
        } else if (change->level != channel_search_level(channel)) {
            g_array_append_val(channel->edges, change->tick);
            channel->total_edges++;
        }
    }
}

void channel_search_restart(struct channel_search *search)
{
    for (uint32_t i = 0; i < search->count; i++) {
        channel_search_drop(&search->channels[i], search->channels[i].edges->len, 0);
        search->channels[i].started = false;
    }
}

uint32_t channel_search_window_edges(const struct channel_search *search)
{
    return MIN(PROBE_EDGES, MAX(ALL_EDGES / search->count, 2000));
}

int64_t channel_search_window_end(const struct channel_search *search, const struct searched_channel *channel)
{
    const uint32_t most = channel_search_window_edges(search);
    return channel->edges->len >= most ? g_array_index(channel->edges, int64_t, most - 1) : INT64_MAX;
}

struct line_probe_input channel_search_probe_input(const struct channel_search *search,
                                                   const struct searched_channel *channel, uint32_t count,
                                                   int64_t end_tick)
{
    return (struct line_probe_input){
        .edges = (const int64_t *)(const void *)channel->edges->data,
        .count = count,
        .start_tick = channel->start_tick,
        .end_tick = end_tick,
        .start_level = channel->start_level,
        .tick_hz = search->source->tick_hz,
        .resolution_ticks = search->source->resolution_ticks,
        .packet_pulses = search->options.packet_pulses,
        .baud = search->options.baud,
        .idle = search->options.idle,
    };
}

void channel_search_drop(struct searched_channel *channel, uint32_t count, int64_t tick)
{
    if (count > 0)
        g_array_remove_range(channel->edges, 0, count);
    channel->start_level ^= count % 2 != 0;
    channel->start_tick = tick;
    channel->probed = 0;
}

/* When `fresh` more edges have come since the latest probe, and `wait_ticks` have passed. */
static int64_t after_probe(const struct searched_channel *channel, uint32_t fresh, uint64_t wait_ticks)
{
    if (channel->edges->len - channel->probed < fresh)
        return INT64_MAX;
    const uint64_t edge = (uint64_t)g_array_index(channel->edges, int64_t, channel->probed + fresh - 1);
    return (int64_t)MIN(MAX(edge + 1, (uint64_t)channel->probed_tick + wait_ticks), INT64_MAX);
}

/* The edges alone fix the time of a probe, so that a pipe's pieces and a file's blocks change no result. */
static int64_t due_tick(const struct channel_search *search, const struct searched_channel *channel)
{
    const uint64_t second = MIN(search->source->tick_hz, INT64_MAX / 2);
    const int64_t slow = after_probe(channel, MAX(SLOW_PROBE_EDGES, channel->probed / 4), second / 5);
    const int64_t live = search->source->live ? after_probe(channel, 1, 2 * second) : INT64_MAX;
    return MIN(channel_search_window_end(search, channel), MIN(slow, live));
}

static uint32_t edges_until(const struct channel_search *search, const struct searched_channel *channel,
                            int64_t tick)
{
    if (channel_search_window_end(search, channel) <= MIN(tick, INT64_MAX - 1))
        return channel_search_window_edges(search);
    uint32_t count = channel->probed;
    while (count < channel->edges->len && g_array_index(channel->edges, int64_t, count) < tick)
        count++;
    return count;
}

/* Edges that all lie on whole pulses show no sampling, so their times are taken as exact. */
static struct line_probe_result probe_unsampled(struct line_probe_input *input)
{
    input->resolution_ticks = line_resolution(input->edges, input->count, input->tick_hz);
    const struct line_probe_result sampled = line_probe(input);
    if (sampled.verdict == LINE_PROBE_FOUND || input->resolution_ticks == 1)
        return sampled;
    struct line_probe_input fine = *input;
    fine.resolution_ticks = MAX(1, input->resolution_ticks / EXACT_STEPS);
    const struct line_probe_result exact = line_probe(&fine);
    if (exact.verdict != LINE_PROBE_FOUND || exact.config.pulse_ticks > 1.02 * input->resolution_ticks)
        return sampled;
    *input = fine;
    return exact;
}

/* Edges from both sides of a change of baud rate can give a rate that is neither. One end then shows it. */
static struct line_probe_result separate_rates(const struct line_probe_input *input,
                                               struct line_probe_result whole)
{
    if (whole.verdict != LINE_PROBE_FOUND || input->packet_pulses == 0 || input->baud != 0 ||
        rate_is_standard(whole.config.baud))
        return whole;
    const size_t count = input->count / 8 * 2; /* even, as is the rest */
    for (size_t first = 0; first <= 3 * count && count > 0; first += 3 * count) {
        struct line_probe_input part = *input;
        part.edges += first;
        part.count = count;
        part.start_tick = first > 0 ? part.edges[-1] : input->start_tick;
        part.end_tick = part.edges[count - 1];
        const struct line_probe_result result = line_probe(&part);
        if (result.verdict == LINE_PROBE_FOUND && rate_is_standard(result.config.baud)) {
            whole.config = result.config;
            break;
        }
    }
    return whole;
}

static void probe(const struct channel_search *search, struct searched_channel *channel, uint32_t count,
                  int64_t tick)
{
    channel->probed = count;
    channel->probed_tick = tick;
    if (!channel->eligible)
        return;
    struct line_probe_input input = channel_search_probe_input(search, channel, count, tick);
    const struct line_probe_result result =
        separate_rates(&input, input.resolution_ticks > 0 ? line_probe(&input) : probe_unsampled(&input));
    /* The last few edges of long noise can have a packet's shape by chance. */
    const bool remnant = channel->skipped_edges > 0 && count < channel_search_window_edges(search) / 4;
    if (result.verdict >= channel->best.verdict && !(remnant && result.verdict == LINE_PROBE_BLURRED)) {
        channel->best = result;
        channel->resolution_ticks = input.resolution_ticks;
    }
}

/* Makes the probes that are due, earliest first. Returns true at the first that finds code, with its time. */
static bool probe_due(struct channel_search *search, int64_t now_tick, int64_t *found_tick)
{
    for (;;) {
        struct searched_channel *channel = NULL;
        int64_t tick = INT64_MAX;
        for (uint32_t i = 0; i < search->count; i++) {
            const int64_t due = due_tick(search, &search->channels[i]);
            channel = due < tick ? &search->channels[i] : channel;
            tick = MIN(due, tick);
        }
        if (channel == NULL || tick > now_tick)
            return false;
        probe(search, channel, edges_until(search, channel, tick), tick);
        if (channel->best.verdict >= LINE_PROBE_TOO_SLOW) {
            *found_tick = tick;
            return true;
        }
        if (channel->probed == channel_search_window_edges(search)) {
            channel->skipped_edges += channel->probed;
            channel_search_drop(channel, channel->probed, tick);
        }
    }
}

const struct searched_channel *channel_search_decide(struct channel_search *search, int64_t now_tick,
                                                     bool last)
{
    int64_t tick = now_tick;
    const bool found = probe_due(search, now_tick, &tick);
    /* One station's TXD is Manchester code too, so the channel with the most of it wins. */
    const struct searched_channel *best = NULL;
    for (uint32_t i = 0; i < search->count && (found || last); i++) {
        struct searched_channel *const channel = &search->channels[i];
        const uint32_t count = found ? edges_until(search, channel, tick) : channel->edges->len;
        if (channel->probed < count)
            probe(search, channel, count, tick);
        if (channel->best.verdict >= LINE_PROBE_TOO_SLOW &&
            (best == NULL || channel->best.verdict > best->best.verdict ||
             (channel->best.verdict == best->best.verdict &&
              channel->best.clean_edges > best->best.clean_edges + best->best.clean_edges / 50)))
            best = channel;
    }
    return best;
}

char *channel_search_other_buses(const struct channel_search *search, const struct searched_channel *chosen,
                                 int32_t second)
{
    GString *const names = g_string_new(NULL);
    for (const struct searched_channel *channel = search->channels;
         channel < search->channels + search->count; channel++)
        if (channel != chosen && (int32_t)channel->number != second &&
            channel->best.verdict == LINE_PROBE_FOUND)
            g_string_append_printf(names, "%s%s", names->len > 0 ? ", " : "", name_of(search, channel));
    return g_string_free(names, names->len == 0);
}

static bool explain_rate(const struct channel_search *search, const struct searched_channel *channel,
                         struct error *error)
{
    const struct capture_info *const source = search->source;
    const struct line_config *const line = &channel->best.config;
    const uint64_t baud = channel->best.verdict == LINE_PROBE_TOO_SLOW ? line->baud : search->options.baud;
    error_set(error, ERROR_INPUT, "%s: the sample rate of %s is too low for ", source->name,
              units_rate((double)source->tick_hz / channel->resolution_ticks, "S/s").text);
    if (baud == 0)
        return error_append(
            error,
            "the bursts on %s, whose pulses are a sample or two wide. Capture again at 4 "
            "samples a pulse: 48 MS/s for 12 Mbps, 24 for 6, 12 for 3. Half of that is the least.",
            name_of(search, channel));
    return error_append(error, "the %s on %s. Capture again at %s, or at least %s.",
                        units_rate((double)baud, "bps").text, name_of(search, channel),
                        units_rate(4.0 * (double)baud, "S/s").text,
                        units_rate(LINE_MIN_SAMPLES_PER_PULSE * (double)baud, "S/s").text);
}

static void describe(const struct channel_search *search, const struct searched_channel *channel,
                     struct error *error)
{
    const double width_ns = channel->best.typical_ticks * 1e9 / (double)search->source->tick_hz;
    error_append(error, "\n  %s: ", name_of(search, channel));
    if (channel->total_edges == 0)
        error_append(error, "flat, always %s", channel_search_level(channel) ? "high" : "low");
    else if (channel->best.verdict == LINE_PROBE_FLAT)
        error_append(error, "only %" G_GUINT64_FORMAT " edge%s", channel->total_edges,
                     channel->total_edges == 1 ? "" : "s");
    else if (channel->best.verdict == LINE_PROBE_CLOCK)
        error_append(error, "a square wave of %s", units_rate(0.5e9 / width_ns, "Hz").text);
    else
        error_append(error, "%" G_GUINT64_FORMAT " edges, typically %s apart, but no %s",
                     channel->total_edges, units_duration(width_ns).text,
                     search->options.packet_pulses != 0 ? "Manchester packets" : "Manchester code");
}

bool channel_search_explain(const struct channel_search *search, struct error *error)
{
    const struct searched_channel *best = NULL;
    uint32_t eligible = 0;
    for (uint32_t i = 0; i < search->count; i++) {
        const struct searched_channel *const channel = &search->channels[i];
        eligible += channel->eligible;
        if (channel->eligible && (best == NULL || channel->best.verdict > best->best.verdict))
            best = channel;
    }
    if (best != NULL && best->best.verdict >= LINE_PROBE_BLURRED)
        return explain_rate(search, best, error);

    error_set(error, ERROR_CHECK, "%s: no traffic was found", search->source->name);
    if (search->options.baud != 0)
        error_append(error, " at %s", units_rate((double)search->options.baud, "bps").text);
    error_append(error, ". This is what was seen:");
    /* Those with edges first, in case the list is cut short. */
    uint32_t listed = 0;
    for (uint32_t i = 0; best != NULL && i < 2 * search->count && listed < LISTED_CHANNELS; i++) {
        const struct searched_channel *const channel = &search->channels[i % search->count];
        if (channel->eligible && (channel->total_edges > 0) == (i < search->count)) {
            describe(search, channel, error);
            listed++;
        }
    }
    if (listed < eligible)
        error_append(error, "\n  and %u more channels", eligible - listed);
    if (best != NULL && best->best.verdict == LINE_PROBE_FLAT)
        return error_append(error, "\nCheck the probe and its ground, and that the network is running.");
    return error_append(
        error, "\nCheck that the probe is on a station's RXD pin or an RS-485 receiver's output%s.",
        search->options.packet_pulses != 0 ? ". For another Manchester signal, use --bus raw" : "");
}
