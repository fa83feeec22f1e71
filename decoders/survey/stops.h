/* Times that the whole network stopped. Each counts as one outage, and against no station. */
#ifndef SURVEY_STOPS_H
#define SURVEY_STOPS_H

#include "decoders/survey/evidence.h"

/* For evidence.c: called when no station is sending any more, and when one sends again. */
void stops_begin(struct evidence *evidence, int64_t time_ns, bool unreadable);
void stops_end(struct evidence *evidence, int64_t time_ns);

/* The stops up to `now_ns`, with the one under way counted too. */
struct evidence_stops stops_so_far(const struct evidence *evidence, int64_t now_ns);
/* The stations that fell silent in a stop, and have not come back with the rest. */
uint64_t stops_left_behind(const struct evidence *evidence, int64_t now_ns);

#endif
