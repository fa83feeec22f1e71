/* The analyser's thread: it runs libsigrok's session, watches for a stall, and starts again after one. */
#include "src/analyser/live.h"

#include "decoders/base/units.h"
#include "src/analyser/live_device.h"
#include "src/analyser/live_queue.h"
#include "src/formats/formats.h"
#include "src/io/relay.h"

#include <pthread.h>
#include <stdatomic.h>

#define TICK_MS 10
#define STALL_US (2 * G_TIME_SPAN_SECOND)
#define DRIVER_STALL_US (400 * G_TIME_SPAN_MILLISECOND) /* some drivers give up sooner */
#define RETRY_US (250 * G_TIME_SPAN_MILLISECOND)
#define WIND_DOWN_US (500 * G_TIME_SPAN_MILLISECOND)
#define CLOSE_US G_TIME_SPAN_SECOND
/* The last transfer before a device's own limit may never arrive whole. */
#define LIMIT_MARGIN_SAMPLES (UINT64_C(1) << 24)

struct live {
    struct capture capture;
    struct capture_options options, reader_options;
    char *name, *format;
    struct live_plan plan;
    struct live_queue *queue;
    GThread *thread;
    atomic_bool stopping, stopped;

    /* The thread's own. */
    struct live_device device;
    uint64_t left;     /* samples until the end that was asked for */
    uint64_t run_left; /* samples until this run of the device ends */
    int64_t heard_us;  /* when samples last came; 0 before the first */
    bool broken;       /* the next samples follow a gap */
    bool lost;         /* the user has been told of the gap */
};

static int64_t missed_ticks(const struct live *live)
{
    const double missed_s = (double)(g_get_monotonic_time() - live->heard_us) / (double)G_TIME_SPAN_SECOND;
    return (int64_t)(missed_s * (double)live->capture.info.tick_hz);
}

/* Only the computer's clock can tell how long the device was silent. */
static void close_gap(struct live *live, size_t arrived)
{
    const int64_t missed = missed_ticks(live) - (int64_t)arrived;
    if (live->lost)
        live_queue_notice(live->queue, "the analyser is back, after a gap of %s.",
                          units_duration((double)(g_get_monotonic_time() - live->heard_us) * 1e3).text);
    live_queue_skip(live->queue, MAX(missed, 1));
    live->broken = false;
    live->lost = false;
}

static void on_packet(const struct sr_dev_inst *instance G_GNUC_UNUSED,
                      const struct sr_datafeed_packet *packet, void *context)
{
    struct live *const live = context;
    const struct sr_datafeed_logic *const logic = packet->payload;
    if (packet->type != SR_DF_LOGIC || logic->unitsize == 0)
        return;
    const size_t count = (size_t)MIN(logic->length / logic->unitsize, live->run_left);
    if (count == 0)
        return;
    if (live->broken)
        close_gap(live, count);
    live_queue_write(live->queue, logic->data, count, logic->unitsize);
    live->left -= count;
    live->run_left -= count;
    live->heard_us = g_get_monotonic_time();
}

static gboolean on_tick(void *queue)
{
    live_queue_flush(queue);
    return G_SOURCE_CONTINUE;
}

static uint64_t run_length(const struct live *live)
{
    const struct live_plan *const plan = &live->plan;
    uint64_t length = live->left;
    if (plan->restart_samples != 0)
        length = MIN(length, plan->restart_samples);
    if (plan->profile->sample_limit != 0)
        length = MIN(length, plan->profile->sample_limit - LIMIT_MARGIN_SAMPLES);
    return length;
}

static bool fail_stalled(int64_t quiet_us, struct error *error)
{
    return error_set(error, ERROR_DEVICE, "the analyser stalled: it sent nothing for %.1f s.",
                     (double)quiet_us / G_TIME_SPAN_SECOND);
}

/* libsigrok ends a session in the same way whatever the cause. Only a silence before it shows a stall. */
static bool follow(struct live *live, struct sr_session *session, GMainContext *loop, struct error *error)
{
    /* Turns are counted too, so that a process that was suspended does not blame the device. */
    const uint32_t least_turns = 10;
    uint32_t quiet_turns = 0;
    int64_t since_us = g_get_monotonic_time(), quiet_us = 0;
    while (!live->stopping && live->run_left > 0) {
        const bool running = sr_session_is_running(session) == TRUE;
        if (quiet_turns == least_turns && quiet_us > (running ? STALL_US : DRIVER_STALL_US))
            return fail_stalled(quiet_us, error);
        if (!running)
            return error_set(error, ERROR_DEVICE,
                             "the analyser stopped: it was unplugged, or USB fell behind.");
        g_main_context_iteration(loop, TRUE);
        quiet_turns = live->heard_us > since_us ? 0 : MIN(quiet_turns + 1, least_turns);
        since_us = MAX(since_us, live->heard_us);
        quiet_us = g_get_monotonic_time() - since_us;
    }
    return true;
}

/* follow() sees the end for itself, but libsigrok complains if nobody listens for it. */
static void on_stopped(void *context G_GNUC_UNUSED)
{
}

static bool wind_down(struct sr_session *session, GMainContext *loop)
{
    const int64_t deadline_us = g_get_monotonic_time() + WIND_DOWN_US;
    if (sr_session_is_running(session) == TRUE)
        sr_session_stop(session);
    while (sr_session_is_running(session) == TRUE && g_get_monotonic_time() < deadline_us)
        g_main_context_iteration(loop, TRUE);
    return sr_session_is_running(session) != TRUE;
}

/* One run of the device, to its length or until the reader closes. */
static bool run(struct live *live, struct error *error)
{
    g_autoptr(GMainContext) loop = g_main_context_new();
    g_autoptr(GSource) tick = g_timeout_source_new(TICK_MS);
    g_source_set_callback(tick, on_tick, live->queue, NULL);
    g_source_attach(tick, loop);
    g_main_context_push_thread_default(loop);

    struct sr_session *session = NULL;
    live->run_left = run_length(live);
    bool done = sr_session_new(live->device.context, &session) == SR_OK &&
                sr_session_dev_add(session, live->device.instance) == SR_OK &&
                sr_session_datafeed_callback_add(session, on_packet, live) == SR_OK &&
                sr_session_stopped_callback_set(session, on_stopped, NULL) == SR_OK &&
                sr_session_start(session) == SR_OK;
    done = done ? follow(live, session, loop, error)
                : error_set(error, ERROR_DEVICE, "the analyser would not start.");
    live->run_left = 0;
    if (wind_down(session, loop)) {
        sr_session_destroy(session);
    } else {
        /* Transfers that are still out point into the device, so it cannot be freed. */
        live->device.opened = false;
        live->device.context = NULL;
        if (done && !live->stopping && live->left > 0)
            done = error_set(error, ERROR_DEVICE, "the analyser would not stop for a restart.");
    }
    g_main_context_pop_thread_default(loop);
    g_source_destroy(tick);
    live->broken = live->heard_us != 0;
    return done;
}

/* The reader's clock stands still in a gap, so the thread must enforce --duration. */
static bool outlasts_duration(struct live *live)
{
    const double limit = (double)live->options.duration_ns * (double)live->capture.info.tick_hz / 1e9;
    const int64_t tick = live_queue_tick(live->queue);
    if (limit <= 0 || (double)(tick + missed_ticks(live)) < limit)
        return false;
    /* Just short of the limit, or the reader would end before it heard of the failure. */
    live_queue_skip(live->queue, MAX((int64_t)limit - 1 - tick, 0));
    return true;
}

static bool reconnect(struct live *live, struct error *error)
{
    if (!live->lost)
        live_queue_notice(live->queue, "%s Waiting for it to come back.", error->message);
    live->lost = true;
    live->broken = true;
    if (live->heard_us == 0)
        live->heard_us = g_get_monotonic_time();
    live_device_close(&live->device);
    for (int64_t tried_us = g_get_monotonic_time(); !live->stopping;
         g_usleep(TICK_MS * G_TIME_SPAN_MILLISECOND)) {
        if (outlasts_duration(live))
            return error_set(error, ERROR_DEVICE, "the analyser had not come back when --duration ran out.");
        if (g_get_monotonic_time() - tried_us < RETRY_US)
            continue;
        if (live_device_open(&live->device, &live->plan, &live->options, error))
            break;
        tried_us = g_get_monotonic_time();
    }
    return true;
}

static bool advise(const struct live *live, struct error *error)
{
    const uint64_t steady_hz = live->plan.profile->steady_hz;
    if (live->device.rate_hz > steady_hz)
        error_append(error, " Try %s or less.", units_rate((double)steady_hz, "S/s").text);
    error_append(error, " Give it a USB port of its own, with no hub; --reconnect waits for it and goes on.");
    return live_device_append_log(error);
}

static void *stream(void *context)
{
    struct live *const live = context;
    struct error error;
    bool sound = true;
    while (sound && !live->stopping && live->left > 0)
        if (!run(live, &error))
            sound = live->options.reconnect ? reconnect(live, &error) : advise(live, &error);
    live_queue_end(live->queue, sound ? NULL : &error);
    live_device_close(&live->device);
    live->stopped = true;
    return NULL;
}

static bool read_live(struct capture *capture, struct capture_block *block, struct error *error)
{
    struct live *const live = (struct live *)capture;
    return live_queue_read(live->queue, &live->reader_options, block, error) ||
           error_prefix(error, "%s: ", live->name);
}

static void close_live(struct capture *capture)
{
    struct live *const live = (struct live *)capture;
    if (live->thread != NULL) {
        const int64_t deadline_us = g_get_monotonic_time() + CLOSE_US;
        live->stopping = true;
        while (!live->stopped && g_get_monotonic_time() < deadline_us)
            g_usleep(G_TIME_SPAN_MILLISECOND);
        /* A driver that is stuck in a USB call is leaked, so that the user does not wait. */
        if (!live->stopped) {
            g_thread_unref(live->thread);
            return;
        }
        g_thread_join(live->thread);
        live_queue_free(live->queue);
    }
    live_device_clear(&live->device);
    live_plan_clear(&live->plan);
    g_free(live->name);
    g_free(live->format);
    g_free(live);
}

static void tell(void *context, const char *message)
{
    const struct live *const live = context;
    capture_notice(&live->options, "%s: %s", live->name, message);
}

struct capture *live_open(const char *spec, const struct capture_options *options, struct error *error)
{
    static const struct capture_operations operations = {read_live, close_live};
    struct live *const live = g_new0(struct live, 1);
    live->options = *options;
    live->reader_options = (struct capture_options){.notice = tell, .context = live};
    live->name = g_strconcat(LIVE_PREFIX, spec, NULL);
    if (!live_plan_parse(&live->plan, spec, options, error) ||
        !live_device_open(&live->device, &live->plan, options, error)) {
        error_prefix(error, "%s: ", live->name);
        close_live(&live->capture);
        return NULL;
    }
    const GPtrArray *const names = live->device.channel_names;
    live->format = g_strdup_printf("live, %s", live->device.model);
    live->capture = (struct capture){
        .operations = &operations,
        .info = {.name = live->name,
                 .format = live->format,
                 .tick_hz = live->device.rate_hz,
                 .resolution_ticks = 1,
                 .unit_size = 1U << (names->len > 8 ? g_bit_storage((names->len - 1) / 8) : 0),
                 .channel_count = names->len,
                 .channel_names = (const char *const *)names->pdata,
                 .live = true,
                 .endless = live->plan.total_samples == 0},
        .progress = -1,
    };
    if (live->plan.profile->caution != NULL)
        tell(live, live->plan.profile->caution);
    live->left = live->plan.total_samples != 0 ? live->plan.total_samples : UINT64_MAX;
    live->queue = live_queue_new(live->capture.info.unit_size, live->plan.queue_bytes);
    /* Signals are for the reader's thread: one that landed here would cut a USB call short. */
    live->thread = relay_thread("analyser", stream, live);
    if (live->thread == NULL)
        g_error("there is no room for another thread");
    return &live->capture;
}
