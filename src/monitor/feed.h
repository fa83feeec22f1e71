/* Brings a source's items to the session as they fall due. */
#ifndef MONITOR_FEED_H
#define MONITOR_FEED_H

#include "src/frontend/item_stream.h"
#include "src/monitor/monitor.h"
#include "src/session/session.h"

#define FEED_STEP_US 10000 /* a step returns after about this much wall time */

/* Set the first two members, and the rest to 0. */
struct feed {
    struct session *session;
    struct item_stream *stream;
    struct item item;
    bool item_waits; /* it was read, and is not due yet */
    bool ended;
};

/* As monitor_step() and monitor_finish(). */
enum monitor_status feed_step(struct feed *feed, int64_t until_ns, struct error *error);
bool feed_finish(struct feed *feed, struct error *error);

#endif
