/* The summary as JSON. docs/commands.md lists the keys. What the source cannot know is null. */
#include "ui/report/summary.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"
#include "ui/report/names.h"
#include "ui/report/raw_frames.h"
#include "ui/report/spi_report.h"
#include "ui/report/stations.h"

#include <math.h>

/* Takes over the value; NULL stands for null. */
static void put(json_t *object, const char *key, json_t *value)
{
    json_object_set_new(object, key, value != NULL ? value : json_null());
}

static json_t *count(uint64_t number)
{
    return json_integer((json_int_t)number);
}

/* File and channel names need not be UTF-8, and JSON must be. */
static json_t *string(const char *text)
{
    if (text == NULL)
        return NULL;
    char *const valid = g_utf8_make_valid(text, -1);
    json_t *const value = json_string(valid);
    g_free(valid);
    return value;
}

static json_t *addresses(uint64_t set)
{
    json_t *const list = json_array();
    while (set != 0)
        json_array_append_new(list, count(bits_pop(&set)));
    return list;
}

static json_t *put_verdicts(json_t *object, const uint64_t packets[PACKET_VERDICTS],
                            const struct monitor_state *state)
{
    for (enum packet_verdict verdict = PACKET_GOOD; verdict < PACKET_VERDICTS; verdict++) {
        const bool tested = state->tapped && (verdict != PACKET_CRC || stations_can_know(state, ROLE_CRC));
        put(object, packet_verdict_name(verdict), tested ? count(packets[verdict]) : NULL);
    }
    return object;
}

static json_t *station_json(const struct monitor_state *state, uint32_t sa)
{
    const struct cunet_network *const network = state->network;
    const struct cunet_station *const station = &network->stations[sa];
    const bool counted = bits_has(network->care_known, sa);
    const int32_t owner = cunet_network_owner(network, sa);
    json_t *const object = json_object();
    put(object, "sa", count(sa));
    put(object, "member", stations_know_members(state) ? json_boolean(bits_has(network->members, sa)) : NULL);
    put(object, "type", string(cunet_station_type_name(station->type)));
    put(object, "owner", owner >= 0 ? json_integer(owner) : NULL);
    put_verdicts(object, station->packets, state);
    put(object, "lcare", counted ? count(station->lcare) : NULL);
    put(object, "mcare", counted ? count(station->mcare) : NULL);
    put(object, "data", bits_has(network->data_known, sa) ? string(stations_data(network, sa).text) : NULL);
    put(object, "rfr", bits_has(network->received_known, sa) ? addresses(station->received) : NULL);
    put(object, "lfr", bits_has(network->linked_known, sa) ? addresses(station->linked) : NULL);
    put(object, "mfr", bits_has(network->members_known, sa) ? addresses(station->members) : NULL);
    return object;
}

static json_t *links_json(const struct cunet_network *network)
{
    json_t *const list = json_array();
    for (int sender = 0; sender < CUNET_STATIONS; sender++)
        for (int receiver = 0; receiver < CUNET_STATIONS; receiver++)
            if (network->lost[sender][receiver] > 0)
                json_array_append_new(list, json_pack("{si si so}", "sender", sender, "receiver", receiver,
                                                      "lost", count(network->lost[sender][receiver])));
    return list;
}

static json_t *mail_json(const struct cunet_network *network)
{
    json_t *const object = json_object();
    for (enum cunet_mail_result result = MAIL_OK; result < MAIL_RESULTS; result++)
        put(object, cunet_mail_result_name(result), count(network->mail[result]));
    return object;
}

static void put_control(json_t *object, const struct monitor_state *state)
{
    const struct cunet_network *const network = state->network;
    const bool kinds = stations_can_know(state, ROLE_KIND);
    const bool mail = stations_know_mail(state);
    put(object, "mail", mail ? mail_json(network) : NULL);
    put(object, "mail_retries", mail ? count(network->mail_retries) : NULL);
    put(object, "pings", stations_can_know(state, ROLE_OP) ? count(network->pings) : NULL);
    put(object, "resizes", count(network->resizes));
    put(object, "calls", kinds ? count(network->calls) : NULL);
    put(object, "breaks", kinds ? count(network->breaks) : NULL);
    put(object, "jammers", kinds ? addresses(network->jammers) : NULL);
    put(object, "breakers", kinds ? addresses(network->breakers) : NULL);
}

static void put_network(json_t *object, const struct summary *summary)
{
    const struct monitor_state *const state = summary->state;
    const struct cunet_network *const network = state->network;
    const bool grid = network->fs != 0;
    const bool care = network->care_known != 0;
    put(object, "fs", grid ? count(network->fs) : NULL);
    put(object, "long_frame", grid ? json_boolean(network->long_frame) : NULL);
    put(object, "cycle_us", monitor_cycle_ns(state) > 0 ? json_real(monitor_cycle_ns(state) / 1e3) : NULL);
    put(object, "cycles", state->tapped ? count(network->cycles) : NULL);
    put(object, "layout", state->layout != NULL ? string(state->layout->name) : NULL);
    put(object, "packets", put_verdicts(json_object(), network->packets, state));
    put(object, "numbering", grid ? string(names_numbering[network->numbering]) : NULL);
    put(object, "care_from", string(stations_care_source(state)));
    put(object, "public_packets",
        state->tapped
            ? json_pack("[o o]", count(network->public_packets[0]), count(network->public_packets[1]))
            : NULL);
    put(object, "off_grid", state->tapped ? count(network->off_grid) : NULL);
    put(object, "lcare", care ? count(cunet_network_lcare(network)) : NULL);
    put(object, "mcare", care ? count(cunet_network_mcare(network)) : NULL);

    json_t *const stations = json_array();
    for (uint64_t rest = network->seen; rest != 0;)
        json_array_append_new(stations, station_json(state, bits_pop(&rest)));
    put(object, "stations", stations);
    put(object, "missing",
        state->expected != 0 && stations_know_members(state) ? addresses(state->expected & ~network->members)
                                                             : NULL);
    put(object, "unexpected", state->expected != 0 ? addresses(network->heard & ~state->expected) : NULL);
    put(object, "links", links_json(network));
    put(object, "raw_frames", raw_frames_json(network));
    put_control(object, state);
}

static void put_line(json_t *object, const struct monitor_state *state)
{
    const bool found = state->line_found;
    put(object, "sample_rate",
        monitor_sample_hz(state) > 0 ? json_integer(llround(monitor_sample_hz(state))) : NULL);
    put(object, "channel", found ? string(state->channel_name) : NULL);
    put(object, "baud", monitor_baud(state) != 0 ? count(monitor_baud(state)) : NULL);
    put(object, "idle",
        found && state->line.idle != LINE_IDLE_AUTO ? string(names_idle[state->line.idle]) : NULL);
    put(object, "polarity",
        found && state->polarity != LINE_POLARITY_AUTO ? string(names_polarity[state->polarity]) : NULL);
    put(object, "coarse", found ? json_boolean(monitor_is_coarse(state)) : NULL);
    put(object, "bursts", state->tapped ? count(state->bursts) : NULL);
    put(object, "glitches", state->tapped ? count(state->glitches) : NULL);
    put(object, "chatter", state->tapped ? count(state->chatter) : NULL);
    put(object, "gaps", count(state->gaps));
}

static json_t *chip_json(const struct monitor_state *state)
{
    const struct cunet_poll *const poll = &state->poll;
    const bool started = poll->phase >= PHASE_START && (poll->parts & POLL_SETUP) != 0;
    const bool care = (poll->parts & POLL_CARE) != 0;
    json_t *const object = json_object();
    put(object, "name", string(state->station_name));
    put(object, "chip", string(state->chip_name));
    put(object, "phase", string(cunet_phase_name(poll->phase)));
    put(object, "joined", json_boolean(state->joined));
    put(object, "sa", started ? count(poll->sa) : NULL);
    put(object, "own", started ? count(poll->own) : NULL);
    put(object, "polls", count(state->polls));
    put(object, "lcare", care ? count(poll->lcare) : NULL);
    put(object, "mcare", care ? count(poll->mcare) : NULL);
    put(object, "saturated", care ? json_boolean(poll->care_saturated) : NULL);
    return object;
}

json_t *summary_json(const struct summary *summary)
{
    static const char *const endings[] = {
        [SUMMARY_COMPLETE] = "complete", [SUMMARY_INTERRUPTED] = "interrupted", [SUMMARY_FAILED] = "failed"};
    const struct monitor_state *const state = summary->state;
    json_t *const object = json_object();
    put(object, "bus", string(names_bus[state->bus]));
    put(object, "source", string(state->source->name));
    put(object, "duration", json_real((double)state->now_ns / NS_PER_S));
    put(object, "started",
        state->start_unix_ns != 0 ? string(names_wall_time(state->start_unix_ns).text) : NULL);
    put(object, "errors_only", json_boolean(state->errors_only));
    put(object, "ending", string(endings[summary->ending]));
    put_line(object, state);
    if (state->station_name != NULL)
        put(object, "station", chip_json(state));
    if (state->network != NULL)
        put_network(object, summary);
    if (state->spi != NULL)
        put(object, "spi", spi_report_json(state));
    if (state->bus == BUS_RAW) {
        put(object, "bits", count(state->raw_bits));
        put(object, "violations", count(state->raw_violations));
    }
    return object;
}
