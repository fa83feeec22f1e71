/*
 * Random networks through the simulator and the decoder, held against what the simulated chips themselves
 * counted. A failure prints its scenario. `test_sim_decode FIRST COUNT` tries other seeds.
 */
#include "decoders/chip/registers.h"
#include "src/monitor/monitor.h"
#include "src/sim/sim.h"
#include "tests/unit/property.h"
#include "tests/unit/unit.h"

#include <glib.h>
#include <glib/gstdio.h>
#include <inttypes.h>

/* Between episodes, so that every station that can be a member is one again. */
#define SETTLE_CYCLES 9
#define EPISODES 4

static uint64_t first_seed = 1, seed_count = 400;

struct plan {
    struct sim_random random;
    GString *text;
    uint32_t fs, cycle;
    uint32_t anchor, partner; /* the two lowest stations; they stay, so that the network does */
    uint32_t least_fs;        /* that keeps both */
    uint64_t chips, mem;      /* by SA */
    uint64_t unsure;          /* chips whose counts a tap cannot know */
    bool murky;               /* some packets may or may not be readable */
};

#define SAY(plan, ...) g_string_append_printf((plan)->text, __VA_ARGS__)

static uint32_t between(struct plan *plan, uint32_t low, uint32_t high)
{
    return low + sim_random_below(&plan->random, high - low + 1);
}

static const char *either(struct plan *plan, const char *one, const char *other)
{
    return between(plan, 0, 1) != 0 ? one : other;
}

static uint32_t one_of(struct plan *plan, uint64_t set)
{
    for (uint32_t skip = between(plan, 1, bits_count(set)); skip > 1; skip--)
        bits_pop(&set);
    return bits_lowest(set);
}

static void plan_line(struct plan *plan, uint64_t seed)
{
    static const uint32_t bauds[] = {12000000, 6000000, 3000000};
    const uint32_t baud = bauds[between(plan, 0, 2)];
    const uint32_t per_100_pulses =
        between(plan, 0, 1) != 0 ? 100 * between(plan, 4, 8) : between(plan, 400, 600);
    /* A pulse is off by at most 0.4, the tightest of the published limits, before sampling adds to it. */
    const uint32_t room_ns = (uint32_t)(1e9 / baud * 0.4);
    const uint32_t jitter_ns = between(plan, 0, room_ns / 2);
    plan->fs = between(plan, 0, 5) == 0 ? CUNET_MAX_FS : between(plan, 3, 24);
    SAY(plan, "[network]\nbaud=%u\nfs=%u\nlong-frame=%s\n", baud, plan->fs, either(plan, "yes", "no"));
    SAY(plan, "[line]\nrate=%u\njitter=%uns\n", baud / 100 * per_100_pulses, jitter_ns);
    SAY(plan, "idle=%s\n", either(plan, "low", "high"));
    SAY(plan, "polarity=%s\n", either(plan, "normal", "inverted"));
    SAY(plan, "duty=%s", either(plan, "", "-"));
    SAY(plan, "%uns\n", between(plan, 0, room_ns - 2 * jitter_ns));
    say_receiver(plan->text, seed);
    SAY(plan, "ppm=%d\n", (int)between(plan, 0, 2000) - 1000);
}

static void plan_stations(struct plan *plan)
{
    const uint32_t most_gap = between(plan, 0, plan->fs / 4);
    for (uint32_t sa = between(plan, 0, most_gap); sa <= plan->fs;) {
        const uint32_t rank = bits_count(plan->chips);
        const bool io = rank >= 2 && between(plan, 0, 3) == 0;
        const bool wide = !io && rank >= 1 && between(plan, 0, 2) == 0;
        const uint32_t own = wide ? between(plan, 1, MIN(4, plan->fs + 1 - sa)) : 1;
        SAY(plan, "[station %u]\ntype=%s\nown=%u\nvalues=random\n", sa, io ? "io" : "mem", own);
        SAY(plan, "delay=%uns\n", between(plan, 0, 400));
        SAY(plan, "mail=%s\nrestart=2 cycles\n", between(plan, 0, 3) == 0 ? "refuse" : "accept");
        plan->chips |= bits_one(sa);
        plan->mem |= io ? 0 : bits_one(sa);
        if (rank == 0)
            plan->anchor = sa;
        if (rank == 1) {
            plan->partner = sa;
            plan->least_fs = sa + own - 1;
        }
        sa += own + between(plan, 0, most_gap);
    }
}

static void plan_fault(struct plan *plan, const char *name, uint64_t stations, uint32_t cycles)
{
    SAY(plan, "[%s]\nstation=%s\nfrom=cycle %u\nuntil=cycle %u\n", name, units_set(stations).text,
        plan->cycle, plan->cycle + cycles);
    plan->cycle += cycles;
}

static void plan_damage(struct plan *plan)
{
    static const char *const kinds[] = {"flip", "noise", "truncate", "glitch"};
    const uint32_t kind = between(plan, 0, 3);
    plan_fault(plan, kinds[kind], bits_one(one_of(plan, plan->chips)), 1);
    SAY(plan, "where=%s\n", either(plan, "line", "tap"));
    plan->murky |= kind == 3; /* the decoder may filter a glitch out */
}

static void plan_deafness(struct plan *plan)
{
    const uint64_t victim = bits_one(one_of(plan, plan->chips));
    plan_fault(plan, "deaf", victim, between(plan, 1, 8));
    SAY(plan, "probability=%u%%\n", between(plan, 10, 100));
}

static void plan_outage(struct plan *plan)
{
    const uint64_t gone = plan->chips & ~bits_mask(plan->partner + 1) & sim_random_next(&plan->random);
    if (gone == 0)
        return;
    const char *const name = either(plan, "absent", "cable-break");
    plan_fault(plan, name, gone, between(plan, 1, 8));
    plan->unsure |= gone;
}

static void plan_weakness(struct plan *plan)
{
    plan_fault(plan, "weak", bits_one(one_of(plan, plan->chips)), 6);
    SAY(plan, "probability=30%%\n");
    plan->unsure = UINT64_MAX;
}

static void plan_collisions(struct plan *plan)
{
    const char *const name = either(plan, "jammer", "duplicate");
    if (bits_count(plan->chips) + EPISODES > SIM_MAX_CHIPS)
        return;
    plan_fault(plan, name, bits_one(one_of(plan, plan->chips)), 12);
    plan->unsure = UINT64_MAX;
    plan->murky = true;
}

/* Up to three at once, to anywhere, and sometimes with a packet lost on the way. */
static void plan_mail(struct plan *plan)
{
    const uint32_t count = between(plan, 1, 3);
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t from = one_of(plan, plan->mem);
        const uint32_t to = one_of(plan, (plan->chips | bits_one(plan->fs)) & ~bits_one(from));
        SAY(plan, "[mail]\nstation=%u\nto=%u\nat=cycle %u\nbytes=%u\n", from, to, plan->cycle,
            between(plan, 1, 24));
    }
    plan->cycle += between(plan, 0, 4);
    if (between(plan, 0, 1) != 0)
        plan_fault(plan, "noise", bits_one(one_of(plan, plan->chips)), 1);
    plan->cycle += 5 * count;
}

static void plan_ping(struct plan *plan)
{
    SAY(plan, "[ping]\nstation=%u\nto=%u\nat=cycle %u\n", plan->anchor, plan->partner, plan->cycle);
}

/* Those that it cuts off stop, start again and send break packets. */
static void plan_resize(struct plan *plan)
{
    const uint32_t fs = between(plan, plan->least_fs, MIN(CUNET_MAX_FS, plan->fs + 8));
    if (fs == plan->fs)
        return;
    SAY(plan, "[resize]\nstation=%u\nfs=%u\nat=cycle %u\n", plan->anchor, fs, plan->cycle);
    plan->cycle += CUNET_RESIZE_CYCLES + SETTLE_CYCLES;
    /* The last chip inside may own a block outside. */
    plan->unsure |= ~bits_mask(MAX(plan->partner, MAX(fs, 3) - 3) + 1);
    plan->fs = fs;
}

static struct plan make_plan(uint64_t seed)
{
    static void (*const episodes[])(struct plan *) = {
        plan_damage, plan_damage, plan_deafness, plan_deafness, plan_outage,   plan_outage,
        plan_mail,   plan_mail,   plan_mail,     plan_ping,     plan_weakness, plan_collisions};
    struct plan plan = {.random = {seed}, .text = g_string_new(NULL), .cycle = SETTLE_CYCLES};
    plan_line(&plan, seed);
    plan_stations(&plan);
    for (uint32_t left = between(&plan, 0, EPISODES); left > 0; left--) {
        episodes[between(&plan, 0, G_N_ELEMENTS(episodes) - 1)](&plan);
        plan.cycle += SETTLE_CYCLES;
    }
    /* Behind a tail, a packet can pass the CRC at the FS from before, and its neighbours then count as bad.
     */
    for (uint32_t left = receiver_of(seed) == 0 ? between(&plan, 0, 2) : 0; left > 0; left--)
        plan_resize(&plan);
    SAY(&plan, "[scenario]\nseed=%" PRIu64 "\nlength=%u cycles\n", seed, plan.cycle);
    return plan;
}

static void compare_blocks(GString *faults, const struct plan *plan, const struct cunet_network *network,
                           const struct sim_truth *truth)
{
    for (uint32_t sa = 0; sa < CUNET_STATIONS; sa++) {
        const uint64_t *const packets = network->stations[sa].packets;
        uint64_t all = 0;
        for (uint32_t verdict = 0; verdict < PACKET_VERDICTS; verdict++)
            all += packets[verdict];
        expect(faults, "block", sa,
               chip_load(&network->gm[(size_t)sa * CUNET_BLOCK_BYTES], CUNET_BLOCK_BYTES), truth->gm[sa]);
        if (plan->murky)
            continue;
        expect(faults, "good packets of", sa, packets[PACKET_GOOD], truth->intact[sa]);
        expect(faults, "bad packets of", sa, all - packets[PACKET_GOOD], truth->damaged[sa]);
    }
}

static void compare_chips(GString *faults, const struct plan *plan, const struct cunet_network *network,
                          struct sim *sim)
{
    uint64_t mail[MAIL_RESULTS] = {0};
    for (uint64_t rest = plan->chips; rest != 0;) {
        const uint32_t sa = bits_pop(&rest);
        const struct sim_chip *const chip = sim_chip_at(sim, sa);
        const struct cunet_station *const station = &network->stations[sa];
        for (uint32_t result = 0; result < MAIL_RESULTS; result++)
            mail[result] += chip->outbox.results[result];
        expect(faults, "type of", sa, station->type, chip->config.io ? STATION_IO : STATION_MEM);
        for (uint32_t block = sa; block < sa + chip->config.own; block++)
            expect(faults, "owner of", block, (uint64_t)cunet_network_owner(network, block), sa);
        if (bits_has(plan->unsure, sa))
            continue;
        expect(faults, "LCARE of", sa, station->lcare, chip->lcare);
        expect(faults, "MCARE of", sa, station->mcare, chip->mcare);
    }
    for (uint32_t result = 0; result < MAIL_RESULTS; result++)
        expect(faults, "mails with result", result, network->mail[result], mail[result]);
    expect(faults, "members for", plan->anchor, network->members, sim_chip_at(sim, plan->anchor)->mfr);
}

static void compare(GString *faults, const struct plan *plan, const struct monitor_state *state,
                    struct sim *sim)
{
    const struct cunet_network *const network = state->network;
    expect(faults, "baud", 0, state->line.baud, sim->scenario->baud);
    expect(faults, "idle high", 0, state->line.idle == LINE_IDLE_HIGH, sim->scenario->idle_high);
    expect(faults, "inverted", 0, state->polarity == LINE_POLARITY_INVERTED, sim->scenario->inverted);
    expect(faults, "FS", 0, network->fs, sim->network.fs);
    expect(faults, "long frame", 0, network->long_frame, sim->scenario->long_frame);
    expect(faults, "resizes", 0, network->resizes, sim->network.resizes);
    expect(faults, "PINGs", 0, network->pings, sim->truth.pings);
    expect(faults, "gaps", 0, state->gaps, 0);
    compare_blocks(faults, plan, network, &sim->truth);
    compare_chips(faults, plan, network, sim);
}

/* Odd seeds go through a file of samples, and even ones straight from the simulator as changes. */
static bool holds_for(uint64_t seed, const char *scenario_path, const char *samples_path)
{
    struct error error;
    const struct plan plan = make_plan(seed);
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
        options = (struct monitor_options){.source = samples_path, .rate_hz = scenario->rate_hz};
    }
    struct monitor *const monitor = monitor_open(&options, &error);
    must(monitor != NULL, &error);
    enum monitor_status status = MONITOR_MORE;
    while (status == MONITOR_MORE)
        status = monitor_step(monitor, INT64_MAX, &error);

    GString *const faults = g_string_new(NULL);
    if (status == MONITOR_END && monitor_finish(monitor, &error))
        compare(faults, &plan, monitor_state(monitor), sim);
    else
        g_string_printf(faults, "# %s\n", error.message);
    const bool holds = faults->len == 0;
    if (!holds)
        g_printerr("# Seed %" PRIu64 " fails.\n%s%s\n", seed, faults->str, plan.text->str);
    g_string_free(faults, TRUE);
    g_string_free(plan.text, TRUE);
    monitor_close(monitor);
    sim_free(sim);
    (void)g_remove(scenario_path);
    return holds;
}

static void the_decoder_agrees_with_the_chips(void **state G_GNUC_UNUSED)
{
    g_autofree char *folder = g_dir_make_tmp("cunetmon-XXXXXX", NULL);
    assert_non_null(folder);
    g_autofree char *scenario_path = g_build_filename(folder, "random.ini", NULL);
    g_autofree char *samples_path = g_build_filename(folder, "random.bin", NULL);
    uint32_t failures = 0;
    for (uint64_t seed = first_seed; seed < first_seed + seed_count; seed++)
        failures += !holds_for(seed, scenario_path, samples_path);
    (void)g_remove(samples_path);
    (void)g_rmdir(folder);
    assert_int_equal(failures, 0);
}

int main(int argc, char **argv)
{
    if (argc == 3) {
        first_seed = g_ascii_strtoull(argv[1], NULL, 10);
        seed_count = g_ascii_strtoull(argv[2], NULL, 10);
    }
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_decoder_agrees_with_the_chips)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
