/* What follows from the state of a CUnet, whether a tap, a chip or its SPI lines gave it. */
#include "src/session/bus_type.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"

#include <math.h>
#include <string.h>

#define SAME_DELAY_PULSES 0.4
#define STALE_CYCLES 3.5 /* three packets missed in a row end a membership */

static double cycle_ns(const struct monitor_state *state)
{
    const struct cunet_network *const network = state->network;
    if (network->fs == 0 || monitor_baud(state) == 0)
        return 0;
    return cunet_cycle_ns(monitor_baud(state), network->fs, network->long_frame);
}

static struct trend_counts totals(const struct monitor_state *state)
{
    const uint64_t *const packets = state->network->packets;
    return (struct trend_counts){{
        [TREND_GOOD] = packets[PACKET_GOOD],
        [TREND_BAD] = packets[PACKET_RZ] + packets[PACKET_FORMAT] + packets[PACKET_CRC],
        [TREND_LCARE] = cunet_network_lcare(state->network),
        [TREND_MCARE] = cunet_network_mcare(state->network),
        [TREND_GAPS] = state->network->gaps,
    }};
}

static void merge_signals(const struct monitor_state *state, struct line_measure *signal)
{
    for (uint32_t i = 0; i <= CUNET_STATIONS; i++)
        line_measure_merge(signal, &state->network->signals[i]);
}

static bool read_block(const struct monitor_state *state, uint32_t block, struct map_memory *memory)
{
    const size_t at = (size_t)block * CUNET_BLOCK_BYTES;
    if (!bits_has(state->network->data_known, block))
        return false;
    memcpy(&memory->bytes[at], &state->network->gm[at], CUNET_BLOCK_BYTES);
    memory->known[0] |= bits_one(block);
    return true;
}

static uint64_t blocks_of(const struct monitor_state *state, const struct event *event)
{
    if (event->kind == EVENT_SPI)
        return state->network->data_known;
    return bus_event_has_data(state, event) ? state->network->data_known & bits_one((uint32_t)event->sa) : 0;
}

static uint64_t stale_blocks(const struct monitor_state *state, const int64_t *read_ns, int64_t time_ns)
{
    const struct cunet_network *const network = state->network;
    const struct cunet_poll *const poll = &state->poll;
    if (state->layout == NULL || !layout_has(state->layout, ROLE_DATA)) {
        /* A chip keeps a silent station's last data, so reading it proves nothing. */
        const uint64_t own = (poll->parts & POLL_SETUP) != 0 && poll->phase >= PHASE_START
                                 ? bits_mask(poll->own) << poll->sa
                                 : 0;
        const uint64_t alive = network->members | poll->received | poll->members | own;
        return (poll->parts & (POLL_RECEIVED | POLL_MEMBERS)) != 0 || state->spi == NULL
                   ? network->data_known & ~alive
                   : 0;
    }
    const int64_t oldest_ns = time_ns - (int64_t)(STALE_CYCLES * cycle_ns(state));
    uint64_t stale = 0;
    for (uint32_t block = 0; block < CUNET_STATIONS; block++)
        stale |= read_ns[block] < oldest_ns ? bits_one(block) : 0;
    return stale & network->data_known;
}

static const struct evidence *evidence(const struct monitor_state *state)
{
    return &state->network->evidence;
}

/* Sound code that never passes, from a station that the others are not known to lose, is of a shape unknown
 * to us. */
static uint64_t count_misfits(const struct cunet_network *network)
{
    uint64_t misfits = 0;
    for (uint64_t rest = network->seen & ~network->heard; rest != 0;) {
        const uint32_t sa = bits_pop(&rest);
        const uint64_t *const packets = network->stations[sa].packets;
        const uint64_t sound = packets[PACKET_FORMAT] + packets[PACKET_CRC];
        if (sound > packets[PACKET_RZ] && 2 * network->evidence.stations[sa].common < sound)
            misfits += sound;
    }
    return misfits;
}

/* With no layout, a few stations' packets can fit the grid of a wrong --fs or --long-frame by chance. */
static bool is_false_grid(const struct monitor_state *state)
{
    const struct monitor_options *const options = state->options;
    const struct cunet_network *const network = state->network;
    const bool frame_given = options->long_frame != CHOICE_AUTO;
    if (state->layout != NULL || network->heard == 0 || (!frame_given && options->fs == 0))
        return false;
    if (frame_given && network->long_frame != (options->long_frame == CHOICE_YES))
        return true;
    const uint64_t listed = network->heard & state->expected;
    const bool resized = options->fs != 0 && network->fs != options->fs; /* or it never had that FS */
    return listed != state->expected &&
           (resized ? listed != network->heard : 2 * bits_count(listed) <= bits_count(network->heard));
}

static struct coverage coverage(const struct monitor_state *state)
{
    struct coverage found =
        evidence_coverage(&state->network->evidence, state->network->packets, count_misfits(state->network));
    found.false_grid = is_false_grid(state);
    return found;
}

/* One station's blocks come with one delay. */
static bool could_be_owned(const struct monitor_state *state, uint32_t sa)
{
    const struct cunet_station *const stations = state->network->stations;
    return sa > 0 && stations[sa].type == STATION_UNKNOWN &&
           (!state->line_found || fabs(stations[sa].delay_ns - stations[sa - 1].delay_ns) <
                                      SAME_DELAY_PULSES * NS_PER_S / (double)state->line.baud);
}

static void add_facts(const struct monitor_state *state, struct diagnosis_facts *facts)
{
    const struct cunet_network *const network = state->network;
    facts->heard = network->heard != 0;
    facts->expected = state->expected;
    facts->jammers = network->repeated_jammers;
    facts->calls = network->calls;
    facts->breakers = network->breakers;
    facts->breaks = network->breaks;
    facts->frames = cunet_cycle_frames(network->fs);
    facts->signals = state->line_found ? network->signals : NULL;
    for (uint32_t sa = 0; sa < CUNET_STATIONS; sa++) {
        facts->owned |= network->stations[sa].type == STATION_OWNED ? bits_one(sa) : 0;
        facts->maybe_owned |= could_be_owned(state, sa) ? bits_one(sa) : 0;
    }
    /* Our own station is expected, whatever the list says. */
    if (facts->expected != 0 && state->poll.phase >= PHASE_START && (state->poll.parts & POLL_SETUP) != 0)
        facts->expected |= (bits_mask(state->poll.own) << state->poll.sa) & network->heard;
}

const struct bus_queries cunet_queries = {
    .areas = 1,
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
