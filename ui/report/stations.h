/* The columns of the station table, which the text summary and the screen share. */
#ifndef REPORT_STATIONS_H
#define REPORT_STATIONS_H

#include "src/monitor/monitor.h"
#include "ui/report/names.h"

#define STATIONS_COLUMNS 13

struct stations_column {
    const char *title;
    int width;        /* on an 80-column screen; negative where it is aligned left, as for printf */
    bool high_is_bad; /* so a sort by it starts with the highest */
};

struct stations_cell {
    char text[24]; /* "?" where the source cannot know */
    bool alarming; /* a count of faults that is not 0, or a station that is no member */
    double value;  /* to sort by, before the text */
};

struct stations_table {
    const struct stations_column *columns;
    uint32_t count; /* STATIONS_COLUMNS at most */
    /* With `fit`, a count that is too wide for its column is shortened to 12k or 3M. */
    void (*row)(const struct monitor_state *state, uint32_t sa, bool fit, struct stations_cell *row);
    const char *legend;
};

/* That of the state's bus, and the addresses that have a row in it. */
const struct stations_table *stations_table(const struct monitor_state *state);
uint64_t stations_listed(const struct monitor_state *state);

static inline const struct names_words *stations_words(const struct monitor_state *state)
{
    return names_words(state->hls != NULL);
}

/* In HLS, address 0 stands for the center. */
static inline bool stations_is_center(const struct monitor_state *state, int32_t sa)
{
    return state->hls != NULL && sa == 0;
}

/* NULL gives "?". */
struct stations_cell stations_word(const char *word, bool alarming);

/* A count in at most `width` columns, of which 4 are enough for any: 12k or 3M. */
struct stations_cell stations_count(uint64_t count, int width);

/* A station's block of GM in hex, or "?". */
struct stations_cell stations_data(const struct cunet_network *network, uint32_t sa);

/* Whether the layout in use has a field, so that what rests on it can be known. */
bool stations_can_know(const struct monitor_state *state, enum layout_role role);

/* A tap on the SPI lines knows only what the CPU happens to read. */
static inline bool stations_know_members(const struct monitor_state *state)
{
    return state->bus != BUS_SPI || state->network->heard != 0;
}

/* Whether network.lost means anything: only the stations' own packets tell whom they missed. */
static inline bool stations_know_losses(const struct monitor_state *state)
{
    return state->tapped && stations_can_know(state, ROLE_STATUS);
}

/* Losses are counted only between members, so a link that stays down needs a mark of its own. */
bool stations_link_is_cut(const struct cunet_network *network, uint32_t receiver, uint32_t sender);

/* Whether the mail counts mean anything. A station alone knows only its own mail. */
bool stations_know_mail(const struct monitor_state *state);

/* Whose view the counts of the two alarms are: "stations", "tap" or "chip". NULL where they are unknown. */
const char *stations_care_source(const struct monitor_state *state);

#endif
