#include "decoders/cunet/run.h"

#include <math.h>
#include <string.h>

#define RUN_CYCLES 2 /* few, since samples may be lost again */
#define BREAK_CYCLES 1.2
#define CLOSE_PULSES 12
#define MANY_SENDERS 4
#define AMPLE_LEAD 16
#define UNSTEADY_WEIGHT 4
#define MOST_BAD_PACKETS 8 /* for each good one */

const struct line_burst *cunet_run_repeat(const struct packet_queue *queue, const struct cunet_grid *grid,
                                          int64_t time_ns, int32_t cycles)
{
    const int64_t due_ns = time_ns + cunet_grid_cycles_ns(grid, cycles);
    const int64_t slack_ns = (int64_t)cunet_grid_slack_ns(grid, cunet_grid_cycles_ns(grid, 1));
    uint32_t low = 0;
    for (uint32_t high = queue->count; low < high;) {
        const uint32_t middle = (low + high) / 2;
        if (packet_queue_at(queue, middle)->burst.start_ns < due_ns - slack_ns)
            low = middle + 1;
        else
            high = middle;
    }
    if (low == queue->count)
        return NULL;
    const struct line_burst *const burst = &packet_queue_at(queue, low)->burst;
    return burst->start_ns <= due_ns + slack_ns ? burst : NULL;
}

int64_t cunet_run_frames_apart(const struct cunet_sample *sample, const struct cunet_grid *grid, uint32_t a,
                               uint32_t b)
{
    const double apart_ns = (double)(sample->time_ns[b] - sample->time_ns[a]);
    const double apart = apart_ns / grid->frame_ns;
    const int64_t step = (int64_t)sample->sa[b] - sample->sa[a];
    const int64_t frames = sample->has_sa
                               ? step + grid->frames * llround((apart - (double)step) / grid->frames)
                               : llround(fmax(apart, 1));
    const double miss_ns = fabs(apart_ns - (double)frames * grid->frame_ns);
    return frames > 0 && miss_ns <= grid->spread_ns + sample->clock_doubt * apart_ns ? frames : 0;
}

static double after_first_ns(const struct cunet_sample *sample, const struct cunet_run *run, uint32_t member)
{
    return (double)(sample->time_ns[run->members[member]] - sample->time_ns[run->members[0]]);
}

static void measure_delays(const struct cunet_sample *sample, const struct cunet_grid *grid,
                           struct cunet_run *run)
{
    double least_ns = 0;
    double most_ns = 0;
    for (uint32_t i = 0; i < run->count; i++) {
        run->delay_ns[i] = after_first_ns(sample, run, i) - (double)run->frames[i] * grid->frame_ns;
        if (run->frames[i] < grid->frames) {
            least_ns = fmin(least_ns, run->delay_ns[i]);
            most_ns = fmax(most_ns, run->delay_ns[i]);
        }
    }
    for (uint32_t i = 0; i < run->count; i++)
        run->delay_ns[i] -= least_ns;
    run->latest_ns = most_ns - least_ns;
}

/* Returns how many packets it passed over. */
static uint32_t follow_frames(const struct cunet_sample *sample, const struct cunet_grid *grid,
                              uint32_t first, struct cunet_run *run)
{
    uint32_t passed_over = 0;
    run->count = 1;
    run->members[0] = first;
    run->frames[0] = 0;
    for (uint32_t i = first + 1, misses = 0;
         i < sample->count && run->frames[run->count - 1] < RUN_CYCLES * grid->frames; i++) {
        const uint32_t last = run->members[run->count - 1];
        const int64_t frames = cunet_run_frames_apart(sample, grid, last, i);
        if (misses > 0 &&
            sample->time_ns[i] - sample->time_ns[last] > cunet_grid_cycles_ns(grid, BREAK_CYCLES))
            break;
        if (frames == 0) {
            misses++;
            continue;
        }
        run->frames[run->count] = run->frames[run->count - 1] + frames;
        run->members[run->count++] = i;
        passed_over += misses;
        misses = 0;
    }
    return passed_over;
}

bool cunet_run_by_frames(const struct cunet_sample *sample, const struct cunet_grid *grid,
                         struct cunet_run *run)
{
    /* Two packets can stand whole frames apart by chance, unless their addresses agree too. */
    const uint32_t wanted = sample->has_sa ? 2 : 3;
    for (uint32_t first = 0; first < sample->count; first++) {
        if (sample->has_sa && sample->sa[first] > grid->fs)
            continue;
        const uint32_t passed_over = follow_frames(sample, grid, first, run);
        if ((run->count >= wanted || run->count == sample->count) && run->count > passed_over) {
            measure_delays(sample, grid, run);
            return true;
        }
    }
    return false;
}

bool cunet_run_is_steady(const struct packet_queue *queue, const struct cunet_grid *grid, int64_t time_ns)
{
    return cunet_run_repeat(queue, grid, time_ns, 1) != NULL ||
           cunet_run_repeat(queue, grid, time_ns, -1) != NULL;
}

/*
 * As long as the first packet repeats each cycle, no samples were lost. Returns for how many cycles it
 * repeats.
 */
static uint32_t follow_cycles(const struct cunet_sample *sample, const struct cunet_grid *grid,
                              uint32_t first, struct cunet_run *run)
{
    int64_t end_ns = sample->time_ns[first];
    uint32_t cycles = 0;
    for (; cycles < RUN_CYCLES; cycles++) {
        const struct line_burst *const next = cunet_run_repeat(sample->queue, grid, end_ns, 1);
        if (next == NULL)
            break;
        end_ns = next->start_ns;
    }
    run->count = 0;
    for (uint32_t i = first; i < sample->count && sample->time_ns[i] <= end_ns; i++)
        if (cunet_run_is_steady(sample->queue, grid, sample->time_ns[i]))
            run->members[run->count++] = i;
    return cycles;
}

/*
 * Numbers the frames as if that member were the earliest station. Returns the spread of the delays, plus one
 * frame time for each two packets that share a frame. It gives up once that reaches `most_ns`.
 */
static double count_frames_from(const struct cunet_sample *sample, const struct cunet_grid *grid,
                                uint32_t earliest, double most_ns, struct cunet_run *run)
{
    const double close_ns = CLOSE_PULSES * grid->pulse_ns;
    const double origin_ns = after_first_ns(sample, run, earliest) - close_ns;
    const double first_ns = origin_ns + floor(-origin_ns / grid->frame_ns) * grid->frame_ns;
    double latest_ns = 0;
    double shared_ns = 0;
    for (uint32_t i = 0; i < run->count && latest_ns - close_ns + shared_ns < most_ns; i++) {
        const double since_ns = after_first_ns(sample, run, i) - first_ns;
        run->frames[i] = (int64_t)(since_ns / grid->frame_ns);
        const double late_ns = since_ns - (double)run->frames[i] * grid->frame_ns;
        latest_ns = late_ns > latest_ns ? late_ns : latest_ns;
        shared_ns += i > 0 && run->frames[i] == run->frames[i - 1] ? grid->frame_ns : 0;
    }
    return latest_ns - close_ns + shared_ns;
}

/*
 * A late station in one frame looks like an early one in the next. The smallest spread of delays is the
 * likeliest.
 */
static bool count_frames(const struct cunet_sample *sample, const struct cunet_grid *grid,
                         struct cunet_run *run)
{
    uint32_t earliest = 0;
    double least_ns = INFINITY;
    for (uint32_t i = 0; i < run->count; i++) {
        const double spread_ns = count_frames_from(sample, grid, i, least_ns, run);
        earliest = spread_ns < least_ns ? i : earliest;
        least_ns = fmin(least_ns, spread_ns);
    }
    count_frames_from(sample, grid, earliest, INFINITY, run);
    measure_delays(sample, grid, run);
    return least_ns <= grid->spread_ns;
}

/*
 * Each packet names its sender, so the packets of one cycle differ. A clock or a repeated message does not.
 */
static uint32_t count_senders(const struct cunet_sample *sample, const struct cunet_grid *grid,
                              const struct cunet_run *run)
{
    const double cycle_ns = grid->frame_ns * grid->frames - grid->packet_ns / 2;
    const struct packet *const first = &cunet_run_entry(sample, run, 0)->packet;
    uint32_t senders = 1;
    for (uint32_t i = 1; i < run->count && after_first_ns(sample, run, i) < cycle_ns; i++)
        senders += memcmp(cunet_run_entry(sample, run, i)->packet.bits, first->bits, sizeof first->bits) != 0;
    return senders;
}

uint32_t cunet_run_addresses(const struct cunet_sample *sample, const struct cunet_run *run,
                             struct cunet_occupancy *occupancy)
{
    const struct packet *packets[PACKET_QUEUE_SIZE];
    uint8_t frames[PACKET_QUEUE_SIZE];
    for (uint32_t i = 0; i < run->count; i++) {
        packets[i] = &cunet_run_entry(sample, run, i)->packet;
        frames[i] = (uint8_t)(run->frames[i] % occupancy->frames);
    }
    return cunet_numbering_find_addresses(occupancy, packets, frames, run->count);
}

/*
 * Scores the packet-length bursts, good or bad, in that part of the queue: 1 for each that repeats with the
 * cycle, minus `weight` for each that does not. It stops once the score is high enough.
 */
static int32_t periodic_score(const struct cunet_sample *sample, const struct cunet_grid *grid,
                              uint32_t first, uint32_t last, int32_t weight)
{
    int32_t lead = 0;
    for (uint32_t i = first; i <= last && lead <= AMPLE_LEAD; i++) {
        const struct line_burst *const burst = &packet_queue_at(sample->queue, i)->burst;
        if (burst->pulse_count >= CUNET_MIN_PACKET_PULSES)
            lead += cunet_run_is_steady(sample->queue, grid, burst->start_ns) ? 1 : -weight;
    }
    return lead;
}

/*
 * Requests and replies can look periodic for a cycle or two by chance. So a run must last long, or to the end
 * of the queue, unless it has several senders that show their addresses, or CUnet was found here before.
 */
static bool lasts(const struct cunet_sample *sample, const struct cunet_grid *grid, enum cunet_proof proof,
                  uint32_t cycles, const struct cunet_run *run)
{
    const uint32_t first = sample->index[run->members[0]];
    const uint32_t senders =
        proof == CUNET_PROOF_AGAIN
            ? count_senders(sample, grid, run)
            : cunet_run_addresses(sample, run, &(struct cunet_occupancy){.frames = grid->frames});
    if (senders > 2)
        return periodic_score(sample, grid, first, sample->index[run->members[run->count - 1]], 1) > 0;
    /* At the end of a source the queue is short, so the run must also outweigh what came before it. */
    const uint64_t before = sample->last && proof != CUNET_PROOF_AGAIN ? sample->strays + first : 0;
    return cycles == RUN_CYCLES &&
           periodic_score(sample, grid, first, sample->queue->count - 1, UNSTEADY_WEIGHT) >
               (before < AMPLE_LEAD ? (int32_t)before : AMPLE_LEAD);
}

/* Among many damaged packets, a few look alike by chance. */
static bool is_mostly_readable(const struct cunet_sample *sample, const struct cunet_run *run)
{
    uint32_t bad = 0;
    for (uint32_t i = sample->index[run->members[0]]; i <= sample->index[run->members[run->count - 1]]; i++) {
        const struct packet_entry *const entry = packet_queue_at(sample->queue, i);
        bad += entry->packet.verdict != PACKET_GOOD && entry->burst.pulse_count >= CUNET_MIN_PACKET_PULSES;
    }
    return bad <= MOST_BAD_PACKETS * run->count;
}

static bool is_proven(const struct cunet_sample *sample, const struct cunet_grid *grid,
                      enum cunet_proof proof, uint32_t cycles, struct cunet_run *run)
{
    if (proof == CUNET_PROOF_NONE)
        return count_frames(sample, grid, run);
    const uint32_t senders = count_senders(sample, grid, run);
    if (senders < 2 || !is_mostly_readable(sample, run) || !count_frames(sample, grid, run) ||
        !lasts(sample, grid, proof, cycles, run))
        return false;
    /* The long frame has so much idle time that any evenly spaced requests and replies would fit it. */
    return proof != CUNET_PROOF_STRICT || senders >= MANY_SENDERS ||
           run->latest_ns <= CLOSE_PULSES * grid->pulse_ns;
}

bool cunet_run_by_cycles(const struct cunet_sample *sample, const struct cunet_grid *grid,
                         enum cunet_proof proof, struct cunet_run *run)
{
    for (uint32_t first = 0; first < sample->count; first++) {
        const uint32_t cycles = follow_cycles(sample, grid, first, run);
        if (cycles > 0 && is_proven(sample, grid, proof, cycles, run))
            return true;
    }
    return false;
}
