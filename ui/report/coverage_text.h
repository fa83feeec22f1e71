/* How much of the traffic was understood, and the likely reason for the rest. */
#ifndef REPORT_COVERAGE_TEXT_H
#define REPORT_COVERAGE_TEXT_H

#include "decoders/base/units.h"
#include "src/monitor/monitor.h"

#include <glib.h>

/* Such as "99.9%", rounded down, so that "100%" means all; or "unknown". */
struct units_text coverage_text_share(const struct monitor_state *state);
/* Each appends whole sentences. */
void coverage_text_problem(GString *out, const struct monitor_state *state);
void coverage_text_evidence(GString *out, const struct monitor_state *state);
void coverage_text_cause(GString *out, const struct monitor_state *state);

#endif
