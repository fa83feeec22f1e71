/*
 * Noise bursts of 1 to 40 cycles on random networks: the tap's LCARE and MCARE against the simulated chips'
 * own, with a layout and with none. A failure prints its scenario. `test_sim_bursts FIRST COUNT` tries other
 * seeds.
 */
#include "src/monitor/monitor.h"
#include "src/sim/sim.h"
#include "tests/unit/property.h"
#include "tests/unit/unit.h"

#include <glib/gstdio.h>

#define LONGEST_CYCLES 40

static uint64_t first_seed = 0, seed_count = 3 * LONGEST_CYCLES;

enum burst_kind {
    BURST_WITH_LAYOUT,
    BURST_WITHOUT_LAYOUT,
    BURST_AT_TAP /* the chips count nothing, and their statuses say so */
};

struct site {
    GString *text;
    uint64_t chips, blocks;
};

static uint32_t between(struct sim_random *random, uint32_t low, uint32_t high)
{
    return low + sim_random_below(random, high - low + 1);
}

/* Only a layout tells which blocks are one chip's, so without one each chip owns a single block. */
static void add_stations(struct site *site, struct sim_random *random, uint32_t fs, bool wide)
{
    const uint32_t most_gap = between(random, 0, fs / 4);
    const uint32_t restart = between(random, 2, 30);
    for (uint32_t sa = between(random, 0, most_gap); sa <= fs;) {
        const uint32_t own = wide && site->chips != 0 ? between(random, 1, MIN(3, fs + 1 - sa)) : 1;
        g_string_append_printf(site->text,
                               "[station %u]\nown=%u\nvalues=random\ndelay=%uns\nrestart=%u cycles\n", sa,
                               own, between(random, 0, 400), restart);
        site->chips |= bits_one(sa);
        site->blocks |= bits_mask(own) << sa;
        sa += own + between(random, 0, most_gap);
    }
}

/* The burst begins and ends anywhere in a cycle. */
static struct site make_site(uint64_t seed, enum burst_kind kind)
{
    struct sim_random random = {seed};
    struct site site = {.text = g_string_new(NULL)};
    const uint32_t fs = between(&random, 3, 20);
    const uint32_t cycle_ns = (uint32_t)cunet_cycle_ns(12000000, fs, false);
    const uint32_t from_ns = 40 * cycle_ns + between(&random, 0, cycle_ns);
    const uint32_t length_ns = (uint32_t)(seed % LONGEST_CYCLES) * cycle_ns + between(&random, 1, cycle_ns);
    g_string_printf(site.text, "seed=%" PRIu64 "\nlength=140 cycles\n[network]\nfs=%u\n[line]\njitter=4ns\n",
                    seed, fs);
    add_stations(&site, &random, fs, kind != BURST_WITHOUT_LAYOUT && between(&random, 0, 1) != 0);
    g_string_append_printf(site.text, "[noise]\nfrom=%uns\nuntil=%uns\nwhere=%s\n", from_ns,
                           from_ns + length_ns, kind == BURST_AT_TAP ? "tap" : "line");
    return site;
}

static void compare(GString *faults, const struct site *site, const char *path, enum burst_kind kind)
{
    struct error error;
    struct sim *const sim = simulate_to_end(path);
    g_autofree char *source = g_strconcat("sim:", path, NULL);
    struct monitor *const monitor =
        decode_to_end(&(struct monitor_options){.source = source,
                                                .layout = kind == BURST_WITHOUT_LAYOUT ? "none" : NULL,
                                                .members = site->blocks,
                                                .threads = 1});
    must(monitor_finish(monitor, &error), &error);
    const struct cunet_station *const stations = monitor_state(monitor)->network->stations;
    for (uint64_t rest = site->chips; rest != 0;) {
        const uint32_t sa = bits_pop(&rest);
        expect(faults, "LCARE of", sa, stations[sa].lcare, sim_chip_at(sim, sa)->lcare);
        expect(faults, "MCARE of", sa, stations[sa].mcare, sim_chip_at(sim, sa)->mcare);
    }
    monitor_close(monitor);
    sim_free(sim);
}

static void check_bursts(enum burst_kind kind)
{
    g_autofree char *folder = g_dir_make_tmp("cunetmon-XXXXXX", NULL);
    assert_non_null(folder);
    g_autofree char *path = g_build_filename(folder, "burst.ini", NULL);
    uint32_t failures = 0;
    for (uint64_t seed = first_seed; seed < first_seed + seed_count; seed++) {
        const struct site site = make_site(seed, kind);
        g_autoptr(GString) faults = g_string_new(NULL);
        assert_true(g_file_set_contents(path, site.text->str, -1, NULL));
        compare(faults, &site, path, kind);
        if (faults->len > 0)
            g_printerr("# Seed %" PRIu64 " fails.\n%s%s\n", seed, faults->str, site.text->str);
        failures += faults->len > 0;
        g_string_free(site.text, TRUE);
        (void)g_remove(path);
    }
    (void)g_rmdir(folder);
    assert_int_equal(failures, 0);
}

static void the_counts_agree_with_a_layout(void **state G_GNUC_UNUSED)
{
    check_bursts(BURST_WITH_LAYOUT);
}

static void the_counts_agree_with_no_layout(void **state G_GNUC_UNUSED)
{
    check_bursts(BURST_WITHOUT_LAYOUT);
}

static void a_burst_at_the_tap_alone_counts_nothing(void **state G_GNUC_UNUSED)
{
    check_bursts(BURST_AT_TAP);
}

int main(int argc, char **argv)
{
    if (argc == 3) {
        first_seed = g_ascii_strtoull(argv[1], NULL, 10);
        seed_count = g_ascii_strtoull(argv[2], NULL, 10);
    }
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_counts_agree_with_a_layout),
                                       cmocka_unit_test(the_counts_agree_with_no_layout),
                                       cmocka_unit_test(a_burst_at_the_tap_alone_counts_nothing)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
