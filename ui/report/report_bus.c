#include "ui/report/report_bus.h"

#include <math.h>

const struct report_bus *report_bus(const struct monitor_state *state)
{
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
