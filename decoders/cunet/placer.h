/* Puts bursts into the frames of a grid that is known to hold, and closes each frame with one verdict. */
#ifndef CUNET_PLACER_H
#define CUNET_PLACER_H

#include "decoders/cunet/frames.h"
#include "decoders/cunet/grid.h"
#include "decoders/cunet/roster.h"
#include "decoders/cunet/senders.h"

#define CUNET_PAUSE_CYCLES                                                                                   \
    2.5 /* lost samples leave no pause, so a grid that moves after one has restarted                         \
         */

struct cunet_placer {
    struct cunet_frames frames;
    struct cunet_grid grid;
    struct cunet_roster roster;
    struct cunet_senders senders;
    bool locked;                      /* else every burst is a stray */
    int64_t good_ns;                  /* the latest good packet in a station's frame */
    uint32_t empty_frames;            /* in a row */
    uint32_t repeats[CUNET_STATIONS]; /* in a frame with no station: bad bursts in a row at one place */
    /* A bad burst waits for the end of its frame, which may yet hold a longer piece or a good packet. */
    bool holding;
    struct packet_entry held;
};

/* Whether a good packet's own fields allow it to be in that frame. */
bool cunet_placer_belongs(const struct cunet_placer *placer, const struct packet *packet, uint32_t frame);

/* Whether no station has been read for so long that the network may have stopped. */
bool cunet_placer_paused(const struct cunet_placer *placer, int64_t time_ns);

/* `later` has the bursts that follow. `running` says that one has shown the network to be running still. */
void cunet_placer_put(struct cunet_placer *placer, const struct packet_entry *entry,
                      const struct packet_queue *later, bool running);
/* The same for a good packet that belongs at that place, which is not closed. */
void cunet_placer_put_at(struct cunet_placer *placer, const struct line_burst *burst,
                         const struct packet *packet, const struct cunet_place *place);

/* Closes the frames that are over by then. A bus that stays silent loses its lock. */
void cunet_placer_pass(struct cunet_placer *placer, int64_t time_ns);
/* The same, but not past the end of the cycle: what follows is another grid, or unknown. */
void cunet_placer_end_cycle(struct cunet_placer *placer, int64_t time_ns);

/* `senders` are the stations' frames that are filled on the new grid. */
void cunet_placer_lock(struct cunet_placer *placer, const struct cunet_grid *grid, uint64_t senders);

#endif
