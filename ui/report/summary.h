/* The summary of a run, for people and for scripts. */
#ifndef REPORT_SUMMARY_H
#define REPORT_SUMMARY_H

#include "src/monitor/monitor.h"

#include <glib.h>
#include <jansson.h>

enum summary_ending {
    SUMMARY_COMPLETE, /* the source or the duration was over */
    SUMMARY_INTERRUPTED,
    SUMMARY_FAILED,
    SUMMARY_INTERIM, /* the run goes on */
};

struct summary {
    const struct monitor_state *state;
    enum summary_ending ending;
    bool verbose; /* the text has every figure of the stations, as the other reports always do */
};

/* The caller frees each result. */
GString *summary_text(const struct summary *summary);
json_t *summary_json(const struct summary *summary);
/* One printable page, which needs no other file and holds no script. */
GString *html_report(const struct summary *summary);

/* The rest is for each bus's part of the summary. */

static inline bool summary_has_network(const struct monitor_state *state)
{
    return monitor_evidence(state) != NULL && (state->line_found || !state->tapped);
}

/* One labelled line. Control codes are escaped, since some lines quote names from a file. */
G_GNUC_PRINTF(3, 4) void summary_add_line(GString *out, const char *label, const char *format, ...);
/* `needing` names what is unknown without a layout. */
void summary_add_layout(GString *out, const struct monitor_state *state, const char *needing);
/* Both take the counts by enum packet_verdict. */
void summary_add_packets(GString *out, const struct monitor_state *state, const uint64_t *packets);
json_t *summary_packets_json(const uint64_t *packets, const struct monitor_state *state);

#endif
