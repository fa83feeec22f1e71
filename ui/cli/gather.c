#include "ui/cli/gather.h"

#include "decoders/base/bits.h"
#include "decoders/chip/registers.h"
#include "decoders/layout/queue.h"
#include "ui/cli/interrupt.h"

#include <glib.h>

#define ENOUGH_CYCLES 4000 /* or scans */

/* A response waits while the commands of its stretch are added, so that each kind makes a group. */
struct response {
    struct learn_grid grid;
    uint32_t frame;
    struct packet_entry entry;
};

/* A majority vote on what a station's polls show one sender to send. */
struct ballot {
    uint64_t data;
    uint32_t lead;
};

/* One source's part of the traffic. */
struct gathering {
    struct learn_traffic *traffic;
    const struct gather_bus *bus;
    const struct monitor_state *state;
    uint32_t capture;
    uint32_t max_packets, max_groups; /* leaving a share for the sources to come */
    bool full;
    GArray *responses;
    uint64_t polls;
    struct ballot ballots[LEARN_SENDERS][CUNET_STATIONS];
};

static void add_responses(struct gathering *gathering)
{
    for (guint i = 0; i < gathering->responses->len; i++) {
        const struct response *const held = &g_array_index(gathering->responses, struct response, i);
        learn_traffic_add(gathering->traffic, &held->grid, held->frame, &held->entry.burst,
                          &held->entry.packet);
    }
    g_array_set_size(gathering->responses, 0);
    learn_traffic_break(gathering->traffic);
}

static void on_hls_event(void *context, const struct event *event)
{
    struct gathering *const gathering = context;
    struct learn_traffic *const traffic = gathering->traffic;
    const struct hls_network *const network = gathering->state->hls;
    if (gathering->full)
        return;
    const struct learn_grid grid = {
        .capture = gathering->capture,
        .sender = event->hls == EVENT_HLS_COMMAND ? LEARN_CENTER : LEARN_STATION,
        .first_sa = 1,
        .fs = event->fs,
        .frames = event->fs,
        .cycle_ns =
            (int64_t)hls_scan_ns(gathering->state->line.baud, network->duplex, network->lf, event->fs),
        .numbered = network->numbering != NUMBERING_GUESS,
    };
    if (event->kind == EVENT_GAP && !grid.numbered)
        add_responses(gathering);
    if (event->kind != EVENT_PACKET || event->sa < 1 || event->sa > (int32_t)event->fs)
        return;
    const uint32_t frame = (uint32_t)event->sa - 1;
    if (gathering->responses->len > 0 &&
        g_array_index(gathering->responses, struct response, 0).grid.fs != grid.fs)
        add_responses(gathering);
    if (grid.sender == LEARN_CENTER)
        gathering->full = !learn_traffic_add(traffic, &grid, frame, event->burst, event->packet);
    else
        g_array_append_vals(gathering->responses,
                            &(struct response){grid, frame, {*event->burst, *event->packet}}, 1);
    gathering->full |= traffic->packet_count + gathering->responses->len >= gathering->max_packets ||
                       traffic->group_count >= gathering->max_groups || network->scans >= ENOUGH_CYCLES;
}

static void on_cunet_event(void *context, const struct event *event)
{
    struct gathering *const gathering = context;
    struct learn_traffic *const traffic = gathering->traffic;
    const struct cunet_network *const network = gathering->state->network;
    if (gathering->full)
        return;
    const struct learn_grid grid = {
        .capture = gathering->capture,
        .fs = event->fs,
        .frames = cunet_cycle_frames(event->fs),
        .cycle_ns = (int64_t)cunet_cycle_ns(gathering->state->line.baud, event->fs, network->long_frame),
        .numbered = network->numbering != NUMBERING_GUESS,
    };
    if (event->kind == EVENT_GAP && !grid.numbered)
        learn_traffic_break(traffic);
    if (event->kind != EVENT_PACKET || event->frame < 0 || event->packet->unusual != 0)
        return;
    gathering->full =
        !learn_traffic_add(traffic, &grid, (uint32_t)event->frame, event->burst, event->packet) ||
        traffic->packet_count >= gathering->max_packets || traffic->group_count > gathering->max_groups ||
        network->cycles >= ENOUGH_CYCLES;
}

const struct gather_bus *gather_bus(enum bus bus)
{
    static const struct gather_bus buses[BUSES] = {
        [BUS_CUNET] = {.packets = {.name = BUS_CUNET,
                                   .sa_bits = 6,
                                   .data_bits = 8 * CUNET_BLOCK_BYTES,
                                   .min_crc_bits = 16,
                                   .max_crc_bits = 16,
                                   .has_status = true},
                       .senders = 1,
                       .known_form =
                           "--known: give all 8 bytes of the block in address order; for a Di, add --bus hls",
                       .missing = {"data was not found in the packets"},
                       .take = on_cunet_event},
        [BUS_HLS] = {.packets = {.name = BUS_HLS,
                                 .sa_bits = 6,
                                 .data_bits = 16,
                                 .min_crc_bits = 8,
                                 .max_crc_bits = 16,
                                 .command_bits = 4},
                     .senders = LEARN_SENDERS,
                     .first_sa = 1,
                     .known_is_number = true,
                     .known_form =
                         "a known Di or Do is a satellite from 1 to 63 and 4 hex digits, as in 1=1f2e",
                     .missing = {[LEARN_STATION] = "Di was not found in the responses",
                                 [LEARN_CENTER] = "Do was not found in the commands"},
                     .take = on_hls_event},
    };
    return bus_is_network(bus) ? &buses[bus_or_default(bus)] : NULL;
}

static void on_event(void *context, const struct event *event)
{
    const struct gathering *const gathering = context;
    gathering->bus->take(context, event);
}

static void vote(struct ballot *ballot, uint64_t data)
{
    if (ballot->lead == 0)
        ballot->data = data;
    ballot->lead = data == ballot->data ? ballot->lead + 1 : ballot->lead - 1;
}

static void vote_on_data(struct gathering *gathering)
{
    const struct cunet_poll *const poll = &gathering->state->poll;
    const struct hls_poll *const center = &gathering->state->center;
    if (gathering->polls == gathering->state->polls)
        return;
    gathering->polls = gathering->state->polls;
    for (uint64_t rest = poll->blocks; rest != 0;) {
        const uint32_t sa = bits_pop(&rest);
        vote(&gathering->ballots[LEARN_STATION][sa],
             chip_load(&poll->gm[(size_t)sa * CUNET_BLOCK_BYTES], CUNET_BLOCK_BYTES));
    }
    for (uint32_t sa = 1; sa <= center->fs; sa++) {
        vote(&gathering->ballots[LEARN_CENTER][sa], center->words[HLS_POLL_DO][sa]);
        /* Under any other command, the responses do not carry Di. */
        if ((center->words[HLS_POLL_CONTROL][sa] & (MKY36_CW_CMD | MKY36_CW_ARF | MKY36_CW_NR)) == 0)
            vote(&gathering->ballots[LEARN_STATION][sa], center->words[HLS_POLL_DI][sa]);
    }
}

/* Data that holds still serves as --known does, unless it is so plain that it would fit anywhere. */
static void take_station_data(const struct gathering *gathering, uint32_t sender, uint32_t bits,
                              struct learn_known *known)
{
    for (uint32_t sa = 0; sa < CUNET_STATIONS; sa++) {
        const struct ballot *const ballot = &gathering->ballots[sender][sa];
        const uint32_t ones = bits_count(ballot->data);
        if (!bits_has(known->stations, sa) && (uint64_t)ballot->lead * 2 > gathering->polls && ones >= 4 &&
            ones <= bits - 4) {
            known->stations |= bits_one(sa);
            known->data[sa] = ballot->data;
        }
    }
}

static bool gather(struct gather_job *job, struct gathering *gathering, struct error *error)
{
    struct source_settings source = job->settings;
    source.monitor.source = job->sources[gathering->capture];
    source.monitor.layout = "none";
    source.monitor.numbers_free = true;
    source.monitor.events =
        (struct event_sink){EVENT_BIT(EVENT_PACKET) | EVENT_BIT(EVENT_GAP), on_event, gathering};
    struct monitor *const monitor = source_open(&source, error);
    if (monitor == NULL)
        return false;
    gathering->state = monitor_state(monitor);
    const enum bus bus = job->settings.monitor.bus = gathering->state->bus;
    if (gathering->capture == 0 && !job->begin(job->context, bus, error)) {
        monitor_close(monitor);
        return false;
    }
    gathering->bus = gather_bus(bus);
    gathering->max_groups =
        LEARN_MAX_GROUPS -
        gathering->bus->senders * g_strv_length((char **)job->sources + gathering->capture + 1);
    enum monitor_status status = source_command(monitor, &source, error) ? MONITOR_MORE : MONITOR_FAILED;
    while (status == MONITOR_MORE && !gathering->full && !interrupt_requested()) {
        status = source_step(monitor, &source, INT64_MAX, error);
        vote_on_data(gathering);
    }
    const bool done = source_finish(monitor, status, error);
    monitor_close(monitor);
    add_responses(gathering);
    return done;
}

bool gather_traffic(struct gather_job *job, struct learn_traffic *traffic, struct error *error)
{
    const uint32_t count = g_strv_length((char **)job->sources);
    g_autoptr(GArray) responses = g_array_new(FALSE, FALSE, sizeof(struct response));
    for (uint32_t i = 0; i < count && (i == 0 || !interrupt_requested()); i++) {
        struct gathering gathering = {
            .traffic = traffic,
            .capture = i,
            .max_packets = traffic->packet_count + (LEARN_MAX_PACKETS - traffic->packet_count) / (count - i),
            .responses = responses,
        };
        if (!gather(job, &gathering, error))
            return false;
        const struct gather_bus *const bus = gathering.bus;
        for (uint32_t sender = 0; sender < bus->senders; sender++)
            take_station_data(&gathering, sender, bus->packets.data_bits, &job->known[sender]);
    }
    return true;
}
