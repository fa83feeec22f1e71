/* Tables of stations as columns and cells, which the reports and the screens share. */
#ifndef REPORT_STATIONS_H
#define REPORT_STATIONS_H

#include "ui/report/measures.h"
#include "ui/report/names.h"

#define STATIONS_COLUMNS 13

struct stations_column {
    const char *title;
    int width;            /* on an 80-column screen; negative where it is aligned left, as for printf */
    bool high_is_bad;     /* so a sort by it starts with the highest */
    enum measure measure; /* MEASURES if it shows none */
};

struct stations_cell {
    char text[24]; /* "?" where the source cannot know */
    bool alarming; /* a count of faults that is not 0, or a station that is no member */
    double value;  /* to sort by, before the text */
};

struct stations_table {
    struct stations_column columns[STATIONS_COLUMNS];
    uint32_t count;
    const char *legend;
};

/* That of the state's bus, and the addresses that have a row in it. */
struct stations_table stations_table(const struct monitor_state *state);
uint64_t stations_listed(const struct monitor_state *state);
/* With `fit`, a count that is too wide for its column is shortened to 12k or 3M. */
void stations_row(const struct monitor_state *state, uint32_t sa, bool fit, struct stations_cell *row);

/* A measurement as a column, a value of it as a cell of at most `width` if it can be, and both steps in one.
 */
struct stations_column stations_column(enum measure measure);
struct stations_cell stations_format(enum measure measure, double value, int width);
struct stations_cell stations_figure(const struct monitor_state *state, int32_t sa, enum measure measure,
                                     int width);

static inline const struct bus_words *stations_words(const struct monitor_state *state)
{
    return bus_words(state->bus);
}

/* In HLS, address 0 stands for the center. */
bool stations_is_center(const struct monitor_state *state, int32_t sa);

/* NULL gives "?". */
struct stations_cell stations_word(const char *word, bool alarming);

/* A count in at most `width` columns, of which 4 are enough for any: 12k or 3M. */
struct stations_cell stations_count(uint64_t count, int width);

/* A station's block of GM in hex, or "?". */
struct stations_cell stations_data(const struct cunet_network *network, uint32_t sa);

/* Whether the layout in use has a field, so that what rests on it can be known. */
bool stations_can_know(const struct monitor_state *state, enum layout_role role);

/* A tap on the SPI lines knows only what the CPU happens to read. */
bool stations_know_members(const struct monitor_state *state);

/* Whether network.lost means anything: only the stations' own packets tell whom they missed. */
static inline bool stations_know_losses(const struct monitor_state *state)
{
    return state->tapped && stations_can_know(state, ROLE_STATUS);
}

/* Losses are counted only between members, so a link that stays down needs a mark of its own. */
bool stations_link_is_cut(const struct cunet_network *network, uint32_t receiver, uint32_t sender);

/* Whether the mail counts mean anything. A station alone knows only its own mail. */
bool stations_know_mail(const struct monitor_state *state);
/* Whether they come from the shape of the traffic, for want of mail fields. */
bool stations_infer_mail(const struct monitor_state *state);

/* The network's count of the bus's milder alarm (0) or its worse one (1); NAN where unknown. */
double stations_alarm(const struct monitor_state *state, uint32_t alarm);

/* Whose view the counts of the two alarms are: "stations", "tap" or "chip". NULL where they are unknown. */
const char *stations_care_source(const struct monitor_state *state);

#endif
