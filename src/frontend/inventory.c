#include "src/frontend/inventory.h"

#include "decoders/base/units.h"
#include "decoders/cunet/timing.h"
#include "decoders/line/kinds.h"
#include "decoders/spi/tap_guess.h"
#include "src/frontend/inventory_hls.h"

#define MAX_SPI_CHANNELS 64 /* with edges; the search tries every pair */

/* A channel's edges are judged a window at a time. The first full one is kept, to compare the channels. */
struct inventory_window {
    GArray *kept;
    bool kept_level;
    GArray *bursts;        /* the first, once it is seen to carry packets */
    uint64_t judged_edges; /* the channel's total at the latest judgement */
    bool levels[2];        /* which it has had */
};

void inventory_init(struct inventory *inventory, const struct capture_info *source)
{
    struct error none; /* only a channel that is asked for can be missing */
    *inventory = (struct inventory){.source = source};
    (void)channel_search_init(&inventory->search, &(struct channel_search_options){0}, source, &none);
    inventory->count = inventory->search.count;
    inventory->channels = g_new0(struct inventory_channel, inventory->count);
    inventory->windows = g_new0(struct inventory_window, inventory->count);
    for (uint32_t i = 0; i < inventory->count; i++)
        inventory->windows[i].kept = g_array_new(FALSE, FALSE, sizeof(int64_t));
}

void inventory_clear(struct inventory *inventory)
{
    for (uint32_t i = 0; i < inventory->count; i++) {
        g_array_free(inventory->windows[i].kept, TRUE);
        g_clear_pointer(&inventory->windows[i].bursts, g_array_unref);
    }
    g_free(inventory->windows);
    g_free(inventory->channels);
    channel_search_clear(&inventory->search);
}

static struct inventory_channel manchester(const struct line_probe_result *probe, bool packets)
{
    return (struct inventory_channel){.kind = INVENTORY_MANCHESTER,
                                      .rate_hz = (double)probe->config.baud,
                                      .idle = probe->config.idle,
                                      .packets = packets,
                                      .too_slow = probe->verdict == LINE_PROBE_TOO_SLOW};
}

static struct inventory_channel classify(struct line_probe_input input, GArray **bursts)
{
    const double tick_hz = (double)input.tick_hz;
    double width = 0;
    bool level = false;
    double period = line_strobe_period(&input, &width, &level);
    if (period > 0)
        return (struct inventory_channel){.kind = INVENTORY_STROBE,
                                          .level = level,
                                          .rate_hz = tick_hz / period,
                                          .width_ns = width * NS_PER_S / tick_hz};
    period = line_clock_period(&input);
    if (period > 0)
        return (struct inventory_channel){.kind = INVENTORY_CLOCK, .rate_hz = tick_hz / period};

    input.packet_pulses = CUNET_MAX_PACKET_PULSES;
    const struct line_probe_result bus = line_probe(&input);
    if (bus.verdict == LINE_PROBE_FOUND)
        *bursts = inventory_hls_bursts(&input, &bus.config);
    if (bus.verdict >= LINE_PROBE_TOO_SLOW)
        return manchester(&bus, true);
    if (bus.verdict == LINE_PROBE_CLOCK)
        return (struct inventory_channel){.kind = INVENTORY_CLOCK,
                                          .rate_hz = tick_hz / (2 * bus.typical_ticks)};
    input.packet_pulses = 0;
    const struct line_probe_result any = line_probe(&input);
    if (any.verdict == LINE_PROBE_FOUND)
        return manchester(&any, false);
    const double baud = line_uart_baud(&input);
    if (baud > 0)
        return (struct inventory_channel){.kind = INVENTORY_UART, .rate_hz = baud};
    return (struct inventory_channel){.kind = INVENTORY_OTHER,
                                      .width_ns = bus.typical_ticks * NS_PER_S / tick_hz,
                                      .too_slow = bus.verdict == LINE_PROBE_BLURRED};
}

static void judge(struct inventory *inventory, uint32_t index, uint32_t count, int64_t end_tick)
{
    struct line_probe_input input =
        channel_search_probe_input(&inventory->search, &inventory->search.channels[index], count, end_tick);
    input.resolution_ticks = MAX(input.resolution_ticks, 1);
    const struct inventory_channel verdict = classify(input, &inventory->windows[index].bursts);
    struct inventory_channel *const channel = &inventory->channels[index];
    if (channel->kind <= INVENTORY_OTHER || verdict.kind == INVENTORY_MANCHESTER)
        *channel = verdict;
}

/* Traffic may begin late, so a channel is judged again whenever its edges have grown by a quarter. */
static void end_window(struct inventory *inventory, uint32_t index, uint32_t count, int64_t end_tick)
{
    struct searched_channel *const seen = &inventory->search.channels[index];
    struct inventory_window *const window = &inventory->windows[index];
    const uint64_t total = seen->total_edges - (seen->edges->len - count);
    window->levels[seen->start_level] |= seen->started;
    if (count > 0 && !inventory->channels[index].packets && 4 * total >= 5 * window->judged_edges) {
        judge(inventory, index, count, end_tick);
        window->judged_edges = total;
    }
    if (count > window->kept->len) {
        g_array_append_vals(g_array_set_size(window->kept, 0), seen->edges->data, count);
        window->kept_level = seen->start_level;
    }
    channel_search_drop(seen, count, end_tick);
}

static void end_windows(struct inventory *inventory, bool only_full)
{
    const struct channel_search *const search = &inventory->search;
    for (uint32_t i = 0; i < inventory->count; i++) {
        const struct searched_channel *const seen = &search->channels[i];
        while (seen->edges->len >= channel_search_window_edges(search))
            end_window(inventory, i, channel_search_window_edges(search),
                       channel_search_window_end(search, seen));
        if (!only_full)
            end_window(inventory, i, seen->edges->len, inventory->end_tick);
    }
}

void inventory_block(struct inventory *inventory, const struct capture_block *block)
{
    if (block->kind == CAPTURE_WAIT || block->kind == CAPTURE_END)
        return;
    if (block->kind == CAPTURE_GAP) {
        end_windows(inventory, false);
        channel_search_restart(&inventory->search);
        inventory->gaps++;
    }
    for (size_t done = 0, step; block->kind != CAPTURE_GAP && done < block->count; done += step) {
        step = MIN(block->count - done, CHANNEL_SEARCH_SLICE_SAMPLES);
        if (block->kind == CAPTURE_SAMPLES) {
            channel_search_samples(&inventory->search, block->samples + done * inventory->source->unit_size,
                                   (uint32_t)step, block->end_tick - (int64_t)(block->count - done));
        } else {
            channel_search_changes(&inventory->search, block->changes + done, step);
        }
        end_windows(inventory, true);
    }
    inventory->end_tick = block->end_tick;
}

static void find_spi(struct inventory *inventory)
{
    struct spi_trace traces[MAX_SPI_CHANNELS];
    const char *names[MAX_SPI_CHANNELS];
    struct inventory_channel *channels[MAX_SPI_CHANNELS];
    uint32_t count = 0;
    for (uint32_t i = 0; i < inventory->count && count < MAX_SPI_CHANNELS; i++) {
        const struct inventory_window *const window = &inventory->windows[i];
        if (window->kept->len == 0 || inventory->channels[i].packets)
            continue;
        traces[count] = (struct spi_trace){(const int64_t *)(const void *)window->kept->data,
                                           window->kept->len, window->kept_level};
        names[count] = inventory->source->channel_names[inventory->channels[i].number];
        channels[count++] = &inventory->channels[i];
    }
    int32_t pins[SPI_PINS] = {SPI_UNDECIDED, SPI_UNDECIDED, SPI_UNDECIDED, SPI_UNDECIDED};
    spi_guess_by_name(names, count, pins);
    const bool named = pins[PIN_MOSI] >= 0;
    const enum spi_guess guess = spi_guess_by_signal(traces, count, pins);
    for (enum spi_pin pin = 0; pin < SPI_PINS && guess != GUESS_NONE; pin++) {
        if (pins[pin] < 0)
            continue;
        struct inventory_channel *const channel = channels[pins[pin]];
        *channel = (struct inventory_channel){
            .number = channel->number,
            .edges = channel->edges,
            .kind = INVENTORY_SPI,
            .rate_hz = pin == PIN_SCK && channel->kind == INVENTORY_CLOCK ? channel->rate_hz : 0,
            .pin = pin,
            .pin_is_guess = (pin == PIN_MOSI || pin == PIN_MISO) && !named && guess != GUESS_CERTAIN,
        };
    }
}

void inventory_finish(struct inventory *inventory)
{
    end_windows(inventory, false);
    for (uint32_t i = 0; i < inventory->count; i++) {
        struct inventory_channel *const channel = &inventory->channels[i];
        const bool *const levels = inventory->windows[i].levels;
        channel->number = inventory->search.channels[i].number;
        channel->edges = inventory->search.channels[i].total_edges;
        if (channel->edges == 0 && (levels[0] || levels[1])) {
            channel->kind = levels[0] != levels[1] ? INVENTORY_CONSTANT : INVENTORY_OTHER;
            channel->level = levels[1];
        }
    }
    find_spi(inventory);
    g_autofree const GArray **bursts = g_new(const GArray *, inventory->count);
    for (uint32_t i = 0; i < inventory->count; i++)
        bursts[i] = inventory->windows[i].bursts;
    inventory_hls_name(inventory->channels, bursts, inventory->count);
}
