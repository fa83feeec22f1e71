/* A chip on a parallel bus, as 16-bit words: behind a memory mapping, or simulated. */
#ifndef STATION_WINDOW_H
#define STATION_WINDOW_H

#include "src/station/transport/port.h"

struct window;

/* Addresses are in bytes, and even. A window on the wall clock leaves `now_ns` and `wait` NULL. */
struct window_operations {
    uint16_t (*read)(struct window *window, uint16_t address);
    void (*write)(struct window *window, uint16_t address, uint16_t value);
    int64_t (*now_ns)(struct window *window);
    void (*wait)(struct window *window, int64_t ns);
    void (*close)(struct window *window);
    /* Whether it is still safe to touch. NULL if it always is. */
    bool (*present)(struct window *window, struct error *error);
};

/* Each window's own structure begins with this. */
struct window {
    const struct window_operations *operations;
    const char *name;
    struct sim *sim; /* as in struct port */
};

/* The driver for the chip that it finds there. It takes the window over, even when it fails. */
struct port *window_port_open(struct window *window, struct error *error);

#endif
