/* Polling, joining, mail and the care totals, on the models of both chips. */
#include "tests/unit/station_rig.h"

static void a_stopped_chip_listens_and_is_put_back(void **state)
{
    rig_open(state, PLANT);
    model_put(REG_IT0CR, 0x0305);
    model_put(REG_INT0CR, INT_MR);
    for (int i = 0; i < 20; i++) {
        rig_poll();
        assert_int_equal(rig.poll.parts, POLL_SETUP | POLL_GRID | POLL_RECEIVED);
        assert_int_equal(rig.poll.received, PLANT_BLOCKS);
        rig_sleep(i * 77000);
    }
    assert_int_equal(rig.poll.phase, PHASE_MONITOR);
    assert_int_equal(rig.poll.fs, 15);
    assert_int_equal(rig.poll.blocks, PLANT_BLOCKS);
    assert_memory_equal(rig.poll.gm, "\1\2\3\4\5\6\7\10", 8);
    rig_close();
    assert_int_equal(rig.counts.packets + rig.writes + rig.notices, 0);
    assert_int_equal(rig_left(REG_SCR) & (SCR_GMM | SCR_START), 0);
    assert_int_equal(rig_left(REG_IT0CR), 0x0305);
    assert_int_equal(rig_left(REG_INT0CR), INT_MR);
    assert_int_equal(rig_left(REG_INT0SR), 0);
}

static void a_running_chip_is_left_running(void **state)
{
    rig_open(state, PLANT);
    model_start(9);
    rig_poll();
    assert_int_equal(rig.poll.linked, PLANT_BLOCKS | 1 << 9);
    model_put(REG_INT0CR, INT_MR);
    rig_poll();
    assert_int_equal(rig.poll.parts & (POLL_LINKED | POLL_MEMBERS), POLL_MEMBERS);
    assert_contains(rig.notice, "INT0CR");
    refused(cunet_chip_join(rig.chip, 10, 1, true, &rig.error), "already running");
    refused(cunet_chip_leave(rig.chip, false, &rig.error), "force");
    refused(rig_write("SCR", "START", 0, false), "force");
    rig_close();
    assert_true(rig_left(REG_SCR) & SCR_RUN);
    assert_int_equal(rig_left(REG_INT0CR), INT_MR);
}

static void flags_are_whole_at_every_address(void **state)
{
    rig_open(state, PLANT "[absent]\nstation = 0\n");
    const uint64_t others = PLANT_BLOCKS & ~UINT64_C(1);
    const uint64_t bcr = model_get(REG_BCR);
    for (uint32_t sa = 0; sa <= 15; sa++) {
        if (bits_has(others, sa))
            continue;
        rig_join(sa);
        rig_poll();
        assert_int_equal(rig.poll.received, others | bits_one(sa));
        assert_int_equal(rig.poll.linked, others | bits_one(sa));
        assert_int_equal(rig.poll.members & others, others);
        OK(cunet_chip_leave(rig.chip, false, &rig.error));
    }
    rig_join(9);
    rig_close();
    assert_int_equal(rig_left(REG_SCR) & (SCR_GMM | SCR_START), 0);
    assert_int_equal(rig_left(REG_BCR), bcr);
    assert_int_equal(rig.notices, 0);
}

static void join_refuses_without_transmitting(void **state)
{
    rig_open(state, PLANT "[station 11]\n[noise]\nstation = 11\nprobability = 50%\n");
    refused(cunet_chip_join(rig.chip, 3, 1, true, &rig.error), "in use");
    refused(cunet_chip_join(rig.chip, 4, 3, false, &rig.error), "SA 6");
    refused(cunet_chip_join(rig.chip, 11, 1, false, &rig.error), "in use");
    refused(cunet_chip_join(rig.chip, 15, 1, false, &rig.error), "in use");
    refused(cunet_chip_join(rig.chip, 16, 1, true, &rig.error), "beyond FS");
    refused(cunet_chip_join(rig.chip, 63, 2, false, &rig.error), "beyond FS");
    rig_close();
    assert_int_equal(rig.counts.packets + rig.writes, 0);
}

static void a_wrong_baud_setting_is_named(void **state)
{
    rig_open(state, PLANT);
    OK(rig_write("SCR", "GMM", 1, false) && rig_write("BCR", "BPS", BPS_6M, false));
    chip_poll_every(rig.chip, 1, 0);
    rig_sleep(400 * MS);
    assert_int_equal(rig.notices, 1);
    assert_contains(rig.notice, "baud");
    assert_int_equal(rig.poll.blocks, 0);
    refused(cunet_chip_join(rig.chip, 9, 1, false, &rig.error), "force");
    assert_int_equal(rig.mky->counts.packets, 0);
    rig_close();
}

static void a_failed_or_cancelled_join_stops_the_chip(void **state)
{
    rig_open(state, "[station 0-1]\n[absent]\nstation = 0-1\nuntil = 2s\n");
    refused(cunet_chip_join(rig.chip, 9, 1, true, &rig.error), "call phase");
    assert_false(model_get(REG_SCR) & SCR_START);
    rig_sleep(1500 * MS);
    rig.cancel_when_joined = true;
    refused(cunet_chip_join(rig.chip, 9, 1, false, &rig.error), "cancelled");
    assert_false(model_get(REG_SCR) & SCR_START);
    rig_close();
}

static void a_wait_polls_at_the_rate_that_is_set(void **state)
{
    rig_open(state, PLANT);
    rig_sleep(200 * MS);
    assert_int_equal(rig.polls, 0);
    chip_poll_every(rig.chip, 50 * MS, 5 * MS);
    rig_sleep(1000 * MS);
    assert_in_range(rig.polls, 18, 20);
    assert_int_equal(rig.poll.blocks, PLANT_BLOCKS);
    rig.polls = 0;
    rig_join(9);
    assert_true(rig.polls >= 2);
    rig.polls = 0;
    rig_close();
    assert_int_equal(rig.polls, 0);
}

static void operations_work_between_polls(void **state)
{
    rig_open(state, PLANT);
    chip_poll_every(rig.chip, 1, 0);
    OK(cunet_chip_gm_write(rig.chip, 9, 1, (const uint8_t *)"leftover", &rig.error));
    OK(cunet_chip_join(rig.chip, 8, 2, false, &rig.error));
    assert_int_equal(sim_chip_at(rig.sim, 0)->gm[9], 0);
    OK(cunet_chip_gm_write(rig.chip, 9, 1, (const uint8_t *)"12345678", &rig.error));

    static const int types[] = {TYP_MEM, -1, TYP_MEM, TYP_OWNED, -1, -1, TYP_IO};
    for (uint32_t sa = 0; sa < G_N_ELEMENTS(types); sa++) {
        bool answered = false;
        uint32_t type = 0;
        OK(cunet_chip_query(rig.chip, sa, &answered, &type, &rig.error));
        assert_int_equal(answered ? (int)type : -1, types[sa]);
    }
    OK(cunet_chip_ping(rig.chip, 2, &rig.error));
    OK(cunet_chip_resize(rig.chip, 20, false, &rig.error));
    assert_memory_equal(&sim_chip_at(rig.sim, 0)->gm[9], "12345678", 8);
    assert_int_equal(sim_chip_at(rig.sim, 2)->pings, 1);
    assert_int_equal(rig.events[EVENT_PING], 1);
    assert_int_equal(rig.poll.types[6], STATION_IO);

    refused(cunet_chip_resize(rig.chip, 14, false, &rig.error), "cut off SA 15");
    refused(cunet_chip_resize(rig.chip, 8, true, &rig.error), "own area");
    assert_int_equal(rig.sim->network.fs, 20);
    OK(cunet_chip_resize(rig.chip, 15, false, &rig.error));
    OK(cunet_chip_resize(rig.chip, 9, true, &rig.error));
    assert_int_equal(sim_chip_at(rig.sim, 15)->stop, SIM_STOP_OC);
    rig_close();
}

static void mail_goes_both_ways(void **state)
{
    struct cunet_mail mail;
    const uint8_t *text = (const uint8_t *)"nine byte";
    rig_open(state, PLANT);
    rig_join(9);
    refused(cunet_chip_mail_send(rig.chip, 15, text, 9, &mail, &rig.error), "NORDY");
    refused(cunet_chip_mail_send(rig.chip, 12, text, 9, &mail, &rig.error), "NOEX");
    OK(rig_write("MSLR", NULL, 3, false));
    refused(cunet_chip_mail_send(rig.chip, 0, text, 9, &mail, &rig.error), "LMFLT");
    OK(rig_write("MSLR", NULL, 100, false));
    OK(cunet_chip_mail_send(rig.chip, 0, text, 9, &mail, &rig.error));
    assert_memory_equal(sim_chip_at(rig.sim, 0)->inbox.mail.data, "nine byte\0\0\0\0\0\0", 16);

    for (uint8_t i = 0; i < 5; i++) {
        assert_true(sim_chip_send_mail(sim_chip_at(rig.sim, 2), 9, &i, 1));
        rig_sleep(10 * MS);
        if (i % 2)
            rig_poll();
    }
    for (uint8_t i = 0; i <= 5; i++) {
        bool found = false;
        OK(cunet_chip_mail_receive(rig.chip, 10 * MS, &mail, &found, &rig.error));
        assert_int_equal(found, i < 5);
        assert_true(!found || (mail.src == 2 && mail.data[0] == i));
    }
    assert_int_equal(rig.events[EVENT_MAIL], 3 + 5);
    rig_close();
}

static void care_totals_pass_255(void **state)
{
    rig_open(state, "[network]\nfs = 9\n[station 0-6]\n"
                    "[noise]\nstation = 6\nprobability = 50%\nfrom = 200ms\nuntil = 8s\n");
    rig_join(9);
    rig_sleep(8100 * MS);
    struct chip_care care;
    OK(chip_care(rig.chip, true, &care, &rig.error));
    /* Its own counters have been cleared on the way, but SA 0 lost the very same packets. */
    const struct sim_chip *chip = sim_chip_at(rig.sim, 0);
    assert_true(chip->mcare > 255);
    assert_int_equal(care.counts[0], chip->lcare);
    assert_int_equal(care.counts[1], chip->mcare);
    assert_false(care.saturated);
    rig_poll();
    assert_int_equal(rig.poll.lcare + rig.poll.mcare, 0);
    rig_close();
}

static void a_counter_found_at_255_is_a_lower_bound(void **state)
{
    rig_open(state, PLANT "[noise]\nstation = 6\nprobability = 30%\nfrom = 50ms\n");
    model_start(9);
    sim_advance(rig.mky->sim, 2000 * MS);
    rig_poll();
    assert_true(rig.poll.care_saturated && rig.poll.lcare >= 255);
    rig_close();
}

static void assert_stays_off(const char *notice)
{
    chip_poll_every(rig.chip, 1, 0);
    rig_sleep(60 * MS);
    const uint64_t packets = rig.mky->counts.packets;
    rig_sleep(200 * MS);
    assert_int_equal(rig.notices, 1);
    assert_contains(rig.notice, notice);
    assert_int_equal(rig.poll.phase, PHASE_MONITOR);
    assert_true(rig.poll.received & 1);
    assert_false(chip_joined(rig.chip));
    rig_close();
    assert_int_equal(rig.counts.packets, packets);
}

static void a_stop_is_reported_once(void **state)
{
    rig_open(state, PLANT);
    rig_join(9);
    sim_mky_reset(rig.mky);
    assert_stays_off("reset");

    rig_open(state, PLANT);
    rig_join(9);
    assert_true(sim_chip_resize(sim_chip_at(rig.sim, 0), 7));
    assert_stays_off("OC");

    rig_open(state, PLANT "[absent]\nstation = 0,2,6,15\nfrom = 200ms\nuntil = 230ms\n");
    rig_join(9);
    rig_sleep(220 * MS - chip_now_ns(rig.chip));
    assert_stays_off("SNF");
}

static void it_stays_when_told_to(void **state)
{
    rig_open_with(state, PLANT, (struct chip_options){.stay = true});
    rig_join(9);
    rig_poll();
    rig_close();
    assert_true(rig_left(REG_SCR) & SCR_RUN);
    assert_int_equal(rig_left(REG_INT0CR), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_BOTH_CHIPS(a_stopped_chip_listens_and_is_put_back),
        ON_BOTH_CHIPS(a_running_chip_is_left_running),
        ON_BOTH_CHIPS(flags_are_whole_at_every_address),
        ON_BOTH_CHIPS(join_refuses_without_transmitting),
        ON_BOTH_CHIPS(a_wrong_baud_setting_is_named),
        ON_BOTH_CHIPS(a_failed_or_cancelled_join_stops_the_chip),
        ON_BOTH_CHIPS(a_wait_polls_at_the_rate_that_is_set),
        ON_BOTH_CHIPS(operations_work_between_polls),
        ON_BOTH_CHIPS(mail_goes_both_ways),
        ON_BOTH_CHIPS(care_totals_pass_255),
        ON_BOTH_CHIPS(a_counter_found_at_255_is_a_lower_bound),
        ON_BOTH_CHIPS(a_stop_is_reported_once),
        ON_BOTH_CHIPS(it_stays_when_told_to),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
