/* The ways to the chip model: its SPI bytes, the real drivers, and a tap on its simulation. */
#include "src/sim/capture.h"
#include "src/sim/spi.h"
#include "src/station/transport/port.h"
#include "tests/unit/mky.h"

static struct sim_spi spi;

/* MOSI is padded to the length of MISO, which is given from its third byte on. */
static void expect_reply(const char *mosi_hex, const char *miso_hex)
{
    uint8_t mosi[64], miso[64];
    uint32_t mosi_size = 0, miso_size = 0;
    struct error error;
    memset(mosi, 0xFF, sizeof mosi);
    assert_true(units_parse_hex(mosi_hex, mosi, sizeof mosi, &mosi_size, &error));
    assert_true(units_parse_hex(miso_hex, miso, sizeof miso, &miso_size, &error));
    sim_spi_select(&spi);
    for (uint32_t i = 0; i < miso_size + 2; i++)
        assert_int_equal(sim_spi_exchange(&spi, mosi[i]), i < 2 ? 0xFF : miso[i - 2]);
    sim_spi_deselect(&spi);
}

static void wake(void)
{
    start(STOPPED);
    sim_spi_init(&spi, mky);
    expect_reply("03 68 08 3D", "FF FF FF FF FF");
    expect_reply("E0 68", "E0 FF FF");
    expect_reply("03 68 08 3D", "FF FF FF FF FF");
    expect_reply("E0 69", "E0 00 1C FF");
}

static void the_six_commands(void **state G_GNUC_UNUSED)
{
    wake();
    poke(3 * 8, 8, 0xBFBEBDBCBBBAB9B8);
    expect_reply("03 68 08 3D", "03 68 08 00 4D 4B 59 34 34 5F 76 30 B4 FF");
    expect_reply("13 66 02 00 80 89", "13 66 02 00 80 00");
    expect_scr(0); /* it was cut short */
    expect_reply("13 66 02 00 80 89", "13 66 02 00 80 00 9E");
    expect_scr(SCR_GMM);
    expect_reply("20 03 50", "20 03 00 B8 B9 BA BB BC BD BE BF 2D");
    expect_reply("40 03 7B", "40 03 00 00 B8 B9 BA BB BC BD BE BF 51");
    expect_reply("30 05 01 02 03 04 05 06 07 08 93", "30 05 01 02 03 04 05 06 07 08 00 D9");
    expect_block(5 * 8, 0x0807060504030201);
    sim_mky_reset(mky);
    expect_reply("20 03 50", "FF FF FF FF");
}

static void bad_requests(void **state G_GNUC_UNUSED) /* the examples in chapter 4 */
{
    static const struct {
        const char *mosi;
        uint8_t echo[3], size;
    } cases[] = {{"30 64", {0x30, 0xFF}, 2},
                 {"08 00 01", {0x0F}, 1},
                 {"17 FE 08", {0x17, 0xFE, 0xFF}, 3},
                 {"00 00 21", {0x00, 0x00, 0xFF}, 3},
                 {"10 00 00", {0x10, 0x00, 0xFF}, 3},
                 {"21 00", {0x2F}, 1},
                 {"E1", {0xEF}, 1}};
    wake();
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GString) miso = g_string_new(NULL);
        for (uint32_t at = 0; at < cases[i].size; at++)
            g_string_append_printf(miso, "%02X ", cases[i].echo[at]);
        g_string_append_printf(miso, "%02X FF FF", spi_crc(cases[i].echo, cases[i].size));
        expect_reply(cases[i].mosi, miso->str);
    }
    expect_reply("50 00", "FF FF FF");
    expect_reply("20 03 51", "20 03 FF FF FF");
    expect_reply("30 05 01 02 03 04 05 06 07 08 92", "30 05 01 02 03 04 05 06 07 08 FF FF FF");
    expect_block(5 * 8, 0);
}

static void random_bytes_leave_it_answering(void **state G_GNUC_UNUSED)
{
    struct sim_random random = {4};
    wake();
    for (uint32_t i = 0; i < 20000; i++) {
        sim_spi_select(&spi);
        for (uint32_t left = sim_random_below(&random, 50); left > 0; left--)
            sim_spi_exchange(&spi, (uint8_t)(sim_random_next(&random) & (i % 2 != 0 ? 0xFF : 0x33)));
        sim_spi_deselect(&spi);
    }
    expect_reply("03 68 08 3D", "03 68 08 00 4D 4B 59 34 34 5F 76 30 B4");
}

static void the_drivers_find_each_chip(void **state G_GNUC_UNUSED)
{
    static const char *const names[] = {"sim", "sim:MKY43", "sim:demo", "sim:demo:chip=mky43",
                                        "sim:mky44-spi"};
    struct error error;
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++) {
        struct port *const port = port_open(names[i], false, &error);
        assert_non_null(port);
        assert_int_equal(port->chip, i % 2 != 0 ? CHIP_MKY43 : CHIP_MKY44_SPI);
        assert_true(port_now_ns(port) > 0);
        const struct sim_mky_counts counts = port->sim->mky->counts;
        assert_int_equal(counts.packets + counts.reserved_accesses, 0);
        port->operations->close(port);
    }
    assert_null(port_open("sim:demo:chip=mky40", false, &error));
    assert_contains(error.message, "mky44-spi, mky43");
    assert_null(sim_scenario_parse("x", "[station 0,1]\n[monitor]\nrunning=yes", &error));
    assert_contains(error.message, "x:2: the monitor would run in the area of station 0");
}

static void a_reset_comes_on_time_and_length_stops_nothing(void **state G_GNUC_UNUSED)
{
    start("length=1ms\n" RUNNING "reset=5ms");
    sim_advance(mky->sim, 4900000);
    expect_scr(SCR_START | SCR_RUN);
    sim_advance(mky->sim, 200000);
    expect_scr(0);
    assert_int_equal(mky->counts.resets, 1);
}

/* A hash of a shared tap's changes, while the station runs for `wait_ns` after each read. */
static uint64_t hash_tap(int64_t wait_ns)
{
    struct error error;
    uint64_t hash = 0;
    start("length=20ms\n" RUNNING);
    struct capture *const tap = sim_capture_share(mky->sim);
    for (struct capture_block block; capture_read(tap, &block, &error) && block.kind != CAPTURE_END;) {
        assert_int_equal(block.kind, CAPTURE_CHANGES);
        sim_advance(mky->sim, wait_ns);
        for (size_t i = 0; i < block.count; i++) {
            assert_true(block.changes[i].tick < block.end_tick);
            hash = hash * 31 + (uint64_t)block.changes[i].tick * 2 + block.changes[i].level;
        }
    }
    capture_close(tap);
    return hash;
}

static void the_tap_gives_one_wave_whoever_steps(void **state G_GNUC_UNUSED)
{
    const uint64_t alone = hash_tap(0);
    assert_int_not_equal(alone, 0);
    assert_int_equal(hash_tap(10000), alone);
    assert_int_equal(hash_tap(7000000), alone);
}

static void an_unread_tap_reports_a_gap(void **state G_GNUC_UNUSED)
{
    struct error error;
    struct capture_block gap, block;
    start("[station 0-59]");
    struct capture *const tap = sim_capture_share(mky->sim);
    sim_advance(mky->sim, NS_PER_S / 2);
    const int64_t now_ns = mky->sim->station_ps / 1000;
    assert_true(mky->sim->wave.count <= SIM_WAVE_BACKLOG);
    assert_true(capture_read(tap, &gap, &error));
    assert_true(capture_read(tap, &block, &error));
    assert_int_equal(gap.kind, CAPTURE_GAP);
    assert_int_equal(block.changes[0].tick, gap.end_tick);
    assert_int_equal(mky->sim->station_ps / 1000, now_ns); /* there was a wave to hand out */
    capture_close(tap);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(the_six_commands),
        TEST(bad_requests),
        TEST(random_bytes_leave_it_answering),
        TEST(the_drivers_find_each_chip),
        TEST(a_reset_comes_on_time_and_length_stops_nothing),
        TEST(the_tap_gives_one_wave_whoever_steps),
        TEST(an_unread_tap_reports_a_gap),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
