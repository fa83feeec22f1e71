/* Whatever feeds the monitor's state: a tap on the line, a tap on a chip's SPI lines, or a station. */
#ifndef MONITOR_FEED_H
#define MONITOR_FEED_H

#include "src/session/session.h"

#define FEED_STEP_US 10000 /* a step returns after about this much wall time */

struct feed;

struct feed_operations {
    /* As monitor_step() and monitor_finish(). */
    enum monitor_status (*step)(struct feed *feed, int64_t until_ns, struct error *error);
    bool (*finish)(struct feed *feed, struct error *error);
    void (*close)(struct feed *feed);
};

/* Each feed's own structure begins with this. */
struct feed {
    const struct feed_operations *operations;
};

/* Each takes the capture over, even when it fails. The session points into it only after success. */
struct feed *spi_feed_open(struct session *session, struct capture *capture, struct error *error);
struct feed *line_feed_open(struct session *session, struct capture *capture, struct error *error);

#endif
