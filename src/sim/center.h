/* A register-exact MKY36: what its CPU reads and writes, and what a scan does to that. It keeps no time. */
#ifndef SIM_CENTER_H
#define SIM_CENTER_H

#include "decoders/chip/mky36.h"
#include "decoders/chip/registers.h"
#include "decoders/hls/timing.h"

struct sim_center {
    uint16_t words[MKY36_RESERVED / 2];
    bool big_endian, narrow_bus; /* how it is wired to its CPU */
    uint16_t read_buffer, write_buffer;
    uint32_t open_scans; /* two, where a full-duplex scan begins before the last response of the one before */
    uint16_t found;      /* the interrupt factors of the scan so far */

    /* A reset keeps these. */
    uint64_t reserved_accesses; /* in bytes */
    uint64_t check1[HLS_ADDRESSES], check2[HLS_ADDRESSES];
};

struct sim_scan_plan {
    uint32_t fs;
    bool single;
};

/* One satellite's turn. */
struct sim_exchange {
    struct sim_scan_plan scan;
    uint32_t sa, command;
    uint16_t out;
    /* The line fills these. */
    bool answered, dreq;
    uint16_t data;
};

static inline uint16_t sim_center_word(const struct sim_center *center, uint32_t address)
{
    return center->words[address / 2];
}

static inline uint32_t sim_center_field(const struct sim_center *center, uint32_t address, uint32_t mask)
{
    return chip_get(sim_center_word(center, address), mask);
}

/* As the chip itself does it: nothing is protected. */
static inline void sim_center_set(struct sim_center *center, uint32_t address, uint32_t mask, uint32_t number)
{
    center->words[address / 2] =
        (uint16_t)((sim_center_word(center, address) & ~mask) | chip_put(mask, number));
}

static inline bool sim_center_scanning(const struct sim_center *center)
{
    return sim_center_field(center, MKY36_SSR, MKY36_SSR_SCAN) != 0;
}

static inline bool sim_center_enabled(const struct sim_center *center, uint32_t factor)
{
    return sim_center_field(center, MKY36_INT0R, factor << MKY36_INT_ENABLE_SHIFT) != 0;
}

/* A hardware reset, which spares the RAM. */
void sim_center_reset(struct sim_center *center);
/* After a change of SCR: the chip starts or stops. */
void sim_center_settle(struct sim_center *center);

/* Begins the next scan, if one can begin now. */
bool sim_center_begin(struct sim_center *center, struct sim_scan_plan *scan);
struct sim_exchange sim_center_ask(struct sim_center *center, const struct sim_scan_plan *scan, uint32_t sa);
/* When the time for the response is over. That of the last satellite ends the scan. */
void sim_center_take(struct sim_center *center, const struct sim_exchange *exchange);

/* By the CPU's addresses. On a 16-bit bus, the two bytes of a word in one call are one access. */
void sim_center_read(struct sim_center *center, uint32_t address, uint8_t *bytes, size_t size);
void sim_center_write(struct sim_center *center, uint32_t address, const uint8_t *bytes, size_t size);
/* One write of the bits in `lanes`, by the chip's own address and past the hazard buffer. */
void sim_center_store(struct sim_center *center, uint32_t address, uint16_t value, uint16_t lanes);

#endif
