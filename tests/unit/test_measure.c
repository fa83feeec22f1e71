/* The signal's figures, held against what the simulator was told to make. */
#include "src/monitor/monitor.h"
#include "tests/unit/unit.h"

#include <glib.h>
#include <glib/gstdio.h>
#include <math.h>

#define PULSE_NS (1e9 / 12e6)

#define assert_near(value, expected, tolerance) assert_true(fabs((value) - (expected)) <= (tolerance))

static struct monitor *run(const char *rate, const char *more)
{
    g_autofree char *path = NULL;
    g_close(g_file_open_tmp("measure-XXXXXX.ini", &path, NULL), NULL);
    g_autofree char *text = g_strdup_printf(
        "length=150ms\n[network]\nfs=5\n[station 0-5]\nvalues=random\n[line]\nrate=%s\n%s", rate, more);
    assert_true(g_file_set_contents(path, text, -1, NULL));
    static char source[FILENAME_MAX];
    g_snprintf(source, sizeof source, "sim:%s", path);
    struct error error;
    struct monitor *const monitor = monitor_open(&(struct monitor_options){.source = source}, &error);
    (void)g_remove(path);
    assert_non_null(monitor);
    while (monitor_step(monitor, INT64_MAX, &error) == MONITOR_MORE)
        continue;
    assert_true(monitor_finish(monitor, &error));
    return monitor;
}

static struct line_quality quality_of(const struct monitor *monitor, uint32_t sa)
{
    const struct monitor_state *const state = monitor_state(monitor);
    return line_measure_quality(&state->network->signals[sa], &state->line);
}

static void each_stations_faults_are_measured(void **state G_GNUC_UNUSED)
{
    static const char *const rates[] = {"48M", "50M", "96M", "100M", "500M"};
    static const struct {
        int jitter_ns, duty_ns, delay_ns, ppm;
    } made[] = {{0, 0, 0, 0},   {10, 0, 100, 0},  {0, 12, 250, 0},
                {0, -28, 0, 0}, {0, 0, 400, 300}, {6, 8, 30, -200}};
    g_autoptr(GString) text =
        g_string_new("ppm=37\n"); /* as on a real line, the edges drift against the samples */
    for (uint32_t sa = 0; sa < G_N_ELEMENTS(made); sa++)
        g_string_append_printf(text, "[station %u]\njitter=%dns\nduty=%dns\ndelay=%dns\nppm=%d\n", sa,
                               made[sa].jitter_ns, made[sa].duty_ns, made[sa].delay_ns, made[sa].ppm);
    for (size_t i = 0; i < G_N_ELEMENTS(rates); i++) {
        struct monitor *const monitor = run(rates[i], text->str);
        for (uint32_t sa = 0; sa < G_N_ELEMENTS(made); sa++) {
            const struct line_quality quality = quality_of(monitor, sa);
            const double margin_ns = 0.4 * PULSE_NS - 2 * made[sa].jitter_ns - abs(made[sa].duty_ns);
            assert_near(quality.jitter_ns, made[sa].jitter_ns / sqrt(3), 1.5);
            assert_near(quality.duty_ns, made[sa].duty_ns, 1);
            assert_near(quality.clock_ppm, 37 + made[sa].ppm, quality.clock_error_ppm + 15);
            /* The first edge rises, so wide high pulses bring it forward. */
            assert_near(monitor_state(monitor)->network->stations[sa].delay_ns,
                        made[sa].delay_ns - made[sa].duty_ns / 2.0, 8);
            assert_true(quality.margin_ns > margin_ns - 1);
            assert_true(quality.margin_ns < margin_ns + quality.resolution_ns + 2);
        }
        assert_int_equal(quality_of(monitor, 0).grade, LINE_SOUND);
        assert_int_equal(quality_of(monitor, 3).grade, LINE_MARGINAL);
        assert_int_equal(quality_of(monitor, 6).grade, LINE_UNMEASURED);
        monitor_close(monitor);
    }
}

static void a_clean_signal_is_sound_at_any_rate(void **state G_GNUC_UNUSED)
{
    static const char *const rates[] = {"24M", "25M", "30M", "40M", "48M", "96M"};
    static const char *const lines[] = {"", "ppm=50\njitter=2ns\n", "duty=2ns\n",
                                        "ppm=-80\n[noise]\nprobability=0.2%\n"};
    for (size_t i = 0; i < G_N_ELEMENTS(rates) * G_N_ELEMENTS(lines); i++) {
        struct monitor *const monitor = run(rates[i / G_N_ELEMENTS(lines)], lines[i % G_N_ELEMENTS(lines)]);
        for (uint32_t sa = 0; sa <= 5; sa++) {
            const struct line_quality quality = quality_of(monitor, sa);
            assert_int_equal(quality.grade, LINE_SOUND);
            assert_true(quality.jitter_ns < quality.resolution_ns / 4);
        }
        monitor_close(monitor);
    }
}

static void a_year_of_packets_gives_the_same_figures(void **state G_GNUC_UNUSED)
{
    struct monitor *const monitor = run("50M", "ppm=100\nduty=9ns\njitter=5ns\n");
    const struct line_config *const config = &monitor_state(monitor)->line;
    struct line_measure signal;
    monitor_signal(monitor_state(monitor), &signal);
    const struct line_quality before = line_measure_quality(&signal, config);
    for (int doublings = 0; doublings < 29; doublings++) /* 2.5 years */
        line_measure_merge(&signal, &signal);
    const struct line_quality after = line_measure_quality(&signal, config);
    assert_near(after.clock_ppm, before.clock_ppm, 0.01);
    assert_near(after.jitter_ns, before.jitter_ns, 0.01);
    assert_near(after.margin_ns, before.margin_ns, 0.01);
    monitor_close(monitor);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_stations_faults_are_measured),
        cmocka_unit_test(a_clean_signal_is_sound_at_any_rate),
        cmocka_unit_test(a_year_of_packets_gives_the_same_figures),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
