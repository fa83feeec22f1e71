/* HLS's sentences in the text summary and on the page. */
#include "ui/report/report_bus.h"

#include "ui/report/html_parts.h"
#include "ui/report/summary.h"

#include <inttypes.h>

static void add_center(GString *out, const struct monitor_state *state)
{
    const struct hls_poll *const poll = &state->center;
    summary_add_line(out, "Station", "%s, an %s; %s", state->station_name, state->chip_name,
                     state->joined   ? "SCANNING, started by cunetmon"
                     : poll->fs != 0 ? "found scanning"
                                     : "not scanning");
    if (state->tapped && state->polls > 0)
        summary_add_line(out, "Its checks", "%sCHECK-1 %" PRIu64 ", CHECK-2 %" PRIu64,
                         poll->saturated ? "at least " : "", poll->check1, poll->check2);
    else if (poll->saturated)
        summary_add_line(out, "Its checks", "a counter stood at 255, so the totals are lower bounds");
}

static void add_scan(GString *out, const struct monitor_state *state)
{
    const struct hls_network *const hls = state->hls;
    if (hls->fs == 0) {
        summary_add_line(out, "HLS", "no scan found");
        return;
    }
    summary_add_line(out, "HLS", "FS %u, %s duplex, LF %s", hls->fs, names_duplex[hls->duplex],
                     hls->lf_known ? stations_count(hls->lf, 1).text : "unknown");
    if (state->response_channel_name != NULL)
        summary_add_line(out, "Responses", "on channel %s", state->response_channel_name);
    const char *const length = monitor_cycle_ns(state) > 0 ? NULL : "unknown length";
    const struct units_text scan = units_duration(monitor_cycle_ns(state));
    if (state->tapped)
        summary_add_line(out, "Scans", "%" PRIu64 " of %s, %" PRIu64 " after a pause", hls->scans,
                         length != NULL ? length : scan.text, hls->pauses);
    else if (length == NULL)
        summary_add_line(out, "Scan", "%s at %s", scan.text,
                         units_rate((double)monitor_baud(state), "bps").text);
    if (state->tapped && hls->numbering == NUMBERING_GUESS)
        summary_add_line(out, "Numbers", "a GUESS: nothing shows which frame is SA 1");
}

void hls_add_text(GString *out, const struct monitor_state *state)
{
    const struct hls_network *const hls = state->hls;
    if (state->station_name != NULL)
        add_center(out, state);
    if (!summary_has_network(state))
        return;
    add_scan(out, state);
    if (state->tapped) {
        summary_add_layout(out, state, "Do, Di");
        summary_add_packets(out, state, hls->packets);
    }
    if (hls->deaf)
        summary_add_line(out, "Checks", "unknown: the capture lacks the responses");
    if (stations_care_source(state) == NULL)
        return;
    summary_add_line(out, "Answering", "%s", units_set(hls->answering).text);
    if (state->expected != 0) {
        summary_add_line(out, "Missing", "%s", units_set(state->expected & ~hls->answering).text);
        summary_add_line(out, "Unexpected", "%s", units_set(hls->heard & ~state->expected).text);
    }
    summary_add_line(out, "Checks", "CHECK-1 %" PRIu64 ", CHECK-2 %" PRIu64 " (of all satellites, %s)",
                     hls->check1, hls->check2,
                     state->tapped ? "as seen from the tap" : "as the chip's polls show");
}

void hls_add_conditions(GString *out, const struct monitor_state *state)
{
    const struct hls_network *const hls = state->hls;
    if (monitor_cycle_ns(state) > 0)
        html_term(out, "Network", "%s, %s duplex, FS %u, LF %u, a scan of %s",
                  units_rate((double)monitor_baud(state), "bps").text, names_duplex[hls->duplex], hls->fs,
                  hls->lf, units_duration(monitor_cycle_ns(state)).text);
    if (state->response_channel_name != NULL)
        html_term(out, "Responses", "on channel %s", state->response_channel_name);
    html_setup(out, state);
    if (stations_care_source(state) != NULL)
        html_term(out, "Checks", "CHECK-1 and CHECK-2 of all satellites, %s",
                  state->tapped ? "if the center heard what the tap did" : "as the chip's polls show");
}
