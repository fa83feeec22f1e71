/*
 * Random HLS lines through the simulator and the wire decoder, held against the simulated MKY36's memory. A
 * failure prints its scenario. `test_sim_hls_decode FIRST COUNT` tries other seeds.
 */
#include "src/monitor/monitor.h"
#include "src/sim/hls.h"
#include "tests/unit/property.h"
#include "tests/unit/unit.h"

#include <glib/gstdio.h>

/* Faults spare these scans at each end: a tap cannot count what comes before it has found the line. */
#define QUIET_SCANS 4

static uint64_t first_seed = 1, seed_count = 200;

struct plan {
    struct sim_random random;
    GString *text;
    bool has_layout, full;
    uint32_t baud, fs, scans;
    uint64_t present;
};

#define SAY(plan, ...) g_string_append_printf((plan)->text, __VA_ARGS__)

static uint32_t between(struct plan *plan, uint32_t low, uint32_t high)
{
    return low + sim_random_below(&plan->random, high - low + 1);
}

/* Writes a line with one of these words, which a | parts. */
static void say_one_of(struct plan *plan, const char *key, const char *words)
{
    g_auto(GStrv) list = g_strsplit(words, "|", -1);
    SAY(plan, "%s=%s\n", key, list[between(plan, 1, g_strv_length(list)) - 1]);
}

static void plan_line(struct plan *plan, uint64_t seed)
{
    plan->baud = 3000000U << between(plan, 0, 2);
    plan->full = between(plan, 0, 1) != 0;
    plan->fs = between(plan, 0, 7) == 0 ? HLS_MAX_FS : between(plan, plan->full ? 2 : 1, 16);
    plan->scans = 30 + 200 / plan->fs;
    SAY(plan, "length=%u scans\n[network]\nbaud=%u\nfs=%u\nduplex=%s\n", plan->scans, plan->baud, plan->fs,
        plan->full ? "full" : "half");
    say_one_of(plan, "lf", "0|0|0|1|2|3|4|5|6|7");
    SAY(plan, "[line]\nrate=%u\n", plan->baud / 100 * between(plan, 400, 700));
    SAY(plan, "jitter=%uns\n", between(plan, 0, 100000000 / plan->baud));
    SAY(plan, "ppm=%d\n", (int)between(plan, 0, 1000) - 500);
    /* With no CRC to check, damage to a packet's last bits can pass for a tail. */
    if (plan->has_layout)
        say_receiver(plan->text, seed);
    say_one_of(plan, "idle", "low|high");
    say_one_of(plan, "polarity", "normal|inverted");
    const uint32_t mode = between(plan, 0, 3);
    /* Paused scans of one satellite show no frame, so only a layout can tell them for an HLS. */
    if (mode >= 2 && (plan->has_layout || plan->fs > 1))
        SAY(plan, "[center]\n%s\npause=%uus\n", mode == 2 ? "scan=single" : "dr2=yes",
            between(plan, 20, 900));
}

static void plan_satellite(struct plan *plan, uint32_t sa)
{
    const bool expanded = between(plan, 0, 1) != 0;
    plan->present |= bits_one(sa);
    SAY(plan, "[satellite %u]\ndi=%u\n", sa, between(plan, 0, UINT16_MAX));
    SAY(plan, "do=%u\n", between(plan, 0, UINT16_MAX));
    SAY(plan, "delay=%uns\n", between(plan, 0, 30) * (1000000000 / plan->baud));
    SAY(plan, "ppm=%d\n", (int)between(plan, 0, 1000) - 500);
    SAY(plan, "update=%u scans\n", between(plan, 1, 12));
    say_one_of(plan, "chip", expanded ? "mky34" : "mky35|mky37");
    say_one_of(plan, "values", "fixed|counter|random|switches|echo");
    say_one_of(plan, "do-values", "fixed|counter|random|switches");
    say_one_of(plan, "arf", "yes|no|no");
    if (!expanded)
        return;
    SAY(plan, "count=1 scan\n[dreq]\nsatellite=%u\nserial-id=%u\n", sa, between(plan, 0, UINT16_MAX));
    SAY(plan, "at=%u scans\n", between(plan, 0, plan->scans));
    SAY(plan, "[command]\nsatellite=%u\ncommand=%u\n", sa, between(plan, 0, 15));
    SAY(plan, "at=%u scans\n", between(plan, 0, plan->scans));
    say_one_of(plan, "acf", "yes|no");
}

static void plan_fault(struct plan *plan, bool tails)
{
    /* Only a layout's CRC shows a flipped bit, so that comes last. A tap may or may not read through a
     * glitch. */
    static const char *const kinds[] = {"cable-break", "absent",   "duplicate", "weak",
                                        "deaf",        "truncate", "noise",     "flip"};
    const uint32_t kind = between(plan, 0, plan->has_layout ? 7 : 6);
    const uint64_t picked = plan->present & sim_random_next(&plan->random);
    const uint32_t from = between(plan, QUIET_SCANS, plan->scans - QUIET_SCANS - 1);
    /* A tail can restore the last pulses of a truncated packet. */
    const char *const name = kinds[tails && kind == 5 ? 6 : kind];
    SAY(plan, "[%s]\nsatellite=%s\n", name, units_set(picked != 0 ? picked : plan->present).text);
    SAY(plan, "from=%u scans\nuntil=%u scans\n", from,
        MIN(plan->scans - QUIET_SCANS, from + 1 + from * 7 % 12));
    if (kind >= 3)
        say_one_of(plan, "probability", "5%|20%|50%");
    if (kind >= 5)
        say_one_of(plan, "on", "both|commands|responses");
}

static struct plan make_plan(uint64_t seed, bool has_layout)
{
    struct plan plan = {.random = {seed}, .text = g_string_new(NULL), .has_layout = has_layout};
    SAY(&plan, "bus=hls\nseed=%" PRIu64 "\n", seed);
    plan_line(&plan, seed);
    for (uint32_t sa = between(&plan, 1, MIN(plan.fs, 2)); sa <= plan.fs;
         sa += between(&plan, 1, 1 + (plan.fs + 8) / 12))
        plan_satellite(&plan, sa);
    for (uint32_t left = between(&plan, 0, 4); left > 0; left--)
        plan_fault(&plan, has_layout && receiver_of(seed) != 0);
    return plan;
}

static void compare_data(GString *faults, const struct hls_satellite *seen, const struct sim_center *center,
                         uint32_t sa)
{
    expect(faults, "Do of", sa, seen->out, sim_center_word(center, mky36_word(MKY36_DO, sa)));
    expect(faults, "DREQ of", sa, seen->dreq,
           sim_center_field(center, mky36_word(MKY36_CONTROL, sa), MKY36_CW_DREQ));
    for (uint32_t area = 0; area < HLS_AREAS; area++)
        expect(faults, area == 0 ? "Di of" : "C1 to C7 of", sa, seen->areas[area],
               sim_center_word(center, mky36_response_word(area, sa)));
}

static void compare(GString *faults, const struct plan *plan, const struct hls_network *network,
                    const struct sim *sim)
{
    const struct sim_center *const center = &sim->hls->center;
    expect(faults, "FS", 0, network->fs, plan->fs);
    expect(faults, "duplex", 0, network->duplex, sim_scenario_duplex(sim->scenario));
    /* With one frame a scan, and pauses, nothing shows how long a frame is. */
    if (plan->fs > 1 || sim->scenario->hls.pause_ns < 0)
        expect(faults, "LF", 0, network->lf_known ? network->lf : UINT32_MAX, sim->scenario->hls.lf);
    expect(faults, "scans", 0, network->scans, plan->scans);
    for (uint32_t sa = 1; sa <= plan->fs; sa++) {
        const struct hls_satellite *const seen = &network->satellites[sa];
        expect(faults, "nonresponses of", sa, seen->nonresponse,
               sim_center_field(center, mky36_word(MKY36_CONTROL, sa), MKY36_CW_NR));
        expect(faults, "CHECK-1 of", sa, seen->check1, center->check1[sa]);
        expect(faults, "CHECK-2 of", sa, seen->check2, center->check2[sa]);
        if (plan->has_layout)
            compare_data(faults, seen, center, sa);
    }
}

/* Odd seeds go through a file of samples, and even ones straight from the simulator as changes. */
static bool holds_for(uint64_t seed, bool has_layout, const char *scenario_path, const char *samples_path)
{
    struct error error;
    const struct plan plan = make_plan(seed, has_layout);
    assert_true(g_file_set_contents(scenario_path, plan.text->str, -1, NULL));
    struct sim_scenario *const scenario = sim_scenario_load(scenario_path, &error);
    must(scenario != NULL, &error);
    struct sim *const sim = sim_new(scenario, false);
    while (!sim_done(sim))
        sim_step(sim);

    g_autofree char *source = g_strconcat("sim:", scenario_path, NULL);
    struct monitor_options options = {.source = source};
    if (seed % 2 != 0) {
        write_samples(source, samples_path);
        options =
            (struct monitor_options){.source = samples_path, .rate_hz = scenario->rate_hz, .bus = BUS_HLS};
    }
    options.layout = has_layout ? NULL : "none";
    options.fs = !has_layout && plan.fs == 1; /* or a Do that counts would pass for the address */
    struct monitor *const monitor = monitor_open(&options, &error);
    must(monitor != NULL, &error);
    enum monitor_status status = MONITOR_MORE;
    while (status == MONITOR_MORE)
        status = monitor_step(monitor, INT64_MAX, &error);

    GString *const faults = g_string_new(NULL);
    if (status == MONITOR_END && monitor_finish(monitor, &error))
        compare(faults, &plan, monitor_state(monitor)->hls, sim);
    else
        g_string_printf(faults, "# %s\n", error.message);
    const bool holds = faults->len == 0;
    if (!holds)
        g_printerr("# Seed %" PRIu64 " fails with %s layout.\n%s%s\n", seed, has_layout ? "the" : "no",
                   faults->str, plan.text->str);
    g_string_free(faults, TRUE);
    g_string_free(plan.text, TRUE);
    monitor_close(monitor);
    sim_free(sim);
    return holds;
}

static void try_seeds(bool has_layout, uint64_t first, uint64_t count)
{
    g_autofree char *folder = g_dir_make_tmp("cunetmon-XXXXXX", NULL);
    assert_non_null(folder);
    g_autofree char *scenario_path = g_build_filename(folder, "random.ini", NULL);
    g_autofree char *samples_path = g_build_filename(folder, "random.bin", NULL);
    uint32_t failures = 0;
    for (uint64_t seed = first; seed < first + count; seed++)
        failures += !holds_for(seed, has_layout, scenario_path, samples_path);
    (void)g_remove(scenario_path);
    (void)g_remove(samples_path);
    (void)g_rmdir(folder);
    assert_int_equal(failures, 0);
}

static void a_response_is_not_taken_for_the_start_of_a_shorter_frame(void **state G_GNUC_UNUSED)
{
    for (uint32_t has_layout = 0; has_layout < 2; has_layout++) {
        try_seeds(has_layout, 743, 1);
        try_seeds(has_layout, 1414, 1);
    }
}

static void the_decoder_agrees_with_the_center(void **state G_GNUC_UNUSED)
{
    try_seeds(true, first_seed, seed_count);
}

static void its_counts_agree_without_a_layout(void **state G_GNUC_UNUSED)
{
    try_seeds(false, first_seed, seed_count);
}

int main(int argc, char **argv)
{
    if (argc == 3) {
        first_seed = g_ascii_strtoull(argv[1], NULL, 10);
        seed_count = g_ascii_strtoull(argv[2], NULL, 10);
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_decoder_agrees_with_the_center),
        cmocka_unit_test(its_counts_agree_without_a_layout),
        cmocka_unit_test(a_response_is_not_taken_for_the_start_of_a_shorter_frame)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
