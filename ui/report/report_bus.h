/* What the reports say differently for each bus. Only a bus's own file reads that bus's state. */
#ifndef REPORT_REPORT_BUS_H
#define REPORT_REPORT_BUS_H

#include "ui/report/stations.h"

struct report_advice {
    const char *cause, *check; /* in `cause`, %s is the station */
};

/* A place in the cycle whose latest bits are kept, for want of a layout. */
struct report_frame {
    const struct packet_raw *raw; /* or NULL */
    uint32_t number;
    const char *label, *key; /* of that number, in text and JSON */
    const char *direction;   /* or NULL */
};

/* A bus with no stations needs only the first two members. */
struct report_bus {
    /* Its own lines of the text summary and keys of the JSON one, */
    void (*add_text)(GString *out, const struct monitor_state *state);
    void (*put_json)(json_t *summary, const struct monitor_state *state);
    void (*add_links)(GString *out, const struct monitor_state *state); /* after the tables; may be NULL */
    /* its rows under Conditions on the page, and what this source cannot judge of it. */
    void (*add_conditions)(GString *out, const struct monitor_state *state);
    void (*add_limits)(GPtrArray *list, const struct monitor_state *state);
    struct report_frame (*frame)(const struct monitor_state *state, uint32_t slot);

    bool has_center;         /* address 0 stands for it */
    const char *own_options; /* those that describe only this bus */
    enum bus sister;         /* the bus that it can be mistaken for, */
    bool short_packets;      /* and whether its own packets are the shorter ones */

    /* The addresses that have a row, those that the source could hear, and those with no device. */
    uint64_t (*listed)(const struct monitor_state *state);
    uint64_t (*observed)(const struct monitor_state *state);
    uint64_t (*vacant)(const struct monitor_state *state); /* may be NULL */
    double (*heard)(const struct monitor_state *state);    /* how many ever were; NAN where unknown */
    /* The figures whose getter is from_bus(). */
    double (*measure)(const struct monitor_state *state, int32_t sa, enum measure measure);
    const struct line_measure *(*signals)(const struct monitor_state *state); /* by address */

    /* The station table. A column with no title is a measurement's, and fill_row() fills the others. */
    struct stations_table table;
    void (*fill_row)(const struct monitor_state *state, uint32_t sa, struct stations_cell *row);
    uint32_t standing; /* the column that the page shows too */

    const char *alarm_note, *heard_title, *joined, *layout_gives; /* words on the page */
    const struct report_advice *advice; /* by finding, where the usual words do not fit; may be NULL */
    /* A stop of the whole network or its center, and one of all satellites. */
    struct {
        const char *causes[2]; /* for good, and for a time */
        const char *check;
    } stops[2];
    const char *chip_verdict, *no_members, *few_cycles;
};

extern const struct report_bus report_cunet, report_hls;

void cunet_add_text(GString *out, const struct monitor_state *state);
void cunet_add_links(GString *out, const struct monitor_state *state);
void cunet_add_conditions(GString *out, const struct monitor_state *state);
void cunet_put_json(json_t *object, const struct monitor_state *state);
void hls_add_text(GString *out, const struct monitor_state *state);
void hls_add_conditions(GString *out, const struct monitor_state *state);
void hls_put_json(json_t *summary, const struct monitor_state *state);

const struct report_bus *report_bus(const struct monitor_state *state);

/* One of MEASURE_GOOD to MEASURE_CRC, from a sender's packets. */
double report_packets(const struct monitor_state *state, const uint64_t *packets, enum measure measure);

#endif
