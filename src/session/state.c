/* Values that follow from the state, whatever the bus. */
#include "src/monitor/monitor.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"

#include <math.h>
#include <string.h>

#define SAME_DELAY_PULSES 0.4
#define POLL_NS 5e7 /* a station alone sees no finer */

#define STALE_CYCLES 3.5 /* three packets missed in a row end a membership */

double monitor_cycle_ns(const struct monitor_state *state)
{
    const struct cunet_network *const network = state->network;
    const struct hls_network *const hls = state->hls;
    if (hls != NULL)
        return hls->lf_known && monitor_baud(state) != 0
                   ? hls_scan_ns(monitor_baud(state), hls->duplex, hls->lf, hls->fs)
                   : 0;
    if (network == NULL || network->fs == 0 || monitor_baud(state) == 0)
        return 0;
    return cunet_cycle_ns(monitor_baud(state), network->fs, network->long_frame);
}

struct trend_counts monitor_totals(const struct monitor_state *state)
{
    const struct cunet_network *const network = state->network;
    if (network == NULL && state->hls == NULL)
        return (struct trend_counts){{[TREND_GOOD] = state->bursts - state->raw_violations,
                                      [TREND_BAD] = state->raw_violations,
                                      [TREND_GAPS] = state->gaps}};
    const uint64_t *const packets = network != NULL ? network->packets : state->hls->packets;
    return (struct trend_counts){{
        [TREND_GOOD] = packets[PACKET_GOOD],
        [TREND_BAD] = packets[PACKET_RZ] + packets[PACKET_FORMAT] + packets[PACKET_CRC],
        [TREND_LCARE] = network != NULL ? cunet_network_lcare(network) : state->hls->check1,
        [TREND_MCARE] = network != NULL ? cunet_network_mcare(network) : state->hls->check2,
        [TREND_GAPS] = network != NULL ? network->gaps : state->gaps,
    }};
}

void monitor_signal(const struct monitor_state *state, struct line_measure *signal)
{
    *signal = state->raw_signal;
    for (uint32_t i = 0; state->network != NULL && i <= CUNET_STATIONS; i++)
        line_measure_merge(signal, &state->network->signals[i]);
    for (uint32_t i = 0; state->hls != NULL && i < HLS_ADDRESSES; i++)
        line_measure_merge(signal, &state->hls->signals[i]);
}

static void read_satellite(const struct hls_satellite *satellite, uint32_t sa, struct map_memory *memory)
{
    for (uint64_t rest = satellite->known & bits_mask(MAP_AREAS); rest != 0;) {
        const uint32_t area = bits_pop(&rest);
        const uint16_t word = area == MAP_DO_AREA ? satellite->out : satellite->areas[area];
        memory->bytes[map_word_address(area, sa)] = (uint8_t)word;
        memory->bytes[map_word_address(area, sa) + 1] = (uint8_t)(word >> 8);
        memory->known[area] |= bits_one(sa);
    }
}

uint64_t monitor_read_memory(const struct monitor_state *state, uint64_t blocks, struct map_memory *memory)
{
    uint64_t read = 0;
    while (blocks != 0) {
        const uint32_t block = bits_pop(&blocks);
        const size_t at = (size_t)block * CUNET_BLOCK_BYTES;
        if (state->hls != NULL && (state->hls->satellites[block].known & bits_mask(MAP_AREAS)) != 0) {
            read_satellite(&state->hls->satellites[block], block, memory);
            read |= bits_one(block);
        } else if (state->network != NULL && bits_has(state->network->data_known, block)) {
            memcpy(&memory->bytes[at], &state->network->gm[at], CUNET_BLOCK_BYTES);
            memory->known[0] |= bits_one(block);
            read |= bits_one(block);
        }
    }
    return read;
}

uint64_t monitor_stale_blocks(const struct monitor_state *state, const int64_t *read_ns, int64_t time_ns)
{
    if (state->hls != NULL)
        return ~state->hls->answering;
    const struct cunet_network *const network = state->network;
    const struct cunet_poll *const poll = &state->poll;
    if (state->layout == NULL || !layout_has(state->layout, ROLE_DATA)) {
        /* A chip keeps a silent station's last data, so reading it proves nothing. */
        const uint64_t own = (poll->parts & POLL_SETUP) != 0 && poll->phase >= PHASE_START
                                 ? bits_mask(poll->own) << poll->sa
                                 : 0;
        const uint64_t alive = network->members | poll->received | poll->members | own;
        return (poll->parts & (POLL_RECEIVED | POLL_MEMBERS)) != 0 || state->bus != BUS_SPI
                   ? network->data_known & ~alive
                   : 0;
    }
    const int64_t oldest_ns = time_ns - (int64_t)(STALE_CYCLES * monitor_cycle_ns(state));
    uint64_t stale = 0;
    for (uint32_t block = 0; block < CUNET_STATIONS; block++)
        stale |= read_ns[block] < oldest_ns ? bits_one(block) : 0;
    return stale & network->data_known;
}

const struct evidence *monitor_evidence(const struct monitor_state *state)
{
    if (state->hls != NULL)
        return &state->hls->evidence;
    return state->network != NULL ? &state->network->evidence : NULL;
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

struct coverage monitor_coverage(const struct monitor_state *state)
{
    if (!state->tapped || monitor_evidence(state) == NULL)
        return (struct coverage){0};
    if (state->hls != NULL)
        return evidence_coverage(&state->hls->evidence, state->hls->packets, 0);
    struct coverage coverage =
        evidence_coverage(&state->network->evidence, state->network->packets, count_misfits(state->network));
    coverage.false_grid = is_false_grid(state);
    return coverage;
}

/* One station's blocks come with one delay. */
static bool could_be_owned(const struct monitor_state *state, uint32_t sa)
{
    const struct cunet_station *const stations = state->network->stations;
    return sa > 0 && stations[sa].type == STATION_UNKNOWN &&
           (!state->line_found || fabs(stations[sa].delay_ns - stations[sa - 1].delay_ns) <
                                      SAME_DELAY_PULSES * NS_PER_S / (double)state->line.baud);
}

static void add_hls_facts(const struct monitor_state *state, struct diagnosis_facts *facts)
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

static void add_cunet_facts(const struct monitor_state *state, struct diagnosis_facts *facts)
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

void monitor_diagnose(const struct monitor_state *state, struct diagnosis *diagnosis)
{
    diagnosis->count = 0;
    diagnosis->withheld = false;
    if (monitor_evidence(state) == NULL)
        return;
    struct diagnosis_facts facts = {
        .evidence = monitor_evidence(state),
        .coverage = monitor_coverage(state),
        .now_ns = state->now_ns,
        .sample_ns =
            state->line_found && monitor_sample_hz(state) > 0 ? NS_PER_S / monitor_sample_hz(state) : 0,
        .cycle_ns = state->tapped ? monitor_cycle_ns(state) : POLL_NS / 2,
        .line = &state->line,
    };
    (state->hls != NULL ? add_hls_facts : add_cunet_facts)(state, &facts);
    diagnosis_run(&facts, diagnosis);
}
