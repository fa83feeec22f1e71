/* What the files that implement station.h share. Nothing else includes it. */
#ifndef STATION_CORE_H
#define STATION_CORE_H

#include "decoders/base/bits.h"
#include "src/station/chips.h"

#define CHIP_MS INT64_C(1000000)
#define INBOX_MAILS 64
/* Waits are reckoned at this rate when the chip runs on an external clock, whose rate it does not tell. */
#define CHIP_ASSUMED_BAUD 1000000

/* The registers as of the latest chip_refresh(). In a dry run they include what would have been written.
 */
struct chip_state {
    uint16_t scr, bcr;
    uint32_t fs;
    uint16_t real_scr; /* the chip's own, also in a dry run */
};

/* What we have changed for our own ends, and will put back. */
struct chip_borrowed {
    bool gmm;
    bool alarm, setup;
    uint16_t int0cr, it0cr; /* from before `alarm` */
    uint16_t bcr;           /* from before `setup` */
    bool was_gmm;           /* likewise */
};

struct chip {
    struct port *port;
    struct chip_hooks hooks;
    bool dry_run, stay;
    struct chip_state state;
    struct chip_borrowed borrowed;
    uint64_t restarts;  /* of the port's, those reported */
    bool started;       /* by us, and still running */
    bool takes_mail;    /* a poll empties the receive buffers */
    bool long_frame_ok; /* BCR.LFS was set with force */

    uint64_t filled;  /* blocks that a station has been heard to fill */
    int64_t heard_ns; /* when another station was last heard */
    bool told_silence, told_interrupts;
    uint8_t types[CUNET_STATIONS];

    struct chip_care care;
    uint16_t counted; /* CCTR, as far as it is in the totals */

    /* On an MKY36. */
    bool refreshed;
    uint32_t scanned_fs;  /* of the latest scan since the last poll, or 0 */
    int64_t settled_ns;   /* from then on the control words are of the present scans */
    uint64_t outputs_set; /* satellites whose Do the user has written, or been told of */

    struct cunet_mail inbox[INBOX_MAILS];
    uint32_t inbox_first, inbox_count;

    /* A dry run's writes: the bits that it has changed, and their values. */
    uint8_t pretend_mask[CHIP_MEMORY_BYTES], pretend[CHIP_MEMORY_BYTES];
};

static inline bool chip_is_center(const struct chip *chip)
{
    return chip->port->chip == CHIP_MKY36;
}

static inline bool chip_running(const struct chip *chip)
{
    return (chip->state.scr & (chip_is_center(chip) ? MKY36_SCR_FS | MKY36_SCR_SFS : SCR_START)) != 0;
}

/* Since the latest chip_refresh(). The port drops a write that finds the chip reset. */
static inline bool chip_was_reset(const struct chip *chip)
{
    return chip->port->restarts != chip->restarts;
}

/* A bit for each block that BCR gives this station. */
static inline uint64_t cunet_chip_area(uint16_t bcr)
{
    const uint32_t own = chip_get(bcr, BCR_OWN);
    return bits_mask(own ? own : 1) << chip_get(bcr, BCR_SA);
}

/* station.c */
void chip_notice(struct chip *chip, const char *format, ...) __attribute__((format(printf, 2, 3)));
void chip_emit(struct chip *chip, struct event event);
/* Waits until the register's bits under `mask` equal `value`. `last` shows whether they came to. It gives up
 * early if the chip stops. */
bool chip_await(struct chip *chip, uint16_t address, uint16_t mask, uint16_t value, int64_t limit_ns,
                uint16_t *last, struct error *error);

/* station_access.c: unguarded, but true to a dry run. Quiet writes are not shown to the `wrote` hook. */
bool chip_fetch(struct chip *chip, const struct port_access *reads, size_t count, struct error *error);
bool chip_read_word(struct chip *chip, uint16_t address, uint16_t *value, struct error *error);
bool chip_send(struct chip *chip, enum port_action action, uint16_t address, const uint8_t *bytes,
               uint16_t size, struct error *error);
bool chip_write_word(struct chip *chip, uint16_t address, uint16_t value, struct error *error);
bool chip_write_quietly(struct chip *chip, uint16_t address, uint16_t value, struct error *error);
/* Fills in `count` hazard-protected reads, and returns `count`. */
size_t cunet_chip_block_reads(const struct chip *chip, uint32_t sa, uint32_t count, uint8_t *bytes,
                              struct port_access *reads);

/* station_dry_run.c */
void chip_pretend_write(struct chip *chip, uint16_t address, const uint8_t *bytes, uint16_t size);
void chip_pretend_read(const struct chip *chip, uint16_t address, uint8_t *bytes, uint16_t size);

/* chip_state.c. Refreshing also keeps the care totals, and reports a reset or a stop. */
bool chip_refresh(struct chip *chip, struct error *error);
/* Refreshes, then refuses `what` outside the RUN phase. */
bool cunet_chip_need_run(struct chip *chip, const char *what, struct error *error);
enum cunet_phase cunet_chip_phase(const struct chip *chip);
uint64_t chip_line_baud(const struct chip *chip);
int64_t cunet_chip_frames_ns(const struct chip *chip, uint32_t frames);
int64_t chip_cycles_ns(const struct chip *chip, uint32_t cycles);
/* Call it just before our own write to SCR, so that a stop is not reported as news. */
void cunet_chip_expect_scr(struct chip *chip, uint16_t scr);

/* chip_care.c */
bool chip_count_care(struct chip *chip, uint16_t cctr, struct error *error);

/* cunet_chip_listen.c */
struct cunet_chip_flags {
    bool whole; /* `received` and `linked` cover a whole cycle */
    uint64_t received, linked, members;
};
/* Refreshes, and puts a stopped chip in GMM mode. */
bool cunet_chip_monitor(struct chip *chip, struct error *error);
/* One cycle's flags and, unless `gm` is NULL, the blocks up to FS. Follows cunet_chip_monitor(). */
bool cunet_chip_sample(struct chip *chip, struct cunet_chip_flags *flags, uint8_t *gm, struct error *error);
/* The blocks that other stations fill during `ns`. */
bool cunet_chip_listen(struct chip *chip, int64_t ns, uint64_t *heard, struct error *error);
bool cunet_chip_return_alarm(struct chip *chip, struct error *error);
/* "nothing is heard at 12 Mbps: ..." */
void cunet_chip_describe_silence(const struct chip *chip, struct error *error);

/* station_guard.c: one register's share of a raw write. */
struct chip_change {
    const struct chip_register *reg;
    uint64_t mask; /* the bytes written */
    uint64_t value;
};
bool chip_check_range(const struct chip *chip, uint16_t address, uint16_t size, bool force,
                      struct error *error);
bool cunet_chip_check_change(const struct chip *chip, const struct chip_change *change, struct error *error);
bool chip_check_sa(uint32_t sa, struct error *error);

/* station_protection.c: `why` becomes the reason for which the chip will ignore the write, or NULL. */
bool cunet_chip_memory_protection(struct chip *chip, uint16_t address, uint16_t size, const char **why,
                                  struct error *error);
const char *cunet_chip_register_protection(const struct chip *chip, const struct chip_change *change,
                                           uint64_t before);
/* Whether a register that now reads `after` holds what was written. */
bool cunet_chip_change_held(const struct chip_change *change, uint64_t after);

/* station_center.c: the MKY36's counterparts of chip_refresh(), cunet_chip_check_change() and so on. */
bool center_refresh(struct chip *chip, struct error *error);
int64_t center_scan_ns(const struct chip *chip);
bool center_check_change(const struct chip *chip, const struct chip_change *change, struct error *error);
/* `why` becomes the reason for which the chip ignores it. */
bool center_write(struct chip *chip, const struct chip_change *change, const char **why, struct error *error);

/* cunet_chip_join.c */
bool cunet_chip_stop(struct chip *chip, struct error *error);
bool cunet_chip_return_setup(struct chip *chip, struct error *error);

/* station_mail.c: moves mail to the inbox, and opens the buffers again. */
bool cunet_chip_collect_mail(struct chip *chip, struct error *error);

#endif
