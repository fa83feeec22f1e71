/* Two groups of stations that miss each other's packets, but not their own. */
#ifndef SURVEY_SEGMENT_H
#define SURVEY_SEGMENT_H

#include "decoders/survey/loss_table.h"

void segment_find(struct loss_table *table);

#endif
