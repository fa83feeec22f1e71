/* What a transport gives to a chip's driver: an SPI link, or a window of words. Both only move data. */
#ifndef STATION_LINK_H
#define STATION_LINK_H

#include "src/station/transport/port.h"

/* CS is low throughout. */
struct spi_link_transfer {
    const uint8_t *mosi;
    uint8_t *miso;
    uint32_t size;
    uint32_t rest_ns; /* the least time that CS must then stay high */
};

struct spi_link;

/* The four SPI lines to an MKY44-SPI, in mode 1 and within its timing. */
struct spi_link_operations {
    /* Replies that the link lost, and recovered from, are given as zeros. */
    bool (*exchange)(struct spi_link *link, const struct spi_link_transfer *transfers, size_t count,
                     struct error *error);
    void (*close)(struct spi_link *link);
};

/* Each link's own structure begins with this. */
struct spi_link {
    const struct spi_link_operations *operations;
    const char *name;
    struct sim *sim; /* NULL for real hardware */
};

/* The MKY44-SPI's driver, over any link. It takes the link over, even when it fails. */
struct port *spi_port_open(struct spi_link *link, struct error *error);

struct window;

/* A chip on a parallel bus, as 16-bit words. Addresses are in bytes, and even. */
struct window_operations {
    uint16_t (*read)(struct window *window, uint16_t address);
    void (*write)(struct window *window, uint16_t address, uint16_t value);
    void (*close)(struct window *window);
    /* Whether it is still safe to touch. NULL if it always is. */
    bool (*present)(struct window *window, struct error *error);
};

/* Each window's own structure begins with this. */
struct window {
    const struct window_operations *operations;
    const char *name;
    struct sim *sim; /* NULL for real hardware */
};

/* The driver for the chip that it finds there. It takes the window over, even when it fails. */
struct port *window_port_open(struct window *window, struct error *error);

#endif
