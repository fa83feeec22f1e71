/*
 * What every chip can do. The chip is attached to running machinery, so all access passes the guards here:
 * nothing transmits before a join, and what could stop other stations needs `force`.
 *
 * A refusal, or a write that the chip ignored, is ERROR_CHECK with the reason. A failed link is ERROR_DEVICE.
 */
#ifndef STATION_COMMON_CHIP_H
#define STATION_COMMON_CHIP_H

#include "decoders/base/event.h"
#include "decoders/chip/registers.h"
#include "decoders/cunet/poll.h"
#include "decoders/hls/poll.h"
#include "src/station/transport/port.h"

/* Any of the functions may be NULL. None may wait on the chip, poll it or write to it. */
struct chip_hooks {
    void (*notice)(void *context, const char *message);
    /* Called on each turn of chip_sleep(), so that a screen can move. False cancels, with ERROR_CHECK. */
    bool (*idle)(void *context);
    /* A mail that this chip has sent or received, a PING that it has sent, or a command that has run. */
    void (*event)(void *context, const struct event *event);
    /* The result of each poll. A chip calls the one for its bus. */
    void (*cunet_poll)(void *context, const struct cunet_poll *poll);
    void (*hls_poll)(void *context, const struct hls_poll *poll);
    void *context;
};

/* Is shown each write that an operation makes, or in a dry run would make. A poll's own are left out. */
struct chip_write_log {
    void (*add)(void *context, uint16_t address, const uint8_t *bytes, uint16_t size);
    void *context;
};

struct chip;
struct chip_operations;

/* Leaves whatever it joined, also by a raw write, unless told to stay. It frees the chip even if that fails.
 */
bool chip_close(struct chip *chip, struct error *error);

struct port *chip_port(const struct chip *chip);
int64_t chip_now_ns(const struct chip *chip);
/* Returns the hooks from before. */
struct chip_hooks chip_set_hooks(struct chip *chip, const struct chip_hooks *hooks);
void chip_log_writes(struct chip *chip, struct chip_write_log log);
/* Whether this program has started the chip, and has not left. */
bool chip_joined(const struct chip *chip);
/* Adds the time, and gives it to the event hook. */
void chip_emit(struct chip *chip, struct event event);

/*
 * The loop in which both commands and the monitor wait. Every 5 ms of the chip's time it updates the alarm
 * totals and calls chip_idle(). It is never entered twice.
 */
bool chip_sleep(struct chip *chip, int64_t ns, struct error *error);
/* Polls if a poll is due, and then calls the idle hook. */
bool chip_idle(struct chip *chip, struct error *error);
/* Starts a poll every `period_ns`, with at least `rest_ns` between two. A period of 0 stops them. */
void chip_poll_every(struct chip *chip, int64_t period_ns, int64_t rest_ns);
int64_t chip_next_poll_ns(const struct chip *chip);
/* Polls now. */
bool chip_poll(struct chip *chip, struct error *error);

/* Registers and memory. `field` is NULL for the whole register. */
bool chip_read(struct chip *chip, const struct chip_register *reg, uint64_t *value, struct error *error);
bool chip_write(struct chip *chip, const struct chip_register *reg, const struct chip_field *field,
                uint64_t value, bool force, struct error *error);
bool chip_peek(struct chip *chip, uint16_t address, uint8_t *bytes, uint16_t size, bool force,
               struct error *error);
bool chip_poke(struct chip *chip, uint16_t address, const uint8_t *bytes, uint16_t size, bool force,
               struct error *error);
struct chip_care {
    uint64_t counts[2]; /* LCARE and MCARE, or CHECK-1 and CHECK-2 */
    bool saturated;     /* a counter stood at 255, so these are lower bounds */
};

/* The totals, which go past 255. With `clear` they start again afterwards. */
bool chip_care(struct chip *chip, bool clear, struct chip_care *care, struct error *error);

#endif
