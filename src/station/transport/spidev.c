/* An SPI link through Linux's spidev driver. */
#include "decoders/spi/protocol.h"
#include "src/station/transport/host.h"
#include "src/station/transport/transport.h"

#include <errno.h>
#include <glib.h>
#include <linux/spi/spidev.h>
#include <sys/ioctl.h>
#include <unistd.h>

struct spidev_link {
    struct spi_link link;
    int fd;
    uint32_t clock_hz;
};

static uint16_t whole_us(uint32_t ns)
{
    return (uint16_t)((ns + 999) / 1000);
}

/* A message for each transaction, because spidev cannot set how long CS stays high within one. */
static bool exchange(struct spi_link *link, const struct spi_link_transfer *transfers, size_t count,
                     struct error *error)
{
    const struct spidev_link *self = (struct spidev_link *)link;
    for (const struct spi_link_transfer *t = transfers; t < transfers + count; t++) {
        /* A delay follows its transfer, so an empty one gives the time from CS to the first edge. */
        struct spi_ioc_transfer message[2] = {
            {.speed_hz = self->clock_hz, .bits_per_word = 8, .delay_usecs = whole_us(SPI_CS_SETUP_NS)},
            {.tx_buf = (uintptr_t)t->mosi,
             .rx_buf = (uintptr_t)t->miso,
             .len = t->size,
             .speed_hz = self->clock_hz,
             .bits_per_word = 8,
             .delay_usecs = whole_us(SPI_CS_HOLD_NS)},
        };
        if (ioctl(self->fd, SPI_IOC_MESSAGE(2), message) < 0)
            return error_set(error, ERROR_DEVICE, "%s: %s: %s", link->name,
                             errno == ESHUTDOWN || errno == ENODEV ? "the device was unplugged or removed"
                                                                   : "the SPI transfer failed",
                             g_strerror(errno));
        host_wait(t->rest_ns);
    }
    return true;
}

static void close_link(struct spi_link *link)
{
    close(((struct spidev_link *)link)->fd);
    g_free(link);
}

struct spi_link *spidev_link_open(const char *name, char *rest, struct error *error)
{
    static const struct spi_link_operations operations = {.exchange = exchange, .close = close_link};
    static const char *const keys[] = {"clock", NULL};
    const char *clock = NULL;
    uint32_t clock_hz = 0;
    if (!host_take_settings(rest, keys, &clock, error) || !host_parse_spi_clock(clock, &clock_hz, error))
        return NULL;
    if (strlen(rest) < 2) {
        error_set(error, ERROR_INPUT, "give the device's path, such as spidev:/dev/spidev0.0");
        return NULL;
    }
    int fd = host_open_device(rest + 1, error);
    if (fd < 0)
        return NULL;
    uint8_t mode = SPI_MODE_1;
    if (ioctl(fd, SPI_IOC_WR_MODE, &mode) < 0) {
        error_set(error, ERROR_DEVICE, "%s: %s",
                  errno == ENOTTY ? "not an SPI device, such as /dev/spidev0.0" : "cannot set SPI mode 1",
                  g_strerror(errno));
        close(fd);
        return NULL;
    }
    host_wait(SPI_CS_LONG_REST_NS);

    struct spidev_link *self = g_malloc0(sizeof *self);
    self->link = (struct spi_link){.operations = &operations, .name = g_intern_string(name)};
    self->fd = fd;
    self->clock_hz = clock_hz;
    return &self->link;
}
