/*
 * A register-exact MKY44-SPI or MKY43, as one more chip on a simulated network. Section numbers are those of
 * the MKY44-SPI manual.
 */
#ifndef SIM_MKY_H
#define SIM_MKY_H

#include "decoders/chip/registers.h"
#include "src/sim/sim.h"

/* Since the model was made. A reset keeps them. */
struct sim_mky_counts {
    uint64_t reserved_accesses; /* bytes read or written */
    uint64_t packets;           /* transmitted, of any kind */
    uint64_t resets;
};

/* All that a hardware reset clears, but for the registers. */
struct mky_state {
    bool gmm, long_frame;
    bool synchronised; /* it has heard the network, and so shares its FS and station time */
    uint32_t fs, station_time;
    uint32_t asked_fs; /* of its own resize, or 0 */

    /* The inner copies, which go on while the readable ones are frozen. */
    uint64_t rfr, lfr, drfr;
    bool link_ok;

    /* A data packet counts from the end of its frame. */
    bool has_packet;
    uint64_t packet[ROLE_COUNT];

    uint32_t mail_cycles;

    /* The protocol engine as last seen: each difference is an event. */
    enum sim_phase phase;
    uint64_t mfr, pings, breaks, jams, mails;
};

struct sim_mky {
    enum chip_kind kind;
    struct sim *sim;
    struct sim_chip *chip; /* the protocol engine: on the network, or `spare` where that is full */
    struct sim_chip spare;
    uint32_t frame; /* the network's, under way */
    struct sim_mky_counts counts;
    struct mky_state state;
    uint8_t memory[CHIP_MEMORY_BYTES]; /* registers too, as the CPU reads them */
};

/* A station's scenario. `name` is what follows "sim:": NULL, a chip, SCENARIO or SCENARIO:chip=CHIP. */
struct sim_scenario *sim_mky_scenario(const char *name, struct error *error);
/* Takes over a checked scenario. Its [monitor] section describes the chip. sim_free() frees both. */
struct sim_mky *sim_mky_new(struct sim_scenario *scenario, bool tapped);
/* A hardware reset. */
void sim_mky_reset(struct sim_mky *mky);

/* Both take no time. Two bytes of one 16-bit word in one call are one write. */
void sim_mky_read(struct sim_mky *mky, uint32_t address, uint8_t *bytes, size_t size);
void sim_mky_write(struct sim_mky *mky, uint32_t address, const uint8_t *bytes, size_t size);

/* The rest is for the model's own files, and for sim_step(). */
static inline uint32_t mky_word(const struct sim_mky *mky, uint32_t address)
{
    return (uint32_t)chip_load(mky->memory + address, 2);
}

static inline void mky_set_word(struct sim_mky *mky, uint32_t address, uint32_t value)
{
    chip_store(mky->memory + address, 2, value);
}

static inline void mky_set_flag(struct sim_mky *mky, uint32_t address, uint32_t mask, bool on)
{
    mky_set_word(mky, address, (mky_word(mky, address) & ~mask) | (on ? mask : 0));
}

static inline uint64_t mky_block(const struct sim_mky *mky, uint32_t address)
{
    return chip_load(mky->memory + address, CHIP_BLOCK_BYTES);
}

static inline void mky_set_block(struct sim_mky *mky, uint32_t address, uint64_t value)
{
    chip_store(mky->memory + address, CHIP_BLOCK_BYTES, value);
}

static inline bool mky_started(const struct sim_mky *mky)
{
    return mky->chip->phase != SIM_STOPPED;
}

/* mky.c */
void mky_set_bcr(struct sim_mky *mky, uint32_t bcr);

/* mky_cycle.c */
void mky_before_frame(struct sim_mky *mky);
void mky_hear(struct sim_mky *mky, const struct sim_packet *packet);
void mky_after_frame(struct sim_mky *mky);
/* Follows a change of the engine's phase. */
void mky_notice_phase(struct sim_mky *mky);
/* Copies the inner flags into the registers that no interrupt has frozen. */
void mky_show_flags(struct sim_mky *mky);
void mky_interrupt(struct sim_mky *mky, uint32_t source);

/* mky_mail.c */
void mky_mail_write_mscr(struct sim_mky *mky, uint32_t value);
void mky_mail_write_mrcr(struct sim_mky *mky, uint32_t address, uint32_t value);
void mky_mail_set_errors(struct sim_mky *mky, uint32_t errors);
void mky_mail_after_frame(struct sim_mky *mky);
void mky_mail_stop(struct sim_mky *mky);

#endif
