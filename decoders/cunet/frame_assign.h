/* Assigns bursts to the frames of a confirmed grid, and closes each frame with one verdict. */
#ifndef CUNET_FRAME_ASSIGN_H
#define CUNET_FRAME_ASSIGN_H

#include "decoders/cunet/frame_roles.h"
#include "decoders/cunet/frames.h"
#include "decoders/cunet/grid.h"
#include "decoders/cunet/senders.h"

/* Lost samples leave no pause, so a grid that moves after a pause this long has restarted. */
#define CUNET_PAUSE_CYCLES 2.5

struct cunet_frame_assign {
    struct cunet_frames frames;
    struct cunet_grid grid;
    struct cunet_frame_roles roles;
    struct cunet_senders senders;
    bool locked;                      /* else every burst is a stray */
    int64_t good_ns;                  /* the latest good packet in a station's frame */
    uint32_t empty_frames;            /* in a row */
    uint32_t repeats[CUNET_STATIONS]; /* in a frame with no station: bad bursts in a row at one place */
    /* A bad burst is held until its frame ends, because a longer fragment or a good packet may still come. */
    bool holding;
    struct packet_entry held;
};

/* Whether a good packet's own fields allow it to be in that frame. */
bool cunet_frame_assign_belongs(const struct cunet_frame_assign *assign, const struct packet *packet,
                                uint32_t frame);

/* Whether no station has been read for so long that the network may have stopped. */
bool cunet_frame_assign_paused(const struct cunet_frame_assign *assign, int64_t time_ns);

/* `later` has the bursts that follow. `running` says that one has shown the network to be running still. */
void cunet_frame_assign_put(struct cunet_frame_assign *assign, const struct packet_entry *entry,
                            const struct packet_queue *later, bool running);
/* The same for a good packet that belongs at that place, which is not closed. */
void cunet_frame_assign_put_at(struct cunet_frame_assign *assign, const struct line_burst *burst,
                               const struct packet *packet, const struct cunet_place *place);

/* Closes the frames that are over by then. A bus that stays silent loses its lock. */
void cunet_frame_assign_pass(struct cunet_frame_assign *assign, int64_t time_ns);
/* The same, but only up to the end of the cycle: what follows is on another grid, or unknown. */
void cunet_frame_assign_end_cycle(struct cunet_frame_assign *assign, int64_t time_ns);

/* `senders` are the stations' frames that are filled on the new grid. */
void cunet_frame_assign_lock(struct cunet_frame_assign *assign, const struct cunet_grid *grid,
                             uint64_t senders);

#endif
