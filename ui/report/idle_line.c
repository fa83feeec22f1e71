#include "ui/report/idle_line.h"

#include "decoders/base/units.h"
#include "ui/report/json.h"
#include "ui/report/names.h"

#include <glib.h>
#include <math.h>
#include <string.h>

#define STEADY_SHARE 0.95 /* of the packets, which one level or toggling must come before */
#define BUSY_SHARE 0.02   /* with other activity before so many, a lead-in cannot be told from it */
#define CHANCE_FACTOR 4
#define LEAST_PULSES 0.5 /* a shorter mean tail or lead-in is not worth a word */

struct idle_line {
    const char *level;
    double high_share, spikes_per_s;
    bool toggles;
    double tail_ns, lead_ns; /* NAN where they are hidden */
};

static double least_ns(const struct monitor_state *state)
{
    return LEAST_PULSES * NS_PER_S / (double)state->line.baud;
}

static bool lead_is_hidden(const struct monitor_state *state, const struct line_quality *quality,
                           double spikes_per_s)
{
    /* A spike just before a packet looks like a lead-in. This is the mean that such spikes give. */
    const double window_s = LINE_LONGEST_RUN / (double)state->line.baud;
    const double chance_ns = spikes_per_s * window_s * window_s / 2 * NS_PER_S;
    /* A learnt start pattern may lack the head of the true one. */
    const struct layout_step *const step = state->layout_step;
    const bool learnt = step != NULL && (step->origin == ORIGIN_LEARNT || step->origin == ORIGIN_SAVED);
    /* With no layout, a lead-in that all senders share passes for part of the start pattern. */
    return learnt || quality->busy_before >= BUSY_SHARE || quality->lead_ns < CHANCE_FACTOR * chance_ns ||
           (state->layout == NULL && quality->lead_ns < least_ns(state));
}

static bool take(const struct monitor_state *state, struct idle_line *idle)
{
    if (!state->line_found || monitor_evidence(state) == NULL || state->now_ns <= 0)
        return false;
    struct line_measure measure;
    monitor_signal(state, &measure);
    if (measure.timed == 0)
        return false;
    const struct line_quality quality = line_measure_quality(&measure, &state->line);
    const bool toggles = state->chatter > 0 && quality.busy_before >= STEADY_SHARE;
    const double spikes_per_s = (double)state->chatter * NS_PER_S / (double)state->now_ns;
    *idle =
        (struct idle_line){.level = quality.rested_high >= STEADY_SHARE       ? "high"
                                    : quality.rested_high <= 1 - STEADY_SHARE ? "low"
                                                                              : "varying",
                           .high_share = quality.rested_high,
                           .spikes_per_s = spikes_per_s,
                           .toggles = toggles,
                           .tail_ns = toggles ? NAN : quality.tail_ns,
                           .lead_ns = lead_is_hidden(state, &quality, spikes_per_s) ? NAN : quality.lead_ns};
    return true;
}

const char *idle_line_level(const struct monitor_state *state)
{
    struct idle_line idle;
    if (take(state, &idle))
        return idle.level;
    return state->line.idle != LINE_IDLE_AUTO ? names_idle[state->line.idle] : "unknown";
}

char *idle_line_text(const struct monitor_state *state)
{
    struct idle_line idle;
    if (!take(state, &idle))
        return NULL;
    GString *const out = g_string_new(idle.level);
    if (idle.toggles)
        g_string_append(out, ", toggles all the time");
    else if (idle.spikes_per_s > 0)
        g_string_append_printf(out, ", %.0f spikes/s", ceil(idle.spikes_per_s));
    if (idle.tail_ns >= least_ns(state))
        g_string_append_printf(out, ", tail %s", units_duration(10 * round(idle.tail_ns / 10)).text);
    if (idle.lead_ns >= least_ns(state))
        g_string_append_printf(out, ", lead-in %s", units_duration(10 * round(idle.lead_ns / 10)).text);
    const bool plain = strcmp(out->str, "low") == 0 || strcmp(out->str, "high") == 0;
    return g_string_free(out, plain);
}

json_t *idle_line_json(const struct monitor_state *state)
{
    struct idle_line idle;
    if (!take(state, &idle))
        return NULL;
    json_t *const object = json_object();
    json_put(object, "level", json_text(idle.level));
    json_put(object, "high_share", json_real(idle.high_share));
    json_put(object, "toggles", json_boolean(idle.toggles));
    json_put(object, "spikes_per_s", idle.toggles ? NULL : json_real(idle.spikes_per_s));
    json_put(object, "tail_ns", json_real(idle.tail_ns));
    json_put(object, "lead_ns", json_real(idle.lead_ns));
    return object;
}
