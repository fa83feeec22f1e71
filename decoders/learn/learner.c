#include "decoders/learn/learner.h"

#include "decoders/cunet/timing.h"
#include "decoders/hls/timing.h"

#include <string.h>

static const struct learn_bus cunet = {.name = BUS_CUNET,
                                       .sa_bits = 6,
                                       .data_bits = 8 * CUNET_BLOCK_BYTES,
                                       .min_crc_bits = 16,
                                       .max_crc_bits = 16,
                                       .has_status = true};

static const struct learn_bus hls = {.name = BUS_HLS,
                                     .sa_bits = 6,
                                     .data_bits = 16,
                                     .min_crc_bits = 8,
                                     .max_crc_bits = 16,
                                     .usual_crc_bits = 12,
                                     .command_bits = 4};

struct held {
    struct learn_grid grid;
    uint32_t stretch;
    struct learn_sample sample;
};

struct learner {
    const struct learn_bus *bus;
    uint32_t captures, capture, cycles;
    uint32_t count, room;
    uint32_t stretch; /* within one, the frames are numbered alike */
    uint64_t first_cycle;
    bool begun, full;
    struct learn_traffic traffic;
    struct held held[LEARN_MAX_PACKETS];
};

size_t learner_size(void)
{
    return sizeof(struct learner);
}

void learner_init(struct learner *learner, enum bus bus, uint32_t captures, uint32_t cycles)
{
    learner->bus = bus == BUS_HLS ? &hls : &cunet;
    learner->captures = captures;
    learner->cycles = cycles;
    learner->room = LEARN_MAX_PACKETS / captures;
}

void learner_next_capture(struct learner *learner)
{
    learner->capture++;
    learner->stretch++;
    learner->begun = learner->full = false;
    learner->room =
        learner->count + (LEARN_MAX_PACKETS - learner->count) / (learner->captures - learner->capture);
}

bool learner_full(const struct learner *learner)
{
    return learner->full;
}

static void take(struct learner *learner, const struct event *event, struct learn_grid grid, int32_t frame,
                 uint64_t cycle)
{
    learner->stretch += event->kind == EVENT_GAP && !grid.numbered;
    if (learner->full || event->kind != EVENT_PACKET || frame < 0 || frame >= (int32_t)grid.frames)
        return;
    learner->first_cycle = learner->begun ? learner->first_cycle : cycle;
    learner->begun = true;
    grid.capture = learner->capture;
    struct held *const held = &learner->held[learner->count++];
    held->grid = grid;
    held->stretch = learner->stretch;
    learn_sample_take(&held->sample, (uint32_t)frame, event->burst, event->packet);
    learner->full = learner->count == learner->room || cycle - learner->first_cycle >= learner->cycles;
}

void learner_take_cunet(struct learner *learner, const struct event *event,
                        const struct cunet_network *network, uint64_t baud)
{
    const struct learn_grid grid = {
        .fs = event->fs,
        .frames = cunet_cycle_frames(event->fs),
        .cycle_ns = (int64_t)cunet_cycle_ns(baud, event->fs, network->long_frame),
        .numbered = network->numbering != NUMBERING_GUESS,
    };
    take(learner, event, grid, event->frame, network->cycles);
}

void learner_take_hls(struct learner *learner, const struct event *event, const struct hls_network *network,
                      uint64_t baud)
{
    const struct learn_grid grid = {
        .sender = event->hls == EVENT_HLS_COMMAND ? LEARN_CENTER : LEARN_STATION,
        .first_sa = 1,
        .fs = event->fs,
        .frames = event->fs,
        .cycle_ns = (int64_t)hls_scan_ns(baud, network->duplex, network->lf, event->fs),
        .numbered = network->numbering != NUMBERING_GUESS,
    };
    take(learner, event, grid, event->sa - 1, network->scans);
}

static void fill_traffic(struct learner *learner)
{
    struct learn_traffic *const traffic = &learner->traffic;
    memset(traffic, 0, offsetof(struct learn_traffic, groups));
    for (uint32_t first = 0, end = 0; first < learner->count; first = end) {
        while (end < learner->count && learner->held[end].stretch == learner->held[first].stretch)
            end++;
        for (enum learn_sender sender = LEARN_SENDERS; sender-- > 0;) {
            learn_traffic_break(traffic);
            for (const struct held *held = &learner->held[first]; held < &learner->held[end]; held++)
                if (held->grid.sender == sender)
                    learn_traffic_add(traffic, &held->grid, &held->sample);
        }
    }
}

enum learn_verdict learner_solve(struct learner *learner, const struct learn_known *known,
                                 struct learn_result *result, struct error *error)
{
    struct learn_query query = {.bus = *learner->bus, .unattended = learner->cycles <= LEARNER_CYCLES};
    if (known != NULL)
        memcpy(query.known, known, sizeof query.known);
    fill_traffic(learner);
    return learn_layout(&learner->traffic, &query, result, error);
}
