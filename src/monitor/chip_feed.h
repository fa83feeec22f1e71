/* Polls the chip into the monitor's state, alone or beside a tap. */
#ifndef MONITOR_CHIP_FEED_H
#define MONITOR_CHIP_FEED_H

#include "src/monitor/feed.h"
#include "src/station/chips.h"

struct chip_feed {
    const struct monitor_options *options;
    struct session *session; /* set it before the first step or command */
    struct chip *chip;
    bool failed;
    bool (*idle)(void *context); /* set only while a command runs */
    void *idle_context;
    struct capture_info info; /* serves where there is no tap */
    bool tap_waits;           /* for the first scan of a simulated HLS */
};

/* `name` is as for port_open(). With `tapped`, a simulated one makes a waveform too. */
struct chip_feed *chip_feed_open(const struct monitor_options *options, const char *name, bool tapped,
                                 struct error *error);
void chip_feed_close(struct chip_feed *feed);

/* As monitor_step(). `tap` may be NULL. */
enum monitor_status chip_feed_step(struct chip_feed *feed, struct feed *tap, int64_t until_ns,
                                   struct error *error);
/* As monitor_finish(), where there is no tap. */
bool chip_feed_finish(struct chip_feed *feed, struct error *error);

#endif
