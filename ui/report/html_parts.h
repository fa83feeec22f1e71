/* What the files of the HTML report share. */
#ifndef REPORT_HTML_PARTS_H
#define REPORT_HTML_PARTS_H

#include "ui/report/measures.h"

/* The only way for text from a user, a file or the bus to enter the page. NULL gives nothing. */
void html_text(GString *out, const char *text);
/* With its digits in threes. */
void html_count(GString *out, uint64_t count);
/* Two digits: as a percentage, or a power of ten where that is shorter. */
void html_rate(GString *out, double rate);
/* "SA 3", and its name if it has one. */
void html_station(GString *out, const struct monitor_state *state, uint32_t sa);

/* One row of a list. All of it is escaped. */
G_GNUC_PRINTF(3, 4) void html_term(GString *out, const char *term, const char *format, ...);
/* The rows for --members and the layout. */
void html_setup(GString *out, const struct monitor_state *state);

/* The stations to list. */
static inline uint64_t html_listed(const struct monitor_state *state)
{
    return measures_stations(state) | state->expected;
}

/* Each adds one section, or says there why this source cannot fill it. */
void html_station_table(GString *out, const struct monitor_state *state);
void html_detail_table(GString *out, const struct monitor_state *state);
void html_signal_table(GString *out, const struct monitor_state *state);
void html_trend(GString *out, const struct monitor_state *state);
void html_links(GString *out, const struct monitor_state *state);
void html_pulses(GString *out, const struct monitor_state *state);

extern const char html_style[];

#endif
