/* The summary as JSON. docs/commands.md lists the keys. What the source cannot know is null. */
#include "ui/report/summary.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"
#include "ui/report/findings.h"
#include "ui/report/hls_json.h"
#include "ui/report/idle_line.h"
#include "ui/report/json.h"
#include "ui/report/measures.h"
#include "ui/report/names.h"
#include "ui/report/raw_frames.h"
#include "ui/report/spi_report.h"
#include "ui/report/stations.h"

#include <math.h>

static json_t *put_verdicts(json_t *object, const uint64_t packets[PACKET_VERDICTS],
                            const struct monitor_state *state)
{
    for (enum packet_verdict verdict = PACKET_GOOD; verdict < PACKET_VERDICTS; verdict++) {
        const bool tested = state->tapped && (verdict != PACKET_CRC || stations_can_know(state, ROLE_CRC));
        json_put(object, packet_verdict_name(verdict), tested ? json_count(packets[verdict]) : NULL);
    }
    return object;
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
    json_put(object, "jammers", kinds ? json_addresses(network->jammers) : NULL);
    json_put(object, "breakers", kinds ? json_addresses(network->breakers) : NULL);
}

static void put_network(json_t *object, const struct summary *summary)
{
    const struct monitor_state *const state = summary->state;
    const struct cunet_network *const network = state->network;
    const bool grid = network->fs != 0;
    json_put(object, "fs", grid ? json_count(network->fs) : NULL);
    json_put(object, "long_frame", grid ? json_boolean(network->long_frame) : NULL);
    json_put(object, "cycle_us",
             monitor_cycle_ns(state) > 0 ? json_real(monitor_cycle_ns(state) / 1e3) : NULL);
    json_put(object, "cycles", state->tapped ? json_count(network->cycles) : NULL);
    json_put(object, "layout", state->layout != NULL ? json_text(state->layout->name) : NULL);
    json_put(object, "packets", put_verdicts(json_object(), network->packets, state));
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

static json_t *center_json(const struct monitor_state *state)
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

json_t *summary_json(const struct summary *summary)
{
    static const char *const endings[] = {[SUMMARY_COMPLETE] = "complete",
                                          [SUMMARY_INTERRUPTED] = "interrupted",
                                          [SUMMARY_FAILED] = "failed",
                                          [SUMMARY_INTERIM] = "interim"};
    const struct monitor_state *const state = summary->state;
    json_t *const object = json_object();
    json_put(object, "bus", json_text(names_bus[state->bus]));
    json_put(object, "source", json_text(state->source->name));
    json_put(object, "duration", json_real((double)state->now_ns / NS_PER_S));
    json_put(object, "started",
             state->start_unix_ns != 0 ? json_text(names_wall_time(state->start_unix_ns).text) : NULL);
    json_put(object, "errors_only", json_boolean(state->errors_only));
    json_put(object, "ending", json_text(endings[summary->ending]));
    put_line(object, state);
    if (state->station_name != NULL)
        json_put(object, "station", (state->hls != NULL ? center_json : chip_json)(state));
    if (state->network != NULL)
        put_network(object, summary);
    if (state->hls != NULL) {
        json_put(object, "packets", put_verdicts(json_object(), state->hls->packets, state));
        hls_json_put(object, state);
    }
    measures_put_json(object, state, MEASURES_BUS);
    if (monitor_evidence(state) != NULL)
        findings_put_json(object, state);
    if (state->spi != NULL)
        json_put(object, "spi", spi_report_json(state));
    if (state->bus == BUS_RAW) {
        json_put(object, "bits", json_count(state->raw_bits));
        json_put(object, "violations", json_count(state->raw_violations));
    }
    return object;
}
