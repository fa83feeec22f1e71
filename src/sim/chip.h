/*
 * One simulated CUnet chip: what it knows and how it answers. It deals in field values, never in bits or
 * nanoseconds. The first functions are what its CPU can do; the rest are for the network that steps it.
 */
#ifndef SIM_CHIP_H
#define SIM_CHIP_H

#include "decoders/base/bits.h"
#include "decoders/cunet/network.h"

#define SIM_START_CYCLES 3
#define SIM_SNF_CYCLES 32
#define SIM_IOS_MAX 7

enum sim_phase {
    SIM_STOPPED,
    SIM_START,
    SIM_CALL,
    SIM_RUN,
    SIM_BREAK,
};

enum sim_stop {
    SIM_STOP_ASKED,
    SIM_STOP_SNF, /* station not found */
    SIM_STOP_OC,  /* out of cycle */
};

/* How the board wires it. */
struct sim_chip_config {
    uint32_t sa, own;
    bool io;       /* an MKY46: no CPU, no mail */
    uint32_t dosa; /* the block that drives its outputs */
    bool dohl;     /* from the upper half of that block */
    uint32_t ios;  /* how its 32 pins divide into inputs and outputs */
};

struct sim_mail {
    uint32_t peer; /* the destination in an outbox, the source in an inbox */
    uint32_t blocks;
    uint64_t data[CUNET_MAIL_BYTES / CUNET_BLOCK_BYTES];
};

struct sim_outbox {
    struct sim_mail mail;
    bool busy;
    int32_t slot;   /* the public frame that it holds, or -1 while it waits for one */
    uint32_t step;  /* 0 is REQ, then the blocks, then EOT */
    uint32_t sends; /* of this step */
    uint32_t retries, cycles;
    enum cunet_mail_result result; /* of the latest mail */
    uint64_t results[MAIL_RESULTS];
};

struct sim_inbox {
    struct sim_mail mail;
    bool ready;    /* the CPU sets it; a complete mail clears it */
    bool accepted; /* it answered the latest REQ with ACK */
    bool complete;
    enum packet_reply replies[CUNET_PUBLIC_FRAMES]; /* owed in its next data packet */
    uint64_t received;
};

struct sim_chip {
    struct sim_chip_config config;
    enum sim_phase phase;
    enum sim_stop stop;     /* why it last stopped */
    uint32_t phase_cycles;  /* since the phase began */
    uint32_t lonely_cycles; /* in a row, towards SNF */
    bool heard;             /* any packet, since it last asked itself */
    uint32_t call_wait;     /* frames until its next call packet */

    /* Each bit follows the latest packet in its frame. */
    uint64_t rfr, lfr;
    uint64_t mfr;
    uint64_t earlier_links[2];
    uint64_t lcare, mcare; /* without the stop at 255 */

    int32_t ping_target; /* or -1 */
    uint32_t new_fs, resize_sends;
    uint64_t pings, breaks, jams; /* received */
    uint32_t outputs;             /* an MKY46's pins */

    struct sim_outbox outbox;
    struct sim_inbox inbox;
    uint64_t gm[CUNET_STATIONS]; /* a block a word, first byte lowest */
};

static inline uint64_t sim_chip_area(const struct sim_chip_config *config)
{
    return bits_mask(config->own) << config->sa;
}

static inline bool sim_chip_fits(const struct sim_chip_config *config, uint32_t fs)
{
    return config->sa + config->own - 1 <= fs;
}

void sim_chip_init(struct sim_chip *chip, const struct sim_chip_config *config);
void sim_chip_start(struct sim_chip *chip);
void sim_chip_stop(struct sim_chip *chip, enum sim_stop reason);
/* `index` counts from its own SA. An MKY46 takes the low 32 bits as its pins, and keeps the inputs. */
void sim_chip_write(struct sim_chip *chip, uint32_t index, uint64_t data);
/* These return false where the chip refuses: not a running MEM station, still busy, or a bad value. */
bool sim_chip_ping(struct sim_chip *chip, uint32_t target);
bool sim_chip_resize(struct sim_chip *chip, uint32_t fs);
bool sim_chip_send_mail(struct sim_chip *chip, uint32_t destination, const uint8_t *bytes, uint32_t count);

/* For the network. */
void sim_chip_begin_cycle(struct sim_chip *chip, uint32_t fs);
/* The fields that every packet has. */
void sim_chip_header(const struct sim_chip *chip, enum packet_kind kind, bool long_frame,
                     uint64_t value[ROLE_COUNT]);
/* Turns a header into the data packet for `block`. In its first frame the chip takes stock of its links. */
void sim_chip_send_data(struct sim_chip *chip, uint32_t block, uint64_t value[ROLE_COUNT]);
/* `slot` is the public frame in which the packet came, where it did. */
void sim_chip_receive(struct sim_chip *chip, const uint64_t value[ROLE_COUNT], uint32_t slot);

/* mail.c */
void sim_mail_post(struct sim_outbox *outbox, uint32_t destination, const uint8_t *bytes, uint32_t count);
/* Gives up the mail and its public frame, with no result. */
void sim_mail_release(struct sim_outbox *outbox);
void sim_mail_abort(struct sim_chip *chip);

/* In the sender's public frame, before it sends: ends the mail if its repeats are used up. */
void sim_mail_check_repeats(struct sim_outbox *outbox);
/* Turns a header into the mail's next packet, or the same one again. */
void sim_mail_send(struct sim_outbox *outbox, uint64_t value[ROLE_COUNT]);
void sim_mail_take_reply(struct sim_outbox *outbox, const uint64_t value[ROLE_COUNT]);

void sim_mail_receive(struct sim_inbox *inbox, const uint64_t value[ROLE_COUNT], uint32_t slot);
void sim_mail_add_replies(struct sim_inbox *inbox, uint64_t value[ROLE_COUNT]);

#endif
