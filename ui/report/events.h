/* What each event says, as a record. */
#ifndef REPORT_EVENTS_H
#define REPORT_EVENTS_H

#include "decoders/base/event.h"
#include "decoders/layout/layout.h"
#include "ui/report/record.h"

/* The record points into the event, and holds as long as that does. `layout` is NULL for none. */
void events_describe(const struct event *event, const struct layout *layout, struct record *record);

/* The stations that an event is from or to, as a mask. */
uint64_t events_stations(const struct event *event);

/* Its kind's, or worse if it tells of a failed mail, transfer or burst. */
enum event_severity events_severity(const struct event *event);

#endif
