/* Splits a burst's pulses into the layout's fields, as far as the packet is intact. */
#ifndef TUI_DISSECT_H
#define TUI_DISSECT_H

#include "decoders/base/units.h"
#include "src/monitor/monitor.h"
#include "src/session/history.h"

#include <glib.h>

struct dissect_part {
    int begin, end; /* pulses */
    const char *name;
    struct units_text value; /* may be empty */
    char number[24];         /* the plain number, shown when `value` does not fit */
};

struct dissection {
    const struct line_burst *burst;
    bool inverted;
    int first_pulse; /* of the first bit */
    int bad_pulse;   /* or LINE_NO_PULSE */
    bool faulty;
    const char *verdict; /* a sentence */
    int count;
    struct dissect_part parts[LAYOUT_MAX_FIELDS + 2];
};

/* The entry has a burst. The result points into it, and into the state's layout. */
void dissect(struct dissection *out, const struct monitor_state *state, const struct history_entry *entry);

#endif
