#include "src/replay/timeline.h"

#include "decoders/base/bits.h"
#include "src/replay/journal.h"

#include <glib.h>
#include <string.h>

struct timeline {
    struct timeline_head head;
    struct journal *journal;
    struct timeline_end end;

    bool apart;   /* the copy is shown */
    bool reading; /* and the journal's next item is the copy's next */
    struct session *copy;
    uint64_t before; /* the count just before the event that was last gone to */
};

struct timeline *timeline_new(const struct timeline_head *head)
{
    struct timeline *const timeline = g_new0(struct timeline, 1);
    timeline->head = *head;
    timeline->copy = g_malloc0(session_size(head->session));
    timeline->journal = journal_open(head->session, head->recording);
    return timeline;
}

void timeline_free(struct timeline *timeline)
{
    journal_close(timeline->journal);
    g_free(timeline->copy);
    g_free(timeline);
}

const struct monitor_state *timeline_state(const struct timeline *timeline)
{
    return timeline->apart ? session_state(timeline->copy) : session_state(timeline->head.session);
}

bool timeline_at_head(const struct timeline *timeline)
{
    return !timeline->apart;
}

bool timeline_ended(const struct timeline *timeline, const struct error **failure)
{
    *failure = timeline->end.failed ? &timeline->end.failure : NULL;
    return timeline->end.ended;
}

int64_t timeline_first_ns(const struct timeline *timeline)
{
    return journal_count(timeline->journal) > 0 ? journal_point(timeline->journal, 0)->time_ns : -1;
}

bool timeline_step_head(struct timeline *timeline, int64_t until_ns)
{
    return !timeline->end.ended && timeline->head.step(timeline->head.context, until_ns, &timeline->end);
}

void timeline_hold(struct timeline *timeline)
{
    if (timeline->apart)
        return;
    memcpy(timeline->copy, timeline->head.session, session_size(timeline->head.session));
    session_rebind(timeline->copy);
    timeline->apart = true;
    timeline->reading = false;
}

void timeline_follow(struct timeline *timeline)
{
    timeline->apart = false;
    timeline->reading = false;
}

void timeline_set_order(struct timeline *timeline, uint32_t order, bool confirmed)
{
    /* The schedule is the head's to change. */
    struct layout_step *const step = (struct layout_step *)timeline_state(timeline)->layout_step;
    step->order = order;
    step->confirmed = confirmed;
    session_follow_order(timeline->head.session);
    session_follow_order(timeline->copy);
}

/* Readies the copy to play from a point, or from where it is if `usable` and that is no earlier. */
static bool start_from(struct timeline *timeline, uint32_t index, bool usable)
{
    if (!usable || !timeline->reading || !journal_can_read(timeline->journal) ||
        session_state(timeline->copy)->now_ns < journal_point(timeline->journal, index)->time_ns)
        timeline->reading = journal_restore(timeline->journal, index, timeline->copy);
    timeline->apart = timeline->reading;
    return timeline->reading;
}

static bool play_item(struct timeline *timeline, int64_t before_ns)
{
    const struct item *const item = journal_peek(timeline->journal);
    if (item == NULL || item->time_ns >= before_ns)
        return false;
    session_take(timeline->copy, item);
    journal_pass(timeline->journal);
    return true;
}

static void play_to(struct timeline *timeline, int64_t time_ns)
{
    const struct monitor_state *const head = session_state(timeline->head.session);
    while (play_item(timeline, time_ns))
        continue;
    session_advance(timeline->copy, time_ns);
    session_update(timeline->copy,
                   head->progress * (head->progress > 0 ? (double)time_ns / (double)head->now_ns : 1));
}

enum timeline_result timeline_go(struct timeline *timeline, int64_t time_ns, bool read_on)
{
    if (time_ns >= session_state(timeline->head.session)->now_ns) {
        timeline_follow(timeline);
        return read_on && timeline_step_head(timeline, time_ns) ? TIMELINE_BUSY : TIMELINE_THERE;
    }
    uint32_t index = journal_count(timeline->journal);
    if (index == 0)
        return TIMELINE_NOWHERE;
    time_ns = MAX(time_ns, timeline_first_ns(timeline));
    while (journal_point(timeline->journal, --index)->time_ns > time_ns)
        continue;
    if (!start_from(timeline, index, session_state(timeline->copy)->now_ns <= time_ns))
        return TIMELINE_NOWHERE;
    play_to(timeline, time_ns);
    return TIMELINE_THERE;
}

static uint64_t sum(const struct journal_tally *tally, uint64_t kinds)
{
    uint64_t total = 0;
    while (kinds != 0)
        total += tally->of[bits_pop(&kinds)];
    return total;
}

static uint64_t count_in(const struct monitor_state *state, uint32_t kinds)
{
    const struct journal_tally tally = journal_tally(state);
    return sum(&tally, kinds);
}

uint64_t timeline_count(const struct timeline *timeline, uint32_t kinds)
{
    return count_in(timeline_state(timeline), kinds);
}

enum timeline_result timeline_go_to_count(struct timeline *timeline, uint32_t kinds, uint64_t count,
                                          bool read_on)
{
    const struct monitor_state *const head = session_state(timeline->head.session);
    const struct monitor_state *const copy = session_state(timeline->copy);
    if (journal_count(timeline->journal) == 0)
        return TIMELINE_NOWHERE;
    if (count_in(head, kinds) < count) {
        if (!read_on || timeline->end.ended)
            return TIMELINE_NOWHERE;
        timeline_hold(timeline);
        timeline_step_head(timeline, INT64_MAX);
        return TIMELINE_BUSY;
    }
    uint32_t index = journal_count(timeline->journal);
    while (index > 0 && sum(&journal_point(timeline->journal, index - 1)->tally, kinds) >= count)
        index--;
    if (index == 0 || !start_from(timeline, index - 1, timeline->reading && count_in(copy, kinds) < count))
        return TIMELINE_NOWHERE;
    do
        timeline->before = count_in(copy, kinds);
    while (play_item(timeline, head->now_ns) && count_in(copy, kinds) < count);
    /* What the head reports as it ends comes with no item. */
    if (count_in(copy, kinds) < count)
        timeline_follow(timeline);
    else
        play_to(timeline, copy->now_ns + 1);
    return TIMELINE_THERE;
}

enum timeline_result timeline_go_back(struct timeline *timeline, uint32_t kinds)
{
    const int64_t from_ns = timeline_state(timeline)->now_ns;
    enum timeline_result result =
        timeline_go_to_count(timeline, kinds, timeline_count(timeline, kinds), false);
    if (result == TIMELINE_THERE && timeline_state(timeline)->now_ns >= from_ns)
        result = timeline_go_to_count(timeline, kinds, timeline->before, false);
    if (result == TIMELINE_NOWHERE && timeline_state(timeline)->now_ns != from_ns)
        timeline_go(timeline, from_ns, false);
    return result;
}
