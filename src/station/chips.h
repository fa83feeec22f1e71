/*
 * A chip that is attached to running machinery. Everything above reaches it through here, where the guards
 * are: nothing transmits before a join, and what could stop other stations needs `force`.
 *
 * A refusal, or a write that the chip ignored, is ERROR_CHECK with the reason. A failed link is ERROR_DEVICE.
 */
#ifndef STATION_STATION_H
#define STATION_STATION_H

#include "decoders/chip/registers.h"
#include "decoders/cunet/mail.h"
#include "decoders/cunet/poll.h"
#include "decoders/hls/poll.h"
#include "src/station/transport/port.h"

/* Any of the functions may be NULL. */
struct chip_hooks {
    void (*notice)(void *context, const char *message);
    /*
     * Called at least every 20 ms of the chip's time while an operation waits, so that a screen can move; it
     * may call cunet_chip_poll(). Returning false cancels the operation, which fails with ERROR_CHECK.
     */
    bool (*idle)(void *context);
    /* Each write that an operation makes, or in a dry run would make. A poll's own are left out. */
    void (*wrote)(void *context, uint16_t address, const uint8_t *bytes, uint16_t size);
    /* A mail that this station has sent or received, or a PING that it has sent. */
    void (*event)(void *context, const struct event *event);
    void *context;
};

struct chip_options {
    const char *name; /* as for port_open() */
    bool tapped;
    bool dry_run; /* nothing is written to the chip; operations go on as if it had obeyed */
    bool stay;    /* do not leave on closing */
    struct chip_hooks hooks;
};

struct chip;

/* Writes nothing to the chip. */
struct chip *chip_open(const struct chip_options *options, struct error *error);
/* Leaves whatever it joined, also by a raw write, unless told to stay. Fails if it could not, and still
 * frees. */
bool chip_close(struct chip *chip, struct error *error);

struct port *chip_port(const struct chip *chip);
int64_t chip_now_ns(const struct chip *chip);
/* Returns the hooks from before. */
struct chip_hooks chip_set_hooks(struct chip *chip, const struct chip_hooks *hooks);
/* Whether this program has started the chip, and has not left. */
bool chip_joined(const struct chip *chip);
/* Keeps the care totals meanwhile, and calls the idle hook. */
bool chip_sleep(struct chip *chip, int64_t ns, struct error *error);

/* Registers and memory. `field` is NULL for the whole register. */
bool chip_read(struct chip *chip, const struct chip_register *reg, uint64_t *value, struct error *error);
bool chip_write(struct chip *chip, const struct chip_register *reg, const struct chip_field *field,
                uint64_t value, bool force, struct error *error);
bool chip_peek(struct chip *chip, uint16_t address, uint8_t *bytes, uint16_t size, bool force,
               struct error *error);
bool chip_poke(struct chip *chip, uint16_t address, const uint8_t *bytes, uint16_t size, bool force,
               struct error *error);
/* Hazard-protected, `count` blocks from `sa` on. Reading puts a stopped chip in GMM mode, and lets it listen.
 */
bool cunet_chip_gm_read(struct chip *chip, uint32_t sa, uint32_t count, uint8_t *bytes, struct error *error);
bool cunet_chip_gm_write(struct chip *chip, uint32_t sa, uint32_t count, const uint8_t *bytes,
                         struct error *error);

/*
 * Reads the network's state. A stopped chip is put in GMM mode, and a running one is left running. It does
 * not call the idle hook.
 */
bool cunet_chip_poll(struct chip *chip, struct cunet_poll *poll, struct error *error);

/*
 * On the network. All but the first two need the RUN phase. A join's `force` allows a silent network, or
 * BCR.LFS found set; never an area that is in use or beyond FS.
 */
bool cunet_chip_join(struct chip *chip, uint32_t sa, uint32_t own, bool force, struct error *error);
bool cunet_chip_leave(struct chip *chip, bool force,
                      struct error *error); /* `force`: another program started it */
/* `answered` is false where no station replied, and in a dry run; otherwise `type` is the manual's type code.
 */
bool cunet_chip_query(struct chip *chip, uint32_t sa, bool *answered, uint32_t *type, struct error *error);
bool cunet_chip_ping(struct chip *chip, uint32_t sa, struct error *error);
bool cunet_chip_resize(struct chip *chip, uint32_t fs, bool force, struct error *error);
/* Waits for the result. A mail error is ERROR_CHECK, with the manual's name for it. */
bool cunet_chip_mail_send(struct chip *chip, uint32_t sa, const uint8_t *bytes, uint32_t size,
                          struct cunet_mail *mail, struct error *error);
/* The oldest mail not yet taken, waiting up to `wait_ns` for one. `found` says whether there was any. */
bool cunet_chip_mail_receive(struct chip *chip, int64_t wait_ns, struct cunet_mail *mail, bool *found,
                             struct error *error);

struct chip_care {
    uint64_t lcare, mcare;
    bool saturated; /* a counter stood at 255, so these are lower bounds */
};

/* The totals, which go past 255: on an MKY36, of CHECK-1 and CHECK-2. With `clear` they start again
 * afterwards. */
bool chip_care(struct chip *chip, bool clear, struct chip_care *care, struct error *error);

/*
 * For an MKY36, in place of the calls on global memory, polls, the network and mail. A scan counts as a join.
 * An `fs` of 0 stops. It returns once the first scan, or the last, is over. `force`: another program is
 * scanning.
 */
bool hls_chip_scan(struct chip *chip, uint32_t fs, bool once, bool force, struct error *error);
/*
 * Has the chip fetch a satellite's C1 to C6. `stale` becomes NULL, or the reason why it did not. `force`:
 * another program is scanning.
 */
bool hls_chip_fetch_counters(struct chip *chip, uint32_t sa, bool force, const char **stale,
                             struct error *error);
/* It does not call the idle hook. */
bool hls_chip_poll(struct chip *chip, struct hls_poll *poll, struct error *error);

#endif
