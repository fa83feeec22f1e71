/*
 * On a polled bus, uses the responses to judge the center's damaged commands. The center cannot be compared
 * directly with its satellites: it sends half of all packets, and a lost command means no response.
 */
#ifndef SURVEY_CENTER_H
#define SURVEY_CENTER_H

#include "decoders/survey/loss_table.h"

void center_find_senders(struct loss_table *table);

#endif
