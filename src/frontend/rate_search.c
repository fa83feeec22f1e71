#include "src/frontend/rate_search.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"
#include "decoders/cunet/timing.h"
#include "decoders/line/probe.h"

#include <math.h>

#define WINDOW_PULSES 48 /* fewer than any packet has */
#define WINDOW_STEP 8
#define LEAST_OF_A_KIND 2 /* of the window's bits, so many must repeat the one before, and so many not */
#define MOST_GLITCHES 2
#define CLOCK_TOLERANCE 0.03
#define MIN_OVERDUE_PULSES 4096 /* about ten frames */
#define USUAL_DECAY 64
#define LEAD_PULSES 128                 /* before a packet, that its decoder should see */
#define LONGEST_HOLD_NS (NS_PER_S / 20) /* three of the longest cycles at 3 Mbps */
#define LONGEST_PAUSE_NS (2 * NS_PER_S) /* within a proof, so that chance cannot add up to one */

static const uint64_t bus_bauds[RATE_TRIALS] = {12000000, 6000000, 3000000};

bool rate_is_standard(uint64_t baud)
{
    return baud == bus_bauds[0] || baud == bus_bauds[1] || baud == bus_bauds[2];
}

/* Pulses of one width are valid code at two rates, so it takes both widths. */
static bool is_mixed_code(const struct line_burst *burst, uint32_t first)
{
    const uint64_t even = UINT64_C(0x5555555555555555) & bits_mask(WINDOW_PULSES);
    const uint64_t *const words = &burst->pulses[first / 64];
    const uint64_t pulses = words[0] >> first % 64 | words[1] << 1 << (63 - first % 64);
    const uint64_t edges = pulses ^ pulses >> 1;
    if ((edges & even) != even && (edges >> 1 & even) != even)
        return false;
    const uint32_t repeats = bits_count(edges & edges >> 1 & even);
    return repeats >= LEAST_OF_A_KIND && repeats <= WINDOW_PULSES / 2 - LEAST_OF_A_KIND;
}

bool rate_is_packet(const struct line_burst *burst, uint64_t baud)
{
    const double pulses = (double)burst->length_ps * 1e-12 * (double)baud;
    if ((burst->flags & (LINE_CONTINUED | LINE_CONTINUES)) != 0 || burst->glitches > MOST_GLITCHES ||
        fabs(pulses - burst->pulse_count) > CLOCK_TOLERANCE * pulses)
        return false;
    /* From the end, where a CRC gives both widths even if the data is all 0. */
    for (uint32_t end = MIN(burst->code_end, burst->bad_pulse);
         end > (uint32_t)burst->code_first + WINDOW_PULSES; end -= WINDOW_STEP)
        if (is_mixed_code(burst, end - WINDOW_PULSES - 1))
            return true;
    return false;
}

static int64_t end_ns(const struct line_burst *burst)
{
    return burst->start_ns + burst->length_ps / 1000;
}

static int64_t tick_at(const struct rate_search *search, int64_t time_ns)
{
    return (int64_t)fmin((double)time_ns * 1e-9 * (double)search->config.tick_hz, 9e18);
}

static int64_t pulses_ns(const struct line_config *config, uint32_t pulses)
{
    return pulses * NS_PER_S / (int64_t)config->baud;
}

static void add_trial(struct rate_search *search, uint64_t baud)
{
    const struct line_config *const now = &search->config;
    const struct line_config made = line_config_make(now->tick_hz, now->resolution_ticks, baud, now->idle);
    if (line_samples_per_pulse(&made) < 1)
        return;
    struct line_config *const config = &search->trials[search->trial_count++].config;
    *config = *now;
    config->baud = baud;
    config->pulse_ticks = made.pulse_ticks;
    config->bin_count = made.bin_count;
    config->bin_ticks = made.bin_ticks;
    config->bin_ns = made.bin_ns;
}

static void choose_trials(struct rate_search *search)
{
    search->trying = false;
    search->trial_count = 0;
    for (uint32_t i = 0; i < RATE_TRIALS; i++)
        if (bus_bauds[i] != search->config.baud)
            add_trial(search, bus_bauds[i]);
    if (search->first_baud != search->config.baud && !rate_is_standard(search->first_baud))
        add_trial(search, search->first_baud);
}

void rate_search_init(struct rate_search *search, const struct line_config *config)
{
    search->config = *config;
    search->first_baud = config->baud;
    search->usual_ns = 0;
    choose_trials(search);
}

void rate_search_clear(struct rate_search *search)
{
    edge_log_clear(&search->log);
}

void rate_search_start(struct rate_search *search, int64_t tick, bool level)
{
    edge_log_start(&search->log, tick, level);
    search->packet_ns = line_ticks_to_ns(tick, search->config.tick_hz);
    search->trying = false;
}

static void count_packet(void *context, const struct line_burst *burst)
{
    struct rate_trial *const trial = context;
    if (trial->count == RATE_PROOF_PACKETS || !rate_is_packet(burst, trial->config.baud))
        return;
    if (burst->start_ns - trial->proven_ns > LONGEST_PAUSE_NS)
        trial->count = 0;
    trial->packet_ns[trial->count++] = burst->start_ns;
    trial->proven_ns = end_ns(burst);
}

static void start_trials(struct rate_search *search)
{
    search->trying = true;
    search->fed_tick = tick_at(search, search->packet_ns);
    edge_log_drop(&search->log, search->fed_tick);
    for (struct rate_trial *trial = search->trials; trial < search->trials + search->trial_count; trial++) {
        trial->count = 0;
        line_decoder_init(&trial->decoder, &trial->config, LINE_PATH_PORTABLE, count_packet, trial);
        line_decoder_start(&trial->decoder, search->fed_tick, search->log.level);
    }
}

/* `last` says that they need no edge after these. */
static void feed_trials(struct rate_search *search, int64_t end_tick, bool last)
{
    if (!search->trying)
        start_trials(search);
    end_tick = MAX(MIN(end_tick, search->log.now_tick), search->fed_tick);
    for (struct rate_trial *trial = search->trials; trial < search->trials + search->trial_count; trial++) {
        if (trial->count < RATE_PROOF_PACKETS)
            edge_log_feed(&search->log, &trial->decoder, search->fed_tick, end_tick);
        if (last)
            line_decoder_stop(&trial->decoder);
    }
    search->fed_tick = end_tick;
}

/* The earliest time at which its rate may yet be found to begin. Packets far apart cannot all be held. */
static int64_t trial_start_ns(const struct rate_trial *trial)
{
    const int64_t latest_ns = trial->count == RATE_PROOF_PACKETS ? trial->packet_ns[trial->count - 1]
                                                                 : line_decoder_settled_ns(&trial->decoder);
    for (uint32_t i = 0; i < trial->count; i++)
        if (latest_ns - trial->packet_ns[i] <= LONGEST_HOLD_NS)
            return trial->packet_ns[i];
    return latest_ns;
}

static bool find_change(struct rate_search *search, int64_t before_ns, struct rate_change *change)
{
    const struct rate_trial *first = NULL;
    for (uint32_t i = 0; i < search->trial_count; i++) {
        const struct rate_trial *const trial = &search->trials[i];
        if (trial->count < RATE_PROOF_PACKETS || trial->proven_ns > before_ns)
            continue;
        if (line_samples_per_pulse(&trial->config) < LINE_MIN_SAMPLES_PER_PULSE * 0.99)
            search->too_fast_baud = trial->config.baud;
        else if (first == NULL || trial->proven_ns < first->proven_ns)
            first = trial;
    }
    if (first != NULL)
        *change = (struct rate_change){trial_start_ns(first), first->config};
    return first != NULL;
}

static bool is_overdue(const struct rate_search *search, int64_t time_ns)
{
    const int64_t late_ns = time_ns - search->packet_ns - search->usual_ns - search->usual_ns / 4;
    return late_ns > 0 && late_ns > pulses_ns(&search->config, MIN_OVERDUE_PULSES);
}

static void note_packet(struct rate_search *search, const struct line_burst *packet)
{
    const int64_t gap_ns = MAX(end_ns(packet) - search->packet_ns, 0);
    if (gap_ns > search->usual_ns)
        search->usual_ns = MIN(gap_ns, (int64_t)cunet_cycle_ns(search->config.baud, CUNET_MAX_FS, true));
    else
        search->usual_ns = MAX(gap_ns, search->usual_ns - gap_ns / USUAL_DECAY);
    search->packet_ns += gap_ns;
    search->trying = false;
}

bool rate_search_packet(struct rate_search *search, const struct line_burst *packet,
                        struct rate_change *change)
{
    if (is_overdue(search, packet->start_ns)) {
        feed_trials(search, tick_at(search, packet->start_ns), true);
        if (find_change(search, packet->start_ns, change))
            return true;
    }
    note_packet(search, packet);
    return false;
}

/* Where the edges begin that a decoder needs, for packets from that time on. */
static int64_t lead_tick(const struct rate_search *search, int64_t time_ns)
{
    const int64_t lead_ns = LEAD_PULSES * NS_PER_S / (int64_t)bus_bauds[RATE_TRIALS - 1];
    return tick_at(search, MAX(time_ns - lead_ns, search->packet_ns));
}

bool rate_search_advance(struct rate_search *search, int64_t settled_ns, struct rate_change *change)
{
    const bool last = settled_ns == INT64_MAX;
    if (is_overdue(search, settled_ns) && tick_at(search, search->packet_ns) < search->log.now_tick) {
        feed_trials(search, INT64_MAX, last);
        if (find_change(search, settled_ns, change))
            return true;
    }
    edge_log_keep(&search->log, lead_tick(search, MIN(settled_ns, rate_search_settled_ns(search))));
    return false;
}

void rate_search_follow(struct rate_search *search, const struct rate_change *change,
                        struct line_decoder *decoder)
{
    const int64_t tick = lead_tick(search, change->time_ns);
    edge_log_drop(&search->log, tick);
    line_decoder_start(decoder, tick, search->log.level);
    edge_log_feed(&search->log, decoder, tick, INT64_MAX);
    search->config = change->config;
    search->packet_ns = MAX(change->time_ns, search->packet_ns) + 1;
    search->usual_ns = 0;
    choose_trials(search);
}

int64_t rate_search_settled_ns(const struct rate_search *search)
{
    if (!search->trying)
        return search->packet_ns;
    int64_t settled_ns = INT64_MAX;
    for (const struct rate_trial *trial = search->trials; trial < search->trials + search->trial_count;
         trial++)
        if (trial->count < RATE_PROOF_PACKETS || trial->config.baud != search->too_fast_baud)
            settled_ns = MIN(settled_ns, trial_start_ns(trial));
    return settled_ns;
}

bool rate_search_is_pending(const struct rate_search *search)
{
    const int64_t now_ns = line_ticks_to_ns(search->log.now_tick, search->config.tick_hz);
    bool pending = !search->trying && search->log.ticks->len > 0;
    for (uint32_t i = 0; i < search->trial_count && search->trying; i++) {
        const struct rate_trial *const trial = &search->trials[i];
        const int64_t open_ns = now_ns - trial_start_ns(trial);
        pending |= open_ns > 0 && open_ns <= (trial->count > 0 ? LONGEST_HOLD_NS
                                                               : pulses_ns(&trial->config, LINE_MAX_PULSES));
    }
    return pending;
}
