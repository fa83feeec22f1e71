#include "decoders/line/idle.h"

#include "decoders/base/units.h"

/*
 * Each gap between packets adds its noise to the score, in pulses, and subtracts its silence. A collision is
 * noise too, but comes in few bursts, and leaves the other gaps silent.
 */
#define MARGIN_PULSES 150 /* of a gap, which the packets on either side hold */
#define FEW_BURSTS 3
#define BURST_WEIGHT 600 /* of each further one */
#define MOST_STEP 128
#define TOGGLES_SCORE (4 * MOST_STEP)
#define MOST_SCORE (8 * MOST_STEP)

void line_idle_watch_init(struct line_idle_watch *watch, bool toggles)
{
    *watch = (struct line_idle_watch){.toggles = toggles, .score = toggles ? TOGGLES_SCORE : 0};
}

static double clamp(double value, double least, double most)
{
    return value < least ? least : value > most ? most : value;
}

static void end_gap(struct line_idle_watch *watch, double gap_pulses)
{
    const double noise = watch->noise_pulses;
    const double silence = clamp(gap_pulses - noise - MARGIN_PULSES, 1, INT32_MAX);
    const double pieces = watch->noise_bursts > FEW_BURSTS ? watch->noise_bursts - FEW_BURSTS : 0;
    const double step = clamp(noise + BURST_WEIGHT * pieces - silence, -2 * MOST_STEP, MOST_STEP);
    watch->score = (int32_t)clamp(watch->score + step, 0, MOST_SCORE);
    watch->toggles = watch->score >= (watch->toggles ? 1 : TOGGLES_SCORE);
    watch->noise_bursts = watch->noise_pulses = 0;
}

bool line_idle_watch_pass(struct line_idle_watch *watch, const struct line_burst *burst, uint64_t baud)
{
    if (burst->code_end - burst->code_first < LINE_SURE_PULSES) {
        if (watch->noise_pulses < INT32_MAX &&
            (burst->bad_pulse != LINE_NO_PULSE || line_burst_violation(burst, 0) != LINE_NO_PULSE)) {
            watch->noise_bursts++;
            watch->noise_pulses += burst->pulse_count;
        }
        return !watch->toggles;
    }
    if (watch->score > 0 || watch->noise_bursts > 0)
        end_gap(watch, (double)(burst->start_ns - watch->packet_ns) * (double)baud / NS_PER_S -
                           watch->packet_pulses);
    watch->packet_ns = burst->start_ns;
    watch->packet_pulses = burst->code_end - burst->code_first;
    return true;
}
