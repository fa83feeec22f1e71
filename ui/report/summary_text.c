/* The summary as text: the signal, the totals, the station table, and who fails to hear whom. */
#include "ui/report/summary.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"
#include "decoders/cunet/mail.h"
#include "ui/report/coverage_text.h"
#include "ui/report/findings.h"
#include "ui/report/idle_line.h"
#include "ui/report/measures.h"
#include "ui/report/names.h"
#include "ui/report/raw_frames.h"
#include "ui/report/safe.h"
#include "ui/report/spi_report.h"
#include "ui/report/stations.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define WORST_SENDERS 8

/* One labelled line. All of it is made harmless, since some lines quote names from a file. */
G_GNUC_PRINTF(3, 4) static void add_line(GString *out, const char *label, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *const text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_string_append_printf(out, "%-11s", label);
    safe_append(out, text);
    g_string_append_c(out, '\n');
    g_free(text);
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
    add_line(out, "Source", "%s (%s%s%s), %s%s", source->name, source->format, sampled ? ", " : "",
             sampled ? units_rate(monitor_sample_hz(state), "S/s").text : "",
             units_duration((double)state->now_ns).text, endings[summary->ending]);
    if (state->start_unix_ns != 0)
        add_line(out, "Started", "%s", names_wall_time(state->start_unix_ns).text);
    if (state->errors_only)
        add_line(out, "Kept", "only the %ss around errors; %" PRIu64 " quiet stretches are left out",
                 stations_words(state)->cycle, state->skips);
    if (!state->line_found) {
        if (state->tapped)
            add_line(out, "Line", "none found");
        return;
    }
    add_line(out, "Line", "channel %s, %s, idle %s, polarity %s", state->channel_name,
             units_rate((double)state->line.baud, "bps").text, idle_line_level(state),
             state->polarity != LINE_POLARITY_AUTO ? names_polarity[state->polarity] : "unknown");
    if (monitor_is_coarse(state))
        add_line(out, "Sampling", "%.3g samples a pulse, so signal measurements are coarse",
                 line_samples_per_pulse(&state->line));
    g_autofree char *idle = idle_line_text(state);
    if (idle != NULL)
        add_line(out, "Idle line", "%s", idle);
    if (state->glitches > 0 || (state->chatter > 0 && idle == NULL))
        add_line(out, "Spikes", "%" PRIu64 " filtered out of bursts, %" PRIu64 " on the idle line",
                 state->glitches, state->chatter);
}

static void add_center(GString *out, const struct monitor_state *state)
{
    const struct hls_poll *const poll = &state->center;
    add_line(out, "Station", "%s, an %s; %s", state->station_name, state->chip_name,
             state->joined   ? "SCANNING, started by cunetmon"
             : poll->fs != 0 ? "found scanning"
                             : "not scanning");
    if (state->tapped && state->polls > 0)
        add_line(out, "Its checks", "%sCHECK-1 %" PRIu64 ", CHECK-2 %" PRIu64,
                 poll->saturated ? "at least " : "", poll->check1, poll->check2);
    else if (poll->saturated)
        add_line(out, "Its checks", "a counter stood at 255, so the totals are lower bounds");
}

static void add_chip(GString *out, const struct monitor_state *state)
{
    const struct cunet_poll *const poll = &state->poll;
    if (poll->phase < PHASE_START)
        add_line(out, "Station", "%s, an %s; passive", state->station_name, state->chip_name);
    else
        add_line(out, "Station", "%s, an %s; %s at SA %u, in the %s phase", state->station_name,
                 state->chip_name, state->joined ? "joined" : "found running", poll->sa,
                 cunet_phase_name(poll->phase));
    if ((poll->parts & POLL_CARE) != 0 && state->tapped)
        add_line(out, "Its care", "LCARE %" PRIu64 ", MCARE %" PRIu64, poll->lcare, poll->mcare);
}

static void add_chip_grid(GString *out, const struct monitor_state *state)
{
    const struct cunet_network *const network = state->network;
    if (network->fs != 0)
        add_line(out, "CUnet", "FS %u%s", network->fs, network->long_frame ? ", long frame" : "");
    if (monitor_cycle_ns(state) > 0)
        add_line(out, "Cycle", "%s at %s", units_duration(monitor_cycle_ns(state)).text,
                 units_rate((double)monitor_baud(state), "bps").text);
}

static void add_layout(GString *out, const struct monitor_state *state, const char *needing)
{
    if (state->layout == NULL)
        add_line(out, "Layout", "none, so %s and CRC errors are unknown; see 'cunetmon learn'", needing);
    else
        add_line(out, "Layout", "%s%s", state->layout->name,
                 names_is_reference(state->layout) ? " (" NAMES_REFERENCE_NOTE ")" : "");
}

static void add_grid(GString *out, const struct monitor_state *state)
{
    static const char *const numberings[] = {
        [NUMBERING_GUESS] = "a GUESS: timing cannot tell which frame is SA 0",
        [NUMBERING_STATION] = "from the station",
        [NUMBERING_MEMBERS] = "from the list of members",
        [NUMBERING_TIMING] = "from the only two idle frames, which are the public ones",
    };
    const struct cunet_network *const network = state->network;
    if (network->fs == 0)
        add_line(out, "CUnet", "no frame grid found");
    else
        add_line(out, "CUnet", "FS %u%s, %" PRIu64 " cycles of %s", network->fs,
                 network->long_frame ? ", long frame" : "", network->cycles,
                 units_duration(cunet_cycle_ns(state->line.baud, network->fs, network->long_frame)).text);
    if (network->fs != 0 && network->numbering == NUMBERING_CYCT)
        add_line(out, "Numbers", "from #CYCT, on channel %s", state->strobe_name);
    else if (network->fs != 0 && network->numbering != NUMBERING_PACKETS)
        add_line(out, "Numbers", "%s", numberings[network->numbering]);
    add_layout(out, state, "data, mail");
}

static void add_packets(GString *out, const struct monitor_state *state, const uint64_t *packets)
{
    char crc[24] = "unknown";
    if (stations_can_know(state, ROLE_CRC))
        g_snprintf(crc, sizeof crc, "%" PRIu64, packets[PACKET_CRC]);
    add_line(out, "Packets", "%" PRIu64 " good; errors: RZ %" PRIu64 ", format %" PRIu64 ", CRC %s",
             packets[PACKET_GOOD], packets[PACKET_RZ], packets[PACKET_FORMAT], crc);
    add_line(out, "Coverage", "%s (the share of packet-like bursts that were placed and judged)",
             coverage_text_share(state).text);
}

static void add_scan(GString *out, const struct monitor_state *state)
{
    const struct hls_network *const hls = state->hls;
    if (hls->fs == 0) {
        add_line(out, "HLS", "no scan found");
        return;
    }
    add_line(out, "HLS", "FS %u, %s duplex, LF %s", hls->fs, names_duplex[hls->duplex],
             hls->lf_known ? stations_count(hls->lf, 1).text : "unknown");
    if (state->response_channel_name != NULL)
        add_line(out, "Responses", "on channel %s", state->response_channel_name);
    const char *const length = monitor_cycle_ns(state) > 0 ? NULL : "unknown length";
    const struct units_text scan = units_duration(monitor_cycle_ns(state));
    if (state->tapped)
        add_line(out, "Scans", "%" PRIu64 " of %s, %" PRIu64 " after a pause", hls->scans,
                 length != NULL ? length : scan.text, hls->pauses);
    else if (length == NULL)
        add_line(out, "Scan", "%s at %s", scan.text, units_rate((double)monitor_baud(state), "bps").text);
    if (state->tapped && hls->numbering == NUMBERING_GUESS)
        add_line(out, "Numbers", "a GUESS: nothing shows which frame is SA 1");
}

static void add_hls(GString *out, const struct monitor_state *state)
{
    const struct hls_network *const hls = state->hls;
    add_scan(out, state);
    if (state->tapped) {
        add_layout(out, state, "Do, Di");
        add_packets(out, state, hls->packets);
    }
    if (hls->deaf)
        add_line(out, "Checks", "unknown: the capture lacks the responses");
    if (stations_care_source(state) == NULL)
        return;
    add_line(out, "Answering", "%s", units_set(hls->answering).text);
    if (state->expected != 0) {
        add_line(out, "Missing", "%s", units_set(state->expected & ~hls->answering).text);
        add_line(out, "Unexpected", "%s", units_set(hls->heard & ~state->expected).text);
    }
    add_line(out, "Checks", "CHECK-1 %" PRIu64 ", CHECK-2 %" PRIu64 " (of all satellites, %s)", hls->check1,
             hls->check2, state->tapped ? "as seen from the tap" : "as the chip's polls show");
}

static void add_totals(GString *out, const struct monitor_state *state)
{
    const struct cunet_network *const network = state->network;
    add_line(out, "Members", "%s",
             stations_know_members(state) ? units_set(network->members).text : "unknown");
    if (state->expected != 0 && stations_know_members(state)) {
        add_line(out, "Missing", "%s", units_set(state->expected & ~network->members).text);
        add_line(out, "Unexpected", "%s", units_set(network->heard & ~state->expected).text);
    }
    if (!state->tapped && network->care_known == 0)
        add_line(out, "Care", "unknown: %s",
                 state->bus == BUS_SPI ? "the CPU did not read them"
                                       : "a chip counts LCARE and MCARE only while it has joined");
    else if (!state->tapped)
        add_line(out, "Care", "LCARE %" PRIu64 ", MCARE %" PRIu64 " (this chip's own%s)",
                 cunet_network_lcare(network), cunet_network_mcare(network),
                 state->poll.care_saturated ? "; at least, as a counter stood at 255" : "");
    else if (network->fs != 0)
        add_line(out, "Care", "LCARE %" PRIu64 ", MCARE %" PRIu64 " (the largest of any station%s)",
                 cunet_network_lcare(network), cunet_network_mcare(network),
                 stations_can_know(state, ROLE_STATUS) ? "" : ", as seen from the tap");
}

static void add_control(GString *out, const struct monitor_state *state)
{
    const struct cunet_network *const network = state->network;
    if (state->tapped && !cunet_mail_readable(state->layout))
        add_line(out, "Public", "%" PRIu64 " and %" PRIu64 " packets in the two public frames",
                 network->public_packets[0], network->public_packets[1]);
    if (stations_know_mail(state))
        add_line(out, "Mail", "ok %" PRIu64 ", nordy %" PRIu64 ", noex %" PRIu64 "; retries %" PRIu64,
                 network->mail[MAIL_OK], network->mail[MAIL_NORDY], network->mail[MAIL_NOEX],
                 network->mail_retries);
    if (network->breakers != 0)
        add_line(out, "In BREAK", "SA %s", units_set(network->breakers).text);
    if (network->jammers != 0)
        add_line(out, "Jammers", "SA %s", units_set(network->jammers).text);
}

static void add_cunet(GString *out, const struct monitor_state *state)
{
    if (state->tapped) {
        add_grid(out, state);
        add_packets(out, state, state->network->packets);
    } else {
        add_chip_grid(out, state);
    }
    add_totals(out, state);
    add_control(out, state);
}

/* One bad packet is lost on every link from its sender, so the links are told by sender, the worst first. */
static void add_links(GString *out, const struct cunet_network *network)
{
    uint64_t most[CUNET_STATIONS] = {0};
    uint64_t receivers[CUNET_STATIONS] = {0};
    uint64_t senders = 0;
    for (uint32_t sender = 0; sender < CUNET_STATIONS; sender++) {
        for (uint32_t receiver = 0; receiver < CUNET_STATIONS; receiver++) {
            most[sender] = MAX(most[sender], network->lost[sender][receiver]);
            receivers[sender] |= network->lost[sender][receiver] > 0 ? bits_one(receiver) : 0;
        }
        senders |= receivers[sender] != 0 ? bits_one(sender) : 0;
    }
    if (senders != 0)
        g_string_append(out, "\nPackets that stations missed, the worst sender first:\n");
    for (uint32_t shown = 0; senders != 0 && shown < WORST_SENDERS; shown++) {
        uint32_t worst = bits_lowest(senders);
        for (uint64_t rest = senders; rest != 0;) {
            const uint32_t sender = bits_pop(&rest);
            worst = most[sender] > most[worst] ? sender : worst;
        }
        senders &= ~bits_one(worst);
        g_string_append_printf(out, "  from SA %2u: %s%" PRIu64 " at SA %s\n", worst,
                               bits_count(receivers[worst]) > 1 ? "up to " : "", most[worst],
                               units_set(receivers[worst]).text);
    }
    if (senders != 0)
        g_string_append_printf(out, "  and from SA %s; stats --json lists every link\n",
                               units_set(senders).text);
}

GString *summary_text(const struct summary *summary)
{
    const struct monitor_state *const state = summary->state;
    GString *const out = g_string_new(NULL);
    add_signal(out, summary);
    if (state->spi != NULL)
        spi_report_append_text(out, state);
    if (state->line_found && state->bus == BUS_RAW) {
        add_line(out, "Bursts", "%" PRIu64 ", of which %" PRIu64 " break the line code", state->bursts,
                 state->raw_violations);
        add_line(out, "Bits", "%" PRIu64, state->raw_bits);
    }
    if (state->station_name != NULL)
        (state->hls != NULL ? add_center : add_chip)(out, state);
    const bool found = (state->line_found || !state->tapped) && monitor_evidence(state) != NULL;
    if (found)
        (state->hls != NULL ? add_hls : add_cunet)(out, state);
    measures_append_lines(out, state);
    if (!found)
        return out;
    measures_append_tables(out, state);
    if (state->network != NULL)
        add_links(out, state->network);
    raw_frames_append_text(out, state);
    findings_append_text(out, state);
    return out;
}
