/*
 * What a session has taken, kept so that any moment of it can be played again: a snapshot every so many
 * items, and the items. A plain recording holds its own items; those of any other source go to a temporary
 * file, whose oldest part is dropped at a size limit.
 */
#ifndef REPLAY_JOURNAL_H
#define REPLAY_JOURNAL_H

#include "src/session/session.h"

#define JOURNAL_STEPS EVENT_KINDS /* as a kind: bursts or transfers, or the polls of a chip alone */

/* How many events of each kind have come. */
struct journal_tally {
    uint64_t of[JOURNAL_STEPS + 1];
};

struct journal_point {
    int64_t time_ns; /* it has every item before this, and none after */
    struct journal_tally tally;
};

struct journal;
struct recording_reader;

/* Before the session takes its first item. `source` is NULL unless they come from a recording. Where there is
 * no room for a journal, it has no points. */
struct journal *journal_open(struct session *session, const struct recording_reader *source);
void journal_close(struct journal *journal);

struct journal_tally journal_tally(const struct monitor_state *state);

/* The snapshots that are kept, oldest first. The session's next step may change them. */
uint32_t journal_count(const struct journal *journal);
const struct journal_point *journal_point(const struct journal *journal, uint32_t index);

/* Makes `copy` the session as it was at a point, and reads on from there. */
bool journal_restore(struct journal *journal, uint32_t index, struct session *copy);
/* False when what follows the place of reading has been dropped. */
bool journal_can_read(const struct journal *journal);
/* The next item, which stays the next until journal_pass(). NULL where the journal ends for now. */
const struct item *journal_peek(struct journal *journal);
void journal_pass(struct journal *journal);

#endif
