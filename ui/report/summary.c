/* docs/commands.md lists the JSON keys. What the source cannot know is null. */
#include "ui/report/summary.h"

#include "ui/report/coverage_text.h"
#include "ui/report/findings.h"
#include "ui/report/idle_line.h"
#include "ui/report/json.h"
#include "ui/report/layout_status.h"
#include "ui/report/raw_frames.h"
#include "ui/report/report_bus.h"
#include "ui/report/safe.h"
#include "ui/report/value_list.h"

#include <inttypes.h>
#include <math.h>

void summary_add_line(GString *out, const char *label, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_string_append_printf(out, "%-11s", label);
    safe_append(out, text);
    g_string_append_c(out, '\n');
}

static void add_signal(GString *out, const struct summary *summary)
{
    static const char *const endings[] = {[SUMMARY_COMPLETE] = "",
                                          [SUMMARY_INTERRUPTED] = ", until interrupted",
                                          [SUMMARY_FAILED] = ", until the source failed",
                                          [SUMMARY_INTERIM] = " so far"};
    const struct monitor_state *const state = summary->state;
    const struct capture_info *const source = state->source;
    const bool sampled = monitor_sample_hz(state) > 0;
    summary_add_line(out, "Source", "%s (%s%s%s), %s%s", source->name, source->format, sampled ? ", " : "",
                     sampled ? units_rate(monitor_sample_hz(state), "S/s").text : "",
                     units_duration((double)state->now_ns).text, endings[summary->ending]);
    if (state->start_unix_ns != 0)
        summary_add_line(out, "Started", "%s", names_wall_time(state->start_unix_ns).text);
    if (state->errors_only)
        summary_add_line(out, "Kept", "only the %ss around errors; %" PRIu64 " quiet stretches are left out",
                         stations_words(state)->cycle, state->skips);
    if (!state->line_found) {
        if (state->tapped)
            summary_add_line(out, "Line", "none found");
        return;
    }
    summary_add_line(out, "Line", "channel %s, %s, idle %s, polarity %s", state->channel_name,
                     units_rate((double)state->line.baud, "bps").text, idle_line_level(state),
                     state->polarity != LINE_POLARITY_AUTO ? names_polarity[state->polarity] : "unknown");
    if (monitor_is_coarse(state))
        summary_add_line(out, "Sampling", "%.3g samples a pulse, so signal measurements are coarse",
                         line_samples_per_pulse(&state->line));
    g_autofree char *idle = idle_line_text(state);
    if (idle != NULL)
        summary_add_line(out, "Idle line", "%s", idle);
    if (state->glitches > 0 || (state->chatter > 0 && idle == NULL))
        summary_add_line(out, "Spikes", "%" PRIu64 " filtered out of bursts, %" PRIu64 " on the idle line",
                         state->glitches, state->chatter);
}

void summary_add_layout(GString *out, const struct monitor_state *state, const char *needing)
{
    g_autofree char *layout = layout_status_text(state);
    g_autofree char *order = layout_status_order(state);
    if (state->layout == NULL)
        summary_add_line(out, "Layout", "%s, so %s and CRC errors are unknown; see 'cunetmon learn'",
                         layout != NULL ? layout : "none", needing);
    else
        summary_add_line(out, "Layout", "%s", layout);
    if (order != NULL)
        summary_add_line(out, "Data order", "%s", order);
}

void summary_add_packets(GString *out, const struct monitor_state *state, const uint64_t *packets)
{
    char crc[24] = "unknown";
    if (stations_can_know(state, ROLE_CRC))
        g_snprintf(crc, sizeof crc, "%" PRIu64, packets[PACKET_CRC]);
    summary_add_line(out, "Packets", "%" PRIu64 " good; errors: RZ %" PRIu64 ", format %" PRIu64 ", CRC %s",
                     packets[PACKET_GOOD], packets[PACKET_RZ], packets[PACKET_FORMAT], crc);
    summary_add_line(out, "Coverage", "%s (the share of packet-like bursts that were placed and judged)",
                     coverage_text_share(state).text);
}

GString *summary_text(const struct summary *summary)
{
    const struct monitor_state *const state = summary->state;
    GString *const out = g_string_new(NULL);
    add_signal(out, summary);
    const struct report_bus *const bus = report_bus(state);
    bus->add_text(out, state);
    measures_append_lines(out, state);
    if (!summary_has_network(state))
        return out;
    measures_append_tables(out, state, summary->verbose);
    if (bus->add_links != NULL)
        bus->add_links(out, state);
    value_list_append_text(out, state);
    raw_frames_append_text(out, state);
    findings_append_text(out, state);
    return out;
}

json_t *summary_packets_json(const uint64_t *packets, const struct monitor_state *state)
{
    json_t *const object = json_object();
    for (enum packet_verdict verdict = PACKET_GOOD; verdict < PACKET_VERDICTS; verdict++) {
        const bool tested = state->tapped && (verdict != PACKET_CRC || stations_can_know(state, ROLE_CRC));
        json_put(object, packet_verdict_name(verdict), tested ? json_count(packets[verdict]) : NULL);
    }
    return object;
}

static void put_line(json_t *object, const struct monitor_state *state)
{
    const bool found = state->line_found;
    json_put(object, "sample_rate",
             monitor_sample_hz(state) > 0 ? json_integer(llround(monitor_sample_hz(state))) : NULL);
    json_put(object, "channel", found ? json_text(state->channel_name) : NULL);
    json_put(object, "baud", monitor_baud(state) != 0 ? json_count(monitor_baud(state)) : NULL);
    json_put(object, "idle",
             found && state->line.idle != LINE_IDLE_AUTO ? json_text(names_idle[state->line.idle]) : NULL);
    json_put(object, "polarity",
             found && state->polarity != LINE_POLARITY_AUTO ? json_text(names_polarity[state->polarity])
                                                            : NULL);
    json_put(object, "coarse", found ? json_boolean(monitor_is_coarse(state)) : NULL);
    json_put(object, "bursts", state->tapped ? json_count(state->bursts) : NULL);
    json_put(object, "glitches", state->tapped ? json_count(state->glitches) : NULL);
    json_put(object, "chatter", state->tapped ? json_count(state->chatter) : NULL);
    json_put(object, "idle_line", idle_line_json(state));
}

json_t *summary_json(const struct summary *summary)
{
    static const char *const endings[] = {[SUMMARY_COMPLETE] = "complete",
                                          [SUMMARY_INTERRUPTED] = "interrupted",
                                          [SUMMARY_FAILED] = "failed",
                                          [SUMMARY_INTERIM] = "interim"};
    const struct monitor_state *const state = summary->state;
    json_t *const object = json_object();
    json_put(object, "bus", json_text(bus_words(state->bus)->name));
    json_put(object, "source", json_text(state->source->name));
    json_put(object, "duration", json_real((double)state->now_ns / NS_PER_S));
    json_put(object, "started",
             state->start_unix_ns != 0 ? json_text(names_wall_time(state->start_unix_ns).text) : NULL);
    json_put(object, "errors_only", json_boolean(state->errors_only));
    json_put(object, "ending", json_text(endings[summary->ending]));
    put_line(object, state);
    report_bus(state)->put_json(object, state);
    measures_put_json(object, state, MEASURES_BUS);
    json_put(object, "values", value_list_json(state));
    if (monitor_evidence(state) != NULL)
        findings_put_json(object, state);
    return object;
}
