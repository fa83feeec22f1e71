/*
 * A way to a chip's address space: an SPI link, a memory mapping, or a simulated chip behind either. It knows
 * nothing of what the registers mean, and guards nothing: the layer above does.
 */
#ifndef STATION_PORT_H
#define STATION_PORT_H

#include "decoders/base/error.h"
#include "decoders/chip/registers.h"

#include <stddef.h>

enum port_action {
    PORT_READ, /* any size: the port splits it as it must, but never inside a register */
    PORT_WRITE,
    PORT_GM_READ, /* one block of 8 bytes, hazard-protected. `address` is the block's first byte. */
    PORT_GM_WRITE,
    PORT_FLAG_GM_READ, /* 9 bytes: SSR's bits 15 to 12 and 7 to 4, then the block */
};

struct port_access {
    enum port_action action;
    uint16_t address, size;
    uint8_t *bytes; /* registers are little-endian here, whatever the bus */
    bool once;      /* a write that starts or clears something: it is repeated only if it surely failed */
};

struct port;
struct sim;

struct port_operations {
    /*
     * In order, in as few transfers as the link allows: reads in a row share them, and each write is
     * confirmed before the next access. Failure is ERROR_DEVICE. If `restarts` grows meanwhile, the writes
     * that were left are dropped, because they were meant for a state that the chip has lost.
     */
    bool (*run)(struct port *port, const struct port_access *accesses, size_t count, struct error *error);
    void (*close)(struct port *port);
};

/* Each port's own structure begins with this. */
struct port {
    const struct port_operations *operations;
    const char *name; /* for messages */
    enum chip_kind chip;
    struct sim *sim;   /* the simulation that it is part of, or NULL. Then waiting takes no real time. */
    int64_t opened_ns; /* on the wall clock */
    uint64_t retries;  /* transactions that were repeated */
    uint64_t restarts; /* times that the chip was found reset, and was woken again */
};

/*
 * `name` begins with a transport's name. The chip is woken if need be and identified
 * by its chip code; nothing is written to it. With `tapped`, a simulation also makes a waveform.
 */
struct port *port_open(const char *name, bool tapped, struct error *error);

/* The chip's own time since the port was opened: the wall clock's, or a simulation's. */
int64_t port_now_ns(const struct port *port);
void port_wait(struct port *port, int64_t ns);

/* For the drivers. Fails, and shows what was read, unless `code` is that of some revision of the port's chip.
 */
bool port_identify(const struct port *port, const uint8_t *code, struct error *error);
/* Fails if any access leaves the chip, or is not the whole block that its action needs. */
bool port_check_accesses(const struct port *port, const struct port_access *accesses, size_t count,
                         struct error *error);

#endif
