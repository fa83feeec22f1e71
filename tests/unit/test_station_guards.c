/* Raw reads and writes, and dry runs, on the models of both chips. */
#include "tests/unit/station_rig.h"

static bool poke(uint16_t address, const char *bytes, uint16_t size, bool force)
{
    return chip_poke(rig.chip, address, (const uint8_t *)bytes, size, force, &rig.error);
}

static void the_network_needs_a_join(void **state)
{
    struct cunet_mail mail;
    bool flag = false;
    uint32_t type = 0;
    rig_open(state, PLANT);
    refused(cunet_chip_ping(rig.chip, 0, &rig.error), "join");
    refused(cunet_chip_query(rig.chip, 0, &flag, &type, &rig.error), "join");
    refused(cunet_chip_resize(rig.chip, 63, true, &rig.error), "join");
    refused(cunet_chip_mail_send(rig.chip, 0, (const uint8_t *)"x", 1, &mail, &rig.error), "join");
    refused(cunet_chip_mail_receive(rig.chip, 0, &mail, &flag, &rig.error), "join");
    rig_close();
    assert_int_equal(rig.port_writes, 0);
}

static void dangerous_writes_need_force(void **state)
{
    rig_open(state, PLANT);
    refused(rig_write("SCR", "START", 1, false), "force");
    refused(poke(REG_SCR + 1, "\1", 1, false), "force");
    refused(poke(REG_SSR, "\0\0\0\1", 4, false), "force");
    refused(rig_write("BCR", "LFS", 1, false), "force");
    refused(poke(REG_BCR + 1, "\x81\1", 2, false), "force");
    refused(poke(0x600, "\0", 1, false), "reserved");
    refused(poke(0x5FF, "\0\0", 2, false), "600H");
    refused(poke(0x7FF, "\0\0", 2, true), "7FFH");
    refused(chip_peek(rig.chip, 0x3F0, rig.last, 1, false, &rig.error), "force");
    assert_int_equal(rig.port_writes, 0);
    rig_join(9);
    rig.port_writes = 0;
    refused(rig_write("NFSR", NULL, 10, false), "force");
    refused(poke(REG_QCR + 1, "\0\x0A", 2, false), "force");
    refused(rig_write("QCR", "PING", 1, false), "force");
    refused(poke(REG_QCR, "\x40", 1, false), "force");
    refused(poke(REG_MESR, "\0\0\1\x40", 4, false), "force");
    assert_int_equal(rig.port_writes, 0);
    OK(rig_write("QCR", "TS", 2, false) && rig_write("QCR", "PING", 1, true));
    rig_sleep(5 * MS);
    assert_int_equal(sim_chip_at(rig.sim, 2)->pings, 1);
    rig_close();
}

static void no_unforced_poke_transmits(void **state)
{
    rig_open(state, PLANT);
    GRand *random = g_rand_new_with_seed(1);
    uint32_t made = 0;
    for (int i = 0; i < 3000; i++) {
        uint8_t bytes[6];
        for (size_t j = 0; j < sizeof bytes; j++)
            bytes[j] = (uint8_t)g_rand_int(random);
        made += chip_poke(rig.chip, (uint16_t)g_rand_int_range(random, REG_DRCR, 0x394), bytes,
                          (uint16_t)g_rand_int_range(random, 1, 7), false, &rig.error);
        assert_int_not_equal(rig.error.kind, ERROR_DEVICE);
    }
    g_rand_free(random);
    rig_close();
    assert_true(made > 300);
    assert_int_equal(rig.counts.packets, 0);
    assert_false(rig_left(REG_BCR) & BCR_LFS);
}

static void the_manuals_start_up_works_and_is_undone(void **state)
{
    static const char zeros[0x300];
    rig_open(state, PLANT);
    OK(poke(CHIP_GM, zeros, 0x300, false) && poke(CHIP_MRB0, zeros, 0x200, false));
    OK(rig_write("SCR", "GMM", 1, false) && rig_write("BCR", NULL, 0x00C9, false));
    OK(rig_write("SCR", "GMM", 0, false) && rig_write("SCR", "START", 1, true));
    rig_sleep(20 * MS);
    assert_true(sim_chip_at(rig.sim, 0)->mfr & 1 << 9);
    OK(cunet_chip_ping(rig.chip, 0, &rig.error));
    OK(rig_write("SCR", "START", 0, false));
    rig_poll();
    OK(rig_write("SCR", "START", 1, true));
    rig_sleep(20 * MS);
    assert_true(model_get(REG_SCR) & SCR_RUN);
    rig_close();
    assert_false(rig_left(REG_SCR) & SCR_START);
    assert_int_equal(rig.notices, 0);
}

static void ignored_writes_are_explained(void **state)
{
    rig_open(state, PLANT);
    refused(rig_write("BCR", "SA", 5, false), "SCR.GMM is 1");
    refused(rig_write("MR0CR", "RDY", 1, false), "SCR.START is 0");
    refused(rig_write("FSR", NULL, 3, false), "read-only");
    refused(rig_write("SCR", "RUN", 1, false), "read-only");
    refused(rig_write("NFSR", NULL, 20, true), "run phase");
    refused(rig_write("MSCR", "SEND", 1, true), "run phase");
    refused(rig_write("SCR", NULL, SCR_GMM | SCR_START, true), "does not start");
    assert_int_equal(rig.notices, 0);
    rig_join(9);
    refused(rig_write("SCR", "GMM", 1, false), "SCR.START is 1");
    refused(rig_write("NFSR", NULL, 8, true), "own area");
    refused(rig_write("QCR", NULL, QCR_TQ | QCR_PING, true), "at once");
    refused(poke(9 * 8 + 7, "ab", 2, false), "own area");
    refused(cunet_chip_gm_write(rig.chip, 0, 1, rig.last, &rig.error), "own area");
    refused(poke(CHIP_MRB1, "a", 1, false), "RDY");
    OK(poke(9 * 8 + 7, "a", 1, false));
    assert_true(model_get(REG_SCR) & SCR_RUN);
    rig_close();
}

static void a_field_write_spares_its_neighbours(void **state)
{
    rig_open(state, PLANT "[noise]\nstation = 6\nfrom = 200ms\nuntil = 210ms\n");
    OK(rig_write("INT0CR", NULL, INT_RSTR | INT_MC, false));
    rig_join(9);
    rig_sleep(150 * MS);
    assert_int_equal(model_get(REG_INT0SR), INT_RSTR | INT_MC);
    OK(rig_write("INT0SR", "MC", 1, false));
    assert_int_equal(model_get(REG_INT0SR), INT_RSTR);
    assert_int_equal(model_get(REG_CCTR), 0x0103);
    OK(poke(REG_CCTR, "\0", 1, false) && rig_write("CCTR", "LCC", 1, false));
    assert_int_equal(model_get(REG_CCTR), 0x0100);
    OK(rig_write("SCR", "GMM", 0, false));
    assert_true(model_get(REG_SCR) & SCR_RUN);
    OK(rig_write("QCR", NULL, QCR_TQ | 12, true));
    refused(rig_write("QCR", "TS", 0, false), "QCR.TQ is 1");
    OK(rig_write("QCR", "TQ", 0, false));
    rig_close();
}

static void a_dry_run_writes_nothing(void **state)
{
    struct cunet_mail mail;
    uint8_t block[8];
    rig_open_with(state, PLANT, (struct chip_options){.dry_run = true});
    chip_poll_every(rig.chip, 1, 0);
    refused(cunet_chip_ping(rig.chip, 0, &rig.error), "join");
    refused(cunet_chip_join(rig.chip, 15, 1, false, &rig.error), "in use");
    chip_poll_every(rig.chip, 0, 0);
    rig_join(9);
    OK(cunet_chip_ping(rig.chip, 0, &rig.error));
    OK(cunet_chip_mail_send(rig.chip, 0, (const uint8_t *)"x", 1, &mail, &rig.error));
    OK(cunet_chip_gm_write(rig.chip, 9, 1, (const uint8_t *)"12345678", &rig.error));
    OK(cunet_chip_gm_read(rig.chip, 9, 1, block, &rig.error));
    assert_memory_equal(block, "12345678", 8);
    refused(rig_write("BCR", "SA", 5, false), "write-protected");
    refused(cunet_chip_resize(rig.chip, 12, false, &rig.error), "cut off SA 15");
    OK(cunet_chip_resize(rig.chip, 30, false, &rig.error));
    rig_poll();
    assert_int_equal(rig.poll.phase, PHASE_RUN);
    assert_int_equal(rig.poll.fs, 30);
    rig_close();
    assert_true(rig.writes >= 10);
    assert_int_equal(rig.port_writes + rig.counts.packets, 0);
    assert_contains(rig.notice, "cannot hear");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_BOTH_CHIPS(the_network_needs_a_join),     ON_BOTH_CHIPS(dangerous_writes_need_force),
        ON_BOTH_CHIPS(no_unforced_poke_transmits),   ON_BOTH_CHIPS(the_manuals_start_up_works_and_is_undone),
        ON_BOTH_CHIPS(ignored_writes_are_explained), ON_BOTH_CHIPS(a_field_write_spares_its_neighbours),
        ON_BOTH_CHIPS(a_dry_run_writes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
