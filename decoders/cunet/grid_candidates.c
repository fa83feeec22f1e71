#include "decoders/cunet/grid_candidates.h"

#include <math.h>
#include <stdlib.h>

#define SAME_STATION_PULSES 4
#define USUAL_DELAY_PULSES 6
/* The score for a packet that repeats a cycle later, and the penalty for one that does not. */
#define REPEAT_ODDS 3
#define KEPT_OPTION_ODDS 1.5 /* for each packet */

struct fit {
    uint32_t pairs;   /* neighbours that stand whole frames apart */
    uint32_t repeats; /* packets with another one cycle later */
    uint32_t lapses;  /* packets with none */
    double odds;      /* the logarithm of how much likelier the times are on this grid than by chance */
    double lag_ns[PACKET_QUEUE_SIZE]; /* of each repeat */
};

/* Most delays differ little, so a grid that adjacent packets fit closely beats one that they barely fit. */
static double pair_odds(const struct cunet_sample *sample, const struct cunet_grid *grid, uint32_t first,
                        int64_t frames)
{
    const double apart_ns = (double)(sample->time_ns[first + 1] - sample->time_ns[first]);
    const double scale_ns = USUAL_DELAY_PULSES * grid->pulse_ns + CUNET_CLOCK_SPREAD / 2 * apart_ns;
    const double close = exp(-fabs(apart_ns - (double)frames * grid->frame_ns) / scale_ns) / (2 * scale_ns);
    const double loose = 1 / (2 * (grid->spread_ns + scale_ns));
    return log(0.05 + (frames > 0 ? (0.75 * close + 0.2 * loose) * grid->frame_ns : 0));
}

static struct fit try_grid(const struct cunet_sample *sample, const struct cunet_grid *grid)
{
    const double cycle_ns = grid->frame_ns * grid->frames;
    const double slack_ns = SAME_STATION_PULSES * grid->pulse_ns + sample->clock_doubt * cycle_ns;
    struct fit fit = {0};
    for (uint32_t a = 0, b = 0; a + 1 < sample->count; a++) {
        const int64_t frames = cunet_run_frames_apart(sample, grid, a, a + 1);
        fit.pairs += frames > 0;
        fit.odds += pair_odds(sample, grid, a, frames);
        while (b + 1 < sample->count &&
               (double)(sample->time_ns[b] - sample->time_ns[a]) < cycle_ns - slack_ns)
            b++;
        const double lag_ns = (double)(sample->time_ns[b] - sample->time_ns[a]);
        if (fabs(lag_ns - cycle_ns) <= slack_ns && sample->sa[a] == sample->sa[b]) {
            fit.lag_ns[fit.repeats++] = lag_ns;
            fit.odds += REPEAT_ODDS - fabs(lag_ns - cycle_ns) / slack_ns;
        } else if (lag_ns > cycle_ns) {
            fit.lapses++;
            fit.odds -= REPEAT_ODDS;
        }
    }
    return fit;
}

static double score_of(const struct cunet_acquire_input *input, const struct cunet_sample *sample,
                       const struct cunet_grid *grid, const struct fit *fit)
{
    const bool fs_known = sample->fs != 0 || input->fs != 0 || cunet_acquire_is_previous(input, grid);
    const bool lone = sample->count == 1 && input->last && sample->has_sa;
    if ((fit->pairs == 0 && !lone) || fit->pairs * 4 < sample->count - 1 ||
        (!fs_known && (fit->repeats == 0 || fit->repeats * 8 < sample->count)))
        return -INFINITY;
    /*
     * Lost samples break the repeats, so the previous grid needs only a few, or none if packets give
     * their address and FS.
     */
    if (cunet_acquire_is_previous(input, grid) && fit->pairs * 4 >= (sample->count - 1) * 3 &&
        ((sample->has_sa && sample->fs != 0) || fit->repeats >= fit->lapses))
        return INFINITY;
    const bool typed = sample->long_ones != 0 && (sample->long_ones > 0) == grid->long_frame;
    /* A long and a normal grid can have nearly the same cycle, and a site seldom changes that option. */
    const bool kept = input->network != NULL && input->network->long_frame == grid->long_frame;
    return fit->odds + (typed ? REPEAT_ODDS : 0) + (kept ? KEPT_OPTION_ODDS * sample->count : 0);
}

static int compare_lags(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/*
 * Uses the median, since a call packet can look like a repeat. A few lags do not replace a long measurement.
 */
static void measure_frame(struct fit *fit, bool measured_before, struct cunet_grid *grid)
{
    if (fit->repeats == 0)
        return;
    qsort(fit->lag_ns, fit->repeats, sizeof *fit->lag_ns, compare_lags);
    const double median_ns = fit->lag_ns[fit->repeats / 2];
    const double slack_ns = SAME_STATION_PULSES * grid->pulse_ns;
    double cycle_ns = 0;
    for (uint32_t i = 0, count = 0; i < fit->repeats; i++)
        if (fabs(fit->lag_ns[i] - median_ns) <= slack_ns)
            cycle_ns += (fit->lag_ns[i] - cycle_ns) / ++count;
    if (!measured_before || fit->repeats >= 8 || fabs(cycle_ns - grid->frame_ns * grid->frames) > slack_ns)
        grid->frame_ns = cycle_ns / grid->frames;
}

/* Frees a slot for a grid with that score, and returns it, or NULL. */
static struct cunet_grid *make_room(struct cunet_grid_candidates *list, double score)
{
    uint32_t at = list->count;
    while (at > 0 && list->scores[at - 1] < score)
        at--;
    if (at == CUNET_GRID_CANDIDATES || score == -INFINITY)
        return NULL;
    list->count += list->count < CUNET_GRID_CANDIDATES;
    for (uint32_t i = list->count - 1; i > at; i--) {
        list->grids[i] = list->grids[i - 1];
        list->scores[i] = list->scores[i - 1];
    }
    list->scores[at] = score;
    return &list->grids[at];
}

void cunet_grid_candidates_make(const struct cunet_acquire_input *input, const struct cunet_sample *sample,
                                struct cunet_grid_candidates *list)
{
    /* Where the length follows FS, the CRC has left only a few values open. */
    const struct packet_reader *const reader = input->reader;
    const bool narrowed = bits_count(reader->fs_choices) > 1 && layout_follows_fs(reader->layout);
    const uint64_t allowed = narrowed ? reader->fs_choices : UINT64_MAX;
    list->count = 0;
    for (uint32_t candidate = 2 * CUNET_MIN_FS; candidate <= 2 * CUNET_MAX_FS + 1; candidate++) {
        const uint32_t fs = candidate / 2;
        const bool long_frame = candidate % 2 != 0;
        if ((sample->fs != 0 && fs != sample->fs) || !bits_has(allowed, fs) ||
            (input->fs != 0 && fs != input->fs) ||
            input->frame_choice == (long_frame ? CUNET_FRAME_NORMAL : CUNET_FRAME_LONG) ||
            sample->pulses > cunet_frame_pulses(fs, long_frame))
            continue;
        struct cunet_grid grid;
        cunet_grid_init(&grid, input->baud, fs, long_frame, sample->pulses);
        grid.frame_ns *= sample->clock;
        struct fit fit = try_grid(sample, &grid);
        struct cunet_grid *const place = make_room(list, score_of(input, sample, &grid, &fit));
        if (place == NULL)
            continue;
        const bool previous = cunet_acquire_is_previous(input, &grid);
        *place = previous ? *input->previous : grid;
        measure_frame(&fit, previous, place);
    }
}
