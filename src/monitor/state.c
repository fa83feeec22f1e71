/* Values that follow from the state, whatever the bus. */
#include "src/monitor/monitor.h"

double monitor_cycle_ns(const struct monitor_state *state)
{
    const struct cunet_network *const network = state->network;
    if (network == NULL || network->fs == 0 || monitor_baud(state) == 0)
        return 0;
    return cunet_cycle_ns(monitor_baud(state), network->fs, network->long_frame);
}

struct trend_counts monitor_totals(const struct monitor_state *state)
{
    const struct cunet_network *const network = state->network;
    if (network == NULL)
        return (struct trend_counts){{[TREND_GOOD] = state->bursts - state->raw_violations,
                                      [TREND_BAD] = state->raw_violations,
                                      [TREND_GAPS] = state->gaps}};
    const uint64_t *const packets = network->packets;
    return (struct trend_counts){{
        [TREND_GOOD] = packets[PACKET_GOOD],
        [TREND_BAD] = packets[PACKET_RZ] + packets[PACKET_FORMAT] + packets[PACKET_CRC],
        [TREND_LCARE] = cunet_network_lcare(network),
        [TREND_MCARE] = cunet_network_mcare(network),
        [TREND_GAPS] = network->gaps,
    }};
}

void monitor_signal(const struct monitor_state *state, struct line_measure *signal)
{
    *signal = state->raw_signal;
    for (uint32_t i = 0; state->network != NULL && i <= CUNET_STATIONS; i++)
        line_measure_merge(signal, &state->network->signals[i]);
}
