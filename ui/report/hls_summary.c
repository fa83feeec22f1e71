/* HLS's part of the summary: its sentences in the text and on the page, and its JSON keys. */
#include "ui/report/report_bus.h"

#include "ui/report/html_parts.h"
#include "ui/report/json.h"
#include "ui/report/layout_status.h"
#include "ui/report/raw_frames.h"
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

static json_t *word_json(const struct hls_satellite *satellite, uint32_t known, uint16_t word)
{
    return (satellite->known & known) != 0 ? json_sprintf("%04x", word) : NULL;
}

static json_t *satellite_json(const struct monitor_state *state, uint32_t sa)
{
    static const char *const areas[HLS_AREAS] = {"di", "c1", "c2", "c3", "c4", "c5", "c6", "c7"};
    const struct hls_satellite *const satellite = &state->hls->satellites[sa];
    json_t *const object = json_object();
    json_put(object, "sa", json_count(sa));
    json_put(object, "do", word_json(satellite, HLS_KNOWN_DO, satellite->out));
    for (uint32_t area = 0; area < HLS_AREAS; area++)
        json_put(object, areas[area], word_json(satellite, UINT32_C(1) << area, satellite->areas[area]));
    json_put(object, "command",
             (satellite->known & HLS_KNOWN_COMMAND) != 0 ? json_count(satellite->command) : NULL);
    json_put(object, "dreq", (satellite->known & HLS_KNOWN_DREQ) != 0 ? json_boolean(satellite->dreq) : NULL);
    measures_put_json(object, state, (int32_t)sa);
    return object;
}

static json_t *center_json(const struct monitor_state *state)
{
    json_t *const object = json_pack("{si}", "sa", 0);
    measures_put_json(object, state, 0);
    return object;
}

static json_t *chip_json(const struct monitor_state *state)
{
    const struct hls_poll *const poll = &state->center;
    const bool polled = state->polls > 0;
    json_t *const object = json_object();
    json_put(object, "name", json_text(state->station_name));
    json_put(object, "chip", json_text(state->chip_name));
    json_put(object, "scanning", polled ? json_boolean(poll->fs != 0) : NULL);
    json_put(object, "started", json_boolean(state->joined));
    json_put(object, "polls", json_count(state->polls));
    json_put(object, "check1", polled ? json_count(poll->check1) : NULL);
    json_put(object, "check2", polled ? json_count(poll->check2) : NULL);
    json_put(object, "saturated", polled ? json_boolean(poll->saturated) : NULL);
    return object;
}

void hls_put_json(json_t *summary, const struct monitor_state *state)
{
    const struct hls_network *const hls = state->hls;
    const bool found = hls->fs != 0;
    json_t *const satellites = json_array();
    for (uint32_t sa = 1; sa <= hls->fs; sa++)
        json_array_append_new(satellites, satellite_json(state, sa));
    if (state->station_name != NULL)
        json_put(summary, "station", chip_json(state));
    json_put(summary, "packets", summary_packets_json(hls->packets, state));
    json_put(summary, "fs", found ? json_count(hls->fs) : NULL);
    json_put(summary, "duplex",
             hls->duplex != HLS_DUPLEX_UNKNOWN ? json_text(names_duplex[hls->duplex]) : NULL);
    json_put(summary, "lf", hls->lf_known ? json_count(hls->lf) : NULL);
    json_put(summary, "response_channel", json_text(state->response_channel_name));
    json_put(summary, "scan_us",
             monitor_cycle_ns(state) > 0 ? json_real(monitor_cycle_ns(state) / 1e3) : NULL);
    json_put(summary, "scans", state->tapped ? json_count(hls->scans) : NULL);
    json_put(summary, "pauses", state->tapped ? json_count(hls->pauses) : NULL);
    layout_status_put_json(summary, state);
    json_put(summary, "numbering", found ? json_text(names_numbering[hls->numbering]) : NULL);
    json_put(summary, "care_from", json_text(stations_care_source(state)));
    json_put(summary, "center", state->tapped ? center_json(state) : NULL);
    json_put(summary, "satellites", satellites);
    json_put(summary, "raw_frames", raw_frames_json(state));
}
