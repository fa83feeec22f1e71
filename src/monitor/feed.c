#include "src/monitor/feed.h"

#include "src/session/bus_type.h"

static enum monitor_status run(struct feed *feed, int64_t until_ns, struct error *error)
{
    const int64_t deadline_us = g_get_monotonic_time() + FEED_STEP_US;
    while (!feed->ended) {
        if (!feed->item_waits && !feed->stream->operations->next(feed->stream, &feed->item, error))
            return MONITOR_FAILED;
        feed->item_waits = feed->item.time_ns >= until_ns;
        if (feed->item_waits) {
            session_advance(feed->session, until_ns);
            return MONITOR_REACHED;
        }
        session_take(feed->session, &feed->item);
        feed->ended = feed->item.kind == ITEM_END;
        if (feed->item.kind == ITEM_TIME && g_get_monotonic_time() >= deadline_us)
            return MONITOR_MORE;
    }
    return MONITOR_END;
}

enum monitor_status feed_step(struct feed *feed, int64_t until_ns, struct error *error)
{
    const enum monitor_status status = run(feed, until_ns, error);
    session_update(feed->session, feed->stream->progress);
    return status;
}

bool feed_finish(struct feed *feed, struct error *error)
{
    const struct monitor_state *const state = session_state(feed->session);
    const struct bus_type *const bus = bus_type(state->bus);
    enum monitor_status status = MONITOR_MORE;
    feed->stream->operations->stop(feed->stream);
    while (status == MONITOR_MORE)
        status = feed_step(feed, INT64_MAX, error);
    if (status == MONITOR_FAILED)
        return false;
    if (state->line_found)
        return session_check(feed->session, error);
    return (!state->tapped && bus->silence != NULL && bus->silence(state) == NULL) ||
           feed->stream->operations->explain(feed->stream, error);
}
