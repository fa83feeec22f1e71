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
};

/* The caller frees either result. */
GString *summary_text(const struct summary *summary);
json_t *summary_json(const struct summary *summary);

#endif
