/* A run: the packets in a queue that keep to one frame grid, each with its frame and its delay. */
#ifndef CUNET_RUN_H
#define CUNET_RUN_H

#include "decoders/cunet/grid.h"
#include "decoders/cunet/numbering.h"
#include "decoders/layout/queue.h"

#define CUNET_CLOCK_SPREAD 0.0015 /* between one sender's pulses and the network's cycle */

/* The good data packets of a queue that could share a grid. */
struct cunet_sample {
    const struct packet_queue *queue;
    uint32_t count;
    uint32_t index[PACKET_QUEUE_SIZE]; /* in the queue */
    int64_t time_ns[PACKET_QUEUE_SIZE];
    uint8_t sa[PACKET_QUEUE_SIZE];
    bool has_sa;
    bool last;          /* no more packets will come */
    uint64_t strays;    /* bursts before the queue that were in no frame */
    uint32_t fs;        /* from their length, or 0 */
    uint32_t pulses;    /* their usual length */
    int32_t long_ones;  /* packets whose type field says long, minus those that say normal */
    double clock;       /* their pulse time over the nominal one */
    double clock_doubt; /* how far the network's clock may be from that */
};

struct cunet_run {
    uint32_t count;
    uint32_t members[PACKET_QUEUE_SIZE]; /* of the sample */
    int64_t frames[PACKET_QUEUE_SIZE];   /* after the first's */
    double delay_ns[PACKET_QUEUE_SIZE];  /* after the earliest station's */
    double latest_ns;                    /* the largest delay in the first cycle */
};

static inline const struct packet_entry *cunet_run_entry(const struct cunet_sample *sample,
                                                         const struct cunet_run *run, uint32_t member)
{
    return packet_queue_at(sample->queue, sample->index[run->members[member]]);
}

/* The queued burst, good or bad, that starts so many cycles after that time, or NULL. */
const struct line_burst *cunet_run_repeat(const struct packet_queue *queue, const struct cunet_grid *grid,
                                          int64_t time_ns, int32_t cycles);
/* Whether there is one a cycle before or after. */
bool cunet_run_is_steady(const struct packet_queue *queue, const struct cunet_grid *grid, int64_t time_ns);

/* How many frames packet `b` of the sample comes after `a`, or 0 if they are not on one grid. */
int64_t cunet_run_frames_apart(const struct cunet_sample *sample, const struct cunet_grid *grid, uint32_t a,
                               uint32_t b);

/* The earliest run in which each packet stands whole frames after the one before. Chance can give that too,
 * so it needs other proof, such as a CRC. */
bool cunet_run_by_frames(const struct cunet_sample *sample, const struct cunet_grid *grid,
                         struct cunet_run *run);

/* cunet_numbering_find_addresses() for its packets. */
uint32_t cunet_run_addresses(const struct cunet_sample *sample, const struct cunet_run *run,
                             struct cunet_occupancy *occupancy);

/* What a run of packets that repeat each cycle must prove. */
enum cunet_proof {
    CUNET_PROOF_NONE,    /* the grid is known already */
    CUNET_PROOF_AGAIN,   /* that stations take turns on it, as they did on another */
    CUNET_PROOF_NETWORK, /* and that this is CUnet */
    CUNET_PROOF_STRICT,  /* with tighter limits, because the baud rate is not a CUnet rate */
};

/* The earliest such run. It leaves out call packets, which come every 2 to 3 cycles. */
bool cunet_run_by_cycles(const struct cunet_sample *sample, const struct cunet_grid *grid,
                         enum cunet_proof proof, struct cunet_run *run);

#endif
