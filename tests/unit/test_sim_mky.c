/* The chip model's registers against the MKY44-SPI manual, whose section numbers these are. */
#include "tests/unit/mky.h"

static void reset_values_and_pins(void **state G_GNUC_UNUSED)
{
    start("[network]\nbaud=6M\n[station 0,1]\n[monitor]\nsa=9\ninputs=0xA1234\nmemory=random");
    assert_int_not_equal(peek(CHIP_MSB, 8), 0);
    poke(REG_MSLR, 2, 0xFFF0);
    poke(REG_DO, 1, 0x5A);
    poke(REG_DI0, 1, 0xFF);
    expect_word(REG_MSLR, 0x1FF0);
    assert_int_equal(peek(REG_DO, 1), 0x5A);
    assert_int_equal(peek(REG_DI0, 3), 0xA1234);
    sim_mky_reset(mky);
    expect_word(REG_BCR, 0x0189);
    expect_word(REG_MSLR, 0x1FFF);
    expect_word(REG_FSR, 0x3F);
    expect_block(REG_CCR, chip_load((const uint8_t *)"MKY44_v0", 8));
    assert_int_equal(peek(REG_DO, 1), 0);
    expect_scr(0);
    assert_int_equal(mky->counts.reserved_accesses, 0);
    poke(REG_INT1CR, 2, 1);
    peek(0x382, 2);
    assert_int_equal(mky->counts.reserved_accesses, 3);
}

static void write_protection(void **state G_GNUC_UNUSED) /* 5.1.5 */
{
    start(STOPPED);
    poke(REG_BCR, 2, 0x02C4);
    poke(REG_MR0CR, 2, MRCR_RDY);
    poke(REG_MSCR, 2, MSCR_SEND | 1);
    poke(REG_NFSR, 2, 9);
    expect_word(REG_BCR, 0x01C3);
    assert_int_equal(peek(REG_MSCR, 4) | peek(REG_NFSR, 2), 0);
    poke(REG_SCR, 2, SCR_GMM);
    poke(REG_BCR, 2, 0x40C4);
    expect_word(REG_BCR, 0x01C4);
    poke(REG_BCR + 1, 1, 2);
    poke(REG_SCR, 2, SCR_START);
    poke(REG_SCR, 2, SCR_START | SCR_GMM);
    expect_scr(SCR_START);
    for (uint32_t block = 3; block <= 6; block++) {
        poke(8 * block, 8, 77);
        expect_block(8 * block, block == 4 || block == 5 ? 77 : 0);
    }
    run_cycles(9);
    expect_scr(SCR_START | SCR_RUN);
    expect_block(REG_MFR, 0x37);
    assert_int_equal(sim_chip_at(mky->sim, 0)->gm[5], 77);
}

static void only_gmm_updates_gm_and_neither_transmits(void **state G_GNUC_UNUSED) /* 5.4.1, 5.4.8 */
{
    start(STOPPED "[flip]\nstation=1\nevery=2 cycles\nfor=1 cycle");
    run_to(3, 8);
    expect_word(REG_SCR, 8);
    expect_word(REG_FSR, 7);
    expect_block(0, 0);
    poke(REG_SCR, 2, SCR_GMM);
    run_to(5, 0);
    expect_block(REG_RFR, 0);
    run_to(5, 2);
    expect_block(REG_RFR, 3);
    run_to(9, 8);
    expect_block(REG_RFR, 7);
    expect_block(0, 10);
    assert_int_equal(peek(REG_LFR, 8) | peek(REG_MFR, 8) | peek(REG_CCTR, 2), 0);
    assert_int_equal(mky->counts.packets, 0);
}

static void the_wrong_rate_hears_nothing_and_calls(void **state G_GNUC_UNUSED)
{
    start(STOPPED "baud=3M");
    poke(REG_SCR, 2, SCR_GMM);
    run_to(4, 8);
    expect_block(REG_RFR, 0);
    expect_word(REG_FSR, 63);
    poke(REG_SCR, 2, SCR_START);
    run_cycles(9);
    expect_scr(SCR_START | SCR_CALL);
    assert_int_not_equal(mky->counts.packets, 0);
}

static void stops_and_the_break_phase(void **state G_GNUC_UNUSED) /* 5.1.8 */
{
    start(RUNNING "[absent]\nstation=0-2\nfrom=cycle 2");
    poke(REG_INT0CR, 2, INT_RSTP);
    run_to(33, 0);
    expect_scr(SCR_START | SCR_RUN);
    run_to(34, 0);
    expect_scr(SCR_SNF);
    expect_word(REG_INT0SR, INT_RSTP);
    start(RUNNING "[resize]\nstation=0\nfs=2");
    poke(REG_INT0CR, 2, INT_RC);
    run_cycles(6);
    expect_scr(SCR_OC);
    expect_word(REG_INT0SR, INT_RC);
    poke(REG_SCR, 2, SCR_START);
    run_cycles(5);
    expect_scr(SCR_START | SCR_BRK);
}

static void flags_clear_at_the_origin_unless_frozen(void **state G_GNUC_UNUSED) /* 5.2.3.2, 5.5.6 */
{
    start(RUNNING);
    poke(REG_LGR, 8, 6);
    run_to(2, 3);
    assert_int_equal(peek(REG_RFR, 8) | peek(REG_LFR, 8), 8);
    expect_word(REG_SSR, 0);
    poke(REG_IT0CR, 2, 2);
    poke(REG_INT0CR, 2, INT_ALM);
    run_to(5, 4);
    expect_block(REG_LFR, 0xB);
    poke(REG_INT0SR, 2, 0);
    expect_block(REG_RFR, 0xB);
    poke(REG_INT0SR, 2, INT_ALM);
    expect_block(REG_RFR, 8);
    poke(REG_INT0CR, 2, INT_LOK);
    run_cycles(3);
    expect_block(REG_LFR, 0xF);
    expect_word(REG_SSR, SSR_LOK);
}

static void data_renewal(void **state G_GNUC_UNUSED) /* 5.2.4 */
{
    start(RUNNING "[station 1]\nvalues=fixed");
    poke(REG_DRCR, 8, 0xB);
    poke(REG_IT0CR, 2, chip_put(ITCR_DR, 8));
    run_to(2, 7);
    expect_block(REG_DRFR, 1);
    expect_word(REG_SSR, SSR_DR);
    run_to(2, 8);
    expect_block(REG_DRFR, 0);
    poke(REG_INT0CR, 2, INT_DR);
    run_to(4, 8);
    expect_block(REG_DRFR, 1);
    poke(REG_INT0SR, 2, INT_DR);
    expect_word(REG_SSR, 0);
}

static void a_station_leaves_and_returns(void **state G_GNUC_UNUSED) /* 5.2.3.3 to 5.2.3.7 */
{
    start(RUNNING "[absent]\nstation=1\nfrom=cycle 4\nuntil=cycle 8");
    poke(REG_LGR, 8, 2);
    poke(REG_MGR, 8, 0xF);
    poke(REG_INT0CR, 2, INT_LNG | INT_MC | INT_MGNE | INT_MGNC);
    run_to(4, 3);
    expect_word(REG_INT0SR, INT_LNG);
    expect_block(REG_LFR, 0xD);
    run_to(6, 3);
    expect_word(REG_SSR, SSR_LNG | SSR_MC | SSR_MGNE | SSR_MGNC);
    expect_word(REG_INT0SR, INT_LNG | INT_MC | INT_MGNE | INT_MGNC);
    expect_block(REG_MFR, 0xD);
    expect_word(REG_CCTR, 0x0103);
    poke(REG_INT0CR, 2, 0);
    poke(REG_INT0SR, 2, 0xFFFF);
    run_to(13, 3);
    expect_word(REG_SSR, SSR_NM);
}

static void care_counters_stop_at_255(void **state G_GNUC_UNUSED) /* 6.14 */
{
    start(RUNNING "[flip]\nstation=1\nevery=8 cycles\nfor=3 cycles");
    run_to(2407, 0);
    expect_word(REG_CCTR, 0xFFFF);
    poke(REG_CCTR, 2, 0xFEFE);
    poke(REG_CCTR, 2, CCTR_CLEAR_LCC);
    expect_word(REG_CCTR, 0xFF00);
    poke(REG_CCTR + 1, 1, 1);
    expect_word(REG_CCTR, 0);
}

static void query_and_ping(void **state G_GNUC_UNUSED) /* 5.4.6, 5.4.7 */
{
    start(RUNNING "[station 4]\nown=2\n[station 6]\ntype=io");
    static const uint16_t answers[] = {0x0004, 0x0405, 0x0206, 0x0247};
    for (uint32_t i = 0; i < G_N_ELEMENTS(answers); i++) {
        poke(REG_QCR, 2, QCR_TQ | (4 + i));
        run_cycles(2);
        expect_word(REG_QCR, answers[i]);
    }
    poke(REG_QCR, 2, QCR_TQ | QCR_PING);
    expect_word(REG_QCR, 0x0247);
    poke(REG_QCR, 2, QCR_PING | 1);
    expect_word(REG_QCR, 0x0281);
    run_cycles(2);
    expect_word(REG_QCR, 0x0201);
    assert_int_equal(sim_chip_at(mky->sim, 1)->pings, 1);
}

static void ping_break_and_jammer_interrupt(void **state G_GNUC_UNUSED) /* 5.5.7 */
{
    start(RUNNING "[station 20]\n[jammer]\nstation=5\n[ping]\nstation=0\nto=3\nat=cycle 1");
    poke(REG_INT0CR, 2, INT_PR | INT_BD | INT_JD);
    run_cycles(200);
    expect_word(REG_INT0SR, INT_PR | INT_BD | INT_JD);
    poke(REG_INT0SR, 2, 0xFFFF);
    poke(REG_SSR, 2, SSR_BD);
    run_cycles(200);
    expect_word(REG_INT0SR, INT_BD);
}

static void resize_and_overlap(void **state G_GNUC_UNUSED) /* 5.4.2 */
{
    start(RUNNING "[resize]\nstation=0\nat=cycle 10\nfs=9");
    poke(REG_INT0CR, 2, INT_RC | INT_RO);
    poke(REG_NFSR, 2, 2);
    expect_word(REG_NFSR, 0);
    poke(REG_NFSR, 2, 3);
    run_to(3, 0);
    assert_int_equal(peek(REG_NFSR, 4), 0x00070003);
    run_to(9, 0);
    assert_int_equal(peek(REG_NFSR, 4), 0x00030000);
    expect_word(REG_INT0SR, 0);
    poke(REG_NFSR, 2, 20);
    run_cycles(8);
    assert_int_equal(peek(REG_NFSR, 4), 0x00090000);
    expect_word(REG_SSR, SSR_RO);
    expect_word(REG_INT0SR, INT_RC | INT_RO);
}

static void long_frames_spread_and_stay(void **state G_GNUC_UNUSED) /* 5.4.9 */
{
    start(STOPPED);
    poke(REG_SCR, 2, SCR_GMM);
    poke(REG_BCR, 2, 0x81C3);
    poke(REG_INT0CR, 2, INT_RSTR);
    run_cycles(4);
    assert_false(mky->sim->network.long_frame);
    poke(REG_SCR, 2, SCR_START);
    run_cycles(8);
    expect_word(REG_INT0SR, INT_RSTR);
    poke(REG_SCR, 2, 0);
    expect_scr(SCR_LF);
    assert_true(mky->sim->network.long_frame);
}

static void send_mail(uint32_t destination, uint32_t blocks)
{
    poke(REG_MESR, 2, 0);
    poke(REG_MSCR, 2, MSCR_SEND | destination << 8 | blocks);
}

static void mail_takes_the_published_time(void **state G_GNUC_UNUSED) /* 5.3.7: 250 bytes in 35 cycles */
{
    start(RUNNING);
    poke(REG_INT0CR, 2, INT_MSF);
    poke(CHIP_MSB + 248, 8, 99);
    send_mail(0, 32);
    poke(CHIP_MSB + 248, 8, 1);
    poke(REG_MSLR, 2, 4);
    expect_block(CHIP_MSB + 248, 0);
    run_cycles(36);
    expect_word(REG_MSCR, 32);
    expect_word(REG_MSRR, 35);
    expect_word(REG_INT0SR, INT_MSF);
    expect_block(CHIP_MSB + 248, 99);
    assert_int_equal(sim_chip_at(mky->sim, 0)->inbox.mail.data[31], 99);
}

static void all_six_mail_errors(void **state G_GNUC_UNUSED) /* 5.3.4, 5.3.8 */
{
    static const struct {
        uint32_t to, blocks, limit, errors;
    } cases[] = {{1, 1, 99, MESR_NORDY}, {6, 1, 99, MESR_NORDY},  {7, 1, 99, MESR_NOEX},
                 {5, 1, 99, MESR_NOEX},  {0, 2, 4, MESR_TOUT},    {0, 1, 4, 0},
                 {0, 0, 99, MESR_SZFLT}, {0, 33, 99, MESR_SZFLT}, {0, 1, 3, MESR_LMFLT},
                 {0, 32, 99, MESR_STOP}};
    start(RUNNING "[station 1]\nmail=refuse\n[station 4]\nown=2\n[station 6]\ntype=io");
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        poke(REG_MSLR, 2, cases[i].limit);
        send_mail(cases[i].to, cases[i].blocks);
        run_cycles(8);
        if (cases[i].errors == MESR_STOP)
            poke(REG_SCR, 2, 0);
        if (cases[i].errors != 0)
            poke(REG_MSCR, 2, MSCR_SEND | 1);
        expect_word(REG_MESR, cases[i].errors);
        expect_word(REG_SSR, cases[i].errors != 0 ? SSR_MSE : 0);
        assert_int_equal(peek(REG_MSCR, 2) & (MSCR_SEND | MSCR_ERR), cases[i].errors != 0 ? MSCR_ERR : 0);
    }
}

static void mail_fills_mrb0_then_mrb1(void **state G_GNUC_UNUSED) /* 5.3.1, 5.3.2 */
{
    start(RUNNING "[mail]\nstation=2\nto=3\nat=cycle 1\nevery=10 cycles\ndata=01 02 03 04 05 06 07 08 09");
    poke(CHIP_MRB0, 8, 5);
    poke(REG_INT0CR, 2, INT_MR);
    poke(REG_MR0CR, 4, MRCR_RDY | MRCR_RDY << 16);
    expect_block(CHIP_MRB0, 0);
    run_to(2, 0);
    poke(REG_MR0CR, 2, 0);
    expect_word(REG_MR0CR, MRCR_RDY);
    run_to(30, 0);
    assert_int_equal(peek(REG_MR0CR, 4), 0x02820282);
    poke(CHIP_MRB1 + 8, 8, 0);
    expect_block(CHIP_MRB1 + 8, 9);
    expect_word(REG_INT0SR, INT_MR);
    assert_int_equal(sim_chip_at(mky->sim, 2)->outbox.results[MAIL_NORDY], 1);
    poke(REG_MR0CR, 2, MRCR_RDY);
    expect_word(REG_SSR, SSR_MR);
    poke(REG_MR1CR, 2, 0);
    poke(REG_SCR, 2, 0);
    assert_int_equal(peek(REG_MR0CR, 4) | peek(REG_SSR, 2), 0);
}

static void the_mky43_has_hazard_buffers_and_a_second_set(void **state G_GNUC_UNUSED)
{
    start(RUNNING "chip=mky43");
    poke(REG_WHPB1, 8, 0x56789A1122BBCC33); /* the guide's example */
    poke(REG_WHCR1, 2, 4);
    poke(REG_WHCR1, 2, 3);
    expect_block(0x18, 0x56789A1122BBCC33);
    expect_block(0x20, 0);
    run_to(4, 5);
    poke(REG_RHCR0, 2, 2);
    poke(REG_IT1CR, 2, 2);
    poke(REG_INT1CR, 2, INT_ALM);
    run_to(9, 5);
    expect_block(REG_RHPB0, 5);
    expect_block(REG_RFR, 0xB);
    assert_int_equal(peek(REG_INT0SR, 4), INT_ALM << 16);
    assert_int_equal(mky->counts.reserved_accesses, 0);
    sim_mky_reset(mky);
    expect_word(REG_BCR, 0x01C0);
}

static void it_listens_on_a_full_cable(void **state G_GNUC_UNUSED)
{
    start("[station 0-63]");
    poke(REG_SCR, 2, SCR_GMM);
    run_to(2, 64);
    expect_block(REG_RFR, UINT64_MAX);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(reset_values_and_pins),
        TEST(write_protection),
        TEST(only_gmm_updates_gm_and_neither_transmits),
        TEST(the_wrong_rate_hears_nothing_and_calls),
        TEST(stops_and_the_break_phase),
        TEST(flags_clear_at_the_origin_unless_frozen),
        TEST(data_renewal),
        TEST(a_station_leaves_and_returns),
        TEST(care_counters_stop_at_255),
        TEST(query_and_ping),
        TEST(ping_break_and_jammer_interrupt),
        TEST(resize_and_overlap),
        TEST(long_frames_spread_and_stay),
        TEST(mail_takes_the_published_time),
        TEST(all_six_mail_errors),
        TEST(mail_fills_mrb0_then_mrb1),
        TEST(the_mky43_has_hazard_buffers_and_a_second_set),
        TEST(it_listens_on_a_full_cable),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
