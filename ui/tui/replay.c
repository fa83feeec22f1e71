#include "ui/tui/replay.h"

#include <glib.h>

#define SLICE_US 30000
#define NS_PER_US 1000

void replay_start(struct replay *replay, struct monitor *monitor)
{
    *replay = (struct replay){
        .monitor = monitor, .start_us = g_get_monotonic_time() - monitor_state(monitor)->now_ns / NS_PER_US};
}

bool replay_advance(struct replay *replay)
{
    if (replay->ended)
        return true;
    const int64_t now_us = g_get_monotonic_time();
    const bool live = monitor_state(replay->monitor)->source->live;
    const int64_t until_ns = live ? INT64_MAX : (now_us - replay->start_us) * NS_PER_US;
    enum monitor_status status = MONITOR_MORE;
    while (status == MONITOR_MORE && g_get_monotonic_time() - now_us < SLICE_US)
        status = monitor_step(replay->monitor, until_ns, &replay->error);
    if (status == MONITOR_END || status == MONITOR_FAILED) {
        struct error later;
        const bool failed = status == MONITOR_FAILED;
        replay->ended = true;
        replay->failed = !monitor_finish(replay->monitor, failed ? &later : &replay->error) || failed;
    }
    return status != MONITOR_MORE;
}
