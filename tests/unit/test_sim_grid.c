/*
 * The frame grid on random sites, through hubs, mail, power cycles, noise bursts and resizes: with a layout,
 * with only the list of members, and with neither. A failure prints its scenario. `test_sim_grid FIRST COUNT`
 * tries other seeds.
 */
#include "src/monitor/monitor.h"
#include "src/sim/sim.h"
#include "tests/unit/property.h"
#include "tests/unit/unit.h"

#include <glib/gstdio.h>

#define RELOCK_CYCLES 20
#define BAUD 12000000

static uint64_t first_seed = 0, seed_count = 48;

enum knowledge {
    KNOWS_LAYOUT,
    KNOWS_MEMBERS,
    KNOWS_NOTHING,
    KNOWLEDGE_KINDS
};

struct site {
    struct sim_random random;
    GString *text;
    uint32_t fs;
    bool long_frame;
    uint64_t stations;
    uint32_t cycles;  /* how long it runs */
    uint32_t relocks; /* how often the grid has to be found again */
    bool stops;       /* the chips stop, which clears their counts */
};

#define SAY(site, ...) g_string_append_printf((site)->text, __VA_ARGS__)

static uint32_t between(struct site *site, uint32_t low, uint32_t high)
{
    return low + sim_random_below(&site->random, high - low + 1);
}

static uint32_t one_of(struct site *site, uint64_t set)
{
    for (uint32_t skip = between(site, 1, bits_count(set)); skip > 1; skip--)
        bits_pop(&set);
    return bits_lowest(set);
}

/* So many cycles, and a random part of one more. */
static uint64_t ns_of(struct site *site, uint32_t cycles)
{
    const uint32_t cycle_ns = (uint32_t)cunet_cycle_ns(BAUD, site->fs, site->long_frame);
    return (uint64_t)cycles * cycle_ns + between(site, 0, cycle_ns);
}

static void plan_site(struct site *site, uint64_t seed, bool tails)
{
    const bool hubs = seed % 2 != 0;
    site->fs = between(site, 0, 5) == 0 ? CUNET_MAX_FS : between(site, 3, 24);
    site->long_frame = hubs;
    SAY(site, "[network]\nfs=%u\nlong-frame=%s\nhub-delay=%uns\n", site->fs, hubs ? "yes" : "no",
        between(site, 1500, 4000));
    SAY(site, "[line]\njitter=4ns\nppm=%d\n", (int)between(site, 0, 200) - 100);
    if (tails)
        say_receiver(site->text, seed);
    SAY(site, "tap=%um\n", between(site, 0, 30));
    const uint32_t most_gap = between(site, 0, site->fs / 4);
    const uint32_t restart = between(site, 2, 30);
    const uint32_t last = between(site, MAX(2 * most_gap + 1, 2), site->fs);
    for (uint32_t sa = between(site, 0, most_gap); sa <= last; sa += 1 + between(site, 0, most_gap)) {
        SAY(site, "[station %u]\nvalues=%s\nrestart=%u cycles\n", sa, sa % 2 ? "random" : "counter", restart);
        SAY(site, "position=%um\n", between(site, 0, 30));
        SAY(site, "hubs=%u\n", hubs ? between(site, 0, 2) : 0);
        site->stations |= bits_one(sa);
    }
}

static void plan_damage(struct site *site)
{
    for (uint32_t cycle = 20; cycle < 60; cycle += 10)
        SAY(site, "[noise]\nstation=%u\nfrom=cycle %u\nuntil=cycle %u\n", one_of(site, site->stations), cycle,
            cycle + 1);
    site->cycles = 70;
}

/* The first mail may be under way before the grid is found. */
static void plan_mail(struct site *site)
{
    for (uint32_t left = between(site, 1, 2); left > 0; left--) {
        const uint32_t from = one_of(site, site->stations);
        SAY(site, "[mail]\nstation=%u\nto=%u\n", from, one_of(site, site->stations & ~bits_one(from)));
        SAY(site, "at=cycle %u\n", between(site, 0, 1) != 0 ? 0 : between(site, 1, 40));
        SAY(site, "bytes=%u\n", between(site, 1, CUNET_MAIL_BYTES));
        SAY(site, "every=%u cycles\n", between(site, 0, 2) == 0 ? 1 : between(site, 40, 100));
    }
    site->cycles = 200;
}

/* Some stations come back later than the rest. The chips begin again at FS 63. */
static void plan_power_cycle(struct site *site)
{
    const uint64_t from_ns = ns_of(site, 60);
    const uint64_t until_ns = from_ns + ns_of(site, between(site, 1, 30));
    const uint64_t slow = between(site, 0, 1) != 0 ? site->stations & sim_random_next(&site->random) : 0;
    static const char absent[] = "[absent]\nstation=%s\nfrom=%" PRIu64 "ns\nuntil=%" PRIu64 "ns\n";
    SAY(site, absent, units_set(site->stations).text, from_ns, until_ns);
    if (slow != 0)
        SAY(site, absent, units_set(slow).text, from_ns, until_ns + ns_of(site, between(site, 1, 30)));
    site->cycles = 220;
    site->relocks = 1;
    site->stops = true;
}

/* After 32 cycles of it the chips stop, and start again at FS 63. */
static void plan_noise(struct site *site)
{
    const uint64_t from_ns = ns_of(site, 60);
    SAY(site, "[noise]\nfrom=%" PRIu64 "ns\nuntil=%" PRIu64 "ns\n", from_ns,
        from_ns + ns_of(site, between(site, 10, 90)));
    site->cycles = 240;
    site->relocks = 1;
    site->stops = true;
}

static void plan_resizes(struct site *site)
{
    const uint32_t highest = CUNET_MAX_FS - (uint32_t)__builtin_clzll(site->stations);
    for (uint32_t cycle = 60; cycle <= 120; cycle += 60)
        SAY(site, "[resize]\nstation=%u\nat=cycle %u\nfs=%u\n", bits_lowest(site->stations), cycle,
            between(site, highest, CUNET_MAX_FS));
    site->cycles = 200;
    site->relocks = 2;
}

/* Guessed numbers may all be off, so then the stations are only counted. */
static void compare_stations(GString *faults, const struct site *site, const struct cunet_network *network,
                             struct sim *sim, bool numbered)
{
    uint64_t good = 0, bad = 0, intact = 0, damaged = 0, lcare = 0;
    for (uint32_t sa = 0; sa < CUNET_STATIONS; sa++) {
        const uint64_t *const packets = network->stations[sa].packets;
        good += packets[PACKET_GOOD];
        bad += packets[PACKET_RZ] + packets[PACKET_FORMAT] + packets[PACKET_CRC];
        intact += sim->truth.intact[sa];
        damaged += sim->truth.damaged[sa];
        lcare = MAX(lcare, bits_has(site->stations, sa) ? sim_chip_at(sim, sa)->lcare : 0);
    }
    const uint32_t count = bits_count(site->stations);
    const uint64_t allowed = (uint64_t)site->relocks * RELOCK_CYCLES * count;
    const uint64_t calls = site->stops ? count : 0; /* one may fall in a frame, or on another packet */
    expect(faults, "good packets", 0, good, CLAMP(good, intact - allowed, intact + calls));
    expect(faults, "bad packets", 0, bad,
           site->stops ? MIN(bad, damaged + sim->truth.other_damaged + calls) : damaged);
    expect(faults, "stations", 0, numbered ? network->seen : bits_count(network->seen),
           numbered ? site->stations : count);
    expect(faults, "members", 0, network->members, network->seen);
    if (!site->stops)
        expect(faults, "LCARE", 0, cunet_network_lcare(network), lcare);
}

static void compare(GString *faults, const struct site *site, const char *path, enum knowledge knowledge)
{
    struct error error;
    struct sim *const sim = simulate_to_end(path);
    g_autofree char *source = g_strconcat("sim:", path, NULL);
    struct monitor *const monitor =
        decode_to_end(&(struct monitor_options){.source = source,
                                                .layout = knowledge == KNOWS_LAYOUT ? NULL : "none",
                                                .members = knowledge == KNOWS_MEMBERS ? site->stations : 0,
                                                .threads = 1});
    if (!monitor_finish(monitor, &error))
        g_string_append_printf(faults, "# %s\n", error.message);
    const struct cunet_network *const network = monitor_state(monitor)->network;
    expect(faults, "FS", 0, network->fs, sim->network.fs);
    expect(faults, "long frame", 0, network->long_frame, site->long_frame);
    expect(faults, "gaps", 0, network->gaps, 0);
    compare_stations(faults, site, network, sim, network->numbering != NUMBERING_GUESS);
    monitor_close(monitor);
    sim_free(sim);
}

typedef void (*episode)(struct site *);

/* With no CRC, damage to the last bits can pass for a tail. With one, a packet can pass at the FS from
 * before. */
static bool is_exact_with_tails(episode plan, enum knowledge knowledge)
{
    return knowledge == KNOWS_LAYOUT ? plan != plan_resizes : plan != plan_damage && plan != plan_noise;
}

static void check_sites(episode first, episode second)
{
    g_autofree char *folder = g_dir_make_tmp("cunetmon-XXXXXX", NULL);
    assert_non_null(folder);
    g_autofree char *path = g_build_filename(folder, "site.ini", NULL);
    uint32_t failures = 0;
    for (uint64_t seed = first_seed; seed < first_seed + seed_count; seed++) {
        g_autoptr(GString) text = g_string_new(NULL);
        g_autoptr(GString) faults = g_string_new(NULL);
        struct site site = {.random = {seed}, .text = text};
        const enum knowledge knowledge = (enum knowledge)(seed % KNOWLEDGE_KINDS);
        plan_site(&site, seed,
                  is_exact_with_tails(first, knowledge) && is_exact_with_tails(second, knowledge));
        first(&site);
        if (second != NULL)
            second(&site);
        SAY(&site, "[scenario]\nseed=%" PRIu64 "\nlength=%u cycles\n", seed, site.cycles);
        assert_true(g_file_set_contents(path, text->str, -1, NULL));
        compare(faults, &site, path, knowledge);
        if (faults->len > 0)
            g_printerr("# Seed %" PRIu64 " fails.\n%s%s\n", seed, faults->str, text->str);
        failures += faults->len > 0;
        (void)g_remove(path);
    }
    (void)g_rmdir(folder);
    assert_int_equal(failures, 0);
}

static void late_stations_keep_their_frames(void **state G_GNUC_UNUSED)
{
    check_sites(plan_damage, NULL);
}

static void mail_is_no_station(void **state G_GNUC_UNUSED)
{
    check_sites(plan_mail, NULL);
}

static void it_locks_again_after_a_power_cycle(void **state G_GNUC_UNUSED)
{
    check_sites(plan_power_cycle, NULL);
}

static void it_locks_again_after_noise(void **state G_GNUC_UNUSED)
{
    check_sites(plan_noise, NULL);
}

static void it_locks_again_after_a_resize(void **state G_GNUC_UNUSED)
{
    check_sites(plan_resizes, NULL);
}

static void mail_is_no_station_on_a_new_grid(void **state G_GNUC_UNUSED)
{
    check_sites(plan_mail, plan_resizes);
    check_sites(plan_mail, plan_power_cycle);
}

int main(int argc, char **argv)
{
    if (argc == 3) {
        first_seed = g_ascii_strtoull(argv[1], NULL, 10);
        seed_count = g_ascii_strtoull(argv[2], NULL, 10);
    }
    const struct CMUnitTest tests[] = {cmocka_unit_test(late_stations_keep_their_frames),
                                       cmocka_unit_test(mail_is_no_station),
                                       cmocka_unit_test(it_locks_again_after_a_power_cycle),
                                       cmocka_unit_test(it_locks_again_after_noise),
                                       cmocka_unit_test(it_locks_again_after_a_resize),
                                       cmocka_unit_test(mail_is_no_station_on_a_new_grid)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
