/* What the parts of the chip model share. Section numbers are those of the MKY44-SPI manual. */
#ifndef SIM_MKY_STATE_H
#define SIM_MKY_STATE_H

#include "decoders/chip/registers.h"
#include "src/sim/mky.h"
#include "src/sim/sim.h"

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
    int64_t now_ps;
    uint32_t frame; /* the network's, under way */
    bool reset_is_due;
    struct sim_mky_counts counts;
    struct mky_state state;
    uint8_t memory[CHIP_MEMORY_BYTES]; /* registers too, as the CPU reads them */
};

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
void mky_before_frame(void *context);
void mky_hear(void *context, const struct sim_packet *packet);
void mky_after_frame(void *context);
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
