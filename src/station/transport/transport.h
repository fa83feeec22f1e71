/* The ways to reach a chip. port_open(), the help, completion and the list of USB devices use this table. */
#ifndef STATION_TRANSPORT_H
#define STATION_TRANSPORT_H

#include "src/station/transport/link.h"

struct usb_adapter {
    uint16_t vendor, product, release;
    const char *name;
    uint32_t engines; /* the interfaces from A on that can do SPI */
};

/*
 * `name` is the port's whole name, which it copies for messages. `rest` is the part from the colon on, which
 * it may cut up. The caller puts the name before an error.
 */
typedef struct spi_link *spi_link_opener(const char *name, char *rest, struct error *error);
typedef struct window *window_opener(const char *name, char *rest, struct error *error);
/* `argument` follows the colon, or is NULL. */
typedef struct port *port_opener(const char *argument, bool tapped, struct error *error);

struct transport {
    const char *name;
    const char *arguments;              /* as in the help; they begin with a colon if they are required */
    const char *library;                /* that it needs, or NULL */
    const char *package;                /* which has that library's headers */
    const struct usb_adapter *adapters; /* ends with a row of zeros; NULL if it uses no USB */
    /* One of these is set, or none in a build without the library. */
    spi_link_opener *open_link;
    window_opener *open_window;
    port_opener *open_port;
};

/* Ends with a row of zeros. */
extern const struct transport transports[];

/* Fails, and says what to install, if this build lacks the transport. */
bool transport_check_built(const struct transport *transport, struct error *error);
/* "ftdi[:...], ... or sim[:SCENARIO]". Free it with g_free(). */
char *transport_usage(void);
/* The adapter with these USB ids, and its transport; NULL if there is none. */
const struct usb_adapter *transport_find_adapter(uint16_t vendor, uint16_t product,
                                                 const struct transport **transport);

spi_link_opener ftdi_link_open, spidev_link_open;
window_opener mmap_window_open;
port_opener sim_port_open;

#endif
