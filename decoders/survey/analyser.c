#include "decoders/survey/analyser.h"

#include "decoders/survey/statistics.h"

#include <math.h>

#define LEAST_DAMAGED 5
#define LEAST_PART 0.25 /* of all the damage */
#define SIGNIFICANCE 1e-4
#define CONTRAST 3
#define NEARLY_ALL 0.9
#define GROSS_RATE 0.1

/* An analyser's buffers hold a power of two of samples, or three times that. */
#define LEAST_BLOCK_SAMPLES 128
#define MOST_BLOCK_SAMPLES (1U << 24)
#define BLOCK_SIGNIFICANCE 1e-8
#define WINDOW_PULSES 32

void analyser_add_damage(struct analyser_evidence *evidence, const struct line_burst *burst,
                         const struct packet *packet)
{
    const uint16_t pulse = packet->bad_pulse != LINE_NO_PULSE ? packet->bad_pulse : burst->bad_pulse;
    if (pulse == LINE_NO_PULSE)
        return;
    const uint64_t slot = evidence->mark_count++ % ANALYSER_MARKS;
    evidence->marks[slot].start_ns = burst->start_ns;
    evidence->marks[slot].pulse = pulse;
}

/*
 * Other channels may change for unrelated reasons, so the damage must be concentrated in the disturbed
 * packets.
 */
static bool follows_other_channels(const struct analyser_evidence *evidence)
{
    const uint64_t damaged = evidence->packets[true][true];
    const uint64_t elsewhere = evidence->packets[false][true];
    const double disturbed = (double)(damaged + evidence->packets[true][false]);
    const double calm = (double)(elsewhere + evidence->packets[false][false]);
    if (damaged < LEAST_DAMAGED || (double)damaged < LEAST_PART * (double)(damaged + elsewhere))
        return false;
    const double share = disturbed / (disturbed + calm);
    if (share > NEARLY_ALL) /* too few are left to compare with */
        return (double)damaged > GROSS_RATE * disturbed;
    return (double)damaged * calm >= CONTRAST * (double)elsewhere * disturbed &&
           statistics_log_tail(damaged, damaged + elsewhere, share) < log(SIGNIFICANCE);
}

/* The most of these places that lie within one window, on a circle of `period`. */
static uint32_t most_together(const double *places, uint32_t count, double period, double window)
{
    uint32_t most = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t together = 0;
        for (uint32_t j = 0; j < count; j++) {
            const double after = places[j] - places[i];
            together += (after < 0 ? after + period : after) <= window;
        }
        most = together > most ? together : most;
    }
    return most;
}

static bool keeps_to_block(const double *samples, uint32_t count, double block, double pulse_samples)
{
    double phases[ANALYSER_MARKS];
    const double window = fmin(block / 4, WINDOW_PULSES * pulse_samples);
    for (uint32_t i = 0; i < count; i++)
        phases[i] = fmod(samples[i], block);
    const uint32_t most = most_together(phases, count, block, window);
    return 3 * most >= 2 * count &&
           statistics_log_tail(most - 1, count - 1, window / block) < log(BLOCK_SIGNIFICANCE);
}

/* The longest block that fits, or 0. */
static uint32_t find_block(const struct analyser_evidence *evidence, double pulse_ns, double sample_ns)
{
    const uint32_t count =
        evidence->mark_count < ANALYSER_MARKS ? (uint32_t)evidence->mark_count : ANALYSER_MARKS;
    double samples[ANALYSER_MARKS];
    double pulses[ANALYSER_MARKS];
    if (count < LEAST_DAMAGED || sample_ns == 0)
        return 0;
    for (uint32_t i = 0; i < count; i++) {
        pulses[i] = evidence->marks[i].pulse;
        samples[i] = ((double)evidence->marks[i].start_ns + pulses[i] * pulse_ns) / sample_ns;
    }
    /*
     * Damage at a fixed position in the packets repeats with the frames, which may by chance be a whole
     * number of blocks.
     */
    if (2 * most_together(pulses, count, 2 * LINE_MAX_PULSES, WINDOW_PULSES / 2.0) > count)
        return 0;
    for (uint32_t block = MOST_BLOCK_SAMPLES; block >= LEAST_BLOCK_SAMPLES; block /= 2) {
        if (keeps_to_block(samples, count, 1.5 * block, pulse_ns / sample_ns))
            return block / 2 * 3;
        if (keeps_to_block(samples, count, block, pulse_ns / sample_ns))
            return block;
    }
    return 0;
}

struct analyser_fault analyser_find_fault(const struct analyser_evidence *evidence, double pulse_ns,
                                          double sample_ns)
{
    const uint64_t damaged = evidence->packets[false][true] + evidence->packets[true][true];
    struct analyser_fault fault = {.block_samples = find_block(evidence, pulse_ns, sample_ns),
                                   .on_other_channels = follows_other_channels(evidence)};
    if (fault.block_samples != 0 || fault.on_other_channels)
        fault.damaged = fault.on_other_channels ? evidence->packets[true][true] : damaged;
    return fault;
}
