/* The spidev port on a stand-in for its ioctl, and the mmap port on a plain file. */
#include "tests/usb/ports.h"
#include "tests/usb/spidev_device.h"

#include <glib.h>
#include <unistd.h>

static char *path, name[4096];
static int fd;

static int make_file(G_GNUC_UNUSED void **state)
{
    fd = g_file_open_tmp("0000:03:00.0-XXXXXX", &path, NULL);
    return fd < 0;
}

static int remove_file(G_GNUC_UNUSED void **state)
{
    unlink(path);
    g_free(path);
    return close(fd);
}

static const char *station(const char *kind, const char *settings)
{
    g_snprintf(name, sizeof name, "%s:%s%s", kind, path, settings);
    return name;
}

static void put(off_t at, const char *bytes, size_t size)
{
    assert_int_equal(pwrite(fd, bytes, size, at), size);
}

static void assert_holds(off_t at, const char *bytes, size_t size)
{
    char seen[8];
    assert_int_equal(pread(fd, seen, size, at), size);
    assert_memory_equal(seen, bytes, size);
}

static void spidev_keeps_the_timing_through_noise(G_GNUC_UNUSED void **state)
{
    assert_will_not_open(station("spidev", ""), ERROR_DEVICE, "not an SPI device");
    struct pins *pins = spidev_device.pins = pins_new();
    pins->faults = (struct pins_faults){.flip_mosi = 300, .flip_miso = 300};
    struct port *port = must_open(station("spidev", ":clock=600k"));
    assert_will_not_open(station("spidev", ""), ERROR_DEVICE, "busy");
    assert_memory_works(port, 1, 10);
    assert_true(port->retries > 0);
    assert_null(pins->violation);

    spidev_device.removed = true;
    assert_false(run_one(port, (struct port_access){PORT_READ, REG_SCR, 2, (uint8_t[2]){0}, false}));
    assert_error(ERROR_DEVICE, "unplugged");
    port->operations->close(port);
    pins_free(pins);
    spidev_device.pins = NULL;
}

static void mmap_uses_the_hazard_protection_buffers(G_GNUC_UNUSED void **state)
{
    const off_t base = 0x1802;
    uint8_t bytes[9];
    assert_int_equal(ftruncate(fd, base + 0x800), 0);
    put(base + 0x364, "\xA5\xC3\0\0MKY43_v0", 12);
    put(base + 0x378, "abcdefgh", 8);
    struct port *port = must_open(station("mmap", ":offset=0x1802"));
    assert_int_equal(port->chip, CHIP_MKY43);
    assert_memory_works(port, 1, 200);

    must_run(port, (struct port_access){PORT_FLAG_GM_READ, 8 * 63, 9, bytes, false});
    assert_memory_equal(bytes, "\312abcdefgh", 9);
    assert_holds(base + 0x33A, "\77\0", 2);
    must_run(port, (struct port_access){PORT_GM_WRITE, 8 * 5, 8, bytes + 1, false});
    assert_holds(base + 0x388, "abcdefgh", 8);
    assert_holds(base + 0x33E, "\5\0", 2);

    assert_false(run_one(port, (struct port_access){PORT_WRITE, REG_INT0SR, 1, bytes, false}));
    assert_error(ERROR_CHECK, "16 bits");
    assert_false(run_one(port, (struct port_access){PORT_READ, 0x7FE, 8, bytes, false}));
    assert_error(ERROR_INPUT, "outside the chip");
    put(base + 0x368, "\377\377\377\377\377\377\377\377", 8);
    assert_false(run_one(port, (struct port_access){PORT_READ, 0, 8, bytes, false}));
    assert_error(ERROR_DEVICE, "unplugged");
    assert_int_equal(ftruncate(fd, 0), 0);
    assert_false(run_one(port, (struct port_access){PORT_READ, 0, 8, bytes, false}));
    assert_error(ERROR_DEVICE, "too short");
    port->operations->close(port);
}

static void each_way_of_not_opening_has_its_message(G_GNUC_UNUSED void **state)
{
    assert_will_not_open(station("mmap", ""), ERROR_DEVICE, "too short");
    assert_int_equal(ftruncate(fd, 0x800), 0);
    put(0x368, "MKY40_v1", 8);
    assert_will_not_open(station("mmap", ""), ERROR_DEVICE, "wrong chip");
    assert_contains(error.message, "MKY40_v1");
    assert_will_not_open(station("mmap", ":offset=2"), ERROR_DEVICE, "too short");
    assert_will_not_open(station("mmap", ":offset=1"), ERROR_INPUT, "even");
    assert_will_not_open(station("mmap", ":offset=0:offset=2"), ERROR_INPUT, "twice");
    assert_will_not_open(station("mmap", ":map=1"), ERROR_INPUT, "UIO");
    assert_will_not_open(station("mmap", "-absent"), ERROR_DEVICE, "no such device");
    assert_will_not_open(station("spidev", "-absent"), ERROR_DEVICE, "no such device");
    assert_will_not_open("mmap", ERROR_INPUT, "path");
    assert_will_not_open("spidev:", ERROR_INPUT, "path");
    assert_will_not_open("usb", ERROR_INPUT, "spidev:PATH");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(spidev_keeps_the_timing_through_noise, make_file, remove_file),
        cmocka_unit_test_setup_teardown(mmap_uses_the_hazard_protection_buffers, make_file, remove_file),
        cmocka_unit_test_setup_teardown(each_way_of_not_opening_has_its_message, make_file, remove_file),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
