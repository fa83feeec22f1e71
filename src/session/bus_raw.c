/* Raw: a tap's bursts as the bits of any Manchester signal. */
#include "src/session/core.h"

#include "decoders/line/raw.h"

static struct line_raw *own(const struct session *session)
{
    return session_bus_state(session);
}

static struct item_stream *receive(struct capture *capture, const struct capture_options *reading,
                                   const struct monitor_options *options, struct error *error)
{
    return bus_receive_line(capture, reading, options, 0, false, error);
}

static void start(struct session *session)
{
    own(session)->inverted = session->options.polarity == LINE_POLARITY_INVERTED;
}

static void burst(struct session *session, const struct item *item)
{
    const struct line_burst *const burst = item->burst;
    line_measure_add(&session->state.raw_signal, burst,
                     burst->bad_pulse == LINE_NO_PULSE && line_burst_violation(burst, 0) == LINE_NO_PULSE);
    line_raw_burst(own(session), burst, &session->sink);
}

static void advance(struct session *session, int64_t time_ns)
{
    line_raw_advance(own(session), time_ns, &session->sink);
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
    session->state.raw_bits = own(session)->bits;
    session->state.raw_violations = own(session)->violations;
}

const struct bus_type bus_raw = {
    .state_size = sizeof(struct line_raw),
    .options = OPTION_CHANNEL | OPTION_FRAMES,
    .replays = BUS_BIT(BUS_CUNET) | BUS_BIT(BUS_HLS) | BUS_BIT(BUS_RAW),
    .receive = receive,
    .start = start,
    .burst = burst,
    .advance = advance,
    .interrupt = interrupt,
    .finish = finish,
    .refresh = refresh,
};
