/*
 * The packets that a layout is learnt from. They come in groups of one capture, sender, FS and
 * frame numbering. A third are kept back from every search, to check what it finds.
 */
#ifndef LEARN_TRAFFIC_H
#define LEARN_TRAFFIC_H

#include "decoders/layout/packet.h"
#include "decoders/learn/crc_search.h"

#define LEARN_MAX_GROUPS CRC_SEARCH_MAX_GROUPS
#define LEARN_MAX_PACKETS 32768
#define LEARN_MIN_PACKETS 12       /* in a group */
#define LEARN_SEARCHED_PACKETS 512 /* of a group */
#define LEARN_MAX_FRAMES 66

enum learn_sender {
    LEARN_STATION, /* or satellite */
    LEARN_CENTER,
    LEARN_SENDERS
};

/* What a capture's timing says. Frames have the addresses from `first_sa` on; those above `fs` are public. */
struct learn_grid {
    uint32_t capture; /* counted from 0 */
    enum learn_sender sender;
    uint32_t first_sa, fs, frames;
    int64_t cycle_ns;
    bool numbered; /* the frame numbers are no guess; otherwise all may be off by one amount */
};

/* A packet that is good as far as can be told with no layout, and the line just after it. */
struct learn_sample {
    int64_t time_ns;
    uint8_t frame;
    bool tailed;          /* the line did not rest at its end */
    uint16_t first_pulse; /* of the first whole bit */
    uint16_t valid_bits;  /* from there on, with any tail that passes for code */
    uint64_t pulses[LINE_PULSE_WORDS];
};

void learn_sample_take(struct learn_sample *sample, uint32_t frame, const struct line_burst *burst,
                       const struct packet *packet);

struct learn_packet {
    const struct learn_sample *sample;
    const struct learn_packet *command; /* the sound one that it answers, or NULL */
    uint8_t frame;
    bool kept_back;
    bool sound;                      /* it has passed every test so far */
    uint16_t valid_bits;             /* after the start pattern */
    uint64_t bits[LAYOUT_BIT_WORDS]; /* likewise, in the first group's polarity */
};

/* The sound packets of one frame that are not kept back. */
struct learn_profile {
    uint32_t count;      /* 0 where there are too few to go by */
    uint32_t seen;       /* sound or not, kept back or not */
    uint32_t valid_bits; /* that nearly all have; 0 for an empty frame */
    int32_t extra;       /* how many more bits they have than the group's */
    uint64_t usual[LAYOUT_BIT_WORDS];
    uint64_t moving[LAYOUT_BIT_WORDS];
};

struct learn_group {
    struct learn_grid grid;
    struct learn_packet *packets;
    uint32_t count;
    uint32_t first_pulse; /* of the first whole bit in a burst */
    uint32_t bit_count;   /* after the start pattern; with tails, it may be too many until the CRC is found */
    bool tailed;
    struct learn_profile profiles[LEARN_MAX_FRAMES];
};

/* Some megabytes. It starts as zeros, and must not move. */
struct learn_traffic {
    uint32_t group_count, packet_count;
    bool broken;                     /* the next packet begins a group */
    uint8_t traits[LAYOUT_MAX_BITS]; /* enum learn_trait, by bit; 0 where there is no center */
    struct learn_group groups[LEARN_MAX_GROUPS];
    uint64_t searched[LEARN_MAX_GROUPS * LEARN_SEARCHED_PACKETS][LAYOUT_BIT_WORDS]; /* for the CRC */
    struct learn_packet packets[LEARN_MAX_PACKETS];
};

/* Of the packets kept back. */
struct learn_evidence {
    uint32_t checked, agreed;
};

/* The sample must outlive the traffic. Fails when there is no room. */
bool learn_traffic_add(struct learn_traffic *traffic, const struct learn_grid *grid,
                       const struct learn_sample *sample);

/* Whether to take this one of `count` items, so as to have about `wanted`, from no station in particular. */
bool learn_picks(uint32_t index, uint32_t count, uint32_t wanted);

/* Ends the latest group, because the frames may be numbered differently from here on. */
void learn_traffic_break(struct learn_traffic *traffic);

/* Keeps the groups in the mask. */
void learn_traffic_keep(struct learn_traffic *traffic, uint64_t groups);

/* Sets `valid_bits` in each profile, and from them the group's `tailed`. Returns the commonest. */
uint32_t learn_group_measure(struct learn_group *group);

void learn_traffic_profile(struct learn_traffic *traffic);

/* How many bits at the head are the same in every profile. */
uint32_t learn_traffic_constant_head(const struct learn_traffic *traffic);

static inline void learn_count(struct learn_evidence *evidence, bool agrees)
{
    evidence->checked++;
    evidence->agreed += agrees;
}

#endif
