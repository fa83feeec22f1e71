/* A tap's items as the bits of any Manchester signal. */
#include "src/monitor/hub.h"

static void start(struct feed_hub *hub)
{
    hub->raw.inverted = hub->options.polarity == LINE_POLARITY_INVERTED;
}

static void burst(struct feed_hub *hub, const struct item *item)
{
    const struct line_burst *const burst = item->burst;
    line_measure_add(&hub->state.raw_signal, burst,
                     burst->bad_pulse == LINE_NO_PULSE && line_burst_violation(burst, 0) == LINE_NO_PULSE);
    line_raw_burst(&hub->raw, burst, &hub->sink);
}

static void advance(struct feed_hub *hub, int64_t time_ns)
{
    line_raw_advance(&hub->raw, time_ns, &hub->sink);
}

static void finish(struct feed_hub *hub)
{
    advance(hub, INT64_MAX);
}

static void interrupt(struct feed_hub *hub, int64_t time_ns)
{
    (void)time_ns;
    finish(hub);
}

static void refresh(struct feed_hub *hub)
{
    hub->state.raw_bits = hub->raw.bits;
    hub->state.raw_violations = hub->raw.violations;
}

const struct bus_operations bus_raw = {.start = start,
                                       .burst = burst,
                                       .advance = advance,
                                       .interrupt = interrupt,
                                       .finish = finish,
                                       .refresh = refresh};
