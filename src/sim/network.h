/*
 * Simulated chips on one cable, stepped a frame at a time. The network says who sends when and which packets
 * collide. A medium says how long each packet lasts and whom it reaches.
 */
#ifndef SIM_NETWORK_H
#define SIM_NETWORK_H

#include "src/sim/chip.h"

/* Sets of chips are masks of indices into `chips`, since two chips may have one address. */
#define SIM_MAX_CHIPS 64

struct sim_packet {
    uint32_t sender;
    uint32_t offset_pulses; /* into its frame */
    uint64_t value[ROLE_COUNT];
    /* The medium fills these. */
    int64_t start_ps, end_ps; /* for how long it holds the line */
    uint64_t reach;           /* chips whose line it drives */
    uint64_t spoilt;          /* chips that cannot read it */
};

struct sim_network;

struct sim_medium {
    void (*carry)(void *context, const struct sim_network *network, struct sim_packet *packet);
    void *context;
    /* When its collisions are known, and before any chip takes it. */
    void (*arrive)(void *context, const struct sim_packet *packet);
};

struct sim_network {
    struct sim_medium medium;
    double pulse_ps;
    bool long_frame;
    uint32_t fs;

    /* The frame that comes next. */
    int64_t cycle;
    uint32_t frame;
    int64_t now_ps;
    double now_fraction_ps;

    uint32_t next_mailer, next_breaker; /* whose turn it is, as a chip */
    uint64_t resizes;

    uint32_t air_count;
    struct sim_packet air[2 * SIM_MAX_CHIPS]; /* this frame's, and call packets left from the last */
    uint32_t chip_count;
    struct sim_chip chips[SIM_MAX_CHIPS];
};

/* Returns a stopped chip, or NULL when there is no room. Add them by address: mail takes turns that way. */
struct sim_chip *sim_network_add(struct sim_network *network, const struct sim_chip_config *config);
/* Before the first step: makes these chips look as if they had long been running together. */
void sim_network_warm_up(struct sim_network *network, uint64_t chips);
void sim_network_step(struct sim_network *network);
/* Whether a mail to this address holds a public frame. */
bool sim_network_is_mailing(const struct sim_network *network, uint32_t sa);

#endif
