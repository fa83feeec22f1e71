/* The MKY36 model, by the worked examples and rules of its manual. Addresses are written out as it has them.
 */
#include "src/sim/capture.h"
#include "src/sim/hls.h"
#include "tests/unit/unit.h"

#include <glib.h>

#define TEST(name) cmocka_unit_test_teardown(name, power_down)
#define CASE(name) static void name(void **state G_GNUC_UNUSED)

static struct sim *sim;

static int power_down(void **state G_GNUC_UNUSED)
{
    g_clear_pointer(&sim, sim_free);
    return 0;
}

/* `rest` goes on from within [center]. */
static void power_up(const char *rest)
{
    struct error error;
    g_autofree char *text = g_strconcat("bus=hls\n[center]\nscan=stopped\n", rest, NULL);
    struct sim_scenario *const scenario = sim_scenario_parse("test", text, &error);
    if (scenario == NULL)
        g_error("%s", error.message);
    power_down(NULL);
    sim = sim_new(scenario, false);
}

static uint64_t get_bytes(uint32_t address, size_t size)
{
    uint8_t bytes[8];
    sim_center_read(&sim->hls->center, address, bytes, size);
    return chip_load(bytes, size);
}

static void put_bytes(uint32_t address, size_t size, uint64_t value)
{
    uint8_t bytes[8];
    chip_store(bytes, size, value);
    sim_hls_write(sim->hls, address, bytes, size);
}

static uint64_t get(uint32_t address)
{
    return get_bytes(address, 2);
}

static void put(uint32_t address, uint64_t value)
{
    put_bytes(address, 2, value);
}

static void wait_us(int64_t us)
{
    sim_advance(sim->hls->sim, us * 1000);
}

/* Returns the time at which these bits read as `value`, in pulses at 12 Mbps. */
static int64_t await(uint32_t address, uint32_t mask, uint32_t value)
{
    const int64_t limit_ps = sim->hls->sim->station_ps + 100 * INT64_C(1000000000);
    while ((get(address) & mask) != value) {
        assert_true(sim->hls->sim->station_ps < limit_ps);
        sim_advance(sim->hls->sim, (sim->network.now_ps - sim->hls->sim->station_ps + 999) / 1000);
    }
    return sim->hls->sim->station_ps * 12 / 1000000;
}

static void scan(uint32_t fs, uint32_t times)
{
    for (uint32_t i = 0; i < times; i++) {
        put(0x580, fs << 8);
        await(0x582, 0x80, 0);
    }
}

CASE(it_powers_up_stopped_and_shows_its_code_in_either_byte_order)
{
    power_up("[satellite 1]");
    wait_us(1000);
    assert_int_equal(get(0x580) | get(0x582) | get(0x002), 0);
    assert_int_equal(get_bytes(0x590, 5), chip_load((const uint8_t *)"MKY36", 5));
    power_up("byte-order=big\n[satellite 1]\ndi=0x79C4");
    assert_int_equal(get_bytes(0x590, 4), chip_load((const uint8_t *)"KM3Y", 4));
    assert_int_equal(get_bytes(0x595, 1), '6');
    put(0x580, 0x0100);
    wait_us(100);
    assert_int_equal(get(0x580), 0x0100); /* as FS, not SFS */
    assert_int_equal(get(0x102), 0xC479);
}

CASE(registers_keep_only_their_own_bits_until_a_reset)
{
    static const uint16_t kept[] = {0, 0, 0x1010, 0xF800, 0xF800, 0, 0, 0x0713, 0x4B4D};
    power_up("");
    for (uint32_t i = 0; i < G_N_ELEMENTS(kept); i++) {
        put(0x580 + 2 * i, 0xFFFF);
        assert_int_equal(get(0x580 + 2 * i), kept[i]);
    }
    put(0x000, 0x1234);
    put(0x580, 5);
    wait_us(50);
    sim_hls_reset(sim->hls);
    wait_us(500);
    for (uint32_t address = 0x580; address <= 0x58E; address += 2)
        assert_int_equal(get(address), address == 0x58E ? 0x0013 : 0);
    assert_int_equal(get(0x596), 0x1234);
    assert_int_equal(get(0x7FE), 0x1234);
}

CASE(a_scan_protects_what_the_chip_writes)
{
    power_up("memory=random");
    for (uint32_t address = 0; address < 0x580; address += 2) {
        put(address, 0x1111);
        assert_int_equal(get(address), 0x1111);
    }
    put(0x580, 1);
    for (uint32_t address = 0; address < 0x580; address += 2) {
        put(address, 0x2222);
        assert_int_equal(get(address), address < 0x80                        ? 0x1122
                                       : address >= 0x100 && address < 0x500 ? 0x1111
                                                                             : 0x2222);
    }
    put(0x58E, 0x0711);
    assert_int_equal(get(0x58E), 0x0003);
}

CASE(do_goes_out_and_di_comes_in)
{
    power_up("[satellite 1,2]\ndi=0x79C4");
    put(0x082, 0x135A);
    scan(2, 1);
    assert_int_equal(sim->hls->terminals[1].out, 0x135A);
    assert_int_equal(get(0x104), 0x79C4);
}

CASE(fs_need_not_match_the_satellites)
{
    power_up("[satellite 1-20]\ndi=1");
    scan(8, 1);
    assert_int_equal(get(0x110), 1);
    assert_int_equal(get(0x112), 0);
    scan(30, 1);
    assert_int_equal(get(0x128), 1);
    assert_int_equal(get(0x58A), 10);
}

CASE(scr_refuses_contradictions)
{
    static const struct {
        uint16_t bcr, first, second, result;
    } rows[] = {
        {0x13, 0, 0x0001, 0}, {0x13, 0, 0x0100, 0},      {0x03, 0, 0x0001, 1},           {0x03, 0, 0x0505, 0},
        {0x03, 5, 0x0500, 5}, {0x03, 0x0500, 5, 0x0500}, {0x03, 0x0500, 0x0600, 0x0500}, {0x03, 5, 6, 6},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(rows); i++) {
        power_up("");
        put(0x58E, rows[i].bcr);
        put(0x580, rows[i].first);
        put(0x580, rows[i].second);
        assert_int_equal(get(0x580), rows[i].result);
    }
}

CASE(a_new_fs_and_a_stop_wait_for_the_end_of_the_scan)
{
    power_up("[satellite 1-9]");
    put(0x588, 0x8000);
    put(0x580, 9);
    await(0x582, 0xBF, 0x82);
    put(0x580, 3);
    await(0x582, 0xBF, 0x89);
    await(0x582, 0xBF, 0x82);
    put(0x580, 0);
    const int64_t last = await(0x582, 0xBF, 0x83);
    assert_int_equal(get(0x588), 0x8000);
    assert_in_range(await(0x582, 0xBF, 0) - last, 353, 355);
    assert_int_equal(get(0x588), 0x8080);
}

CASE(scans_take_the_published_time)
{
    static const struct {
        uint16_t bcr, int0r;
        int64_t pulses;
    } rows[] = {
        {0x0013, 0, 728},  {0x0003, 0, 1416}, {0x0313, 0, 2464},           {0x0703, 0, 5344},
        {0x0012, 0, 1456}, {0x0001, 0, 5664}, {0x0013, 0x0400, 728 + 144}, {0x0003, 0x0400, 1416 + 8}};
    for (size_t i = 0; i < G_N_ELEMENTS(rows); i++) {
        power_up("");
        put(0x58E, rows[i].bcr);
        put(0x586, rows[i].int0r);
        put(0x580, 4);
        const int64_t first = await(0x582, 0x3F, 2);
        await(0x582, 0x3F, 4);
        assert_in_range(await(0x582, 0x3F, 2) - first, rows[i].pulses - 1, rows[i].pulses + 1);
    }
}

CASE(control_words_show_the_link)
{
    power_up("[satellite 1-3,5]\ndi=9\n[absent]\nsatellite=5\nuntil=9 scans\n[weak]\nsatellite=2\nfrom=scan "
             "10\nuntil=scan 11\n[network]\nfs=63");
    for (uint32_t run = 1; run <= 9; run++) {
        scan(5, 1);
        assert_int_equal(get(0x00A), MIN(run, 7) << 12 | (run < 3 ? 0x0400 : 0x0C00));
        assert_int_equal(get(0x582), run < 7 ? 0x0400 : 0);
    }
    assert_int_equal(get(0x10A), 0);
    scan(5, 1);
    assert_int_equal(get(0x008), 0x7C00);
    assert_int_equal(get(0x00A), 0);
    scan(5, 1);
    assert_int_equal(get(0x004), 0x1400);
    scan(5, 1);
    assert_int_equal(get(0x004), 0);
}

CASE(the_checks_count_missing_satellites_and_stop_at_255)
{
    power_up("[satellite 1-3]");
    put(0x586, 0x6800);
    scan(7, 2);
    assert_int_equal(get(0x58A), 4);
    assert_int_equal(get(0x58C), 0);
    assert_int_equal(get(0x586), 0x6828);
    put(0x586, 0x6820);
    scan(7, 1);
    assert_int_equal(get(0x586), 0x6848);
    put(0x58A, 0xFFFE);
    put(0x58C, 1);
    assert_int_equal(get(0x58A), 4);
    assert_int_equal(get(0x58C), 0);
    power_up("[satellite 1]\n[deaf]\nsatellite=1\nevery=4 scans\nfor=3 scans");
    put(0x580, 1);
    wait_us(40000);
    assert_int_equal(get(0x58A), 255);
    assert_int_equal(get(0x58C), 255);
}

CASE(a_counter_is_read_once_and_cleared)
{
    power_up("[satellite 3]\ncounters=77\n[satellite 55]\ncounters=0,0,0x5AC1");
    put(0x006, 0x11);
    put(0x06E, 3);
    scan(55, 2);
    assert_int_equal(get(0x006), 0);
    assert_int_equal(get(0x186), 77);
    assert_int_equal(get(0x06E), 3);
    assert_int_equal(get(0x2EE), 0x5AC1);
    put(0x006, 9);
    put(0x06E, 0xB);
    scan(55, 1);
    assert_int_equal(get(0x006) | get(0x186) | get(0x06E) | get(0x2EE), 0);
    assert_int_equal(sim->hls->terminals[3].counters[0], 0);
}

CASE(arf_goes_round_and_with_acf_only_once)
{
    for (uint32_t flags = 0x20; flags <= 0x30; flags += 0x10) {
        power_up(
            "[satellite 61]\ndi=100\ncounters=101,102,103,104,105,106\n[deaf]\nsatellite=61\nuntil=scan 1");
        put(0x07A, flags);
        scan(61, 1);
        for (uint32_t command = 0; command < 7; command++) {
            assert_int_equal(get(0x07A) & 0xFF, flags | command);
            scan(61, 1);
            assert_int_equal(get(0x17A + 0x80 * command), 100 + command);
        }
        assert_int_equal(get(0x07A), flags == 0x20 ? 0x20 : 0);
    }
}

CASE(a_request_brings_the_serial_id)
{
    power_up("[satellite 15]\nserial-id=0xBEEF\ndreq=yes");
    put(0x588, 0x1000);
    scan(15, 1);
    assert_int_equal(get(0x01E), 0x0100);
    assert_int_equal(get(0x582) & 0x0200, 0x0200);
    assert_int_equal(get(0x588), 0x1010);
    scan(15, 1);
    assert_int_equal(get(0x582) & 0x0200, 0);
    put(0x01E, 0x0107);
    scan(15, 1);
    assert_int_equal(get(0x01E), 0);
    assert_int_equal(get(0x49E), 0xBEEF);
}

CASE(the_mky35_and_mky37_have_only_do_and_di)
{
    power_up("[satellite 4,16,38]\nchip=mky35\ndi=0xFFFF\n[satellite 16]\ninputs=4\n[satellite "
             "38]\ninputs=8\n[satellite 1]\nchip=mky37\ndi=5");
    put(0x002, 1);
    put(0x182, 0x1234);
    scan(38, 1);
    assert_int_equal(get(0x108), 0xFFFF);
    assert_int_equal(get(0x120), 0x000F);
    assert_int_equal(get(0x14C), 0x00FF);
    assert_int_equal(get(0x182) | get(0x102), 0);
    put(0x002, 8);
    put(0x008, 8);
    scan(38, 1);
    assert_int_equal(get(0x102), 5);
    assert_int_equal(get(0x108) | get(0x002), 0);
}

CASE(renewal_follows_drc_and_dr0_comes_before_dr1)
{
    for (uint32_t enable = 0x100; enable <= 0x200; enable += 0x100) {
        power_up("[satellite 1-3]\ndi=1");
        put(0x502, 1);
        put(0x504, 2);
        put(0x586, enable);
        put(0x580, 0x0300);
        await(0x582, 0x3F, 3);
        assert_int_equal(get(0x002), 0x0200);
        assert_int_equal(get(0x004) | (get(0x582) & 0x100), 0);
        assert_int_equal(get(0x586) & 0xFF, enable == 0x100);
        await(0x582, 0x180, 0x100);
        put(0x586, 0x0400); /* refused beside the other, and the status stays */
        assert_int_equal(get(0x586), enable >> 8);
        scan(3, 1);
        assert_int_equal(get(0x002) | get(0x582), 0);
    }
}

CASE(dr2_pauses_the_scan_until_it_is_cleared)
{
    for (uint32_t scr = 2; scr <= 0x200; scr <<= 8) {
        power_up("[network]\nduplex=full\n[satellite 1,2]\ndi=1\nvalues=counter\ndrc=0xFFFF");
        put(0x586, 0x0400);
        put(0x580, scr);
        await(0x586, 4, 4);
        put(0x580, scr);
        wait_us(1000);
        assert_int_equal(get(0x102), 1);
        put(0x586, get(0x586));
        await(0x586, 4, 4);
        assert_true(get(0x102) > 1);
    }
}

CASE(hpr_keeps_a_word_whole_on_an_8_bit_bus)
{
    for (uint32_t i = 0; i < 3; i++) {
        const bool protects = i == 0;
        power_up(i == 1 ? "[satellite 1]\ndi=0x1234" : "width=8\n[satellite 1]\ndi=0x1234");
        put(0x584, i == 2 ? 0 : 0x1010);
        assert_int_equal(get_bytes(0x102, 1), 0);
        put_bytes(0x082, 1, 0x5A);
        assert_int_equal(get(0x584) & 0x0101, protects ? 0x0101 : 0);
        put_bytes(0x581, 1, 1);
        await(0x582, 0x80, 0);
        assert_int_equal(get_bytes(0x103, 1), protects ? 0 : 0x12);
        assert_int_equal(sim->hls->terminals[1].out, protects ? 0 : 0x5A);
        put_bytes(0x083, 1, 0x13);
        assert_int_equal(get(0x082), 0x135A);
        assert_int_equal(get(0x584) & 0x0101, 0);
    }
}

CASE(satellites_answer_only_under_the_right_bcr)
{
    static const uint16_t bcrs[] = {0x0203, 0x0202, 0x0213, 0x0003};
    for (size_t i = 0; i < G_N_ELEMENTS(bcrs); i++) {
        power_up("[network]\nlf=2\n[satellite 2]\ndelay=20us");
        put(0x58E, bcrs[i]);
        scan(2, 1);
        assert_int_equal(get(0x004), i == 0 ? 0 : 0x1400);
    }
}

CASE(a_tap_that_falls_behind_gets_a_gap_and_both_levels)
{
    struct error error;
    struct capture_block block;
    sim = sim_new(sim_scenario_load(SIM_DEMO_HLS, &error), true);
    struct capture *const tap = sim_capture_share(sim);
    while (!sim->wave.dropped)
        wait_us(1000);
    assert_true(capture_read(tap, &block, &error));
    assert_int_equal(block.kind, CAPTURE_GAP);
    const int64_t resumed = block.end_tick;
    assert_true(capture_read(tap, &block, &error));
    assert_true(block.count > 2 && block.changes[0].tick == resumed && block.changes[1].tick == resumed);
    uint8_t levels[2] = {2, 2};
    for (size_t i = 0; i < block.count; i++) {
        assert_int_not_equal(levels[block.changes[i].channel], block.changes[i].level);
        levels[block.changes[i].channel] = block.changes[i].level;
    }
    assert_int_not_equal(block.changes[0].channel, block.changes[1].channel);
    capture_close(tap);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(it_powers_up_stopped_and_shows_its_code_in_either_byte_order),
        TEST(registers_keep_only_their_own_bits_until_a_reset),
        TEST(a_scan_protects_what_the_chip_writes),
        TEST(do_goes_out_and_di_comes_in),
        TEST(fs_need_not_match_the_satellites),
        TEST(scr_refuses_contradictions),
        TEST(a_new_fs_and_a_stop_wait_for_the_end_of_the_scan),
        TEST(scans_take_the_published_time),
        TEST(control_words_show_the_link),
        TEST(the_checks_count_missing_satellites_and_stop_at_255),
        TEST(a_counter_is_read_once_and_cleared),
        TEST(arf_goes_round_and_with_acf_only_once),
        TEST(a_request_brings_the_serial_id),
        TEST(the_mky35_and_mky37_have_only_do_and_di),
        TEST(renewal_follows_drc_and_dr0_comes_before_dr1),
        TEST(dr2_pauses_the_scan_until_it_is_cleared),
        TEST(hpr_keeps_a_word_whole_on_an_8_bit_bus),
        TEST(satellites_answer_only_under_the_right_bcr),
        TEST(a_tap_that_falls_behind_gets_a_gap_and_both_levels),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
