/* The real libftdi, on the stand-in for libusb. Every test ends by checking that the timing held. */
#include "src/station/transport/mpsse.h"
#include "tests/usb/mpsse_device.h"
#include "tests/usb/ports.h"

static struct mpsse_device *device;
static struct pins *pins;
static struct port *port;

static int attach(G_GNUC_UNUSED void **state)
{
    device = mpsse_device_attach(MPSSE_FT232H, "FIRST");
    pins = device->pins;
    return 0;
}

static void close_port(void)
{
    if (port != NULL)
        port->operations->close(port);
    port = NULL;
}

static int detach(G_GNUC_UNUSED void **state)
{
    close_port();
    const char *violation = pins->violation;
    bool released =
        device->usb.handles == 0 && (device->usb.unplugged || (device->outputs == 0 && !device->mpsse));
    usb_detach_all();
    if (violation != NULL)
        fail_msg("violated: %s", violation);
    assert_true(released);
    return 0;
}

static bool read_all_blocks(uint8_t *gm)
{
    struct port_access accesses[SPI_BLOCKS];
    for (uint32_t sa = 0; sa < SPI_BLOCKS; sa++) {
        accesses[sa] = (struct port_access){.action = PORT_GM_READ, .address = (uint16_t)(sa * 8), .size = 8};
        accesses[sa].bytes = gm + sa * 8;
    }
    return port->operations->run(port, accesses, SPI_BLOCKS, &error);
}

static void all_six_commands_work_at_any_clock(G_GNUC_UNUSED void **state)
{
    static const char *const names[] = {"ftdi", "FTDI:Clock=600k:interface=a", "ftdi:clock=10k",
                                        "ftdi:clock=333k"};
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++) {
        uint8_t block[8] = {(uint8_t)i, 2, 3, 4, 5, 6, 7, 0x81}, seen[9], zeros[10] = {0};
        port = must_open(names[i]);
        must_run(port, (struct port_access){PORT_GM_WRITE, 0x1F8, 8, block, false});
        must_run(port, (struct port_access){PORT_GM_READ, 0x1F8, 8, seen, false});
        assert_memory_equal(seen, block, 8);
        must_run(port, (struct port_access){PORT_FLAG_GM_READ, 0x1F8, 9, seen, false});
        assert_memory_equal(seen + 1, block, 8);
        must_run(port,
                 (struct port_access){PORT_WRITE, REG_INT0CR, 10, zeros, false}); /* needs the long rest */
        assert_memory_works(port, i, 2);
        assert_int_equal(port->retries + port->restarts, 0);
        close_port();
    }
    assert_int_equal(pins->start_ups, 1);
}

static void a_poll_of_every_block_is_one_round_trip(G_GNUC_UNUSED void **state)
{
    uint8_t gm[CHIP_GM_BYTES];
    port = must_open("ftdi");
    int64_t start_ns = pins->now_ns;
    device->usb.bulk_transfers = 0;
    assert_true(read_all_blocks(gm));
    print_message("64 blocks take %.2f ms of waveform\n", (double)(pins->now_ns - start_ns) / 1e6);
    assert_in_range(pins->now_ns - start_ns, 1, 1000000000 / 20);
    assert_int_equal(device->usb.bulk_transfers, 2);

    uint8_t all[CHIP_MEMORY_BYTES];
    must_run(port,
             (struct port_access){PORT_READ, 0, sizeof all, all, false}); /* more than the adapter holds */
    assert_memory_equal(all + REG_CCR, "MKY44_v0", 8);
}

static void noise_never_gives_wrong_data(G_GNUC_UNUSED void **state)
{
    for (uint64_t seed = 1; seed <= 6; seed++) {
        pins->faults = (struct pins_faults){
            .random = {seed}, .flip_mosi = seed % 3 ? 300 : 0, .flip_miso = seed % 3 != 1 ? 300 : 0};
        port = must_open("ftdi");
        assert_memory_works(port, seed, 25);
        assert_true(port->retries > 0);
        assert_int_equal(port->restarts, 0);
        close_port();
    }
}

static void a_write_that_starts_something_happens_once(G_GNUC_UNUSED void **state)
{
    port = must_open("ftdi");
    uint32_t unknown = 0;
    for (uint32_t bit = 0; bit < 2 * 9 * 8; bit++) {
        uint8_t mask = (uint8_t)(1U << bit % 8), value[2] = {0x01, 0x40};
        bool on_mosi = bit >= 9 * 8;
        pins->faults = (struct pins_faults){.spoil_at = pins->transactions + 1,
                                            .spoil_byte = bit / 8 % 9,
                                            .spoil_mosi = on_mosi ? mask : 0,
                                            .spoil_miso = on_mosi ? 0 : mask};
        pins->writes_done = 0;
        bool done = run_one(port, (struct port_access){PORT_WRITE, CHIP_MSB, 2, value, true});
        assert_int_equal(pins->writes_done, done);
        unknown += !done;
    }
    assert_int_equal(unknown, 2); /* opcodes 5 and 9, to which the chip says nothing */

    pins->faults = (struct pins_faults){.miso = PINS_MISO_HIGH, .miso_until = pins->transactions + 1};
    pins->writes_done = 0;
    assert_false(run_one(port, (struct port_access){PORT_WRITE, CHIP_MSB, 2, (uint8_t[]){1, 2}, true}));
    assert_error(ERROR_DEVICE, "not repeated");
    assert_int_equal(pins->writes_done, 1);
}

static void a_reset_is_noticed_and_drops_the_writes_left(G_GNUC_UNUSED void **state)
{
    uint8_t gm[CHIP_GM_BYTES], code[8] = {0}, value[2] = {1, 2};
    port = must_open("ftdi");
    pins->faults.reset_at = pins->transactions + 30;
    assert_true(read_all_blocks(gm));
    assert_int_equal(port->restarts, 1);

    pins->faults.reset_at = pins->transactions + 2;
    const struct port_access accesses[] = {{PORT_WRITE, CHIP_MSB, 2, value, false},
                                           {PORT_WRITE, CHIP_MSB, 2, value, true},
                                           {PORT_WRITE, CHIP_MSB, 2, value, false},
                                           {PORT_READ, REG_CCR, 8, code, false}};
    assert_true(port->operations->run(port, accesses, G_N_ELEMENTS(accesses), &error));
    assert_int_equal(port->restarts, 2);
    assert_int_equal(pins->writes_done, 1);
    assert_int_equal(pins->start_ups, 3);
    assert_memory_equal(code, "MKY44_v0", 8);
}

static void each_fault_on_miso_has_its_message(G_GNUC_UNUSED void **state)
{
    static const char *const messages[] = {NULL, "stuck high", "stuck low", "wrong chip"};
    uint8_t gm[CHIP_GM_BYTES];
    for (enum pins_miso miso = PINS_MISO_HIGH; miso <= PINS_MISO_LOOPED; miso++) {
        pins->faults = (struct pins_faults){.miso = miso};
        assert_will_not_open("ftdi", ERROR_DEVICE, messages[miso]);
        pins->faults.miso_from = pins->transactions + 20;
        port = must_open("ftdi");
        assert_false(read_all_blocks(gm));
        assert_error(ERROR_DEVICE, messages[miso]);
        close_port();
    }
}

static void short_late_lost_and_stale_reads_are_survived(G_GNUC_UNUSED void **state)
{
    uint8_t gm[CHIP_GM_BYTES];
    device->read_limit = 37;
    device->empty_reads = 2;
    port = must_open("ftdi");
    assert_memory_works(port, 1, 3);
    assert_int_equal(port->retries, 0);
    device->losses = 1;
    assert_memory_works(port, 2, 1);
    device->read_limit = 0;
    device->extras = 1;
    assert_memory_works(port, 3, 1);
    assert_int_equal(port->retries, 2);

    device->extras = UINT32_MAX;
    assert_false(read_all_blocks(gm));
    assert_error(ERROR_DEVICE, "keeps losing data");
}

static void a_mute_or_unplugged_adapter_is_reported(G_GNUC_UNUSED void **state)
{
    uint8_t gm[CHIP_GM_BYTES];
    device->empty_reads = UINT32_MAX;
    assert_will_not_open("ftdi", ERROR_DEVICE, "stopped answering");
    device->empty_reads = 0;
    port = must_open("ftdi");
    device->unplug_at = pins->transactions + 10;
    assert_false(read_all_blocks(gm));
    assert_error(ERROR_DEVICE, "unplugged");
}

static void adapters_are_chosen_and_never_guessed(G_GNUC_UNUSED void **state)
{
    assert_will_not_open("ftdi:interface=B", ERROR_DEVICE, "no SPI engine on interface B");
    assert_will_not_open("ftdi:interface=E", ERROR_INPUT, "interface");
    assert_will_not_open("ftdi:clock=1M", ERROR_INPUT, "600k");
    assert_will_not_open("ftdi:seriel=X", ERROR_INPUT, "serial");
    assert_will_not_open("ftdi:FIRST", ERROR_INPUT, "serial=S");
    device->usb.busy = true;
    assert_will_not_open("ftdi", ERROR_DEVICE, "busy");
    device->usb.denied = true;
    assert_will_not_open("ftdi", ERROR_DEVICE, "no permission");
    assert_will_not_open("ftdi:serial=FIRST", ERROR_DEVICE, "no permission");
    device->usb.busy = device->usb.denied = false;
    device->usb.product = 0x6001;
    assert_will_not_open("ftdi", ERROR_DEVICE, "no device found");
    device->usb.product = 0x6014;

    struct mpsse_device *dual = mpsse_device_attach(MPSSE_FT2232H, "DUAL");
    struct mpsse_device *quad = mpsse_device_attach(MPSSE_FT4232H, "QUAD");
    quad->interface = 1;
    assert_will_not_open("ftdi", ERROR_DEVICE,
                         "FT232H serial=FIRST, FT2232H serial=DUAL, FT4232H serial=QUAD");
    assert_will_not_open("ftdi:serial=NONE", ERROR_DEVICE, "no adapter has that serial");
    assert_will_not_open("ftdi:serial=QUAD:interface=C", ERROR_DEVICE, "use A or B");
    port = must_open("ftdi:serial=QUAD:interface=B");
    assert_int_equal(dual->pins->transactions, 0);
    close_port();
    port = must_open("ftdi:serial=DUAL");
    assert_true(dual->pins->start_ups == 1 && quad->pins->start_ups == 1 && pins->transactions == 0);
}

/* The model must be able to fail: each of the waveform's waits is cut to one command in turn. */
static void the_model_catches_each_missing_wait(G_GNUC_UNUSED void **state)
{
    static const char *const rules[] = {"tCSS", NULL, "tDOD", "tCSH", "tCSW"};
    uint8_t mosi[] = {0xE0, 0x69, 0, 0, 0};
    g_autoptr(GByteArray) commands = g_byte_array_new();
    mpsse_add_transfer(commands, &(struct spi_link_transfer){mosi, NULL, sizeof mosi, SPI_CS_REST_NS},
                       500000);
    port = must_open("ftdi");
    for (size_t cut = 0; cut < G_N_ELEMENTS(rules); cut++) {
        for (int round = 0, moved = 0; round < 2; round++) {
            size_t waits = 0;
            for (uint8_t *at = commands->data, *before = NULL; at < commands->data + commands->len;) {
                int size = at[0] == 0x81 ? 1 : at[0] == 0x34 ? 4 + at[1] : 3;
                bool repeat = at[0] == 0x80 && before != NULL && memcmp(at, before, 3) == 0;
                waits += at[0] == 0x80 && !repeat;
                if (!repeat || waits != cut + 1)
                    device->usb.operations->bulk(&device->usb, 0x02, at, size, &moved);
                before = at;
                at += size;
            }
        }
        assert_string_equal(pins->violation ? pins->violation : "", rules[cut] ? rules[cut] : "");
        pins->violation = NULL;
    }
}

int main(void)
{
#define TEST(name) cmocka_unit_test_setup_teardown(name, attach, detach)
    const struct CMUnitTest tests[] = {
        TEST(all_six_commands_work_at_any_clock),
        TEST(a_poll_of_every_block_is_one_round_trip),
        TEST(noise_never_gives_wrong_data),
        TEST(a_write_that_starts_something_happens_once),
        TEST(a_reset_is_noticed_and_drops_the_writes_left),
        TEST(each_fault_on_miso_has_its_message),
        TEST(short_late_lost_and_stale_reads_are_survived),
        TEST(a_mute_or_unplugged_adapter_is_reported),
        TEST(adapters_are_chosen_and_never_guessed),
        TEST(the_model_catches_each_missing_wait),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
