/* A tap's items as the bits of any Manchester signal. */
#include "src/session/session.h"

static void start(struct session *session)
{
    session->raw.inverted = session->options.polarity == LINE_POLARITY_INVERTED;
}

static void burst(struct session *session, const struct item *item)
{
    const struct line_burst *const burst = item->burst;
    line_measure_add(&session->state.raw_signal, burst,
                     burst->bad_pulse == LINE_NO_PULSE && line_burst_violation(burst, 0) == LINE_NO_PULSE);
    line_raw_burst(&session->raw, burst, &session->sink);
}

static void advance(struct session *session, int64_t time_ns)
{
    line_raw_advance(&session->raw, time_ns, &session->sink);
}

static void finish(struct session *session)
{
    advance(session, INT64_MAX);
}

static void interrupt(struct session *session, int64_t time_ns)
{
    (void)time_ns;
    finish(session);
}

static void refresh(struct session *session)
{
    session->state.raw_bits = session->raw.bits;
    session->state.raw_violations = session->raw.violations;
}

const struct bus_operations bus_raw = {.start = start,
                                       .burst = burst,
                                       .advance = advance,
                                       .interrupt = interrupt,
                                       .finish = finish,
                                       .refresh = refresh};
