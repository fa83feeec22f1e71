/* The four SPI lines to an MKY44-SPI, in mode 1 and within its timing. A link moves bytes and no more. */
#ifndef STATION_SPI_LINK_H
#define STATION_SPI_LINK_H

#include "src/station/transport/port.h"

/* CS is low throughout. */
struct spi_link_transfer {
    const uint8_t *mosi;
    uint8_t *miso;
    uint32_t size;
    uint32_t rest_ns; /* the least time that CS must then stay high */
};

struct spi_link;

/* A link on the wall clock leaves `now_ns` and `wait` NULL. */
struct spi_link_operations {
    /* Replies that the link lost, and recovered from, are given as zeros. */
    bool (*exchange)(struct spi_link *link, const struct spi_link_transfer *transfers, size_t count,
                     struct error *error);
    int64_t (*now_ns)(struct spi_link *link);
    void (*wait)(struct spi_link *link, int64_t ns);
    void (*close)(struct spi_link *link);
};

/* Each link's own structure begins with this. */
struct spi_link {
    const struct spi_link_operations *operations;
    const char *name;
    struct sim *sim; /* as in struct port */
};

/* The MKY44-SPI's driver, over any link. It takes the link over, even when it fails. */
struct port *spi_port_open(struct spi_link *link, struct error *error);

#endif
