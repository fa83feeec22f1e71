#include "decoders/cunet/decoder.h"

#include "decoders/base/bits.h"
#include "decoders/cunet/numbering.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define EVIDENCE_CYCLES 1.2 /* every station has had its turn */
#define PATTERN_CYCLES 3.2
#define RESYNC_PULSES 16 /* stations shift by up to this much when another one starts to set the timing */
#define RESYNC_DRIFT 0.002

enum showing {
    EVIDENCE_AWAITED,
    EVIDENCE_HOLDS,
    EVIDENCE_LOST
};

void cunet_decoder_init(struct cunet_decoder *decoder, const struct cunet_decoder_options *options)
{
    memset(decoder, 0, sizeof *decoder);
    decoder->options = *options;
    decoder->assign.frames.sink = options->sink;
    cunet_decoder_set_layout(decoder, options->layout);
}

void cunet_decoder_set_layout(struct cunet_decoder *decoder, const struct layout *layout)
{
    const struct cunet_decoder_options *const options = &decoder->options;
    decoder->options.layout = layout;
    decoder->assign.frames.layout = NULL;
    decoder->known_misfits = 0;
    packet_reader_init(&decoder->reader,
                       &(struct packet_reader_options){layout, options->layout_optional, options->polarity,
                                                       CUNET_MIN_PACKET_PULSES, true});
    packet_reader_read_queue(&decoder->reader, &decoder->queue);
}

static bool has_addresses(const struct cunet_decoder *decoder)
{
    return packet_reader_has(&decoder->reader, ROLE_SA);
}

/* After a pause the stations may be calling, and only a kind field tells their calls from data. */
static void allow_for_calls(struct cunet_decoder *decoder, int64_t time_ns)
{
    if (has_addresses(decoder) && !packet_reader_has(&decoder->reader, ROLE_KIND) &&
        cunet_decoder_network(decoder)->fs != 0 && cunet_frame_assign_paused(&decoder->assign, time_ns))
        decoder->calls_end_ns = time_ns + cunet_acquire_window_ns(decoder->options.baud);
}

/* Whether a packet confirms the grid. */
static bool fits(const struct cunet_decoder *decoder, const struct line_burst *burst,
                 const struct packet *packet, struct cunet_place *place)
{
    const struct cunet_grid *const grid = &decoder->assign.grid;
    if (packet->verdict != PACKET_GOOD)
        return false;
    *place = cunet_grid_place(grid, burst->start_ns);
    if (place->ahead < 0 || place->frame > grid->fs ||
        !cunet_frame_assign_belongs(&decoder->assign, packet, place->frame))
        return false;
    return cunet_grid_exact(grid, place, burst->start_ns) ||
           (has_addresses(decoder) && !bits_has(grid->known, place->frame) && cunet_grid_near(grid, place));
}

/* Without addresses, a member's packet proves the grid only if no member's frame was empty before it. */
static bool is_routine(const struct cunet_decoder *decoder, const struct cunet_place *place)
{
    const struct cunet_grid *const grid = &decoder->assign.grid;
    const uint64_t members = cunet_decoder_network(decoder)->members;
    if (has_addresses(decoder))
        return true;
    const uint64_t from_next = ~bits_mask(grid->next);
    const uint64_t before = bits_mask(place->frame);
    const uint64_t skipped = place->frame >= grid->next ? from_next & before : from_next | before;
    return place->ahead < grid->frames && bits_has(members, place->frame) && (skipped & members) == 0;
}

static bool put_routine(struct cunet_decoder *decoder, const struct line_burst *burst,
                        const struct packet *packet)
{
    struct cunet_place place;
    if (!decoder->assign.locked || !fits(decoder, burst, packet, &place) || !is_routine(decoder, &place))
        return false;
    cunet_frame_assign_put_at(&decoder->assign, burst, packet, &place);
    return true;
}

static const struct packet_entry *pop(struct cunet_decoder *decoder)
{
    decoder->known_misfits = 0;
    decoder->unconfirmed = false;
    return packet_queue_pop(&decoder->queue);
}

static void put_first(struct cunet_decoder *decoder, uint32_t count, bool running)
{
    for (uint32_t i = 0; i < count; i++)
        cunet_frame_assign_put(&decoder->assign, pop(decoder), &decoder->queue, running);
}

static int64_t head_ns(const struct cunet_decoder *decoder)
{
    return packet_queue_at(&decoder->queue, 0)->burst.start_ns;
}

static void put_before(struct cunet_decoder *decoder, int64_t time_ns)
{
    while (decoder->queue.count > 0 && head_ns(decoder) < time_ns)
        put_first(decoder, 1, false);
}

static bool has_waited(const struct cunet_decoder *decoder, int64_t span_ns, bool last)
{
    return last || packet_queue_full(&decoder->queue) || decoder->now_ns - head_ns(decoder) >= span_ns;
}

/* Without addresses, a few cycles must show that the stations are still in their own frames. */
static bool pattern_holds(const struct cunet_decoder *decoder, uint32_t first_fit, int64_t end_ns)
{
    const struct cunet_grid *const grid = &decoder->assign.grid;
    struct cunet_occupancy occupancy = {.frames = grid->frames};
    int64_t passed = 0; /* frames after the open one */
    uint32_t good = 0;
    uint32_t fitting = 0;
    uint32_t misfits_before = 0;
    for (uint32_t i = 0; i < decoder->queue.count; i++) {
        const struct packet_entry *const entry = packet_queue_at(&decoder->queue, i);
        if (entry->burst.start_ns >= end_ns)
            break;
        struct cunet_place place = cunet_grid_place(grid, entry->burst.start_ns);
        if (entry->packet.verdict == PACKET_GOOD && place.frame <= grid->fs) {
            /* It is not known yet whether this sender uses a length of its own. */
            const bool fit = entry->packet.unusual != 0
                                 ? cunet_grid_exact(grid, &place, entry->burst.start_ns)
                                 : fits(decoder, &entry->burst, &entry->packet, &place);
            good++;
            misfits_before += i < first_fit && !fit;
            fitting += fit;
        }
        if (place.ahead < passed || entry->burst.pulse_count < CUNET_FRAGMENT_PULSES ||
            !cunet_grid_near(grid, &place))
            continue;
        for (; passed <= place.ahead; passed++)
            occupancy.passes[(grid->next + passed) % grid->frames]++;
        occupancy.hits[place.frame]++;
    }
    /* Any number of stations may join, as long as the known ones stay in their places. */
    uint32_t due = 0;
    for (uint64_t rest = grid->known; rest != 0;)
        due += occupancy.passes[bits_pop(&rest)];
    const bool disturbed =
        fitting < good || packet_queue_at(&decoder->queue, 0)->packet.verdict != PACKET_GOOD;
    return (misfits_before == 0 || fitting * 2 >= good || fitting >= due) &&
           !cunet_numbering_slipped(&occupancy, cunet_decoder_network(decoder)->members, disturbed);
}

/*
 * Mail of a length of its own can pass for packets of another FS, and mail with no kind for its sender's
 * data. So a bus that ends with mail keeps its grid.
 */
static bool is_only_mail(const struct cunet_decoder *decoder)
{
    const struct cunet_grid *const grid = &decoder->assign.grid;
    const bool like_data =
        layout_has(decoder->reader.layout, ROLE_SA) && !layout_has(decoder->reader.layout, ROLE_KIND);
    for (uint32_t i = 0; i < decoder->queue.count; i++) {
        const struct packet_entry *const entry = packet_queue_at(&decoder->queue, i);
        const struct cunet_place place = cunet_grid_place(grid, entry->burst.start_ns);
        if (like_data && entry->packet.verdict != PACKET_GOOD)
            continue;
        if (entry->packet.verdict != PACKET_GOOD || (entry->packet.length == 0 && !like_data) ||
            place.ahead >= grid->frames || place.frame <= grid->fs || !cunet_grid_near(grid, &place))
            return false;
    }
    return true;
}

/* Sets `known_misfits` to the index of the first packet that fits. */
static enum showing weigh(struct cunet_decoder *decoder, bool last)
{
    const struct packet_queue *const queue = &decoder->queue;
    const int64_t span_ns = cunet_grid_cycles_ns(&decoder->assign.grid, EVIDENCE_CYCLES);
    struct cunet_place place;
    for (; decoder->known_misfits < queue->count; decoder->known_misfits++) {
        const struct packet_entry *const entry = packet_queue_at(queue, decoder->known_misfits);
        if (entry->burst.start_ns - head_ns(decoder) >= span_ns)
            return EVIDENCE_LOST;
        if (fits(decoder, &entry->burst, &entry->packet, &place))
            break;
    }
    const bool found = decoder->known_misfits < queue->count;
    if (found && has_addresses(decoder))
        return EVIDENCE_HOLDS;
    const int64_t pattern_ns = cunet_grid_cycles_ns(&decoder->assign.grid, PATTERN_CYCLES);
    if (!has_waited(decoder, found ? pattern_ns : span_ns, last))
        return EVIDENCE_AWAITED;
    if (!found && is_only_mail(decoder)) {
        decoder->known_misfits--;
        return EVIDENCE_HOLDS;
    }
    return found && pattern_holds(decoder, decoder->known_misfits, head_ns(decoder) + pattern_ns)
               ? EVIDENCE_HOLDS
               : EVIDENCE_LOST;
}

static bool is_resized(const struct cunet_decoder *decoder, const struct cunet_lock *lock)
{
    return lock->grid.fs != decoder->assign.grid.fs ||
           lock->grid.long_frame != decoder->assign.grid.long_frame;
}

/*
 * With no layout, the first frames of a long cycle can look like several short cycles, so wait for more
 * packets.
 */
static bool is_premature(const struct cunet_decoder *decoder, const struct cunet_lock *lock)
{
    const struct packet_queue *const queue = &decoder->queue;
    const int64_t since_ns = decoder->now_ns - packet_queue_at(queue, lock->first)->burst.start_ns;
    return is_resized(decoder, lock) && since_ns < cunet_acquire_window_ns(decoder->options.baud) * 2 / 3 &&
           (!packet_queue_full(queue) || lock->first > queue->count / 2);
}

/* Packets from before a resize have the old length, and are still good. */
static void keep_earlier_packets(struct cunet_decoder *decoder, uint32_t count)
{
    struct packet_queue *const queue = &decoder->queue;
    for (uint32_t i = 0; i < count; i++) {
        struct packet_entry *const entry = &queue->entries[(queue->head + i) % PACKET_QUEUE_SIZE];
        struct packet_entry read;
        packet_reader_read(&decoder->reader, packet_queue_received(queue, i), &read);
        if (read.packet.verdict == PACKET_GOOD && read.packet.unusual == 0)
            *entry = read;
    }
}

static bool search(struct cunet_decoder *decoder, bool last, struct cunet_lock *lock)
{
    const struct cunet_network *const network = cunet_decoder_network(decoder);
    const bool again = network->fs != 0;
    struct packet_reader reader = decoder->reader;
    if (!packet_reader_survey(&reader, &decoder->queue, last))
        return false;
    packet_reader_read_queue(&reader, &decoder->queue);
    const uint64_t present = network->members != 0 ? network->members : network->heard;
    const bool as_long =
        abs(reader.shape.length.bits - decoder->reader.shape.length.bits) <= reader.shape.length.slack ||
        bits_has(reader.fs_choices, network->fs);
    const bool found = cunet_acquire(
                           &(struct cunet_acquire_input){
                               .queue = &decoder->queue,
                               .reader = &reader,
                               .marks = &decoder->marks,
                               .baud = decoder->options.baud,
                               .fs = again ? 0 : decoder->options.fs,
                               .frame_choice = again ? CUNET_FRAME_AUTO : decoder->options.frame_choice,
                               .expected = present != 0 ? present : decoder->options.expected,
                               .previous = again && as_long ? &decoder->assign.grid : NULL,
                               .network = again ? network : NULL,
                               .strays = network->off_grid,
                               .last = last,
                           },
                           lock) &&
                       (last || reader.layout != NULL || !is_premature(decoder, lock));
    if (found && bits_count(reader.fs_choices) > 1) {
        packet_reader_set_fs(&reader, lock->grid.fs);
        packet_reader_read_queue(&reader, &decoder->queue);
    }
    if (found && reader.layout == decoder->reader.layout)
        keep_earlier_packets(decoder, lock->first);
    /*
     * A CRC confirms a layout even with no grid, as with call packets. A common length alone confirms
     * nothing.
     */
    if (found || (reader.layout != NULL && !decoder->assign.locked)) {
        decoder->reader = reader;
        decoder->assign.frames.layout = reader.layout;
        decoder->assign.senders = (struct cunet_senders){.usual = reader.shape.length};
    } else {
        packet_reader_read_queue(&decoder->reader, &decoder->queue);
    }
    if (found && (!again || has_addresses(decoder) || lock->numbering == NUMBERING_CYCT))
        decoder->assign.frames.network.numbering = lock->numbering;
    return found;
}

/* No packet of the open frame starts before this. */
static int64_t window_ns(const struct cunet_grid *grid)
{
    return cunet_grid_open_ns(grid) - (int64_t)(CUNET_CABLE_PULSES * grid->pulse_ns);
}

/* Opens the new grid up to `frames` earlier, so that the bad packets before its first good one count. */
static void lock_from(struct cunet_decoder *decoder, struct cunet_lock *lock, uint32_t frames)
{
    struct cunet_frame_assign *const assign = &decoder->assign;
    struct cunet_grid *const grid = &lock->grid;
    cunet_grid_skip(grid, -(int64_t)frames);
    put_before(decoder, window_ns(grid));
    if (cunet_frame_assign_paused(assign, cunet_grid_open_ns(grid)) &&
        !cunet_frames_resizing(&assign->frames))
        cunet_frame_assign_pass(assign, cunet_grid_open_ns(grid));
    cunet_frame_assign_end_cycle(assign, cunet_grid_open_ns(grid));
    if (!assign->locked) /* nothing is known of the frames before the first burst */
        cunet_grid_skip(grid, cunet_grid_place(grid, head_ns(decoder)).ahead);
    cunet_frame_assign_lock(assign, grid, lock->senders);
}

/* Whether the grid moved only because the stations resynchronised their clocks. */
static bool is_resync(const struct cunet_decoder *decoder, const struct cunet_lock *lock)
{
    const struct cunet_grid *const grid = &decoder->assign.grid;
    const int64_t open_ns = cunet_grid_open_ns(&lock->grid);
    const struct cunet_place place = cunet_grid_place(grid, open_ns);
    if (place.frame != lock->grid.next)
        return false;
    /*
     * When the station that sets the timing joins or leaves, each delay changes by up to the cable delay
     * between the two.
     */
    if (packet_queue_at(&decoder->queue, 0)->packet.verdict == PACKET_GOOD &&
        lock->senders != cunet_decoder_network(decoder)->members && fabs(place.late_ns) <= grid->spread_ns)
        return true;
    /* A bad packet just where the grid moves means that samples were lost, however few. */
    const double pulses = lock->first == 0 ? RESYNC_PULSES : RESYNC_PULSES / 4.0;
    return fabs(place.late_ns) <=
           pulses * grid->pulse_ns + RESYNC_DRIFT * (double)(open_ns - grid->followed_ns);
}

static void cross_gap(struct cunet_decoder *decoder, struct cunet_lock *lock, int64_t first_ns)
{
    struct cunet_grid *const grid = &lock->grid;
    const int64_t gap_ns = head_ns(decoder);
    const struct cunet_place place = cunet_grid_place(&decoder->assign.grid, cunet_grid_open_ns(grid));
    /* Where whole frames are missing, only addresses tell on which side of the cut a packet lies. */
    if (!has_addresses(decoder) && fabs(place.late_ns) <= CUNET_CABLE_PULSES * grid->pulse_ns) {
        cunet_grid_skip(grid, grid->frames);
        first_ns = window_ns(grid);
    }
    while (decoder->queue.count > 0 && head_ns(decoder) < first_ns)
        pop(decoder);
    cunet_frame_assign_lock(&decoder->assign, grid, lock->senders);
    cunet_frames_gap(&decoder->assign.frames, gap_ns);
}

static void change_grid(struct cunet_decoder *decoder, struct cunet_lock *lock)
{
    struct cunet_frame_assign *const assign = &decoder->assign;
    const int64_t first_ns = packet_queue_at(&decoder->queue, lock->first)->burst.start_ns;
    if (!assign->locked) {
        lock_from(decoder, lock, lock->grid.frames);
    } else if (is_resized(decoder, lock) || cunet_frames_resizing(&assign->frames)) {
        const int64_t room = (int64_t)((double)(first_ns - assign->good_ns) / lock->grid.frame_ns - 0.5);
        lock_from(decoder, lock, room >= lock->grid.next ? lock->grid.next : 0);
    } else if (first_ns < decoder->calls_end_ns && !cunet_frame_assign_paused(assign, first_ns)) {
        /* The frames between the calls were no cycle, so their emptiness is no loss. */
        while (head_ns(decoder) < first_ns)
            pop(decoder);
        cunet_frame_assign_lock(assign, &lock->grid, lock->senders);
    } else if (is_resync(decoder, lock) || cunet_frame_assign_paused(assign, first_ns)) {
        put_before(decoder, first_ns);
        cunet_frame_assign_pass(assign,
                                cunet_grid_open_ns(&lock->grid) + (int64_t)(lock->grid.packet_ns / 2));
        cunet_frame_assign_lock(assign, &lock->grid, lock->senders);
    } else {
        cross_gap(decoder, lock, first_ns);
    }
    put_before(decoder, first_ns + 1);
}

/* No grid was found. The older part of the queue is placed on the old grid; the rest may start a new one. */
static void place_on_old_grid(struct cunet_decoder *decoder, bool last)
{
    const uint32_t half = (decoder->queue.count + 1) / 2;
    const int64_t end_ns = head_ns(decoder) + cunet_acquire_window_ns(decoder->options.baud) / 4;
    uint32_t count = 1;
    while (count < half && (last || packet_queue_at(&decoder->queue, count)->burst.start_ns < end_ns))
        count++;
    put_first(decoder, count, false);
}

/* With a bit of tail, half of all packets pass the CRC as those of the next FS. The grid shows that they are
 * not. */
static void allow_for_tails(struct cunet_decoder *decoder)
{
    struct packet_reader *const reader = &decoder->reader;
    const struct packet *const head = &packet_queue_at(&decoder->queue, 0)->packet;
    if (reader->layout == NULL || reader->shape.length.tail != 0 || head->verdict != PACKET_GOOD ||
        head->bit_count != reader->shape.length.bits + 1)
        return;
    reader->shape.length.tail = SHAPE_TAIL_BITS;
    packet_reader_read_queue(reader, &decoder->queue);
}

/* Returns false if more packets are needed to decide. */
static bool settle_head(struct cunet_decoder *decoder, bool last)
{
    const struct packet_entry *const head = packet_queue_at(&decoder->queue, 0);
    if (decoder->assign.locked && !decoder->unconfirmed) {
        if (decoder->known_misfits == 0 && put_routine(decoder, &head->burst, &head->packet)) {
            pop(decoder);
            return true;
        }
        const enum showing evidence = weigh(decoder, last);
        if (evidence == EVIDENCE_HOLDS) {
            allow_for_tails(decoder);
            put_first(decoder, decoder->known_misfits + 1, true);
        }
        if (evidence != EVIDENCE_LOST)
            return evidence == EVIDENCE_HOLDS;
        decoder->unconfirmed = true;
    }
    if (!has_waited(decoder, cunet_acquire_window_ns(decoder->options.baud), last))
        return false;
    struct cunet_lock lock;
    if (search(decoder, last, &lock))
        change_grid(decoder, &lock);
    else
        place_on_old_grid(decoder, last);
    return true;
}

static void settle(struct cunet_decoder *decoder, bool last)
{
    while (decoder->queue.count > 0 && settle_head(decoder, last))
        continue;
}

void cunet_decoder_advance(struct cunet_decoder *decoder, int64_t time_ns)
{
    struct cunet_frame_assign *const assign = &decoder->assign;
    decoder->now_ns = time_ns;
    settle(decoder, false);
    if (decoder->queue.count == 0 && assign->locked)
        cunet_frame_assign_pass(assign, time_ns - cunet_grid_cycles_ns(&assign->grid, CUNET_PAUSE_CYCLES));
    assign->frames.network.now_ns = time_ns;
    assign->frames.network.cycle_ns = assign->grid.frame_ns * assign->grid.frames;
}

void cunet_decoder_burst(struct cunet_decoder *decoder, const struct line_burst *burst)
{
    struct packet_entry read;
    cunet_decoder_advance(decoder, burst->start_ns);
    allow_for_calls(decoder, burst->start_ns);
    packet_reader_read(&decoder->reader, burst, &read);
    decoder->usual_lead = read.packet.verdict == PACKET_GOOD && read.packet.usual_lead;
    if (read.packet.start_only ||
        (decoder->queue.count == 0 && put_routine(decoder, &read.burst, &read.packet)))
        return;
    packet_queue_push(&decoder->queue, burst, &read);
    settle(decoder, false);
}

void cunet_decoder_mark(struct cunet_decoder *decoder, int64_t time_ns)
{
    decoder->marks.time_ns[decoder->marks.count++ % CUNET_MARKS] = time_ns;
}

void cunet_decoder_interrupt(struct cunet_decoder *decoder, int64_t time_ns)
{
    cunet_decoder_advance(decoder, time_ns);
    settle(decoder, true);
    cunet_frame_assign_end_cycle(&decoder->assign, 0);
    decoder->assign.locked = false;
    cunet_frames_interrupt(&decoder->assign.frames, time_ns);
}

void cunet_decoder_finish(struct cunet_decoder *decoder)
{
    settle(decoder, true);
    cunet_frame_assign_end_cycle(&decoder->assign, decoder->now_ns);
    cunet_frames_interrupt(&decoder->assign.frames, decoder->now_ns);
    cunet_decoder_advance(decoder, decoder->now_ns);
}
