/* CUnet's keys in the JSON summary. */
#include "ui/report/report_bus.h"

#include "decoders/base/bits.h"
#include "ui/report/json.h"
#include "ui/report/raw_frames.h"
#include "ui/report/spi_report.h"
#include "ui/report/summary.h"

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
    json_put(object, "layout", state->layout != NULL ? json_text(state->layout->name) : NULL);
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
