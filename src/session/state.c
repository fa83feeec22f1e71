/* Values that follow from the state. Each bus's table works them out. */
#include "src/session/bus_type.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"

#define POLL_NS 5e7 /* a chip alone sees no finer */

static const struct bus_queries *queries(const struct monitor_state *state)
{
    return bus_type(state->bus)->queries;
}

double monitor_cycle_ns(const struct monitor_state *state)
{
    return queries(state) != NULL ? queries(state)->cycle_ns(state) : 0;
}

struct trend_counts monitor_totals(const struct monitor_state *state)
{
    if (queries(state) != NULL)
        return queries(state)->totals(state);
    return (struct trend_counts){{[TREND_GOOD] = state->bursts - state->raw_violations,
                                  [TREND_BAD] = state->raw_violations,
                                  [TREND_GAPS] = state->gaps}};
}

void monitor_signal(const struct monitor_state *state, struct line_measure *signal)
{
    *signal = state->raw_signal;
    if (queries(state) != NULL)
        queries(state)->signal(state, signal);
}

uint64_t monitor_read_memory(const struct monitor_state *state, uint64_t blocks, struct map_memory *memory)
{
    uint64_t read = 0;
    while (blocks != 0 && queries(state) != NULL) {
        const uint32_t block = bits_pop(&blocks);
        read |= queries(state)->read_block(state, block, memory) ? bits_one(block) : 0;
    }
    return read;
}

uint64_t monitor_stale_blocks(const struct monitor_state *state, const int64_t *read_ns, int64_t time_ns)
{
    return queries(state) != NULL ? queries(state)->stale_blocks(state, read_ns, time_ns) : 0;
}

const struct evidence *monitor_evidence(const struct monitor_state *state)
{
    return queries(state) != NULL ? queries(state)->evidence(state) : NULL;
}

struct coverage monitor_coverage(const struct monitor_state *state)
{
    return state->tapped && queries(state) != NULL ? queries(state)->coverage(state) : (struct coverage){0};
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
    queries(state)->add_facts(state, &facts);
    diagnosis_run(&facts, diagnosis);
}
