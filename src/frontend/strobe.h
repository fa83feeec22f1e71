/* A chip's #CYCT pin, captured beside the bus: a pulse of 2 TBPS at the top of each cycle. */
#ifndef FRONTEND_STROBE_H
#define FRONTEND_STROBE_H

#include "decoders/line/samples.h"
#include "src/frontend/channel_search.h"

struct strobe {
    bool present;
    uint32_t channel;
    bool level;
    GArray *ticks; /* of its falling edges, from `taken` on */
    uint32_t taken;
};

/* Takes the channel that the user named, else one named like the pin, else one with such pulses. */
void strobe_find(struct strobe *strobe, const struct channel_search *search,
                 const struct searched_channel *bus);
void strobe_clear(struct strobe *strobe);

void strobe_slice(struct strobe *strobe, const struct line_slice *slice);
void strobe_changes(struct strobe *strobe, const struct capture_change *changes, size_t count);

/* The earliest pulse that has not been taken, or INT64_MAX. */
static inline int64_t strobe_peek(const struct strobe *strobe)
{
    return strobe->present && strobe->taken < strobe->ticks->len
               ? g_array_index(strobe->ticks, int64_t, strobe->taken)
               : INT64_MAX;
}

void strobe_take(struct strobe *strobe);

#endif
