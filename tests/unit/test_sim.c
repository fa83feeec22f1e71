/* The simulated chips against the manuals' rules, and each fault against what it should do to them. */
#include "src/sim/sim.h"
#include "tests/unit/unit.h"

#include <glib.h>

#define FOUR "[network]\nfs=3\n[station 0-3]\n"

/* Each test has one simulation at a time. */
static struct sim *sim;

static int release(void **state G_GNUC_UNUSED)
{
    if (sim != NULL)
        sim_free(sim);
    sim = NULL;
    return 0;
}

static void start(const char *text)
{
    struct error error;
    struct sim_scenario *const scenario = sim_scenario_parse("test", text, &error);
    if (scenario == NULL)
        fail_msg("%s", error.message);
    release(NULL);
    sim = sim_new(scenario, false);
}

/* Runs every cycle up to and including this one. */
static void run_through(int64_t cycle)
{
    while (sim->network.cycle <= cycle)
        sim_step(sim);
}

static struct sim_chip *chip(uint32_t sa)
{
    return sim_chip_at(sim, sa);
}

static void expect_phase_change(uint32_t sa, int64_t cycle, enum sim_phase before, enum sim_phase after)
{
    run_through(cycle - 1);
    assert_int_equal(chip(sa)->phase, before);
    run_through(cycle);
    assert_int_equal(chip(sa)->phase, after);
}

static void expect_care(uint32_t sa, uint64_t lcare, uint64_t mcare)
{
    assert_int_equal(chip(sa)->lcare, lcare);
    assert_int_equal(chip(sa)->mcare, mcare);
}

static void a_lone_chip_listens_three_cycles_then_calls_every_two_to_three(void **state G_GNUC_UNUSED)
{
    for (uint32_t sa = 0; sa < CUNET_STATIONS; sa += 21) {
        g_autofree char *text = g_strdup_printf("[network]\nstart=cold\n[station %u]", sa);
        start(text);
        run_through(2);
        assert_int_equal(sim->truth.other_intact, 0);
        expect_phase_change(sa, 3, SIM_START, SIM_CALL);
        run_through(302);
        assert_int_equal(chip(sa)->phase, SIM_CALL);
        assert_in_range(sim->truth.other_intact, 100, 150);
        assert_int_equal(sim->truth.intact[sa], 0);
    }
}

static void cold_chips_find_each_other(void **state G_GNUC_UNUSED)
{
    start("[network]\nstart=cold\n[station 1,7,63]");
    run_through(12);
    assert_int_equal(chip(1)->mfr, bits_one(1) | bits_one(7) | bits_one(63));
    assert_int_equal(chip(63)->mfr, chip(1)->mfr);
    expect_care(7, 0, 0);
}

static void a_newcomer_runs_without_calling_and_is_a_member_after_three_links(void **state G_GNUC_UNUSED)
{
    start(FOUR "[absent]\nstation=1\nuntil=cycle 5");
    expect_phase_change(1, 8, SIM_START, SIM_RUN);
    assert_int_equal(sim->truth.other_intact, 0);
    run_through(9);
    assert_int_equal(chip(2)->mfr, 0xD);
    run_through(10);
    assert_int_equal(chip(2)->mfr, 0xF);
}

static void a_chip_outside_the_cycle_breaks_until_a_resize(void **state G_GNUC_UNUSED)
{
    start("[network]\nfs=3\n[station 0,1,3]\n[station 3]\nown=2\n[resize]\nstation=0\nat=cycle 10\nfs=4");
    expect_phase_change(3, 3, SIM_START, SIM_BREAK);
    run_through(12);
    assert_int_equal(sim->network.fs, 3);
    assert_true(chip(0)->breaks >= 10);
    assert_int_equal(sim->truth.intact[3], 0);
    expect_phase_change(3, 14, SIM_BREAK, SIM_RUN);
    assert_int_equal(sim->truth.intact[4], 1);
}

static void a_resize_through_an_owned_area_stops_it_out_of_cycle(void **state G_GNUC_UNUSED)
{
    start("[station 0,1]\n[station 32]\nown=2\nrestart=5 cycles\n[resize]\nstation=0\nfs=32");
    expect_phase_change(32, 4, SIM_RUN, SIM_STOPPED);
    assert_int_equal(chip(32)->stop, SIM_STOP_OC);
    run_through(20);
    assert_int_equal(chip(32)->phase, SIM_BREAK);
}

static void the_lower_address_wins_two_resizes(void **state G_GNUC_UNUSED)
{
    start(FOUR "[resize]\nstation=2\nfs=9\n[resize]\nstation=1\nat=cycle 2\nfs=5");
    run_through(20);
    assert_int_equal(sim->network.fs, 5);
    assert_int_equal(sim->network.resizes, 1);
    assert_false(sim_chip_resize(chip(3), 2));
}

static void thirty_two_cycles_alone_stop_a_chip(void **state G_GNUC_UNUSED)
{
    start(FOUR "[station 9]\n[cable-break]\nstation=3\nfrom=cycle 10\n[deaf]\nstation=9\nfrom=cycle 20");
    expect_phase_change(3, 42, SIM_RUN, SIM_STOPPED);
    expect_phase_change(9, 52, SIM_BREAK, SIM_STOPPED);
    assert_int_equal(chip(3)->stop, SIM_STOP_SNF);
    assert_int_equal(chip(9)->stop, SIM_STOP_SNF);
    assert_int_equal(sim->truth.intact[3], 10);
    expect_care(0, 3, 1);
}

static void both_sides_of_a_cable_break_run_on(void **state G_GNUC_UNUSED)
{
    start(FOUR "[cable-break]\nstation=2-3\nfrom=cycle 5\nuntil=cycle 60");
    run_through(59);
    assert_int_equal(chip(0)->mfr, 0x3);
    assert_int_equal(chip(3)->mfr, 0xC);
    run_through(65);
    assert_int_equal(chip(0)->mfr & chip(3)->mfr, 0xF);
}

static void one_spoilt_packet_is_one_lcare_unless_only_the_tap_lost_it(void **state G_GNUC_UNUSED)
{
    static const char *const faults[] = {"glitch", "flip", "truncate", "noise"};
    for (uint32_t i = 0; i < 2 * G_N_ELEMENTS(faults); i++) {
        g_autofree char *text = g_strdup_printf(FOUR "[%s]\nstation=1\nfrom=cycle 5\nuntil=cycle 6\nwhere=%s",
                                                faults[i / 2], i % 2 != 0 ? "line" : "tap");
        start(text);
        run_through(12);
        assert_int_equal(sim->truth.damaged[1], 1);
        for (uint32_t sa = 0; sa < 4; sa++)
            expect_care(sa, i % 2, 0);
    }
}

static void a_deaf_receiver_loses_only_its_own_links(void **state G_GNUC_UNUSED)
{
    start(FOUR "[deaf]\nstation=2\nsenders=0\nfrom=cycle 5");
    run_through(50);
    expect_care(0, 3, 1);
    expect_care(1, 0, 0);
    assert_int_equal(chip(2)->mfr, 0xE);
    assert_int_equal(sim->truth.damaged[0], 0);
}

static void each_receiver_misses_a_weak_transmitter_by_itself(void **state G_GNUC_UNUSED)
{
    start(FOUR "[weak]\nstation=2\nprobability=5%");
    run_through(3999);
    assert_in_range(sim->truth.damaged[2], 140, 260);
    assert_in_range(chip(0)->lcare, 140, 260);
    assert_in_range(chip(2)->lcare, 470, 670); /* 1 - 0.95^3 of the cycles */
}

static void a_jammer_calls_for_ever_across_the_others(void **state G_GNUC_UNUSED)
{
    start("[network]\nfs=7\n[station 0-3]\n[jammer]\nstation=6");
    run_through(200);
    assert_int_equal(sim->network.chips[4].phase, SIM_CALL);
    assert_true(chip(0)->jams > 0);
    assert_true(chip(0)->lcare > 0);
}

static void two_chips_at_one_address_collide_until_both_stop(void **state G_GNUC_UNUSED)
{
    start(FOUR "[duplicate]\nstation=2\nfrom=cycle 5");
    run_through(20);
    assert_int_equal(chip(0)->mfr, 0xB);
    run_through(45);
    assert_int_equal(chip(2)->stop, SIM_STOP_SNF);
    assert_int_equal(sim->network.chips[3].stop, SIM_STOP_SNF);
}

static void mail_takes_its_blocks_plus_three_cycles(void **state G_GNUC_UNUSED)
{
    uint8_t bytes[CUNET_MAIL_BYTES];
    for (uint32_t i = 0; i < sizeof bytes; i++)
        bytes[i] = (uint8_t)i;
    start(FOUR);
    assert_true(sim_chip_send_mail(chip(1), 3, bytes, sizeof bytes));
    run_through(33);
    assert_true(chip(1)->outbox.busy);
    run_through(34);
    assert_int_equal(chip(1)->outbox.results[MAIL_OK], 1);
    assert_int_equal(chip(3)->inbox.mail.data[31], 0xFFFEFDFCFBFAF9F8);
}

static void mail_fails_as_nordy_or_after_three_repeats_as_noex(void **state G_GNUC_UNUSED)
{
    start("[station 0-2]\nmail=refuse\n[station 3]\ntype=io\n[mail]\nstation=0\nto=1\nbytes=8\n"
          "[mail]\nstation=1\nto=9\nbytes=8\n[mail]\nstation=2\nto=3\nbytes=8");
    run_through(12);
    assert_int_equal(chip(0)->outbox.results[MAIL_NORDY], 1);
    assert_int_equal(chip(1)->outbox.results[MAIL_NOEX], 1);
    assert_int_equal(chip(1)->outbox.retries, 3);
    assert_int_equal(chip(2)->outbox.results[MAIL_NORDY], 1); /* to an I/O station (5.3.8) */
}

static void a_repeat_is_not_a_second_mail(void **state G_GNUC_UNUSED)
{
    start(FOUR "[mail]\nstation=1\nto=0\ntext=abc\n[flip]\nstation=0\nfrom=cycle 3\nuntil=cycle 4");
    run_through(10);
    assert_int_equal(chip(1)->outbox.retries, 1);
    assert_int_equal(chip(1)->outbox.results[MAIL_OK], 1);
    assert_int_equal(chip(0)->inbox.received, 1);
}

static void mail_priority_starts_low_and_rotates(void **state G_GNUC_UNUSED)
{
    start(FOUR "[mail]\nstation=1-3\nto=0\nbytes=8\nevery=1 cycle");
    run_through(0);
    assert_int_equal(chip(1)->outbox.slot, 0);
    assert_int_equal(chip(2)->outbox.slot, -1); /* the destination is taken, though a frame is free */
    run_through(90);
    for (uint32_t sa = 1; sa <= 3; sa++)
        assert_int_equal(chip(sa)->outbox.results[MAIL_OK], 10);
}

static void an_io_station_splits_its_pins_as_published(void **state G_GNUC_UNUSED)
{
    static const uint32_t inputs[] = {32, 28, 24, 20, 16, 12, 8, 0};
    for (uint32_t ios = 0; ios <= SIM_IOS_MAX; ios++) {
        g_autofree char *text =
            g_strdup_printf("[station 0]\nown=2\ndata=0000000000000000 11111111 22222222\n"
                            "[station 4-5]\ntype=io\ndosa=1\ndata=ffffffff\nios=%u\n"
                            "[station 5]\ndohl=high",
                            ios);
        start(text);
        run_through(1);
        assert_int_equal(chip(0)->gm[4], bits_mask(inputs[ios]));
        assert_int_equal(chip(4)->outputs, 0x11111111 & ~bits_mask(inputs[ios]));
        assert_int_equal(chip(5)->outputs, 0x22222222 & ~bits_mask(inputs[ios]));
        assert_false(sim_chip_ping(chip(4), 0));
    }
}

static void the_demo_plant_is_as_described(void **state G_GNUC_UNUSED)
{
    struct error error;
    sim = sim_new(sim_scenario_load("demo", &error), false);
    run_through(2);
    const uint64_t first = chip(0)->gm[4];
    run_through(2000);
    assert_int_equal(sim->scenario->baud, 12000000);
    assert_int_equal(sim->network.fs, 63);
    assert_int_equal(chip(0)->mfr, 1 | bits_mask(48) << 4 | bits_one(56) | bits_one(57));
    assert_true(chip(56)->config.io && chip(57)->config.io);
    assert_int_not_equal(chip(0)->gm[4], first);
    assert_true(chip(0)->inbox.received >= 8);
    for (uint32_t sa = 4; sa <= 49; sa += 3) {
        assert_int_equal(chip(sa)->config.own, 3);
        assert_int_equal(chip(sa)->outbox.results[MAIL_NORDY], 0);
        assert_int_equal(sim->truth.damaged[sa] > 3, sa == 31);
    }
}

#define TEST(name) cmocka_unit_test_teardown(name, release)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(a_lone_chip_listens_three_cycles_then_calls_every_two_to_three),
        TEST(cold_chips_find_each_other),
        TEST(a_newcomer_runs_without_calling_and_is_a_member_after_three_links),
        TEST(a_chip_outside_the_cycle_breaks_until_a_resize),
        TEST(a_resize_through_an_owned_area_stops_it_out_of_cycle),
        TEST(the_lower_address_wins_two_resizes),
        TEST(thirty_two_cycles_alone_stop_a_chip),
        TEST(both_sides_of_a_cable_break_run_on),
        TEST(one_spoilt_packet_is_one_lcare_unless_only_the_tap_lost_it),
        TEST(a_deaf_receiver_loses_only_its_own_links),
        TEST(each_receiver_misses_a_weak_transmitter_by_itself),
        TEST(a_jammer_calls_for_ever_across_the_others),
        TEST(two_chips_at_one_address_collide_until_both_stop),
        TEST(mail_takes_its_blocks_plus_three_cycles),
        TEST(mail_fails_as_nordy_or_after_three_repeats_as_noex),
        TEST(a_repeat_is_not_a_second_mail),
        TEST(mail_priority_starts_low_and_rotates),
        TEST(an_io_station_splits_its_pins_as_published),
        TEST(the_demo_plant_is_as_described),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
