#include "decoders/hls/acquire.h"

#include <stdlib.h>
#include <string.h>

#define DUPLICATE_PULSES 16
#define ROUGH_PULSES 6            /* how far an early driver moves the beginning of the valid code */
#define DELAY_SPREAD_PULSES 40    /* between the responses of two satellites */
#define LONGEST_PACKET_PULSES 220 /* with its tail; a CUnet packet is longer */

/* The bursts on one channel that are long enough to be packets. */
struct channel_bursts {
    const struct line_burst *burst;
    int64_t start_ns; /* of its valid code, which begins within a few pulses of one place in every packet */
    int64_t length_ns;
    uint64_t code[2]; /* a sample of its code, from a little after the start */
};

struct channel {
    uint32_t count;
    struct channel_bursts bursts[PACKET_QUEUE_SIZE];
};

struct search {
    const struct hls_setup *setup;
    struct channel channels[HLS_CHANNELS];
    struct packet_queue *scratch;
    struct hls_lock *lock;
    bool last;
};

static struct channel_bursts sight(const struct line_burst *burst)
{
    const struct line_stretch code = line_burst_longest_code(burst);
    const bool whole = 2 * (code.end - code.first) + burst->code_first > burst->code_end &&
                       code.first < (uint32_t)burst->code_first + HLS_MIN_PACKET_PULSES;
    const int32_t first = (int32_t)(whole ? code.first : burst->code_first);
    return (struct channel_bursts){
        .burst = burst,
        .start_ns = line_burst_pulse_ns(burst, first),
        .length_ns = line_burst_pulse_ns(burst, burst->code_end) - line_burst_pulse_ns(burst, first),
        .code = {line_burst_levels(burst, first), line_burst_levels(burst, first + 32)},
    };
}

static void sort_channels(const struct hls_bursts *bursts, struct channel *channels)
{
    channels[0].count = channels[1].count = 0;
    for (uint32_t i = 0; i < bursts->queue.count; i++) {
        const struct line_burst *const burst = packet_queue_received(&bursts->queue, i);
        struct channel *const channel = &channels[hls_bursts_channel(bursts, i)];
        const uint32_t code = burst->code_end - burst->code_first;
        if (code >= HLS_MIN_PACKET_PULSES && code <= LONGEST_PACKET_PULSES)
            channel->bursts[channel->count++] = sight(burst);
    }
}

/* How many bursts have another this long after them. */
static uint32_t count_pairs(const struct channel *from, const struct channel *to, double apart_ns,
                            double slack_ns, bool alike)
{
    uint32_t pairs = 0;
    for (uint32_t a = 0, b = 0; a < from->count && to->count > 0; a++) {
        const double due_ns = (double)from->bursts[a].start_ns + apart_ns;
        while (b + 1 < to->count && (double)to->bursts[b].start_ns < due_ns - slack_ns)
            b++;
        pairs += fabs((double)to->bursts[b].start_ns - due_ns) <= slack_ns &&
                 (!alike || memcmp(from->bursts[a].code, to->bursts[b].code, sizeof to->bursts[b].code) == 0);
    }
    return pairs;
}

static uint32_t best_frame(const struct channel *channels, const struct hls_setup *setup)
{
    const double pulse_ns = 1e9 / (double)setup->baud;
    uint32_t best = 0;
    uint32_t most = 0;
    for (uint32_t trial = 0; trial < 2 * HLS_CHANNELS * (HLS_MAX_LF + 1); trial++) {
        const struct channel *const channel = &channels[trial % HLS_CHANNELS];
        const enum hls_duplex duplex = trial / HLS_CHANNELS % 2 == 0 ? HLS_FULL : HLS_HALF;
        const uint32_t lf = trial / HLS_CHANNELS / 2;
        const uint32_t pulses = hls_frame_pulses(duplex, lf);
        if ((setup->duplex != HLS_DUPLEX_UNKNOWN && duplex != setup->duplex) ||
            (setup->lf_given && lf != setup->lf))
            continue;
        const uint32_t pairs = count_pairs(channel, channel, pulses * pulse_ns,
                                           (ROUGH_PULSES + HLS_CLOCK_SPREAD * pulses) * pulse_ns, false);
        /*
         * In short half-duplex scans, a response and the next command can look like a shorter frame. The true
         * frame time also separates the responses, though less exactly. The shortest frame has no room for
         * both.
         */
        const uint32_t score = pairs + (pulses == hls_frame_pulses(HLS_FULL, 0)
                                            ? pairs
                                            : count_pairs(channel, channel, pulses * pulse_ns,
                                                          DELAY_SPREAD_PULSES * pulse_ns, false));
        if (score > most && 5 * pairs >= channel->count) {
            most = score;
            best = pulses;
        }
    }
    return best;
}

uint32_t hls_acquire_frame(const struct hls_bursts *bursts, uint64_t baud)
{
    struct channel channels[HLS_CHANNELS];
    sort_channels(bursts, channels);
    return best_frame(channels, &(struct hls_setup){.baud = baud});
}

/*
 * Half duplex with one more hub has the same frame time as full duplex, so only the channels tell them apart.
 */
static void name_frame(const struct hls_setup *setup, uint32_t pulses, struct hls_lock *lock)
{
    const enum hls_duplex likely = setup->duplex != HLS_DUPLEX_UNKNOWN ? setup->duplex
                                   : lock->grid.split                  ? HLS_FULL
                                                                       : HLS_HALF;
    lock->duplex = likely;
    lock->lf = setup->lf;
    lock->lf_known = setup->lf_given;
    for (uint32_t trial = 0; trial < 2 * (HLS_MAX_LF + 1); trial++) {
        const enum hls_duplex duplex = trial > HLS_MAX_LF ? likely : likely == HLS_FULL ? HLS_HALF : HLS_FULL;
        const uint32_t lf = trial % (HLS_MAX_LF + 1);
        if (hls_frame_pulses(duplex, lf) == pulses && (!setup->lf_given || lf == setup->lf)) {
            lock->duplex = duplex;
            lock->lf = lf;
            lock->lf_known = true;
        }
    }
    lock->grid.frame_ns =
        hls_frame_pulses(lock->duplex, lock->lf_known ? lock->lf : HLS_MAX_LF) * lock->grid.pulse_ns;
}

static bool survey(struct search *search, const struct channel *channel, struct packet_reader *reader)
{
    search->scratch->head = search->scratch->count = 0;
    for (uint32_t i = 0; i < channel->count; i++)
        packet_queue_push(search->scratch, channel->bursts[i].burst, NULL);
    packet_reader_init(reader, &search->setup->reader);
    if (!packet_reader_survey(reader, search->scratch, search->last))
        return false;
    packet_reader_read_queue(reader, search->scratch);
    return true;
}

/* The first burst that the layout calls a command, or -1. */
static int32_t first_named_command(struct search *search, const struct channel *channel)
{
    struct packet_reader reader;
    if (!survey(search, channel, &reader) || !packet_reader_has(&reader, ROLE_DIRECTION))
        return -1;
    for (uint32_t i = 0; i < channel->count; i++) {
        const struct packet *const packet = &packet_queue_at(search->scratch, i)->packet;
        if (packet->verdict == PACKET_GOOD && packet->value[ROLE_DIRECTION] == DIRECTION_COMMAND)
            return (int32_t)i;
    }
    return -1;
}

/* The bursts on the first burst's grid, up to a pause, and their deviation from it. */
struct chain {
    uint32_t count;
    double stray_ns;
};

static struct chain chain_of(struct hls_grid grid, const struct channel *channel, uint32_t first)
{
    struct chain chain = {1, 0};
    grid.command_ns = channel->bursts[first].start_ns;
    for (uint32_t i = first + 1; i < channel->count; i++) {
        const int64_t start_ns = channel->bursts[i].start_ns;
        const uint32_t frames = hls_grid_frames(&grid, start_ns, DUPLICATE_PULSES);
        if ((double)(start_ns - channel->bursts[i - 1].start_ns) >
            grid.frame_ns + DUPLICATE_PULSES * grid.pulse_ns)
            break;
        if (frames == 0)
            continue;
        chain.stray_ns += fabs((double)(start_ns - grid.command_ns) - frames * grid.frame_ns);
        chain.count++;
        grid.command_ns = start_ns;
    }
    return chain;
}

/*
 * Whether the first of two neighbouring bursts is the command. Commands come in every frame, and exactly on
 * time. Where all satellites answer with one delay, a response is taken to follow its command as soon as it
 * can.
 */
static bool leads(const struct hls_grid *grid, struct chain a, struct chain b,
                  const struct channel_bursts *first, const struct channel_bursts *second)
{
    if (abs((int32_t)a.count - (int32_t)b.count) > 1)
        return a.count > b.count;
    const double a_ns = a.stray_ns / a.count;
    const double b_ns = b.stray_ns / b.count;
    if (fabs(a_ns - b_ns) > grid->pulse_ns / 2)
        return a_ns < b_ns;
    const double length_ns = (double)first->length_ns;
    const double apart_ns = fmod((double)(second->start_ns - first->start_ns), grid->frame_ns);
    const double back_ns = grid->frame_ns - apart_ns;
    return apart_ns + (apart_ns < length_ns ? grid->frame_ns : 0) <
           back_ns + (back_ns < length_ns ? grid->frame_ns : 0);
}

static uint8_t find_command_channel(struct search *search)
{
    const struct channel *const channels = search->channels;
    const struct hls_grid *const grid = &search->lock->grid;
    for (uint8_t channel = 0; channel < HLS_CHANNELS; channel++)
        if (first_named_command(search, &channels[channel]) >= 0)
            return channel;
    if (abs((int32_t)channels[0].count - (int32_t)channels[1].count) > 2)
        return channels[1].count > channels[0].count;
    const uint8_t early = channels[1].bursts[0].start_ns < channels[0].bursts[0].start_ns;
    return leads(grid, chain_of(*grid, &channels[early], 0), chain_of(*grid, &channels[!early], 0),
                 &channels[early].bursts[0], &channels[!early].bursts[0])
               ? early
               : !early;
}

static uint32_t find_first_command(struct search *search, const struct channel *channel)
{
    struct hls_grid grid = search->lock->grid;
    const int32_t named = first_named_command(search, channel);
    grid.command_ns = channel->bursts[0].start_ns;
    if (named >= 0 || grid.split || channel->count < 2)
        return named >= 0 ? (uint32_t)named : 0;
    if (!hls_grid_within_frame(&grid, channel->bursts[1].start_ns))
        return hls_grid_frames(&grid, channel->bursts[1].start_ns, ROUGH_PULSES) != 0 ? 0 : 1;
    return leads(&grid, chain_of(grid, channel, 0), chain_of(grid, channel, 1), &channel->bursts[0],
                 &channel->bursts[1])
               ? 0
               : 1;
}

static bool is_named(const struct packet_reader *reader, const struct packet *packet,
                     enum packet_direction direction)
{
    return packet_reader_has(reader, ROLE_DIRECTION) && packet->verdict == PACKET_GOOD &&
           packet->value[ROLE_DIRECTION] == direction;
}

/*
 * Separates the commands from the responses, and surveys each kind separately, since their shapes may differ.
 */
static bool read_commands(struct search *search)
{
    struct hls_lock *const lock = search->lock;
    struct hls_grid grid = lock->grid;
    const struct channel *const channel = &search->channels[grid.command_channel];
    const uint32_t first = find_first_command(search, channel);
    struct packet_reader mixed;
    const bool readable = survey(search, channel, &mixed);
    struct channel kinds[DIRECTIONS] = {0};
    uint32_t steps[PACKET_QUEUE_SIZE];
    for (uint32_t i = first; i < channel->count; i++) {
        const struct packet *const packet = &packet_queue_at(search->scratch, i)->packet;
        const uint32_t frames =
            i > first ? hls_grid_frames(&grid, channel->bursts[i].start_ns, ROUGH_PULSES) : 0;
        const bool timed =
            i == first || frames != 0 || !hls_grid_within_frame(&grid, channel->bursts[i].start_ns);
        const bool command = readable && is_named(&mixed, packet, DIRECTION_COMMAND)
                                 ? true
                                 : timed && !(readable && is_named(&mixed, packet, DIRECTION_RESPONSE));
        struct channel *const kind = &kinds[command ? DIRECTION_COMMAND : DIRECTION_RESPONSE];
        if (command) {
            steps[kind->count] = frames;
            grid.command_ns = channel->bursts[i].start_ns;
        }
        kind->bursts[kind->count++] = channel->bursts[i];
    }
    const bool answered =
        survey(search, grid.split ? &search->channels[!grid.command_channel] : &kinds[DIRECTION_RESPONSE],
               &lock->readers[DIRECTION_RESPONSE]);
    if (!survey(search, &kinds[DIRECTION_COMMAND], &lock->readers[DIRECTION_COMMAND]))
        return false;
    if (!answered || lock->readers[DIRECTION_RESPONSE].layout != lock->readers[DIRECTION_COMMAND].layout) {
        lock->readers[DIRECTION_RESPONSE] = lock->readers[DIRECTION_COMMAND];
        lock->readers[DIRECTION_RESPONSE].ready = false;
    }

    struct hls_commands commands = {0};
    for (uint32_t i = 0, step = 0, linked = false; i < kinds[DIRECTION_COMMAND].count; i++) {
        const struct packet_entry *const entry = packet_queue_at(search->scratch, i);
        linked &= steps[i] != 0;
        step += steps[i];
        if (entry->packet.verdict != PACKET_GOOD)
            continue;
        lock->grid.command_ns = commands.count == 0 ? entry->burst.start_ns : lock->grid.command_ns;
        commands.steps[commands.count] = linked ? step : 0;
        commands.packets[commands.count++] = &entry->packet;
        step = 0;
        linked = true;
    }
    return hls_addresses_find(&commands, lock->readers[DIRECTION_COMMAND].layout, search->setup->fs,
                              &lock->addresses);
}

bool hls_acquire(const struct hls_setup *setup, const struct hls_bursts *bursts, bool last,
                 struct packet_queue *scratch, struct hls_lock *lock)
{
    struct search search = {.setup = setup, .scratch = scratch, .lock = lock, .last = last};
    struct channel *const channels = search.channels;
    *lock = (struct hls_lock){.grid.pulse_ns = 1e9 / (double)setup->baud};
    sort_channels(bursts, channels);
    /* A center's TXD and RXD pins both show its commands. */
    const uint8_t lesser = channels[1].count < channels[0].count;
    lock->duplicated = 2 * count_pairs(&channels[lesser], &channels[!lesser], 0,
                                       DUPLICATE_PULSES * lock->grid.pulse_ns, true) >
                       channels[lesser].count;
    channels[lesser].count = lock->duplicated ? 0 : channels[lesser].count;
    if (channels[!lesser].count == 0)
        return false;
    const uint32_t pulses = best_frame(channels, setup);
    lock->grid.split = channels[lesser].count > 0;
    name_frame(setup, pulses, lock);
    lock->grid.command_channel = lock->grid.split ? find_command_channel(&search) : !lesser;
    if (!read_commands(&search))
        return false;
    /* Nobody may have answered yet. */
    lock->grid.split |= lock->duplex == HLS_FULL;
    /* Single scans of one satellite show no frame time, so only a layout can confirm them. */
    return pulses != 0 || (lock->readers[DIRECTION_COMMAND].layout != NULL && lock->addresses.fs == 1);
}
