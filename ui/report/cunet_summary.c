/* CUnet's part of the summary: its sentences in the text and on the page, and its JSON keys. */
#include "ui/report/report_bus.h"

#include "decoders/base/bits.h"
#include "decoders/cunet/mail.h"
#include "ui/report/html_parts.h"
#include "ui/report/json.h"
#include "ui/report/layout_status.h"
#include "ui/report/raw_frames.h"
#include "ui/report/spi_report.h"
#include "ui/report/summary.h"

#include <inttypes.h>

#define WORST_SENDERS 8

static void add_chip(GString *out, const struct monitor_state *state)
{
    const struct cunet_poll *const poll = &state->poll;
    if (poll->phase < PHASE_START)
        summary_add_line(out, "Station", "%s, an %s; passive", state->station_name, state->chip_name);
    else
        summary_add_line(out, "Station", "%s, an %s; %s at SA %u, in the %s phase", state->station_name,
                         state->chip_name, state->joined ? "joined" : "found running", poll->sa,
                         cunet_phase_name(poll->phase));
    if ((poll->parts & POLL_CARE) != 0 && state->tapped)
        summary_add_line(out, "Its care", "LCARE %" PRIu64 ", MCARE %" PRIu64, poll->lcare, poll->mcare);
}

static void add_chip_grid(GString *out, const struct monitor_state *state)
{
    const struct cunet_network *const network = state->network;
    if (network->fs != 0)
        summary_add_line(out, "CUnet", "FS %u%s", network->fs, network->long_frame ? ", long frame" : "");
    if (monitor_cycle_ns(state) > 0)
        summary_add_line(out, "Cycle", "%s at %s", units_duration(monitor_cycle_ns(state)).text,
                         units_rate((double)monitor_baud(state), "bps").text);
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
        summary_add_line(out, "CUnet", "no frame grid found");
    else
        summary_add_line(
            out, "CUnet", "FS %u%s, %" PRIu64 " cycles of %s", network->fs,
            network->long_frame ? ", long frame" : "", network->cycles,
            units_duration(cunet_cycle_ns(state->line.baud, network->fs, network->long_frame)).text);
    if (network->fs != 0 && network->numbering == NUMBERING_CYCT)
        summary_add_line(out, "Numbers", "from #CYCT, on channel %s", state->strobe_name);
    else if (network->fs != 0 && network->numbering != NUMBERING_PACKETS)
        summary_add_line(out, "Numbers", "%s", numberings[network->numbering]);
    summary_add_layout(out, state, "data, mail");
}

static void add_totals(GString *out, const struct monitor_state *state)
{
    const struct cunet_network *const network = state->network;
    summary_add_line(out, "Members", "%s",
                     stations_know_members(state) ? units_set(network->members).text : "unknown");
    if (state->expected != 0 && stations_know_members(state)) {
        summary_add_line(out, "Missing", "%s", units_set(state->expected & ~network->members).text);
        summary_add_line(out, "Unexpected", "%s", units_set(network->heard & ~state->expected).text);
    }
    if (!state->tapped && network->care_known == 0)
        summary_add_line(out, "Care", "unknown: %s",
                         state->spi != NULL ? "the CPU did not read them"
                                            : "a chip counts LCARE and MCARE only while it has joined");
    else if (!state->tapped)
        summary_add_line(out, "Care", "LCARE %" PRIu64 ", MCARE %" PRIu64 " (this chip's own%s)",
                         cunet_network_lcare(network), cunet_network_mcare(network),
                         state->poll.care_saturated ? "; at least, as a counter stood at 255" : "");
    else if (network->fs != 0)
        summary_add_line(out, "Care", "LCARE %" PRIu64 ", MCARE %" PRIu64 " (the largest of any station%s)",
                         cunet_network_lcare(network), cunet_network_mcare(network),
                         stations_can_know(state, ROLE_STATUS) ? "" : ", as seen from the tap");
}

static void add_mail(GString *out, const struct monitor_state *state)
{
    const uint64_t *const mail = state->network->mail;
    g_autofree char *untold =
        mail[MAIL_UNTOLD] > 0 ? g_strdup_printf(", unknown %" PRIu64, mail[MAIL_UNTOLD]) : g_strdup("");
    summary_add_line(out, "Mail",
                     "ok %" PRIu64 ", nordy %" PRIu64 ", noex %" PRIu64 "%s; retries %" PRIu64 "%s",
                     mail[MAIL_OK], mail[MAIL_NORDY], mail[MAIL_NOEX], untold, state->network->mail_retries,
                     stations_infer_mail(state) ? " (inferred)" : "");
}

static void add_control(GString *out, const struct monitor_state *state)
{
    const struct cunet_network *const network = state->network;
    if (state->tapped && !cunet_mail_readable(state->layout))
        summary_add_line(out, "Public", "%" PRIu64 " and %" PRIu64 " packets in the two public frames",
                         network->public_packets[0], network->public_packets[1]);
    if (stations_know_mail(state))
        add_mail(out, state);
    if (network->breakers != 0)
        summary_add_line(out, "In BREAK", "SA %s", units_set(network->breakers).text);
    if (network->jammers != 0)
        summary_add_line(out, "Jammers", "SA %s", units_set(network->jammers).text);
}

void cunet_add_text(GString *out, const struct monitor_state *state)
{
    if (state->spi != NULL)
        spi_report_append_text(out, state);
    if (state->station_name != NULL)
        add_chip(out, state);
    if (!summary_has_network(state))
        return;
    if (state->tapped) {
        add_grid(out, state);
        summary_add_packets(out, state, state->network->packets);
    } else {
        add_chip_grid(out, state);
    }
    add_totals(out, state);
    add_control(out, state);
}

/* One bad packet is lost on every link from its sender, so the links are told by sender, the worst first. */
void cunet_add_links(GString *out, const struct monitor_state *state)
{
    const struct cunet_network *const network = state->network;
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

void cunet_add_conditions(GString *out, const struct monitor_state *state)
{
    const struct cunet_network *const network = state->network;
    if (network->fs != 0 && monitor_cycle_ns(state) > 0)
        html_term(out, "Network", "%s, FS %u%s, a cycle of %s",
                  units_rate((double)monitor_baud(state), "bps").text, network->fs,
                  network->long_frame ? ", long frame" : "", units_duration(monitor_cycle_ns(state)).text);
    html_setup(out, state);
    if (stations_care_source(state) != NULL)
        html_term(
            out, "LCARE, MCARE", "%s%s",
            !state->tapped                ? "this chip's own counts"
            : stations_know_losses(state) ? "the largest of any station, worked out from their packets"
                                          : "the largest of any station, if each heard what the tap did",
            !state->tapped && state->poll.care_saturated ? "; at least, as a counter stood at 255" : "");
}

static json_t *station_json(const struct monitor_state *state, uint32_t sa)
{
    const struct cunet_network *const network = state->network;
    const struct cunet_station *const station = &network->stations[sa];
    const int32_t owner = cunet_network_owner(network, sa);
    json_t *const object = json_object();
    json_put(object, "sa", json_count(sa));
    json_put(object, "type", json_text(cunet_station_type_name(station->type)));
    json_put(object, "owner", owner >= 0 ? json_integer(owner) : NULL);
    json_put(object, "data",
             bits_has(network->data_known, sa) ? json_text(stations_data(network, sa).text) : NULL);
    json_put(object, "rfr", bits_has(network->received_known, sa) ? json_addresses(station->received) : NULL);
    json_put(object, "lfr", bits_has(network->linked_known, sa) ? json_addresses(station->linked) : NULL);
    json_put(object, "mfr", bits_has(network->members_known, sa) ? json_addresses(station->members) : NULL);
    measures_put_json(object, state, (int32_t)sa);
    return object;
}

static json_t *links_json(const struct cunet_network *network)
{
    json_t *const list = json_array();
    for (int sender = 0; sender < CUNET_STATIONS; sender++)
        for (int receiver = 0; receiver < CUNET_STATIONS; receiver++)
            if (network->lost[sender][receiver] > 0)
                json_array_append_new(list, json_pack("{si si so}", "sender", sender, "receiver", receiver,
                                                      "lost", json_count(network->lost[sender][receiver])));
    return list;
}

static json_t *mail_json(const struct cunet_network *network)
{
    json_t *const object = json_object();
    for (enum cunet_mail_result result = MAIL_OK; result < MAIL_RESULTS; result++)
        json_put(object, cunet_mail_result_name(result), json_count(network->mail[result]));
    return object;
}

static void put_control(json_t *object, const struct monitor_state *state)
{
    const struct cunet_network *const network = state->network;
    const bool kinds = stations_can_know(state, ROLE_KIND);
    const bool mail = stations_know_mail(state);
    json_put(object, "mail", mail ? mail_json(network) : NULL);
    json_put(object, "mail_retries", mail ? json_count(network->mail_retries) : NULL);
    json_put(object, "mail_unknown", mail ? json_count(network->mail[MAIL_UNTOLD]) : NULL);
    json_put(object, "mail_inferred", mail ? json_boolean(stations_infer_mail(state)) : NULL);
    json_put(object, "jammers", kinds ? json_addresses(network->jammers) : NULL);
    json_put(object, "breakers", kinds ? json_addresses(network->breakers) : NULL);
}

static json_t *chip_json(const struct monitor_state *state)
{
    const struct cunet_poll *const poll = &state->poll;
    const bool started = poll->phase >= PHASE_START && (poll->parts & POLL_SETUP) != 0;
    const bool care = (poll->parts & POLL_CARE) != 0;
    json_t *const object = json_object();
    json_put(object, "name", json_text(state->station_name));
    json_put(object, "chip", json_text(state->chip_name));
    json_put(object, "phase", json_text(cunet_phase_name(poll->phase)));
    json_put(object, "joined", json_boolean(state->joined));
    json_put(object, "sa", started ? json_count(poll->sa) : NULL);
    json_put(object, "own", started ? json_count(poll->own) : NULL);
    json_put(object, "polls", json_count(state->polls));
    json_put(object, "lcare", care ? json_count(poll->lcare) : NULL);
    json_put(object, "mcare", care ? json_count(poll->mcare) : NULL);
    json_put(object, "saturated", care ? json_boolean(poll->care_saturated) : NULL);
    return object;
}

void cunet_put_json(json_t *object, const struct monitor_state *state)
{
    const struct cunet_network *const network = state->network;
    const bool grid = network->fs != 0;
    if (state->station_name != NULL)
        json_put(object, "station", chip_json(state));
    json_put(object, "fs", grid ? json_count(network->fs) : NULL);
    json_put(object, "long_frame", grid ? json_boolean(network->long_frame) : NULL);
    json_put(object, "cycle_us",
             monitor_cycle_ns(state) > 0 ? json_real(monitor_cycle_ns(state) / 1e3) : NULL);
    json_put(object, "cycles", state->tapped ? json_count(network->cycles) : NULL);
    layout_status_put_json(object, state);
    json_put(object, "packets", summary_packets_json(network->packets, state));
    json_put(object, "numbering", grid ? json_text(names_numbering[network->numbering]) : NULL);
    json_put(object, "care_from", json_text(stations_care_source(state)));
    json_put(object, "public_packets",
             state->tapped ? json_pack("[o o]", json_count(network->public_packets[0]),
                                       json_count(network->public_packets[1]))
                           : NULL);

    json_t *const stations = json_array();
    for (uint64_t rest = network->seen; rest != 0;)
        json_array_append_new(stations, station_json(state, bits_pop(&rest)));
    json_put(object, "stations", stations);
    json_put(object, "missing",
             state->expected != 0 && stations_know_members(state)
                 ? json_addresses(state->expected & ~network->members)
                 : NULL);
    json_put(object, "unexpected",
             state->expected != 0 ? json_addresses(network->heard & ~state->expected) : NULL);
    json_put(object, "links", stations_know_losses(state) ? links_json(network) : NULL);
    json_put(object, "raw_frames", raw_frames_json(state));
    put_control(object, state);
    if (state->spi != NULL)
        json_put(object, "spi", spi_report_json(state));
}
