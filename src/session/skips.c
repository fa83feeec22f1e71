#include "src/session/skips.h"

#include "src/session/core.h"

static uint8_t tests_of(const struct layout *layout)
{
    return (uint8_t)((layout != NULL && layout_has(layout, ROLE_CRC) ? ITEM_TEST_CRC : 0) |
                     (layout != NULL && layout_has(layout, ROLE_STATUS) ? ITEM_TEST_STATUS : 0));
}

static bool find_point(const struct session *session, struct tally_point *point)
{
    return !session->state.tapped ||
           (session->bus->skip_point != NULL && session->bus->skip_point(session, point));
}

static struct quiet_filter *quiet_filter_of(const struct session *session)
{
    return session->recorder != NULL ? recorder_quiet_filter(session->recorder) : NULL;
}

void skips_keep(struct session *session)
{
    if (quiet_filter_of(session) != NULL)
        quiet_filter_keep(quiet_filter_of(session));
}

void skips_offer_point(struct session *session, int64_t time_ns)
{
    const struct monitor_state *const state = &session->state;
    struct quiet_filter_point point = {.totals.time_ns = time_ns};
    if (quiet_filter_of(session) == NULL || !find_point(session, &point.totals))
        return;
    uint64_t *const of = point.totals.tally.of;
    of[TALLY_BURSTS] = state->bursts;
    of[TALLY_GLITCHES] = state->glitches;
    of[TALLY_CHATTER] = state->chatter;
    of[TALLY_POLLS] = state->polls;
    /* A chip beside the tap may see what the tap does not. */
    point.totals.faults +=
        state->poll.lcare + state->poll.mcare + state->center.check1 + state->center.check2;
    point.signal_count = session->signal_count;
    point.signals = session->signals;
    session_refresh(session);
    point.tests = tests_of(state->layout);
    quiet_filter_cut(quiet_filter_of(session), &point);
}

static void count_blind(struct session *session, const char *cause)
{
    session->state.blind_skips++;
    if (!session->skips.told)
        session_notice(session, "%s: %s, so its error rates are not the site's.", session->state.source->name,
                       cause);
    session->skips.told = true;
}

static bool follow(struct session *session, int64_t time_ns)
{
    return session->state.line_found && session->bus->skip_begin != NULL &&
           session->bus->skip_begin(session, time_ns);
}

void skips_begin(struct session *session, const struct item *item)
{
    struct skips *const skips = &session->skips;
    const bool counted = item->skip->length_ns > 0;
    /* A long skip comes in several records. */
    const bool goes_on =
        session->state.skips > 0 && item->time_ns == skips->start_ns + skips->whole.length_ns;
    session->state.skips += !goes_on;
    struct tally_point point = {.time_ns = item->time_ns};
    skips->followed = counted && follow(session, item->time_ns);
    skips->first = skips->followed && find_point(session, &point) ? point.first : UINT32_MAX;
    skips->passing = counted;
    skips->start_ns = item->time_ns;
    skips->whole = *item->skip;
    skips->passed = (struct item_skip){0};
    if (!counted && session->state.line_found && session->bus->interrupt != NULL)
        session->bus->interrupt(session, item->time_ns);
    session_refresh(session);
    if (!session->state.tapped)
        return;
    if (!counted)
        count_blind(session, "holds only the cycles around errors");
    else if (!skips->followed)
        count_blind(session, "has left out quiet cycles before any that show whose they were");
    else if ((tests_of(session->state.layout) & ~item->skip->tests) != 0)
        count_blind(session,
                    "has left out cycles that were quiet by timing, but not tested with this layout");
}

static void pass_to(struct session *session, int64_t time_ns)
{
    struct monitor_state *const state = &session->state;
    struct skips *const skips = &session->skips;
    const int64_t length_ns = time_ns - skips->start_ns - skips->passed.length_ns;
    skips->passed.length_ns += length_ns;
    const double share = (double)skips->passed.length_ns / (double)skips->whole.length_ns;
    struct tally part;
    for (uint32_t i = 0; i < TALLY_COUNTS; i++) {
        part.of[i] = (uint64_t)((double)skips->whole.tally.of[i] * share) - skips->passed.tally.of[i];
        skips->passed.tally.of[i] += part.of[i];
    }
    state->bursts += part.of[TALLY_BURSTS];
    state->glitches += part.of[TALLY_GLITCHES];
    state->chatter += part.of[TALLY_CHATTER];
    state->polls += part.of[TALLY_POLLS];
    if (skips->followed)
        session->bus->skip_pass(session, length_ns, &part);
}

void skips_pass(struct session *session, int64_t time_ns)
{
    struct skips *const skips = &session->skips;
    const int64_t end_ns = skips->start_ns + skips->whole.length_ns;
    time_ns = MIN(time_ns, end_ns);
    while (session->trend.due_ns <= time_ns) {
        const int64_t due_ns = MAX(session->trend.due_ns, skips->start_ns + skips->passed.length_ns);
        pass_to(session, due_ns);
        const struct trend_counts totals = monitor_totals(&session->state);
        trend_note(&session->trend, due_ns, &totals);
    }
    pass_to(session, time_ns);
    skips->passing = time_ns < end_ns;
}

void skips_take_signal(struct session *session, const struct item_signal *signal)
{
    /* Where the stations have other numbers than they had for the recorder, it would be another's. */
    if (session->state.skips > 0 && signal->first == session->skips.first &&
        signal->index < session->signal_count)
        line_measure_merge(&session->signals[signal->index], &signal->measure);
}
