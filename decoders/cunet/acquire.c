#include "decoders/cunet/acquire.h"

#include "decoders/base/bits.h"
#include "decoders/cunet/numbering.h"

#include <math.h>

#define WINDOW_CYCLES 3.2
#define CLOCK_SPREAD 0.0015 /* between one sender's pulses and the network's cycle */
#define SAME_STATION_PULSES 4
#define USUAL_DELAY_PULSES 6
#define REPEAT_ODDS 3 /* a packet a cycle later counts this much for a grid, and none this much against */
#define RUN_BREAK_CYCLES 1.2
#define NUMBERING_CYCLES 2 /* few, since samples may be lost again */

/* The good data packets of one length. */
struct sample {
    uint32_t count;
    uint32_t index[PACKET_QUEUE_SIZE];
    int64_t time_ns[PACKET_QUEUE_SIZE];
    uint8_t sa[PACKET_QUEUE_SIZE];
    bool has_sa;
    uint32_t fs;       /* from their length, or 0 */
    int32_t long_ones; /* by their type field, less the normal ones */
    double clock;      /* their pulse time over the nominal one */
};

struct fit {
    uint32_t pairs;   /* neighbours that stand whole frames apart */
    uint32_t repeats; /* packets with another one cycle later */
    double cycle_ns;  /* the mean time between those */
    double odds;      /* the logarithm of how much likelier the times are on this grid than by chance */
};

int64_t cunet_acquire_window_ns(uint64_t baud)
{
    return (int64_t)(WINDOW_CYCLES * cunet_cycle_ns(baud, CUNET_MAX_FS, true));
}

static const struct packet *data_packet(const struct packet_queue *queue, uint32_t index)
{
    const struct packet *const packet = &packet_queue_at(queue, index)->packet;
    return packet->verdict == PACKET_GOOD && packet->value[ROLE_KIND] == KIND_DATA ? packet : NULL;
}

/* The first length that comes twice. */
static uint32_t leading_length(const struct packet_queue *queue)
{
    uint64_t seen[LAYOUT_BIT_WORDS] = {0};
    uint32_t length = 0;
    for (uint32_t i = 0; i < queue->count; i++) {
        const struct packet *const packet = data_packet(queue, i);
        if (packet == NULL)
            continue;
        length = packet->bit_count;
        if (bits_test(seen, length))
            break;
        bits_flip(seen, length);
    }
    return length;
}

static void take_sample(const struct cunet_acquire_input *input, struct sample *sample)
{
    const uint32_t length = leading_length(input->queue);
    double pulses = 0;
    double length_ps = 0;
    *sample = (struct sample){.has_sa = packet_reader_has(input->reader, ROLE_SA)};
    for (uint32_t i = 0; i < input->queue->count; i++) {
        const struct packet *const packet = data_packet(input->queue, i);
        if (packet == NULL || packet->bit_count != length)
            continue;
        const struct line_burst *const burst = &packet_queue_at(input->queue, i)->burst;
        const uint64_t type =
            packet_reader_has(input->reader, ROLE_TYPE) ? packet->value[ROLE_TYPE] : CODE_OTHER;
        sample->index[sample->count] = i;
        sample->time_ns[sample->count] = burst->start_ns;
        sample->sa[sample->count++] = (uint8_t)packet->value[ROLE_SA];
        sample->fs = packet->fs;
        sample->long_ones +=
            (type == TYPE_MEM_LONG || type == TYPE_IO_LONG) - (type == TYPE_MEM || type == TYPE_IO);
        pulses += burst->pulse_count;
        length_ps += (double)burst->length_ps;
    }
    sample->clock = sample->count > 0 ? length_ps / pulses * (double)input->baud / 1e12 : 1;
}

/* Duty distortion and the sample grid blur the length of a few bursts, so both clocks are allowed for. */
static double clock_doubt(const struct sample *sample)
{
    return CLOCK_SPREAD + fmin(fabs(sample->clock - 1), CLOCK_SPREAD);
}

/* How many frames packet `b` comes after `a`, or 0 if they are not on one grid. */
static int64_t frames_apart(const struct sample *sample, const struct cunet_grid *grid, uint32_t a,
                            uint32_t b)
{
    const double apart_ns = (double)(sample->time_ns[b] - sample->time_ns[a]);
    const int64_t frames = llround(apart_ns / grid->frame_ns);
    if (fabs(apart_ns - (double)frames * grid->frame_ns) >
        cunet_grid_spread_ns(grid) + clock_doubt(sample) * apart_ns)
        return 0;
    return !sample->has_sa || (sample->sa[a] + frames) % grid->frames == sample->sa[b] ? frames : 0;
}

/* Most delays differ by little, so a grid that neighbours fit closely beats one that they only just fit. */
static double pair_odds(const struct sample *sample, const struct cunet_grid *grid, uint32_t first,
                        int64_t frames)
{
    const double apart_ns = (double)(sample->time_ns[first + 1] - sample->time_ns[first]);
    const double scale_ns = USUAL_DELAY_PULSES * grid->pulse_ns + CLOCK_SPREAD / 2 * apart_ns;
    const double close = exp(-fabs(apart_ns - (double)frames * grid->frame_ns) / scale_ns) / (2 * scale_ns);
    const double loose = 1 / (2 * (cunet_grid_spread_ns(grid) + scale_ns));
    return log(0.05 + (frames > 0 ? (0.75 * close + 0.2 * loose) * grid->frame_ns : 0));
}

static struct fit try_grid(const struct sample *sample, const struct cunet_grid *grid)
{
    const double cycle_ns = grid->frame_ns * grid->frames;
    const double slack_ns = SAME_STATION_PULSES * grid->pulse_ns + clock_doubt(sample) * cycle_ns;
    struct fit fit = {0};
    for (uint32_t a = 0, b = 0; a + 1 < sample->count; a++) {
        const int64_t frames = frames_apart(sample, grid, a, a + 1);
        fit.pairs += frames > 0;
        fit.odds += pair_odds(sample, grid, a, frames);
        while (b + 1 < sample->count &&
               (double)(sample->time_ns[b] - sample->time_ns[a]) < cycle_ns - slack_ns)
            b++;
        const double lag_ns = (double)(sample->time_ns[b] - sample->time_ns[a]);
        if (fabs(lag_ns - cycle_ns) <= slack_ns && sample->sa[a] == sample->sa[b]) {
            fit.cycle_ns += (lag_ns - fit.cycle_ns) / ++fit.repeats;
            fit.odds += REPEAT_ODDS - fabs(lag_ns - cycle_ns) / slack_ns;
        } else if (lag_ns > cycle_ns) {
            fit.odds -= REPEAT_ODDS;
        }
    }
    return fit;
}

static bool is_previous(const struct cunet_acquire_input *input, const struct cunet_grid *grid)
{
    return input->previous != NULL && input->previous->fs == grid->fs &&
           input->previous->long_frame == grid->long_frame;
}

static double score_of(const struct cunet_acquire_input *input, const struct sample *sample,
                       const struct cunet_grid *grid, const struct fit *fit)
{
    const bool fs_known = sample->fs != 0 || input->fs != 0 || is_previous(input, grid);
    const bool lone = sample->count == 1 && input->last && sample->has_sa;
    if ((fit->pairs == 0 && !lone) || fit->pairs * 4 < sample->count - 1 ||
        (!fs_known && (fit->repeats == 0 || fit->repeats * 8 < sample->count)))
        return -INFINITY;
    /* Lost samples spoil the repeats, so the grid from before them needs none. */
    if (is_previous(input, grid) && fit->pairs * 4 >= (sample->count - 1) * 3)
        return INFINITY;
    const bool typed = sample->long_ones != 0 && (sample->long_ones > 0) == grid->long_frame;
    return fit->odds + (typed ? REPEAT_ODDS : 0);
}

static bool choose_grid(const struct cunet_acquire_input *input, const struct sample *sample,
                        struct cunet_grid *best)
{
    double most = -INFINITY;
    for (uint32_t candidate = 2 * CUNET_MIN_FS; candidate <= 2 * CUNET_MAX_FS + 1; candidate++) {
        const uint32_t fs = candidate / 2;
        const bool long_frame = candidate % 2 != 0;
        if ((sample->fs != 0 && fs != sample->fs) || (input->fs != 0 && fs != input->fs) ||
            input->frame_choice == (long_frame ? CUNET_FRAME_NORMAL : CUNET_FRAME_LONG))
            continue;
        struct cunet_grid grid;
        cunet_grid_init(&grid, input->baud, fs, long_frame);
        grid.frame_ns *= sample->clock;
        const struct fit fit = try_grid(sample, &grid);
        const double score = score_of(input, sample, &grid, &fit);
        if (score <= most)
            continue;
        most = score;
        *best = is_previous(input, &grid) ? *input->previous : grid;
        if (fit.repeats >= (is_previous(input, &grid) ? 8 : 1))
            best->frame_ns = fit.cycle_ns / grid.frames;
    }
    return most > -INFINITY;
}

/* The packets that share the grid of the first, up to where it moves. */
struct run {
    uint32_t count;
    uint32_t members[PACKET_QUEUE_SIZE]; /* of the sample */
    int64_t frames[PACKET_QUEUE_SIZE];   /* after the first */
    uint32_t passed_over;
};

static void follow_run(const struct sample *sample, const struct cunet_grid *grid, uint32_t first,
                       struct run *run)
{
    *run = (struct run){.count = 1, .members = {first}};
    for (uint32_t i = first + 1, misses = 0;
         i < sample->count && run->frames[run->count - 1] < NUMBERING_CYCLES * grid->frames; i++) {
        const uint32_t last = run->members[run->count - 1];
        const int64_t frames = frames_apart(sample, grid, last, i);
        if (misses > 0 &&
            sample->time_ns[i] - sample->time_ns[last] > cunet_grid_cycles_ns(grid, RUN_BREAK_CYCLES))
            break;
        if (frames == 0) {
            misses++;
            continue;
        }
        run->frames[run->count] = run->frames[run->count - 1] + frames;
        run->members[run->count++] = i;
        run->passed_over += misses;
        misses = 0;
    }
}

static bool find_run(const struct sample *sample, const struct cunet_grid *grid, struct run *run)
{
    /* Two packets can stand whole frames apart by chance, unless their addresses agree too. */
    const uint32_t wanted = sample->has_sa ? 2 : 3;
    for (uint32_t first = 0; first < sample->count; first++) {
        if (sample->has_sa && sample->sa[first] > grid->fs)
            continue;
        follow_run(sample, grid, first, run);
        if ((run->count >= wanted || run->count == sample->count) && run->count > run->passed_over)
            return true;
    }
    return false;
}

/* Bad packets show that a frame is occupied just as well. */
static void count_occupancy(const struct cunet_acquire_input *input, const struct sample *sample,
                            const struct run *run, struct cunet_grid *grid, struct cunet_occupancy *occupancy)
{
    const int64_t span = run->frames[run->count - 1] + 1;
    *occupancy = (struct cunet_occupancy){.frames = grid->frames};
    for (uint32_t frame = 0; frame < grid->frames; frame++)
        occupancy->passes[frame] = (uint16_t)((span + grid->frames - 1 - frame) / grid->frames);
    for (uint32_t i = 0; i < run->count; i++) {
        const uint32_t frame = (uint32_t)(run->frames[i] % cunet_cycle_frames(grid->fs));
        const uint32_t end = i + 1 < run->count ? sample->index[run->members[i + 1]] : 0;
        occupancy->hits[frame]++;
        cunet_grid_set(grid, frame, sample->time_ns[run->members[i]]);
        for (uint32_t at = sample->index[run->members[i]] + 1; at < end; at++) {
            const struct line_burst *const burst = &packet_queue_at(input->queue, at)->burst;
            const struct cunet_place place = cunet_grid_place(grid, burst->start_ns);
            if (burst->pulse_count >= CUNET_FRAGMENT_PULSES && cunet_grid_near(grid, &place) &&
                occupancy->hits[place.frame] < occupancy->passes[place.frame])
                occupancy->hits[place.frame]++;
        }
    }
}

/* A signal that pulses in several frames, or between them, is not #CYCT. */
static bool turn_by_marks(const struct cunet_marks *marks, const struct sample *sample, const struct run *run,
                          const struct cunet_grid *grid, uint32_t *turn)
{
    const int64_t frames = cunet_cycle_frames(grid->fs);
    uint32_t votes[CUNET_MAX_FRAMES] = {0};
    uint32_t total = 0;
    *turn = 0;
    for (uint64_t i = 0; i < marks->count && i < CUNET_MARKS; i++) {
        const int64_t mark_ns = marks->time_ns[i];
        uint32_t at = 0;
        while (at < run->count && sample->time_ns[run->members[at]] < mark_ns)
            at++;
        if (at == 0 || at == run->count)
            continue;
        const double before_ns = (double)(sample->time_ns[run->members[at]] - mark_ns);
        const int64_t before = llround(before_ns / grid->frame_ns);
        const uint32_t vote = (uint32_t)(((before - run->frames[at]) % frames + frames) % frames);
        total++;
        if (fabs(before_ns - (double)before * grid->frame_ns) <= 1.5 * cunet_grid_spread_ns(grid) &&
            ++votes[vote] > votes[*turn])
            *turn = vote;
    }
    return votes[*turn] > 0 && votes[*turn] * 4 >= total * 3;
}

/* Returns the frame of the run's first packet. */
static uint32_t number_frames(const struct cunet_acquire_input *input, const struct sample *sample,
                              const struct run *run, struct cunet_lock *lock)
{
    if (sample->has_sa) {
        lock->numbering = NUMBERING_PACKETS;
        return sample->sa[run->members[0]];
    }
    uint32_t marked = 0;
    if (turn_by_marks(input->marks, sample, run, &lock->grid, &marked)) {
        lock->numbering = NUMBERING_CYCT;
        return marked;
    }
    struct cunet_occupancy occupancy;
    count_occupancy(input, sample, run, &lock->grid, &occupancy);
    const bool expected = input->expected != 0;
    const struct cunet_turn turn =
        expected ? cunet_numbering_match(&occupancy, input->expected) : cunet_numbering_guess(&occupancy);
    lock->numbering = !turn.unique ? NUMBERING_GUESS : expected ? NUMBERING_MEMBERS : NUMBERING_TIMING;
    return turn.frames;
}

/* From the first cycle, so that the packets that are still queued can be told from those after a gap. */
static void learn_delays(const struct sample *sample, const struct run *run, uint32_t first_frame,
                         struct cunet_grid *grid)
{
    const int64_t first_ns = sample->time_ns[run->members[0]];
    const bool kept = first_frame <= grid->fs && bits_has(grid->known, first_frame);
    cunet_grid_set(grid, first_frame, first_ns - (kept ? llround(grid->delay_ns[first_frame]) : 0));
    if (!kept)
        grid->known = 0;
    for (uint32_t i = 0; i < run->count && run->frames[i] < grid->frames; i++) {
        const struct cunet_place place = cunet_grid_place(grid, sample->time_ns[run->members[i]]);
        if (place.frame <= grid->fs && !bits_has(grid->known, place.frame)) {
            grid->delay_ns[place.frame] = place.late_ns;
            grid->known |= bits_one(place.frame);
        }
    }
}

bool cunet_acquire(const struct cunet_acquire_input *input, struct cunet_lock *lock)
{
    struct sample sample;
    struct run run;
    take_sample(input, &sample);
    if (sample.count == 0 || !choose_grid(input, &sample, &lock->grid) ||
        !find_run(&sample, &lock->grid, &run))
        return false;
    lock->first = sample.index[run.members[0]];
    learn_delays(&sample, &run, number_frames(input, &sample, &run, lock), &lock->grid);
    return true;
}
