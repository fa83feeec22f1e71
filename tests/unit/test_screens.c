/* The screens of each bus, without a terminal. The figures are those in the vectors' JSON files. */
#include "tests/unit/screen_rig.h"

#include "decoders/base/units.h"

#define RANDOM_KEYS 400

static struct rig *open_vector(const char *name, struct monitor_options options)
{
    const char *const top = getenv("srcdir");
    g_autofree char *path = g_strdup_printf("%s/tests/vectors/%s.sr", top != NULL ? top : ".", name);
    options.source = g_intern_string(path);
    return rig_open(options);
}

static struct rig *open_cunet(const char *name)
{
    return open_vector(name, (struct monitor_options){.bus = BUS_CUNET});
}

static struct rig *open_hls(void)
{
    return open_vector("hls-half-duplex", (struct monitor_options){.bus = BUS_HLS});
}

static struct rig *open_spi(void)
{
    return open_vector("spi-start-up", (struct monitor_options){.bus = BUS_SPI});
}

static void the_overview_sorts_and_opens_a_station(void **state G_GNUC_UNUSED)
{
    struct rig *const rig = open_cunet("one-deaf-receiver");
    assert_screen("^12 Mbps  FS 3  cycle 155 us .*LCARE 1 .*MCARE 0  members 4  bad 0  good 80$");
    assert_screen("^ 0M   1M   2I   3M   4 ");
    assert_screen("^SA Type  Data             Member RFR LFR MFR   Good   RZ  Fmt  CRC LCARE MCARE\n"
                  " 0 mem   fa79eb9113000000 yes      4   3   3     20    0    0    0     0     0$");
    rig_click(rig, 10, 68);
    assert_screen("LCAREvMCARE\n 1 .*^ 3 .*^ 0 .*^ 2 ");
    rig_type(rig, "j\n");
    assert_screen("^Station 3 .*^It missed +1 from 1 station; the most, 1, from SA 1$.*LCARE 1\\s");
    rig_type(rig, "\033"
                  "3");
    assert_screen("^SA 3 missed 1 from SA 1\\.");
    rig_close(rig);
}

static void memory_changes_its_format_and_byte_order(void **state G_GNUC_UNUSED)
{
    struct rig *const rig = open_cunet("one-deaf-receiver");
    rig_type(rig, "2");
    assert_screen("^ 0:fa79eb9113000000 ");
    rig_type(rig, "fff");
    assert_screen("^Memory in u16, little-endian.*^ 0:31226 37355    19     0");
    rig_type(rig, "b");
    assert_screen("^ 0:64121 60305  4864     0");
    /* A screen keeps its state while another one shows. */
    rig_type(rig, "152");
    assert_screen("^Memory in u16, big-endian");
    rig_close(rig);
}

static void without_a_layout_nothing_is_made_up(void **state G_GNUC_UNUSED)
{
    struct rig *const rig = open_vector("clean", (struct monitor_options){.layout = "none"});
    assert_screen("layout none.*^ 0 \\? +\\? +yes ");
    rig_type(rig, "2");
    assert_screen("^Packet bits, as sent.*^SA 0 +[01]{8} ");
    rig_type(rig, "3");
    assert_screen("what the tap heard");
    rig_type(rig, "4");
    assert_screen("needs a layout with the address and the data");
    rig_close(rig);
}

static void events_are_filtered_and_found(void **state G_GNUC_UNUSED)
{
    struct rig *const rig = open_cunet("one-deaf-receiver");
    rig_type(rig, "5");
    assert_screen("^>[\\d.]+ lcare +sa=1 .*^ [\\d.]+ lcare +sa=3 .*^ [\\d.]+ join +sa=0-3$");
    rig_type(rig, "/JOIN\n");
    assert_screen("^>[\\d.]+ join ");
    rig_type(rig, "f");
    assert_screen("^Kinds \\(error,mail or -lcare or all\\):$");
    rig_type(rig, "lcare\ns3\n");
    assert_screen("^Events: lcare  SA 3 .*lcare +sa=3 ");
    assert_not_on_screen("sa=1|sa=0-3");
    rig_type(rig, "fdreq\n");
    assert_screen("^Events: lcare  SA 3 .*^This bus has no dreq events\\.$");
    rig_type(rig, "flcar\n");
    assert_screen("^Events: lcare  SA 3 .*'lcar'");
    rig_close(rig);
}

static void mail_is_listed_and_a_seek_finds_it(void **state G_GNUC_UNUSED)
{
    struct rig *const rig = open_cunet("mail-and-control");
    rig_type(rig, "4");
    assert_screen("^Mail  2 ok  1 nordy  1 noex .*^SA 5 to SA 0: delivered.*@01 TEMP 21\\.5 C");
    rig_type(rig, "g12ms\n");
    assert_screen("PAUSED 0\\.012000 s.*^Mail  1 ok  1 nordy  0 noex ");
    rig_type(rig, "m");
    assert_screen("^Mail  1 ok  1 nordy  1 noex ");
    rig_type(rig, "m");
    assert_screen("^Mail  2 ok  1 nordy  1 noex ");
    rig_type(rig, "M");
    assert_screen("^Mail  1 ok  1 nordy  1 noex ");
    rig_type(rig, "mm");
    assert_screen("^No later mail\\.$");
    rig_close(rig);
}

static void hls_has_its_own_screens_and_words(void **state G_GNUC_UNUSED)
{
    struct rig *const rig = open_hls();
    assert_screen("half duplex  FS 7  LF 0 .*CHK1 5 .*CHK2 4  answering 3 .*^ 0C   1#   2#   3#   4\\.");
    assert_screen("^SA Do                Di                Cmd DREQ State  Run Missed  CHK1  CHK2\n"
                  " 1 10000011 00110011 11001111 00100011   0   no ok       0      0     0     0$");
    assert_screen("^1 Overview +2 Memory +5 Events +6 Signal +7 Registers +8 Values +\\? Help$");
    rig_type(rig, "j\n");
    assert_screen("^Satellite 2 .*CHECK-1 1\\s+CHECK-2 0.*Good 19\\s+RZ 0\\s+Format 0\\s+CRC 1\\s");
    rig_type(rig, "2");
    assert_screen("^Do 0x8333 = 33587 +Di 0xcf23 = 53027$");
    rig_resize(rig, 100, 70);
    for (const char *key = "125678?"; *key != '\0'; key++) {
        rig_press(rig, *key);
        assert_not_on_screen("(?i)LCARE|MCARE|\\bmail|\\bcycle|\\bmember|\\bblock");
    }
    rig_type(rig, "l");
    assert_screen("^No later CHECK-1\\.$");
    rig_type(rig, "m");
    assert_screen("^No later DREQ\\.$");
    rig_close(rig);
}

static void raw_says_which_screens_it_lacks(void **state G_GNUC_UNUSED)
{
    struct rig *const rig = open_vector("clean", (struct monitor_options){.bus = BUS_RAW});
    assert_screen("bus raw  channel .*^bursts [1-9]\\d*  bits [1-9]\\d*  violations 0$.*^good ");
    for (const char *key = "23478"; *key != '\0'; key++) {
        rig_press(rig, *key);
        assert_screen("--bus\\sraw");
    }
    rig_type(rig, "5");
    assert_screen("^>[\\d.]+ burst ");
    rig_type(rig, "p");
    assert_not_on_screen("^>");
    rig_close(rig);
}

static void spi_shows_what_the_cpu_knew(void **state G_GNUC_UNUSED)
{
    struct rig *const rig = open_spi();
    rig_type(rig, "7");
    assert_screen("transfers 12  bad 1$.*as the CPU knew them.*^>300 RFR +\\?$.*SA=5 BPS=3 ");
    rig_type(rig, "5");
    assert_screen("gm_write error=request_crc");
    rig_close(rig);
}

static void spi_pauses_and_rewinds(void **state G_GNUC_UNUSED)
{
    struct rig *const rig = open_spi();
    rig_type(rig, "5");
    g_autofree char *at_end = rig_text();
    rig_type(rig, "/request_crc\nt\033\033");
    assert_screen("PAUSED.*transfers 8  bad 1$.*^>[\\d.]+ spi +command=gm_write error=request_crc");
    rig_type(rig, ",");
    assert_screen("transfers 7  bad 0$");
    rig_type(rig, "..");
    assert_screen("transfers 9  bad 1$");
    rig_type(rig, "g0.4ms\n7");
    assert_screen("PAUSED 0\\.000400 s.*transfers 1  bad 0$");
    assert_not_on_screen("SA=5");
    rig_type(rig, "5gend\n");
    g_autofree char *again = rig_text();
    assert_string_equal(strchr(again, '\n'), strchr(at_end, '\n'));
    rig_close(rig);
}

static void assert_shows_measures(const struct monitor_state *state, int32_t sa)
{
    for (enum measure measure = 0; measure < MEASURES; measure++) {
        g_autofree char *pattern = g_strdup_printf("  \\Q%s %s\\E\\s", measure_kinds[measure].title,
                                                   stations_figure(state, sa, measure, INT_MAX).text);
        if (measures_has(state->bus, measure, measures_scope(sa)))
            assert_screen(measure == MEASURE_COVERAGE ? "^Coverage 100%$" : pattern);
    }
}

static void check_measures(struct rig *rig, int32_t second_sa)
{
    rig_type(rig, "j\n");
    assert_shows_measures(rig->view.state, second_sa);
    rig_type(rig, "\033f");
    rig_press(rig, KEY_END);
    assert_shows_measures(rig->view.state, MEASURES_BUS);
    rig_close(rig);
}

static void every_measurement_shows_at_80_by_24(void **state G_GNUC_UNUSED)
{
    check_measures(open_cunet("one-deaf-receiver"), 1);
    check_measures(open_hls(), 2);
}

static void a_chip_shows_its_latest_poll(void **state G_GNUC_UNUSED)
{
    struct rig *const rig =
        rig_open((struct monitor_options){.station = "sim", .duration_ns = NS_PER_S / 20});
    rig_type(rig, "7");
    assert_screen("^Registers of the MKY44-SPI: from the poll.*^ 354 FSR +0x0*3[Ff]");
    rig_close(rig);
}

/* Random keys, clicks and sizes must not crash a screen or leave the window stuck. */
static void press_at_random(struct rig *rig, guint32 seed)
{
    static const char letters[] = "12345678?\t\n\n\033\033jkfFbrsuUwzptn/eElLmM.,<>g";
    static const int others[] = {KEY_UP,   KEY_DOWN, KEY_LEFT,  KEY_RIGHT,
                                 KEY_HOME, KEY_END,  KEY_PPAGE, KEY_NPAGE};
    g_autoptr(GRand) random = g_rand_new_with_seed(seed);
    for (int i = 0; i < RANDOM_KEYS; i++) {
        const int choice = g_rand_int_range(random, 0, 10);
        if (choice == 0)
            rig_resize(rig, 1 + g_rand_int_range(random, 0, 2 << g_rand_int_range(random, 0, 8)),
                       1 + g_rand_int_range(random, 0, 2 << g_rand_int_range(random, 0, 6)));
        else if (choice == 1)
            rig_click(rig, g_rand_int_range(random, 0, LINES), g_rand_int_range(random, 0, COLS));
        else if (choice < 4)
            rig_press(rig, others[g_rand_int_range(random, 0, G_N_ELEMENTS(others))]);
        else
            rig_press(rig, letters[g_rand_int_range(random, 0, sizeof letters - 1)]);
    }
    rig_resize(rig, 80, 24);
    rig_type(rig, "\033\033?");
    assert_screen("^ cunetmon .*q quit\n1 Overview .*\\? Help$");
    rig_close(rig);
}

static void no_keys_or_size_break_a_screen(void **state G_GNUC_UNUSED)
{
    press_at_random(open_cunet("mail-and-control"), 1);
    press_at_random(open_vector("unknown-layout", (struct monitor_options){0}), 2);
    press_at_random(open_hls(), 3);
    press_at_random(open_spi(), 4);
    press_at_random(open_vector("clean", (struct monitor_options){.bus = BUS_RAW}), 5);
    press_at_random(rig_open((struct monitor_options){.source = "sim:demo", .duration_ns = NS_PER_S / 50}),
                    6);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_overview_sorts_and_opens_a_station),
        cmocka_unit_test(memory_changes_its_format_and_byte_order),
        cmocka_unit_test(without_a_layout_nothing_is_made_up),
        cmocka_unit_test(events_are_filtered_and_found),
        cmocka_unit_test(mail_is_listed_and_a_seek_finds_it),
        cmocka_unit_test(hls_has_its_own_screens_and_words),
        cmocka_unit_test(raw_says_which_screens_it_lacks),
        cmocka_unit_test(spi_shows_what_the_cpu_knew),
        cmocka_unit_test(spi_pauses_and_rewinds),
        cmocka_unit_test(every_measurement_shows_at_80_by_24),
        cmocka_unit_test(a_chip_shows_its_latest_poll),
        cmocka_unit_test(no_keys_or_size_break_a_screen),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
