/* Finds the frame grid in a queue of packets: FS, the long-frame option, the phase, and which frame is which.
 */
#ifndef CUNET_ACQUIRE_H
#define CUNET_ACQUIRE_H

#include "decoders/cunet/grid.h"
#include "decoders/cunet/network.h"
#include "decoders/layout/reader.h"

enum cunet_frame_choice {
    CUNET_FRAME_AUTO,
    CUNET_FRAME_NORMAL,
    CUNET_FRAME_LONG
};

#define CUNET_MARKS 128 /* the most cycles that a queue can span */

/* The latest pulses of #CYCT, in a ring. */
struct cunet_marks {
    uint64_t count;
    int64_t time_ns[CUNET_MARKS];
};

struct cunet_acquire_input {
    const struct packet_queue *queue;
    const struct packet_reader *reader;
    const struct cunet_marks *marks;
    uint64_t baud;
    uint32_t fs; /* as the user gave it, or 0 */
    enum cunet_frame_choice frame_choice;
    uint64_t expected;                   /* the stations that should be there, or 0 */
    const struct cunet_grid *previous;   /* the grid that was lost, if packets are as long as they were */
    const struct cunet_network *network; /* as on earlier grids, or NULL at the first */
    uint64_t strays;                     /* bursts that were in no frame so far */
    bool last;                           /* no more packets will come, so a few must do */
};

static inline bool cunet_acquire_is_previous(const struct cunet_acquire_input *input,
                                             const struct cunet_grid *grid)
{
    return input->previous != NULL && input->previous->fs == grid->fs &&
           input->previous->long_frame == grid->long_frame;
}

struct cunet_lock {
    struct cunet_grid grid; /* its open frame is that of the first packet that fits it */
    uint32_t first;         /* that packet's place in the queue */
    uint64_t senders;       /* the stations' frames that are filled in its first cycles */
    enum numbering numbering;
};

/* Where the queue holds more than one grid, it finds the earliest. */
bool cunet_acquire(const struct cunet_acquire_input *input, struct cunet_lock *lock);

/* A queue that spans this time is long enough to find any grid. */
int64_t cunet_acquire_window_ns(uint64_t baud);

#endif
