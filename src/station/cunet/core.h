/* What the files of this folder share. */
#ifndef STATION_CUNET_CORE_H
#define STATION_CUNET_CORE_H

#include "src/station/common/core.h"
#include "src/station/cunet/cunet_chip.h"

#define INBOX_MAILS 64

/* Where the two chips differ. */
extern const struct cunet_model {
    bool whole_words;       /* its bus takes no single bytes */
    bool gm_read_writes;    /* a hazard-protected read begins with a write, to RHCR */
    uint16_t pending_bytes; /* from INT0SR on: INT1SR follows it, if there is one */
} cunet_models[CHIP_KINDS];

/* The settings that we have changed for our own use, and will restore. */
struct chip_borrowed {
    bool gmm;
    bool alarm, setup;
    uint16_t int0cr, it0cr; /* from before `alarm` */
    uint16_t bcr;           /* from before `setup` */
    bool was_gmm;           /* likewise */
};

struct cunet_chip {
    struct chip chip;
    struct chip_borrowed borrowed;
    bool takes_mail;    /* a poll empties the receive buffers */
    bool long_frame_ok; /* BCR.LFS was set with force */
    uint64_t filled;    /* blocks that a station has been heard to fill */
    int64_t heard_ns;   /* when another station was last heard */
    bool told_silence, told_interrupts;
    uint8_t types[CUNET_STATIONS];
    struct cunet_mail inbox[INBOX_MAILS];
    uint32_t inbox_first, inbox_count;
};

static inline struct cunet_chip *cunet_of(const struct chip *chip)
{
    g_assert(chip->operations == &cunet_chip_operations);
    return (struct cunet_chip *)chip;
}

/* A bit for each block that BCR gives the chip. */
static inline uint64_t cunet_chip_area(uint16_t bcr)
{
    const uint32_t own = chip_get(bcr, BCR_OWN);
    return bits_mask(own ? own : 1) << chip_get(bcr, BCR_SA);
}

/* state.c */
bool cunet_chip_refresh(struct chip *chip, struct error *error);
/* Refreshes, then refuses `what` outside the RUN phase. */
bool cunet_chip_need_run(struct chip *chip, const char *what, struct error *error);
enum cunet_phase cunet_chip_phase(const struct chip *chip);
uint64_t cunet_chip_baud(const struct chip *chip);
int64_t cunet_chip_frames_ns(const struct chip *chip, uint32_t frames);
/* Call it just before our own write to SCR, so that the change is not reported as unexpected. */
void cunet_chip_expect_scr(struct chip *chip, uint16_t scr);

/* listen.c */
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

/* poll.c. A poll puts a stopped chip in GMM mode, and leaves a running one running. */
bool cunet_chip_poll(struct chip *chip, struct error *error);
/* Fills in `count` hazard-protected reads, and returns `count`. */
size_t cunet_chip_block_reads(const struct chip *chip, uint32_t sa, uint32_t count, uint8_t *bytes,
                              struct port_access *reads);

/* protection.c: `why` becomes the reason for which the chip will ignore the write, or NULL. */
bool cunet_chip_memory_protection(struct chip *chip, uint16_t address, uint16_t size, const char **why,
                                  struct error *error);
const char *cunet_chip_register_protection(const struct chip *chip, const struct chip_change *change,
                                           uint64_t before);
/* Whether a register that now reads `after` holds what was written. */
bool cunet_chip_change_held(const struct chip_change *change, uint64_t after);

/* guard.c */
bool cunet_chip_guard(const struct chip *chip, const struct chip_change *change, struct error *error);

/* join.c */
bool cunet_chip_restore(struct chip *chip, struct error *error);

/* mail.c: moves mail to the inbox, and opens the buffers again. */
bool cunet_chip_collect_mail(struct chip *chip, struct error *error);

#endif
