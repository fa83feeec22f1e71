/* A tap's items as the bits of any Manchester signal. */
#include "src/monitor/hub.h"

static void start(struct feed_hub *hub)
{
    hub->raw.inverted = hub->options.polarity == LINE_POLARITY_INVERTED;
}

static void burst(struct feed_hub *hub, const struct item *item)
{
    line_raw_burst(&hub->raw, item->burst, &hub->sink);
    line_measure_add(&hub->state.raw_signal, item->burst, hub->raw.violations == hub->state.raw_violations);
    hub->state.raw_violations = hub->raw.violations;
}

static void refresh(struct feed_hub *hub)
{
    hub->state.raw_bits = hub->raw.bits;
}

const struct bus_operations bus_raw = {.start = start, .burst = burst, .refresh = refresh};
