/* A channel's recent edges. Those of a slice are listed only as far as they are asked for. */
#ifndef FRONTEND_EDGE_LOG_H
#define FRONTEND_EDGE_LOG_H

#include "decoders/line/decoder.h"

#include <glib.h>

struct edge_log {
    GArray *ticks;                  /* of int64_t */
    bool level;                     /* before the first of them */
    int64_t now_tick;               /* how far the channel is known */
    const struct line_slice *slice; /* the latest, until edge_log_keep() */
    int64_t listed_tick;            /* its edges before this are in `ticks`, or dropped */
};

/* On a log that is all 0, or has been used. */
void edge_log_start(struct edge_log *log, int64_t tick, bool level);
void edge_log_clear(struct edge_log *log);

void edge_log_add(struct edge_log *log, const int64_t *ticks, size_t count, int64_t end_tick);
/* The slice must hold until the next edge_log_keep(). */
void edge_log_add_slice(struct edge_log *log, const struct line_slice *slice);

/* Forgets the edges before `tick`. */
void edge_log_drop(struct edge_log *log, int64_t tick);
/* The same, and lists all the rest. */
void edge_log_keep(struct edge_log *log, int64_t tick);

/* Gives a decoder the edges from `first_tick` up to `end_tick`, and advances it there or to the log's end. */
void edge_log_feed(struct edge_log *log, struct line_decoder *decoder, int64_t first_tick, int64_t end_tick);

#endif
