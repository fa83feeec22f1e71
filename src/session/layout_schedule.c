#include "src/session/layout_schedule.h"

#include "src/session/core.h"

#include <string.h>

struct layout_step *layout_schedule_add(struct layout_schedule *schedule, enum layout_origin origin)
{
    struct layout_step *const step = g_new0(struct layout_step, 1);
    step->origin = origin;
    return schedule->steps[schedule->count++] = step;
}

void layout_schedule_clear(struct layout_schedule *schedule)
{
    while (schedule->count > 0)
        g_free(schedule->steps[--schedule->count]);
}

uint32_t layout_step_orders(const struct layout_step *step)
{
    return MAX(step->origin == ORIGIN_LEARNT ? step->result.order_count
                                             : layout_order_count(&step->result.layout),
               1);
}

void layout_step_layout(const struct layout_step *step, struct layout *layout)
{
    *layout = step->result.layout;
    if (step->order != 0 && step->origin == ORIGIN_LEARNT)
        learn_layout_in_order(&step->result, step->order, layout);
    else if (step->order != 0)
        layout_set_order(layout, (layout_order(layout) + step->order) % layout_order_count(layout));
    if (step->confirmed)
        layout->guessed &= ~(1U << ROLE_DATA);
}

uint64_t layout_schedule_reread(const struct layout *before, const struct layout *after, uint64_t data)
{
    struct packet packet = {.value[ROLE_DATA] = data};
    packet.bit_count = (uint16_t)packet_encode(before, MAX(MAX(before->only_fs, before->seen_fs), 1),
                                               packet.value, packet.bits);
    (void)packet_check(after, &packet);
    return packet.value[ROLE_DATA];
}

/* Whether a decoder that has found its packets with one layout can go straight on with the other. */
static bool cuts_alike(const struct layout *one, const struct layout *other)
{
    return one->start_pulses == other->start_pulses && one->start_idle == other->start_idle &&
           memcmp(one->start, other->start, sizeof one->start) == 0 && one->fixed_bits == other->fixed_bits &&
           layout_has(one, ROLE_STATUS) == layout_has(other, ROLE_STATUS) && one->only_fs == other->only_fs &&
           one->crc.polynomial == other->crc.polynomial;
}

static void start_afresh(struct session *session)
{
    memset(session_bus_state(session), 0, session->bus->state_size);
    session->trend = (struct trend){0};
    session->bus->start(session);
}

static void take_step(struct session *session, const struct layout_step *step)
{
    const struct layout before = session->layout;
    const bool had_layout = session_view(session).has_layout;
    session->has_layout = step->origin != ORIGIN_NONE;
    if (session->has_layout)
        layout_step_layout(step, &session->layout);
    session->state.layout_step = step;
    session->state.data_order = step->order;
    if (step->renumbers)
        start_afresh(session);
    else if (session->state.line_found && step->origin != ORIGIN_GIVEN &&
             !(had_layout && session->has_layout && cuts_alike(&before, &session->layout)))
        session->bus->learning->change_layout(session);
}

void layout_schedule_follow(struct session *session)
{
    const struct layout_schedule *const schedule = session->schedule;
    if (schedule != NULL && session->steps_taken < schedule->count &&
        schedule->steps[session->steps_taken]->burst == session->bursts_taken)
        take_step(session, schedule->steps[session->steps_taken++]);
    session->bursts_taken++;
}

void session_set_schedule(struct session *session, const struct layout_schedule *schedule)
{
    session->schedule = schedule;
}

struct bus_view session_view(const struct session *session)
{
    return session->bus->learning->view(session);
}

void session_follow_order(struct session *session)
{
    const struct layout_step *const step = session->state.layout_step;
    if (step == NULL || !session->has_layout)
        return;
    const struct layout before = session->layout;
    layout_step_layout(step, &session->layout);
    if (step->order == session->state.data_order)
        return;
    session->state.data_order = step->order;
    session->bus->learning->reorder(session, &before);
    if (session->options.history)
        history_restart_memory(&session->history, &session->state);
}
