#include "ui/report/report_bus.h"

#include "ui/report/json.h"
#include "ui/report/summary.h"

#include <inttypes.h>
#include <math.h>

static void raw_add_text(GString *out, const struct monitor_state *state)
{
    if (state->line_found) {
        summary_add_line(out, "Bursts", "%" PRIu64 ", of which %" PRIu64 " break the line code",
                         state->bursts, state->raw_violations);
        summary_add_line(out, "Bits", "%" PRIu64, state->raw_bits);
    }
}

static void raw_put_json(json_t *summary, const struct monitor_state *state)
{
    json_put(summary, "bits", json_count(state->raw_bits));
    json_put(summary, "violations", json_count(state->raw_violations));
}

const struct report_bus *report_bus(const struct monitor_state *state)
{
    static const struct report_bus report_raw = {.add_text = raw_add_text, .put_json = raw_put_json};
    /* A tap on the SPI lines gives one chip's view of a CUnet. */
    static const struct report_bus *const buses[] = {[BUS_CUNET] = &report_cunet,
                                                     [BUS_HLS] = &report_hls,
                                                     [BUS_RAW] = &report_raw,
                                                     [BUS_SPI] = &report_cunet};
    return buses[state->bus];
}

double report_packets(const struct monitor_state *state, const uint64_t *packets, enum measure measure)
{
    const bool tested = state->line_found && (measure != MEASURE_CRC || stations_can_know(state, ROLE_CRC));
    return tested ? (double)packets[PACKET_GOOD + (measure - MEASURE_GOOD)] : NAN;
}
