/*
 * On a polled bus, what the answers tell of the center's damaged commands. The center is no peer of the
 * stations that answer it: it has half of all turns, and its loss leaves them nothing to lose.
 */
#ifndef SURVEY_CENTER_H
#define SURVEY_CENTER_H

#include "decoders/survey/loss_table.h"

void center_find_senders(struct loss_table *table);

#endif
