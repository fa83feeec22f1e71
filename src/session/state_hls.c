/* What follows from the state of an HLS. */
#include "src/session/bus_type.h"

#include "decoders/base/bits.h"

#include <math.h>

static double cycle_ns(const struct monitor_state *state)
{
    const struct hls_network *const hls = state->hls;
    if (!hls->lf_known || monitor_baud(state) == 0)
        return 0;
    return hls_scan_ns(monitor_baud(state), hls->duplex, hls->lf, hls->fs);
}

static struct trend_counts totals(const struct monitor_state *state)
{
    const uint64_t *const packets = state->hls->packets;
    return (struct trend_counts){{
        [TREND_GOOD] = packets[PACKET_GOOD],
        [TREND_BAD] = packets[PACKET_RZ] + packets[PACKET_FORMAT] + packets[PACKET_CRC],
        [TREND_LCARE] = state->hls->check1,
        [TREND_MCARE] = state->hls->check2,
        [TREND_GAPS] = state->gaps,
    }};
}

static void merge_signals(const struct monitor_state *state, struct line_measure *signal)
{
    for (uint32_t i = 0; i < HLS_ADDRESSES; i++)
        line_measure_merge(signal, &state->hls->signals[i]);
}

static bool read_block(const struct monitor_state *state, uint32_t sa, struct map_memory *memory)
{
    const struct hls_satellite *const satellite = &state->hls->satellites[sa];
    for (uint64_t rest = satellite->known & bits_mask(MAP_AREAS); rest != 0;) {
        const uint32_t area = bits_pop(&rest);
        const uint16_t word = area == MAP_DO_AREA ? satellite->out : satellite->areas[area];
        memory->bytes[map_word_address(area, sa)] = (uint8_t)word;
        memory->bytes[map_word_address(area, sa) + 1] = (uint8_t)(word >> 8);
        memory->known[area] |= bits_one(sa);
    }
    return (satellite->known & bits_mask(MAP_AREAS)) != 0;
}

/* A satellite's words also turn fresh or stale as it joins or leaves. */
static uint64_t blocks_of(const struct monitor_state *state, const struct event *event)
{
    const bool read =
        event->kind == EVENT_JOIN || event->kind == EVENT_LEAVE || bus_event_has_data(state, event);
    return read ? bits_one((uint32_t)event->sa) : 0;
}

static uint64_t stale_blocks(const struct monitor_state *state, const int64_t *read_ns G_GNUC_UNUSED,
                             int64_t time_ns G_GNUC_UNUSED)
{
    return ~state->hls->answering;
}

static const struct evidence *evidence(const struct monitor_state *state)
{
    return &state->hls->evidence;
}

static struct coverage coverage(const struct monitor_state *state)
{
    return evidence_coverage(&state->hls->evidence, state->hls->packets, 0);
}

static void add_facts(const struct monitor_state *state, struct diagnosis_facts *facts)
{
    const struct hls_network *const hls = state->hls;
    const double scan_ns =
        hls->scans > 0 ? (double)hls->command_ns / (double)hls->scans : 0; /* with its pauses */
    facts->polled = facts->heard = true;
    if (state->expected != 0 && !hls->deaf)
        facts->expected = (state->expected & ~UINT64_C(1)) | (hls->evidence.ever & 1);
    if (state->tapped)
        facts->cycle_ns = fmax(scan_ns, facts->cycle_ns);
    facts->frames = hls->fs + 1;
    facts->signals = state->line_found ? hls->signals : NULL;
}

const struct bus_queries hls_queries = {
    .areas = MAP_AREAS,
    .signal = merge_signals,
    .cycle_ns = cycle_ns,
    .totals = totals,
    .read_block = read_block,
    .blocks_of = blocks_of,
    .stale_blocks = stale_blocks,
    .evidence = evidence,
    .coverage = coverage,
    .add_facts = add_facts,
};
