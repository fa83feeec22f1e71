#include "src/monitor/layout_trial.h"

#include "decoders/layout/reader.h"
#include "src/session/session.h"

struct lesson {
    struct learner *learner;
    const struct monitor_state *state; /* the scratch session's */
};

uint32_t layout_trial_passes(const struct monitor_state *state, const struct layout *layout,
                             struct packet_queue *queue)
{
    struct packet_reader reader;
    packet_reader_init(&reader, &(struct packet_reader_options){
                                    .layout = layout,
                                    .polarity = state->options->polarity,
                                    .min_pulses = bus_type(state->bus)->learning->min_pulses,
                                });
    if (!packet_reader_survey(&reader, queue, true))
        return 0;
    packet_reader_read_queue(&reader, queue);
    uint32_t passes = 0;
    for (uint32_t i = 0; i < queue->count; i++)
        passes += packet_queue_at(queue, i)->packet.verdict == PACKET_GOOD;
    return passes;
}

static void teach(void *context, const struct event *event)
{
    const struct lesson *const lesson = context;
    bus_type(lesson->state->bus)->learning->teach(lesson->learner, event, lesson->state);
}

/* The others come at the source's own pace, or are not in every form of it. */
static bool is_of_line(enum item_kind kind)
{
    return kind == ITEM_BURST || kind == ITEM_LINE || kind == ITEM_GAP || kind == ITEM_MARK ||
           kind == ITEM_SKIP;
}

struct bus_view layout_trial_decode(const struct monitor_state *state, const struct held_items *held,
                                    const struct layout *layout, struct learner *learner)
{
    struct lesson lesson = {.learner = learner};
    const bool first = state->bursts == 0; /* a resize may have come since */
    const struct monitor_options options = {
        .bus = state->bus,
        .layout = "on trial",
        .polarity = state->options->polarity,
        .fs = first ? state->options->fs : 0,
        .long_frame = first ? state->options->long_frame : CHOICE_AUTO,
        .duplex = state->options->duplex,
        .lf_plus_1 = state->options->lf_plus_1,
        .members = state->options->members,
        .events = {learner != NULL ? LEARNER_EVENTS : 0, teach, &lesson},
    };
    g_autofree struct session *session = session_new(
        &(struct monitor_state){.options = &options, .source = state->source, .tapped = true}, layout);
    lesson.state = session_state(session);
    for (uint8_t channel = 0; channel < ITEM_CHANNELS; channel++)
        if (held->lines[channel].config.baud != 0)
            session_take(session, &(struct item){
                                      .kind = ITEM_LINE, .channel = channel, .line = &held->lines[channel]});
    for (uint32_t i = 0; i < held->items->len; i++)
        if (is_of_line(held_items_at(held, i)->kind))
            session_take(session, held_items_at(held, i));
    session_take(session, &(struct item){.kind = ITEM_END});
    return session_view(session);
}
