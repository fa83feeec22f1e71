#include "src/monitor/skips.h"

#include "decoders/cunet/skip.h"
#include "decoders/hls/skip.h"
#include "src/capture/formats.h"
#include "src/monitor/hub.h"

#include <glib.h>

static uint8_t tests_of(const struct layout *layout)
{
    return (uint8_t)((layout != NULL && layout_has(layout, ROLE_CRC) ? ITEM_TEST_CRC : 0) |
                     (layout != NULL && layout_has(layout, ROLE_STATUS) ? ITEM_TEST_STATUS : 0));
}

/* Returns how many the bus has. */
static uint32_t find_signals(struct feed_hub *hub, struct line_measure **signals)
{
    *signals = hub->network != NULL ? hub->network->signals : hub->hls.scan.network.signals;
    return hub->network != NULL ? CUNET_STATIONS + 1 : HLS_ADDRESSES;
}

static bool find_point(const struct feed_hub *hub, struct tally_point *point)
{
    if (!hub->state.tapped)
        return true;
    return hub->state.hls != NULL ? hls_skip_point(&hub->hls, point)
                                  : hub->network != NULL && cunet_skip_point(&hub->cunet, point);
}

static struct sieve *sieve_of(const struct feed_hub *hub)
{
    return hub->recorder != NULL ? recorder_sieve(hub->recorder) : NULL;
}

void skips_keep(struct feed_hub *hub)
{
    if (sieve_of(hub) != NULL)
        sieve_keep(sieve_of(hub));
}

void skips_offer_point(struct feed_hub *hub, int64_t time_ns)
{
    const struct monitor_state *const state = &hub->state;
    struct sieve_point point = {.totals.time_ns = time_ns};
    if (sieve_of(hub) == NULL || !find_point(hub, &point.totals))
        return;
    uint64_t *const of = point.totals.tally.of;
    of[TALLY_BURSTS] = state->bursts;
    of[TALLY_GLITCHES] = state->glitches;
    of[TALLY_CHATTER] = state->chatter;
    of[TALLY_POLLS] = state->polls;
    /* A chip beside the tap may see what the tap does not. */
    point.totals.troubles +=
        state->poll.lcare + state->poll.mcare + state->center.check1 + state->center.check2;
    struct line_measure *signals = NULL;
    point.signal_count = find_signals(hub, &signals);
    point.signals = signals;
    hub_refresh(hub);
    point.tests = tests_of(state->layout);
    sieve_cut(sieve_of(hub), &point);
}

static void count_blind(struct feed_hub *hub, const char *cause)
{
    hub->state.blind_skips++;
    if (!hub->skips.told)
        capture_notice(&hub->capture, "%s: %s, so its error rates are not the site's.",
                       hub->state.source->name, cause);
    hub->skips.told = true;
}

static bool follow(struct feed_hub *hub, int64_t time_ns)
{
    if (!hub->state.line_found)
        return false;
    return hub->state.hls != NULL ? hls_skip_begin(&hub->hls, time_ns)
                                  : hub->network != NULL && cunet_skip_begin(&hub->cunet, time_ns);
}

void skips_begin(struct feed_hub *hub, const struct item *item)
{
    struct skips *const skips = &hub->skips;
    const bool counted = item->skip->length_ns > 0;
    /* A long skip comes in several records. */
    const bool goes_on = hub->state.skips > 0 && item->time_ns == skips->start_ns + skips->whole.length_ns;
    hub->state.skips += !goes_on;
    struct tally_point point = {.time_ns = item->time_ns};
    skips->followed = counted && follow(hub, item->time_ns);
    skips->first = skips->followed && find_point(hub, &point) ? point.first : UINT32_MAX;
    skips->passing = counted;
    skips->start_ns = item->time_ns;
    skips->whole = *item->skip;
    skips->passed = (struct item_skip){0};
    if (!counted && hub->state.line_found && hub->bus->interrupt != NULL)
        hub->bus->interrupt(hub, item->time_ns);
    hub_refresh(hub);
    if (!hub->state.tapped)
        return;
    if (!counted)
        count_blind(hub, "holds only the cycles around errors");
    else if (!skips->followed)
        count_blind(hub, "has left out quiet cycles before any that show whose they were");
    else if ((tests_of(hub->state.layout) & ~item->skip->tests) != 0)
        count_blind(hub, "has left out cycles that were quiet by timing, but not tested with this layout");
}

static void pass_to(struct feed_hub *hub, int64_t time_ns)
{
    struct monitor_state *const state = &hub->state;
    struct skips *const skips = &hub->skips;
    const int64_t length_ns = time_ns - skips->start_ns - skips->passed.length_ns;
    skips->passed.length_ns += length_ns;
    const double share = (double)skips->passed.length_ns / (double)skips->whole.length_ns;
    struct tally part;
    for (uint32_t i = 0; i < TALLY_COUNTS; i++) {
        part.of[i] = (uint64_t)((double)skips->whole.tally.of[i] * share) - skips->passed.tally.of[i];
        skips->passed.tally.of[i] += part.of[i];
    }
    state->bursts += part.of[TALLY_BURSTS];
    state->glitches += part.of[TALLY_GLITCHES];
    state->chatter += part.of[TALLY_CHATTER];
    state->polls += part.of[TALLY_POLLS];
    if (skips->followed && state->hls != NULL)
        hls_skip_pass(&hub->hls, length_ns, &part);
    else if (skips->followed)
        cunet_skip_pass(&hub->cunet, length_ns, &part);
}

void skips_pass(struct feed_hub *hub, int64_t time_ns)
{
    struct skips *const skips = &hub->skips;
    const int64_t end_ns = skips->start_ns + skips->whole.length_ns;
    time_ns = MIN(time_ns, end_ns);
    while (hub->trend.due_ns <= time_ns) {
        const int64_t due_ns = MAX(hub->trend.due_ns, skips->start_ns + skips->passed.length_ns);
        pass_to(hub, due_ns);
        const struct trend_counts totals = monitor_totals(&hub->state);
        trend_note(&hub->trend, due_ns, &totals);
    }
    pass_to(hub, time_ns);
    skips->passing = time_ns < end_ns;
}

void skips_take_signal(struct feed_hub *hub, const struct item_signal *signal)
{
    struct line_measure *signals = NULL;
    /* Where the stations have other numbers than they had for the recorder, it would be another's. */
    if (hub->state.skips > 0 && signal->first == hub->skips.first &&
        signal->index < find_signals(hub, &signals))
        line_measure_merge(&signals[signal->index], &signal->measure);
}
