/* The summary of --bus raw. */
#include "ui/report/report_bus.h"

#include "ui/report/json.h"
#include "ui/report/summary.h"

#include <inttypes.h>

static void add_text(GString *out, const struct monitor_state *state)
{
    if (state->line_found) {
        summary_add_line(out, "Bursts", "%" PRIu64 ", of which %" PRIu64 " break the line code",
                         state->bursts, state->raw_violations);
        summary_add_line(out, "Bits", "%" PRIu64, state->raw_bits);
    }
}

static void put_json(json_t *summary, const struct monitor_state *state)
{
    json_put(summary, "bits", json_count(state->raw_bits));
    json_put(summary, "violations", json_count(state->raw_violations));
}

const struct report_bus report_raw = {.add_text = add_text, .put_json = put_json};
