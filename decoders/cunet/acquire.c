#include "decoders/cunet/acquire.h"

#include "decoders/base/bits.h"
#include "decoders/cunet/grid_candidates.h"
#include "decoders/cunet/numbering.h"

#include <math.h>

#define WINDOW_CYCLES 3.2
#define DAMAGE_WEIGHT 3 /* damage outweighs the good packets once a quarter of all are bad */
#define EARLIER_PACKETS 12
#define MARK_PULSES 60       /* how far #CYCT may be from the top of the cycle, */
#define LONG_MARK_PULSES 240 /* and behind hubs */

int64_t cunet_acquire_window_ns(uint64_t baud)
{
    return (int64_t)(WINDOW_CYCLES * cunet_cycle_ns(baud, CUNET_MAX_FS, true));
}

static const struct packet *data_packet(const struct packet_queue *queue, uint32_t index)
{
    const struct packet *const packet = &packet_queue_at(queue, index)->packet;
    return packet->verdict == PACKET_GOOD && packet->value[ROLE_KIND] == KIND_DATA ? packet : NULL;
}

/* The first FS that two packets give, or 0 where a packet does not tell it. */
static uint32_t leading_fs(const struct packet_queue *queue)
{
    uint64_t seen = 0;
    uint32_t fs = 0;
    for (uint32_t i = 0; i < queue->count; i++) {
        const struct packet *const packet = data_packet(queue, i);
        if (packet == NULL)
            continue;
        fs = packet->fs;
        if (bits_has(seen, fs))
            break;
        seen |= bits_one(fs);
    }
    return fs;
}

/*
 * Packets of an unusual length count only between usual ones: earlier ones may be noise, and later ones may
 * follow a resize. Where many packets are damaged, they are probably fragments. Returns the index after the
 * last one that counts.
 */
static uint32_t odd_lengths_end(const struct packet_queue *queue)
{
    int32_t damage = 0;
    uint32_t end = 0;
    for (uint32_t i = 0; i < queue->count; i++) {
        const struct packet *const packet = &packet_queue_at(queue, i)->packet;
        damage += packet->verdict == PACKET_GOOD ? -1 : packet->fragment ? 0 : DAMAGE_WEIGHT;
        end = packet->verdict == PACKET_GOOD && (packet->unusual & PACKET_ODD_LENGTH) == 0 ? i : end;
    }
    return damage > 0 ? 0 : end;
}

static void take_sample(const struct cunet_acquire_input *input, struct cunet_sample *sample)
{
    double pulses = 0;
    double length_ps = 0;
    const uint32_t odd_end = odd_lengths_end(input->queue);
    *sample = (struct cunet_sample){.queue = input->queue,
                                    .last = input->last,
                                    .strays = input->strays,
                                    .fs = leading_fs(input->queue),
                                    .has_sa = packet_reader_has(input->reader, ROLE_SA)};
    for (uint32_t i = 0; i < input->queue->count; i++) {
        const struct packet *const packet = data_packet(input->queue, i);
        if (packet == NULL || packet->fs != sample->fs || bits_has(packet->absent, ROLE_SA) ||
            ((packet->unusual & PACKET_ODD_LENGTH) != 0 && (sample->count == 0 || i >= odd_end)))
            continue;
        const struct line_burst *const burst = &packet_queue_at(input->queue, i)->burst;
        const uint64_t type =
            packet_has(input->reader->layout, packet, ROLE_TYPE) ? packet->value[ROLE_TYPE] : CODE_OTHER;
        sample->index[sample->count] = i;
        sample->time_ns[sample->count] = burst->start_ns;
        sample->sa[sample->count++] = (uint8_t)packet->value[ROLE_SA];
        sample->long_ones +=
            (type == TYPE_MEM_LONG || type == TYPE_IO_LONG) - (type == TYPE_MEM || type == TYPE_IO);
        pulses += burst->pulse_count;
        length_ps += (double)burst->length_ps;
        sample->pulses = sample->pulses == 0 || packet->unusual == 0 ? burst->pulse_count : sample->pulses;
    }
    if (bits_count(input->reader->fs_choices) > 1 && bits_has(input->reader->fs_choices, sample->fs))
        sample->fs = 0;
    sample->clock = sample->count > 0 ? length_ps / pulses * (double)input->baud / 1e12 : 1;
    /* Duty distortion and the sample grid blur the length of a few bursts, so both clocks are allowed for. */
    sample->clock_doubt = CUNET_CLOCK_SPREAD + fmin(fabs(sample->clock - 1), CUNET_CLOCK_SPREAD);
}

/*
 * A CRC, an earlier grid or the user's options prove that this is CUnet. Otherwise the timing must prove it.
 */
static enum cunet_proof proof_needed(const struct cunet_acquire_input *input, const struct cunet_grid *grid)
{
    if (input->reader->layout != NULL || input->fs != 0 || cunet_acquire_is_previous(input, grid))
        return CUNET_PROOF_NONE;
    if (input->network != NULL)
        return CUNET_PROOF_AGAIN;
    const bool usual = input->baud == 12000000 || input->baud == 6000000 || input->baud == 3000000;
    return usual ? CUNET_PROOF_NETWORK : CUNET_PROOF_STRICT;
}

static bool find_run(const struct cunet_acquire_input *input, const struct cunet_sample *sample,
                     const struct cunet_grid *grid, struct cunet_run *run)
{
    if (sample->has_sa)
        return cunet_run_by_frames(sample, grid, run);
    const enum cunet_proof proof = proof_needed(input, grid);
    if (cunet_run_by_cycles(sample, grid, proof, run))
        return true;
    /* The last packets on an old grid may be mail. */
    const bool enough = input->network == NULL || sample->count > CUNET_PUBLIC_FRAMES;
    return input->last && enough && proof == CUNET_PROOF_NONE && cunet_run_by_frames(sample, grid, run);
}

/* When the frame of a run's packet starts. */
static int64_t frame_start_ns(const struct cunet_sample *sample, const struct cunet_run *run, uint32_t member)
{
    return sample->time_ns[run->members[member]] - llround(run->delay_ns[member]);
}

static void add_hit(struct cunet_occupancy *occupancy, uint32_t frame)
{
    if (occupancy->hits[frame] < occupancy->passes[frame])
        occupancy->hits[frame]++;
}

/* Bad packets show that a frame is occupied just as well, if they keep to the cycle. */
static void count_occupancy(const struct cunet_sample *sample, const struct cunet_run *run,
                            struct cunet_grid grid, struct cunet_occupancy *occupancy)
{
    const int64_t span = run->frames[run->count - 1] + 1;
    *occupancy = (struct cunet_occupancy){.frames = grid.frames};
    for (uint32_t frame = 0; frame < grid.frames; frame++)
        occupancy->passes[frame] = (uint16_t)((span + grid.frames - 1 - frame) / grid.frames);
    cunet_grid_set_latest(&grid, run->latest_ns);
    for (uint32_t i = 0; i < run->count; i++) {
        const uint32_t frame = (uint32_t)(run->frames[i] % cunet_cycle_frames(grid.fs));
        const uint32_t end = i + 1 < run->count ? sample->index[run->members[i + 1]] : 0;
        add_hit(occupancy, frame);
        cunet_grid_set(&grid, frame, frame_start_ns(sample, run, i));
        for (uint32_t at = sample->index[run->members[i]] + 1; at < end; at++) {
            const struct line_burst *const burst = &packet_queue_at(sample->queue, at)->burst;
            const struct cunet_place place = cunet_grid_place(&grid, burst->start_ns);
            if (burst->pulse_count >= CUNET_FRAGMENT_PULSES && cunet_grid_near(&grid, &place) &&
                cunet_run_is_steady(sample->queue, &grid, burst->start_ns))
                add_hit(occupancy, place.frame);
        }
    }
}

/* A signal that pulses in several frames, or between them, is not #CYCT. */
static bool rotation_by_marks(const struct cunet_marks *marks, const struct cunet_sample *sample,
                              const struct cunet_run *run, const struct cunet_grid *grid, uint32_t *rotation)
{
    const int64_t frames = cunet_cycle_frames(grid->fs);
    const double slack_ns = (grid->long_frame ? LONG_MARK_PULSES : MARK_PULSES) * grid->pulse_ns;
    uint32_t votes[CUNET_MAX_FRAMES] = {0};
    uint32_t total = 0;
    *rotation = 0;
    for (uint64_t i = 0; i < marks->count && i < CUNET_MARKS; i++) {
        const int64_t mark_ns = marks->time_ns[i];
        uint32_t at = 0;
        while (at < run->count && sample->time_ns[run->members[at]] < mark_ns)
            at++;
        if (at == 0 || at == run->count)
            continue;
        const double before_ns = (double)(frame_start_ns(sample, run, at) - mark_ns);
        const int64_t before = llround(before_ns / grid->frame_ns);
        const uint32_t vote = (uint32_t)(((before - run->frames[at]) % frames + frames) % frames);
        total++;
        if (fabs(before_ns - (double)before * grid->frame_ns) <= slack_ns && ++votes[vote] > votes[*rotation])
            *rotation = vote;
    }
    return votes[*rotation] > 0 && votes[*rotation] * 4 >= total * 3;
}

static struct cunet_rotation rotation_by_bits(const struct packet_raw *stations,
                                              const struct cunet_sample *sample, const struct cunet_run *run,
                                              const struct cunet_grid *grid)
{
    const struct packet *packets[CUNET_MAX_FRAMES] = {0};
    for (uint32_t i = 0; i < run->count; i++)
        packets[run->frames[i] % cunet_cycle_frames(grid->fs)] = &cunet_run_entry(sample, run, i)->packet;
    return cunet_numbering_recognise(packets, grid->frames, stations);
}

/*
 * Behind hubs, delays can make a few stations fit a wrong grid better. Their addresses fit only the right
 * grid.
 */
static bool choose_grid(const struct cunet_acquire_input *input, const struct cunet_sample *sample,
                        struct cunet_grid *grid, struct cunet_run *run)
{
    struct cunet_grid_candidates list;
    cunet_grid_candidates_make(input, sample, &list);
    bool found = false;
    uint32_t most = 0;
    for (uint32_t i = 0; i < list.count; i++) {
        struct cunet_run other;
        if (!find_run(input, sample, &list.grids[i], &other))
            continue;
        const uint32_t addressed =
            sample->has_sa ? 0
                           : cunet_run_addresses(sample, &other,
                                                 &(struct cunet_occupancy){.frames = list.grids[i].frames});
        if (i > 0 && addressed <= most)
            continue;
        found = true;
        most = addressed;
        *grid = list.grids[i];
        *run = other;
    }
    return found;
}

/* Returns the frame of the run's first packet. */
static uint32_t number_frames(const struct cunet_acquire_input *input, const struct cunet_sample *sample,
                              const struct cunet_run *run, struct cunet_lock *lock)
{
    if (sample->has_sa) {
        lock->numbering = NUMBERING_PACKETS;
        return sample->sa[run->members[0]];
    }
    struct cunet_rotation rotation = {0, false};
    if (rotation_by_marks(input->marks, sample, run, &lock->grid, &rotation.frames)) {
        lock->numbering = NUMBERING_CYCT;
        return rotation.frames;
    }
    struct cunet_occupancy occupancy;
    count_occupancy(sample, run, lock->grid, &occupancy);
    cunet_run_addresses(sample, run, &occupancy);
    if (input->network != NULL)
        rotation = rotation_by_bits(input->network->raw, sample, run, &lock->grid);
    const bool expected = input->expected != 0;
    if (!rotation.unique)
        rotation =
            expected ? cunet_numbering_match(&occupancy, input->expected) : cunet_numbering_guess(&occupancy);
    lock->grid.addressed = cunet_numbering_is_addressed(&occupancy, rotation.frames);
    lock->numbering = !rotation.unique ? NUMBERING_GUESS : expected ? NUMBERING_MEMBERS : NUMBERING_TIMING;
    return rotation.frames;
}

/*
 * Whether the known delays are still valid, apart from a common offset: they may be relative to a station
 * that is now absent.
 */
static bool delays_hold(const struct cunet_run *run, uint32_t first_frame, const struct cunet_grid *grid,
                        double *shift_ns)
{
    bool found = false;
    for (uint32_t i = 0; i < run->count && run->frames[i] < grid->frames; i++) {
        const uint32_t frame = (uint32_t)((first_frame + run->frames[i]) % grid->frames);
        if (frame > grid->fs || !bits_has(grid->known, frame))
            continue;
        const double miss_ns = grid->delay_ns[frame] - run->delay_ns[i];
        if (found && fabs(miss_ns - *shift_ns) > cunet_grid_slack_ns(grid, cunet_grid_cycles_ns(grid, 1)))
            return false;
        *shift_ns = found ? *shift_ns : miss_ns;
        found = true;
    }
    return found;
}

/* With addresses a run may span lost samples, so only its first cycle is trusted. */
static void learn_delays(const struct cunet_sample *sample, const struct cunet_run *run, uint32_t first_frame,
                         struct cunet_lock *lock)
{
    struct cunet_grid *const grid = &lock->grid;
    double shift_ns = 0;
    if (!delays_hold(run, first_frame, grid, &shift_ns)) {
        shift_ns = 0;
        grid->known = 0;
        cunet_grid_set_latest(grid, run->latest_ns);
    }
    cunet_grid_set(grid, first_frame, frame_start_ns(sample, run, 0) - llround(shift_ns));
    lock->senders = 0;
    for (uint32_t i = 0; i < run->count && (!sample->has_sa || run->frames[i] < grid->frames); i++) {
        const uint32_t frame = (uint32_t)((first_frame + run->frames[i]) % cunet_cycle_frames(grid->fs));
        if (frame > grid->fs)
            continue;
        if (!bits_has(grid->known, frame))
            grid->delay_ns[frame] = run->delay_ns[i] + shift_ns;
        grid->known |= bits_one(frame);
        lock->senders |= bits_one(frame);
    }
}

bool cunet_acquire(const struct cunet_acquire_input *input, struct cunet_lock *lock)
{
    struct cunet_sample sample;
    struct cunet_run run;
    take_sample(input, &sample);
    if (sample.count == 0 || !choose_grid(input, &sample, &lock->grid, &run))
        return false;
    /* Many good packets before the run may be on the grid from before a resize. */
    if (run.members[0] >= EARLIER_PACKETS && input->network == NULL) {
        struct cunet_sample earlier = sample;
        earlier.count = run.members[0];
        (void)choose_grid(input, &earlier, &lock->grid, &run);
    }
    lock->first = sample.index[run.members[0]];
    learn_delays(&sample, &run, number_frames(input, &sample, &run, lock), lock);
    return true;
}
