/* What the files that implement station.h share. Nothing else includes it. */
#ifndef STATION_CORE_H
#define STATION_CORE_H

#include "decoders/base/bits.h"
#include "src/station/station.h"

#define STATION_MS INT64_C(1000000)
#define STATION_INBOX 64
/* Waits are reckoned at this rate when the chip runs on an external clock, whose rate it does not tell. */
#define STATION_ASSUMED_BAUD 1000000

/* The registers as of the latest station_refresh(). In a dry run they include what would have been written.
 */
struct station_state {
    uint16_t scr, bcr;
    uint32_t fs;
    uint16_t real_scr; /* the chip's own, also in a dry run */
};

/* What we have changed for our own ends, and will put back. */
struct station_borrowed {
    bool gmm;
    bool alarm, setup;
    uint16_t int0cr, it0cr; /* from before `alarm` */
    uint16_t bcr;           /* from before `setup` */
    bool was_gmm;           /* likewise */
};

struct station {
    struct port *port;
    struct station_hooks hooks;
    bool dry_run, stay;
    struct station_state state;
    struct station_borrowed borrowed;
    uint64_t restarts;  /* of the port's, those reported */
    bool started;       /* by us, and still running */
    bool takes_mail;    /* a poll empties the receive buffers */
    bool long_frame_ok; /* BCR.LFS was set with force */

    uint64_t filled;  /* blocks that a station has been heard to fill */
    int64_t heard_ns; /* when another station was last heard */
    bool told_silence, told_interrupts;
    uint8_t types[CUNET_STATIONS];

    struct station_care care;
    uint16_t counted; /* CCTR, as far as it is in the totals */

    /* On an MKY36. */
    bool refreshed;
    uint32_t scanned_fs;  /* of the latest scan since the last poll, or 0 */
    int64_t settled_ns;   /* from then on the control words are of the present scans */
    uint64_t outputs_set; /* satellites whose Do the user has written, or been told of */

    struct cunet_mail inbox[STATION_INBOX];
    uint32_t inbox_first, inbox_count;

    /* A dry run's writes: the bits that it has changed, and their values. */
    uint8_t pretend_mask[CHIP_MEMORY_BYTES], pretend[CHIP_MEMORY_BYTES];
};

static inline bool station_is_center(const struct station *station)
{
    return station->port->chip == CHIP_MKY36;
}

static inline bool station_running(const struct station *station)
{
    return (station->state.scr & (station_is_center(station) ? MKY36_SCR_FS | MKY36_SCR_SFS : SCR_START)) !=
           0;
}

/* Since the latest station_refresh(). The port drops a write that finds the chip reset. */
static inline bool station_was_reset(const struct station *station)
{
    return station->port->restarts != station->restarts;
}

/* A bit for each block that BCR gives this station. */
static inline uint64_t station_area(uint16_t bcr)
{
    const uint32_t own = chip_get(bcr, BCR_OWN);
    return bits_mask(own ? own : 1) << chip_get(bcr, BCR_SA);
}

/* station.c */
void station_notice(struct station *station, const char *format, ...) __attribute__((format(printf, 2, 3)));
void station_emit(struct station *station, struct event event);
/* Waits until the register's bits under `mask` equal `value`. `last` shows whether they came to. It gives up
 * early if the chip stops. */
bool station_await(struct station *station, uint16_t address, uint16_t mask, uint16_t value, int64_t limit_ns,
                   uint16_t *last, struct error *error);

/* station_access.c: unguarded, but true to a dry run. Quiet writes are not shown to the `wrote` hook. */
bool station_fetch(struct station *station, const struct port_access *reads, size_t count,
                   struct error *error);
bool station_get(struct station *station, uint16_t address, uint16_t *value, struct error *error);
bool station_send(struct station *station, enum port_action action, uint16_t address, const uint8_t *bytes,
                  uint16_t size, struct error *error);
bool station_put(struct station *station, uint16_t address, uint16_t value, struct error *error);
bool station_put_quietly(struct station *station, uint16_t address, uint16_t value, struct error *error);
/* Fills in `count` hazard-protected reads, and returns `count`. */
size_t station_block_reads(const struct station *station, uint32_t sa, uint32_t count, uint8_t *bytes,
                           struct port_access *reads);

/* station_dry_run.c */
void station_pretend_write(struct station *station, uint16_t address, const uint8_t *bytes, uint16_t size);
void station_pretend_read(const struct station *station, uint16_t address, uint8_t *bytes, uint16_t size);

/* station_state.c. Refreshing also keeps the care totals, and reports a reset or a stop. */
bool station_refresh(struct station *station, struct error *error);
/* Refreshes, then refuses `what` outside the RUN phase. */
bool station_need_run(struct station *station, const char *what, struct error *error);
enum cunet_phase station_phase(const struct station *station);
uint64_t station_baud(const struct station *station);
int64_t station_frames_ns(const struct station *station, uint32_t frames);
int64_t station_cycles_ns(const struct station *station, uint32_t cycles);
/* Call it just before our own write to SCR, so that a stop is not reported as news. */
void station_expect_scr(struct station *station, uint16_t scr);

/* station_care.c */
bool station_count_care(struct station *station, uint16_t cctr, struct error *error);

/* station_listen.c */
struct station_flags {
    bool whole; /* `received` and `linked` cover a whole cycle */
    uint64_t received, linked, members;
};
/* Refreshes, and puts a stopped chip in GMM mode. */
bool station_monitor(struct station *station, struct error *error);
/* One cycle's flags and, unless `gm` is NULL, the blocks up to FS. Follows station_monitor(). */
bool station_sample(struct station *station, struct station_flags *flags, uint8_t *gm, struct error *error);
/* The blocks that other stations fill during `ns`. */
bool station_listen(struct station *station, int64_t ns, uint64_t *heard, struct error *error);
bool station_return_alarm(struct station *station, struct error *error);
/* "nothing is heard at 12 Mbps: ..." */
void station_describe_silence(const struct station *station, struct error *error);

/* station_guard.c: one register's share of a raw write. */
struct station_change {
    const struct chip_register *reg;
    uint64_t mask; /* the bytes written */
    uint64_t value;
};
bool station_check_range(const struct station *station, uint16_t address, uint16_t size, bool force,
                         struct error *error);
bool station_check_change(const struct station *station, const struct station_change *change,
                          struct error *error);
bool station_check_sa(uint32_t sa, struct error *error);

/* station_protection.c: `why` becomes the reason for which the chip will ignore the write, or NULL. */
bool station_memory_protection(struct station *station, uint16_t address, uint16_t size, const char **why,
                               struct error *error);
const char *station_register_protection(const struct station *station, const struct station_change *change,
                                        uint64_t before);
/* Whether a register that now reads `after` holds what was written. */
bool station_change_held(const struct station_change *change, uint64_t after);

/* station_center.c: the MKY36's counterparts of station_refresh(), station_check_change() and so on. */
bool center_refresh(struct station *station, struct error *error);
int64_t center_scan_ns(const struct station *station);
bool center_check_change(const struct station *station, const struct station_change *change,
                         struct error *error);
/* `why` becomes the reason for which the chip ignores it. */
bool center_write(struct station *station, const struct station_change *change, const char **why,
                  struct error *error);

/* station_join.c */
bool station_stop(struct station *station, struct error *error);
bool station_return_setup(struct station *station, struct error *error);

/* station_mail.c: moves mail to the inbox, and opens the buffers again. */
bool station_collect_mail(struct station *station, struct error *error);

#endif
