#include "ui/cli/gather.h"

#include "decoders/base/bits.h"
#include "decoders/chip/registers.h"
#include "ui/cli/interrupt.h"

#include <glib.h>

#define ENOUGH_CYCLES 4000 /* or scans */

/* A majority vote on what a station's polls show one sender to send. */
struct ballot {
    uint64_t data;
    uint32_t lead;
};

/* One source's part of the traffic. */
struct gathering {
    struct learner *learner;
    struct experiment *experiment;
    const struct gather_bus *bus;
    const struct monitor_state *state;
    uint32_t capture;
    uint64_t polls;
    struct ballot ballots[LEARN_SENDERS][CUNET_STATIONS];
};

static void on_hls_event(void *context, const struct event *event)
{
    const struct gathering *const gathering = context;
    learner_take_hls(gathering->learner, event, gathering->state->hls, gathering->state->line.baud);
}

static void on_cunet_event(void *context, const struct event *event)
{
    const struct gathering *const gathering = context;
    learner_take_cunet(gathering->learner, event, gathering->state->network, gathering->state->line.baud);
}

const struct gather_bus *gather_bus(enum bus bus)
{
    static const struct gather_bus buses[BUSES] = {
        [BUS_CUNET] = {.data_bits = 8 * CUNET_BLOCK_BYTES,
                       .senders = 1,
                       .known_form =
                           "--known: give all 8 bytes of the block in address order; for a Di, add --bus hls",
                       .missing = {"data was not found in the packets"},
                       .take = on_cunet_event},
        [BUS_HLS] = {.data_bits = 16,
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
    experiment_take(gathering->experiment, gathering->capture, event);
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
    source.monitor.dry_run = job->experiment->dry_run;
    source.monitor.numbers_free = true;
    source.monitor.events = (struct event_sink){LEARNER_EVENTS | EVENT_BIT(EVENT_MAIL), on_event, gathering};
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
    if (gathering->capture == 0)
        learner_init(gathering->learner, bus, g_strv_length((char **)job->sources), ENOUGH_CYCLES);
    else
        learner_next_capture(gathering->learner);
    enum monitor_status status =
        source_command(monitor, &source, error) && experiment_run(job->experiment, monitor, error)
            ? MONITOR_MORE
            : MONITOR_FAILED;
    while (status == MONITOR_MORE && !job->experiment->dry_run &&
           (!learner_full(gathering->learner) || experiment_wants_more(job->experiment, gathering->state)) &&
           !interrupt_requested()) {
        status = source_step(monitor, &source, INT64_MAX, error);
        vote_on_data(gathering);
    }
    const bool done = source_finish(monitor, status, error);
    monitor_close(monitor);
    return done;
}

bool gather_traffic(struct gather_job *job, struct learner *learner, struct error *error)
{
    const uint32_t count = g_strv_length((char **)job->sources);
    for (uint32_t i = 0; i < count && (i == 0 || !interrupt_requested()); i++) {
        struct gathering gathering = {.learner = learner, .experiment = job->experiment, .capture = i};
        if (!gather(job, &gathering, error))
            return false;
        const struct gather_bus *const bus = gathering.bus;
        for (uint32_t sender = 0; sender < bus->senders; sender++)
            take_station_data(&gathering, sender, bus->data_bits, &job->known[sender]);
    }
    return true;
}
