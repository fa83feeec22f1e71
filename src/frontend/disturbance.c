#include "src/frontend/disturbance.h"

#include "decoders/base/bits.h"

#include <string.h>

#define WATCHED_CHANNELS 64
#define FEW_CHANNELS 3 /* with no more than these, a brief pulse on any of them counts */
#define BRIEF_PULSES 32
#define SLOW_PULSES 100 /* a channel that holds both levels this long has a signal */
#define PACKET_EDGES 48 /* and so has one with this many in a row at the bus's pace */
#define BESIDE_PULSES 4 /* a burst is handed over only after more idle time than this */
#define CHUNK_SAMPLES 256

typedef uint64_t word_pair __attribute__((vector_size(16)));

static uint64_t sample_at(const uint8_t *sample, uint32_t unit_size)
{
    uint64_t levels = 0;
    for (uint32_t i = 0; i < unit_size && i < sizeof levels; i++)
        levels |= (uint64_t)sample[i] << 8 * i;
    return levels;
}

/* One sample's bytes, over and over. */
static word_pair repeat(uint64_t levels, uint32_t unit_size)
{
    uint8_t bytes[sizeof(word_pair)];
    word_pair words;
    for (uint32_t i = 0; i < sizeof bytes; i++)
        bytes[i] = (uint8_t)(levels >> 8 * (i & (unit_size - 1)));
    memcpy(&words, bytes, sizeof words);
    return words;
}

/* For a unit size that divides a word. `size` is in bytes, and a multiple of 64. */
static bool words_are_calm(struct disturbance_channels idle, const uint8_t *bytes, size_t size,
                           uint32_t unit_size)
{
    const word_pair levels = repeat(idle.levels, unit_size);
    word_pair changed[4] = {0};
    for (size_t at = 0; at < size; at += sizeof changed) {
#pragma GCC unroll 4
        for (size_t i = 0; i < G_N_ELEMENTS(changed); i++) {
            word_pair words;
            memcpy(&words, bytes + at + i * sizeof words, sizeof words);
            changed[i] |= words ^ levels;
        }
    }
    const word_pair all = (changed[0] | changed[1] | changed[2] | changed[3]) & repeat(idle.mask, unit_size);
    return (all[0] | all[1]) == 0;
}

static bool is_calm(struct disturbance_channels idle, const uint8_t *samples, size_t count,
                    uint32_t unit_size)
{
    if (idle.mask == 0)
        return true;
    const size_t whole = sizeof(uint64_t) % unit_size == 0 ? count / 64 * 64 : 0;
    if (whole > 0 && !words_are_calm(idle, samples, whole * unit_size, unit_size))
        return false;
    for (size_t i = whole; i < count; i++)
        if (((sample_at(samples + i * unit_size, unit_size) ^ idle.levels) & idle.mask) != 0)
            return false;
    return true;
}

bool disturbance_is_steady(uint64_t mask, const uint8_t *samples, size_t count, uint32_t unit_size)
{
    return is_calm((struct disturbance_channels){mask, sample_at(samples, unit_size)}, samples, count,
                   unit_size);
}

static void take_change(struct disturbance *watch, int64_t tick, uint64_t changed)
{
    if (tick != watch->change_tick) {
        watch->earlier_tick = watch->change_tick;
        watch->change_tick = tick;
        watch->changed = 0;
    }
    watch->idle.levels ^= changed;
    watch->changed |= changed;
    const uint32_t watched = bits_count(watch->idle.mask);
    const bool together = bits_count(watch->changed) >= MAX(2, (watched + 1) / 2);
    const bool brief = watched <= FEW_CHANNELS && watch->earlier_tick >= 0 &&
                       (double)(tick - watch->earlier_tick) < BRIEF_PULSES * watch->pulse_ticks;
    if (!together && !brief)
        return;
    const int64_t time_ns = line_ticks_to_ns(tick, watch->source->tick_hz);
    g_array_append_val(watch->times_ns, time_ns);
}

void disturbance_samples(struct disturbance *watch, const uint8_t *samples, uint32_t count,
                         int64_t first_tick)
{
    const uint32_t unit_size = watch->source->unit_size;
    if (is_calm(watch->idle, samples, count, unit_size))
        return;
    for (uint32_t at = 0; at < count; at += CHUNK_SAMPLES) {
        const uint32_t end = MIN(at + CHUNK_SAMPLES, count);
        if (is_calm(watch->idle, samples + (size_t)at * unit_size, end - at, unit_size))
            continue;
        for (uint32_t i = at; i < end; i++) {
            const uint64_t changed =
                (sample_at(samples + (size_t)i * unit_size, unit_size) ^ watch->idle.levels) &
                watch->idle.mask;
            if (changed != 0)
                take_change(watch, first_tick + i, changed);
        }
    }
}

void disturbance_changes(struct disturbance *watch, const struct capture_change *changes, size_t count)
{
    for (size_t i = 0; i < count && watch->idle.mask != 0; i++) {
        const uint32_t channel = changes[i].channel;
        if (channel < WATCHED_CHANNELS && bits_has(watch->idle.mask, channel) &&
            bits_has(watch->idle.levels, channel) != changes[i].level)
            take_change(watch, changes[i].tick, bits_one(channel));
    }
}

/* Only the probed edges count, because how many more the search holds depends on how the capture arrives. */
static bool is_idle(const struct searched_channel *channel, const struct searched_channel *bus)
{
    const int64_t *const edges = (const int64_t *)(const void *)channel->edges->data;
    uint32_t slow = 0;
    uint32_t paced = 0;
    for (uint32_t i = 1; i < channel->probed && slow < 2 && paced < PACKET_EDGES; i++) {
        const double pulses = (double)(edges[i] - edges[i - 1]) / bus->best.config.pulse_ticks;
        slow = pulses > SLOW_PULSES ? slow + 1 : 0;
        paced = pulses >= LINE_SHORT_MIN && pulses <= LINE_LONG_MAX ? paced + 1 : 0;
    }
    return channel->started && channel->probed <= bus->probed && slow < 2 && paced < PACKET_EDGES;
}

static int compare_ticks(const void *one, const void *other)
{
    const int64_t a = ((const struct capture_change *)one)->tick;
    const int64_t b = ((const struct capture_change *)other)->tick;
    return (a > b) - (a < b);
}

void disturbance_start(struct disturbance *watch, const struct channel_search *search,
                       const struct searched_channel *bus)
{
    g_autoptr(GArray) changes = g_array_new(FALSE, FALSE, sizeof(struct capture_change));
    disturbance_clear(watch);
    *watch = (struct disturbance){.source = search->source,
                                  .pulse_ticks = bus->best.config.pulse_ticks,
                                  .change_tick = -1,
                                  .times_ns = g_array_new(FALSE, FALSE, sizeof(int64_t))};
    for (const struct searched_channel *channel = search->channels;
         channel < search->channels + search->count; channel++) {
        if (channel == bus || channel->number >= WATCHED_CHANNELS || !is_idle(channel, bus))
            continue;
        watch->idle.mask |= bits_one(channel->number);
        watch->idle.levels |= channel->start_level ? bits_one(channel->number) : 0;
        for (uint32_t i = 0; i < channel->edges->len; i++) {
            const struct capture_change change = {.tick = g_array_index(channel->edges, int64_t, i),
                                                  .channel = (uint16_t)channel->number,
                                                  .level = channel->start_level == (i % 2 != 0)};
            g_array_append_val(changes, change);
        }
    }
    g_array_sort(changes, compare_ticks);
    disturbance_changes(watch, (const struct capture_change *)(const void *)changes->data, changes->len);
}

void disturbance_ignore(struct disturbance *watch, uint32_t channel)
{
    watch->idle.mask &= channel < WATCHED_CHANNELS ? ~bits_one(channel) : UINT64_MAX;
}

void disturbance_clear(struct disturbance *watch)
{
    if (watch->times_ns != NULL)
        g_array_free(g_steal_pointer(&watch->times_ns), TRUE);
}

static int64_t beside_ns(const struct disturbance *watch)
{
    return (int64_t)(BESIDE_PULSES * watch->pulse_ticks * 1e9 / (double)watch->source->tick_hz);
}

void disturbance_pass(struct disturbance *watch, int64_t time_ns)
{
    GArray *const times = watch->times_ns;
    if (times == NULL || times->len == 0)
        return;
    const int64_t oldest_ns = time_ns - beside_ns(watch);
    while (watch->passed < times->len && g_array_index(times, int64_t, watch->passed) < oldest_ns)
        watch->passed++;
    if (2 * watch->passed >= times->len) {
        g_array_remove_range(times, 0, watch->passed);
        watch->passed = 0;
    }
}

void disturbance_mark(struct disturbance *watch, struct line_burst *burst)
{
    disturbance_pass(watch, burst->start_ns);
    if (watch->passed < watch->times_ns->len &&
        g_array_index(watch->times_ns, int64_t, watch->passed) <=
            burst->start_ns + burst->length_ps / 1000 + beside_ns(watch))
        burst->flags |= LINE_DISTURBED;
}
