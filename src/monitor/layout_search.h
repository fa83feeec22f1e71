/*
 * Stands between a source and a session that was given no layout. When one is wanted, it holds the coming
 * items back, chooses a layout from them, and then passes them on, so that the layout holds from the first of
 * them. It decides by the bursts alone, and never by the pace at which they come.
 */
#ifndef MONITOR_LAYOUT_SEARCH_H
#define MONITOR_LAYOUT_SEARCH_H

#include "src/frontend/item_stream.h"
#include "src/session/session.h"

/*
 * The session must take each item before the next is asked for. Closing the result leaves `source` open.
 */
struct item_stream *layout_search_open(struct item_stream *source, struct session *session,
                                       const struct layout *reference, struct layout_schedule *schedule);

#endif
