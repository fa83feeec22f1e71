#include "tests/usb/spidev_device.h"

#include "src/station/transport/host.h"

#include <errno.h>
#include <linux/spi/spidev.h>
#include <stdarg.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

struct spidev_device spidev_device;

static uint8_t shift(struct pins *pins, uint8_t out, uint32_t clock_hz)
{
    uint32_t in = 0;
    for (int i = 0; i < 8; i++) {
        bool bit = out << i & 0x80;
        pins_drive(pins, false, true, bit);
        pins->now_ns += 500000000 / clock_hz;
        in = in << 1 | pins_sample(pins);
        pins_drive(pins, false, false, bit);
        if (i < 7)
            pins->now_ns += 500000000 / clock_hz;
    }
    return (uint8_t)in;
}

/* A controller that adds no time of its own, before the first edge or after the last. */
static void run_message(struct spidev_device *self, const struct spi_ioc_transfer *transfers, size_t count)
{
    struct pins *pins = self->pins;
    if (self->mode != SPI_MODE_1)
        pins_violate(pins, "not mode 1");
    pins->now_ns += host_now_ns() - self->idle_since_ns;
    pins_drive(pins, false, false, pins->mosi);
    for (const struct spi_ioc_transfer *t = transfers; t < transfers + count; t++) {
        /* NOLINTNEXTLINE(performance-no-int-to-ptr): the kernel's interface */
        uint8_t *mosi = (uint8_t *)(uintptr_t)t->tx_buf, *miso = (uint8_t *)(uintptr_t)t->rx_buf;
        for (uint32_t i = 0; i < t->len; i++) {
            pins->now_ns += i > 0 ? 500000000 / t->speed_hz : 0;
            miso[i] = shift(pins, mosi[i], t->speed_hz);
        }
        pins->now_ns += t->delay_usecs * 1000;
    }
    pins_drive(pins, true, false, pins->mosi);
}

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): the C library's are reserved */
int ioctl(int fd, unsigned long request, ...)
{
    va_list arguments;
    va_start(arguments, request);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);

    struct spidev_device *self = &spidev_device;
    if (self->pins == NULL || _IOC_TYPE(request) != SPI_IOC_MAGIC)
        return (int)syscall(SYS_ioctl, fd, request, argument);
    if (self->removed) {
        errno = ESHUTDOWN;
        return -1;
    }
    if (request == SPI_IOC_WR_MODE)
        self->mode = *(uint8_t *)argument;
    else
        run_message(self, argument, _IOC_SIZE(request) / sizeof(struct spi_ioc_transfer));
    self->idle_since_ns = host_now_ns();
    return 0;
}
