/* The summary as JSON. docs/commands.md lists the keys. What the source cannot know is null. */
#include "ui/report/summary.h"

#include "ui/report/findings.h"
#include "ui/report/idle_line.h"
#include "ui/report/json.h"
#include "ui/report/report_bus.h"

#include <math.h>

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
    if (monitor_evidence(state) != NULL)
        findings_put_json(object, state);
    return object;
}
