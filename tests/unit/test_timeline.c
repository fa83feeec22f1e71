/* The state after a seek is the state after playing to that time, from a spool and from a recording. */
#include "tests/unit/unit.h"

#include "decoders/base/units.h"
#include "src/monitor/monitor.h"
#include "src/replay/timeline.h"
#include "src/session/history.h"

#include <glib.h>
#include <glib/gstdio.h>

#define LENGTH_NS (NS_PER_S * 7) /* three snapshots, and the demo's first MCARE */
#define MOMENTS 12
#define ERRORS EVENT_BIT(EVENT_ERROR)

/* What the screens would show. */
static char *digest(const struct monitor_state *state)
{
    const struct history *const history = state->history;
    g_autoptr(GChecksum) sum = g_checksum_new(G_CHECKSUM_MD5);
    g_checksum_update(sum, (const guchar *)state->network, sizeof *state->network);
    g_checksum_update(sum, (const guchar *)state->trend, sizeof *state->trend);
    g_checksum_update(sum, (const guchar *)history->changed_ns, sizeof history->changed_ns);
    g_checksum_update(sum, (const guchar *)history->samples, sizeof history->samples);
    for (uint32_t age = 0; history_entry(history, HISTORY_EVENTS, age) != NULL; age++)
        g_checksum_update(sum, (const guchar *)&history_entry(history, HISTORY_EVENTS, age)->event.time_ns,
                          sizeof(int64_t));
    return g_strdup_printf("%" G_GINT64_FORMAT " %" G_GUINT64_FORMAT " %s", state->now_ns, state->bursts,
                           g_checksum_get_string(sum));
}

static void go(struct timeline *timeline, int64_t time_ns)
{
    enum timeline_result result = TIMELINE_BUSY;
    while (result == TIMELINE_BUSY)
        result = timeline_go(timeline, time_ns, true);
    assert_int_equal(result, TIMELINE_THERE);
}

static enum timeline_result next_error(struct timeline *timeline)
{
    const uint64_t count = timeline_count(timeline, ERRORS) + 1;
    enum timeline_result result = TIMELINE_BUSY;
    while (result == TIMELINE_BUSY)
        result = timeline_go_to_count(timeline, ERRORS, count, true);
    return result;
}

static struct monitor *open_source(const char *source, const char *record)
{
    struct error error;
    struct monitor *const monitor = monitor_open(
        &(struct monitor_options){
            .source = source, .duration_ns = LENGTH_NS, .history = true, .record = {.path = record}},
        &error);
    if (monitor == NULL)
        fail_msg("%s", error.message);
    return monitor;
}

static int64_t moment_ns(int32_t index)
{
    return (index + 1) * (LENGTH_NS / (MOMENTS + 1)) + index * INT64_C(7919);
}

static void assert_shows(const struct timeline *timeline, const char *expected)
{
    g_autofree char *found = digest(timeline_state(timeline));
    assert_string_equal(found, expected);
}

static void assert_seeks(struct timeline *timeline, char *const *played)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(6);
    for (int32_t i = 0; i < MOMENTS; i++) {
        const int32_t index = g_rand_int_range(random, 0, MOMENTS);
        go(timeline, moment_ns(index));
        assert_shows(timeline, played[index]);
    }
}

static void assert_errors_are_met_both_ways(struct timeline *timeline)
{
    g_autoptr(GArray) stops = g_array_new(FALSE, FALSE, sizeof(int64_t));
    go(timeline, NS_PER_S * 2);
    while (timeline_state(timeline)->now_ns < NS_PER_S * 4) {
        const uint64_t before = timeline_count(timeline, ERRORS);
        assert_int_equal(next_error(timeline), TIMELINE_THERE);
        assert_true(timeline_count(timeline, ERRORS) > before);
        g_array_append_vals(stops, &timeline_state(timeline)->now_ns, 1);
    }
    assert_true(stops->len > 5);
    for (guint i = stops->len - 1; i-- > 0;) {
        assert_int_equal(timeline_go_back(timeline, ERRORS), TIMELINE_THERE);
        assert_int_equal(timeline_state(timeline)->now_ns, g_array_index(stops, int64_t, i));
    }
    go(timeline, 1000);
    assert_int_equal(timeline_go_back(timeline, ERRORS), TIMELINE_NOWHERE);
    assert_int_equal(timeline_state(timeline)->now_ns, 1000);
    go(timeline, INT64_MAX);
    assert_int_equal(next_error(timeline), TIMELINE_NOWHERE);
}

static void a_seek_equals_playing(void **state G_GNUC_UNUSED)
{
    g_autofree char *folder = g_dir_make_tmp(NULL, NULL);
    g_autofree char *path = g_build_filename(folder, "demo.pcapng", NULL);
    g_auto(GStrv) played = g_new0(char *, MOMENTS + 1);
    for (int32_t pass = 0; pass < 2; pass++) {
        struct monitor *const monitor = pass == 0 ? open_source("sim:demo", path) : open_source(path, NULL);
        struct timeline *const timeline = monitor_timeline(monitor);
        for (int32_t i = 0; i < MOMENTS && pass == 0; i++) {
            go(timeline, moment_ns(i));
            assert_true(timeline_at_head(timeline));
            played[i] = digest(timeline_state(timeline));
        }
        assert_seeks(timeline, played);
        assert_errors_are_met_both_ways(timeline);
        timeline_free(timeline);
        monitor_close(monitor);
    }
    g_unlink(path);
    g_rmdir(folder);
}

static void a_held_state_stays_while_the_head_counts_on(void **state G_GNUC_UNUSED)
{
    struct monitor *const monitor = open_source("sim:demo", NULL);
    struct timeline *const timeline = monitor_timeline(monitor);
    go(timeline, NS_PER_S / 10);
    g_autofree char *held = digest(timeline_state(timeline));
    timeline_hold(timeline);
    while (timeline_step_head(timeline, NS_PER_S / 5))
        continue;
    assert_shows(timeline, held);
    const uint64_t bursts = timeline_state(timeline)->bursts;
    timeline_follow(timeline);
    assert_true(timeline_state(timeline)->bursts > bursts * 3 / 2);
    timeline_free(timeline);
    monitor_close(monitor);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_seek_equals_playing),
        cmocka_unit_test(a_held_state_stays_while_the_head_counts_on),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
