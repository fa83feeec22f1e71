#include "ui/report/findings.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"
#include "decoders/map/map.h"
#include "decoders/survey/evidence.h"
#include "ui/report/coverage_text.h"
#include "ui/report/report_bus.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#define FEW_CYCLES 100

/* In `cause`, %s is the station. */
static const struct report_advice kinds[FINDING_KINDS] = {
    [FINDING_JAMMER] = {"%s sends call packets over the running network: it can send, but it hears nothing.",
                        "Check that station's receiver, the RXD side of its transceiver, and its baud rate."},
    [FINDING_DUPLICATE] = {"Two stations seem to send in the frame of %s.",
                           "Check the address switches, and that no owned area reaches into this address."},
    [FINDING_SEGMENT] = {"The network splits in two.",
                         "Check the cable, connectors and any hub between the two groups."},
    [FINDING_TRANSMITTER] = {"The packets of %s are lost far more often than the others'.",
                             "Check that station's driver, pulse transformer, connector, stub and supply."},
    [FINDING_RECEIVER] =
        {"%s misses packets that the others get.",
         "Check that station's receiver, pulse transformer and connector, and noise sources close to it."},
    [FINDING_PERIODIC] = {"Packets are lost at a fixed period.",
                          "Look for what switches at that period, such as a drive, a dimmer or a relay. Move "
                          "the cable away from it, and check the shield's earth."},
    [FINDING_LINE] = {"Packets are lost on the line, whoever sends them.",
                      "Check both terminators, the shield and its earth, the cable's length for this baud "
                      "rate, and its distance from power cables."},
    [FINDING_INTERMITTENT] = {"%s drops out and comes back.",
                              "Check the supply, the reset circuit and the connector."},
    [FINDING_MISSING] =
        {"%s is missing.",
         "Check the supply, the connector, the address and baud switches, and that it was started."},
    [FINDING_UNEXPECTED] = {"%s is on the network, but not in the list of members.",
                            "Check its address switches, or add it to --members."},
    [FINDING_BREAK] = {"%s sends break packets: its address lies beyond FS, so it cannot join.",
                       "Resize the network to make room for it, or give it a lower address."},
    [FINDING_MARGIN] =
        {"The pulses of %s are near the limits that a receiver accepts.",
         "Check the termination, the cable's length and the transceiver. Compare with a tap at the far end."},
    [FINDING_TAP] = {"Only this monitor loses packets. The stations get them.",
                     "Check the probe, its ground, the threshold and the sample rate. The network needs no "
                     "repair for this."},
};

static void name_subject(GString *out, const struct monitor_state *state, const struct finding *finding)
{
    const char *const name = finding->sa >= 0 ? map_station_name(state->map, (uint32_t)finding->sa) : NULL;
    if (finding->stations == 0)
        g_string_append(out, "A station");
    else if (report_bus(state)->has_center && finding->stations == bits_one(0))
        g_string_append(out, "the center");
    else
        g_string_append_printf(out, "SA %s", units_set(finding->stations).text);
    if (name != NULL)
        g_string_append_printf(out, " (%s)", name);
}

/* Two figures of 100 would have an exponent. */
static int figures(double percent)
{
    return percent >= 99.5 ? 3 : 2;
}

static void tell_losses(GString *out, const struct finding *finding)
{
    const double percent = 100 * (double)finding->count / fmax((double)finding->chances, 1);
    g_string_append_printf(out, "%" PRIu64 " of %" PRIu64 " packets lost (%.*g%%)", finding->count,
                           finding->chances, figures(percent), percent);
    if (finding->kind == FINDING_LINE || finding->kind == FINDING_PERIODIC) {
        g_string_append_printf(out, ", from %u address%s.", bits_count(finding->stations),
                               bits_count(finding->stations) == 1 ? "" : "es");
        return;
    }
    if (finding->kind == FINDING_TAP && finding->log_chance == 0) {
        g_string_append(out, ": commands that were answered all the same.");
        return;
    }
    g_string_append_printf(out, ", against %.2g%% %s", 100 * finding->others_rate,
                           finding->kind == FINDING_SEGMENT ? "within each group"
                           : finding->kind == FINDING_TAP   ? "at the stations"
                                                            : "for the others");
    const double power = finding->log_chance / M_LN10;
    if (power <= -3)
        g_string_append_printf(out, "; by chance, under 1 in 10^%.0f", fmin(floor(-power), 99));
    g_string_append_c(out, '.');
    if ((finding->kind == FINDING_RECEIVER || finding->kind == FINDING_TAP) && finding->others != 0 &&
        bits_count(finding->others) <= 3)
        g_string_append_printf(out, " All are from SA %s.", units_set(finding->others).text);
    if (finding->kind == FINDING_DUPLICATE)
        g_string_append(out, " They come in a row, and are overlong or broken all along.");
}

static void tell_period(GString *out, const struct periodicity_period *period)
{
    const double hz = 1e9 / period->period_ns;
    g_string_append_printf(out, " They recur every %s (%.4g Hz): %u of %u intervals fit.",
                           units_duration(period->period_ns).text, hz, period->hits, period->intervals);
    static const int32_t mains_hz[] = {50, 60};
    for (size_t i = 0; i < G_N_ELEMENTS(mains_hz); i++) {
        const double multiple = round(hz / mains_hz[i]);
        if ((multiple == 1 || multiple == 2 || multiple == 3 || multiple == 6) &&
            fabs(hz / (multiple * mains_hz[i]) - 1) < 0.01)
            g_string_append_printf(out, " That suits %d Hz mains.", mains_hz[i]);
    }
}

static void tell_analyser(GString *out, const struct finding *finding)
{
    const struct analyser_fault *const fault = &finding->analyser;
    g_string_append_printf(out, "%" PRIu64 " of %" PRIu64 " packets are damaged", finding->count,
                           finding->chances);
    if (fault->on_other_channels)
        g_string_append(out, ", just when the analyser's idle channels change too");
    if (fault->block_samples != 0)
        g_string_append_printf(out, ", at the same place in every %u samples", fault->block_samples);
    g_string_append_c(out, '.');
}

static void tell_evidence(GString *out, const struct finding *finding)
{
    const struct line_quality *const quality = &finding->quality;
    if (finding->kind == FINDING_SEGMENT)
        g_string_append_printf(out,
                               finding->unheard
                                   ? "SA %s go on while SA %s fall silent together. "
                                   : "SA %s and SA %s each hear their own group, but not the other. ",
                               units_set(finding->stations).text, units_set(finding->others).text);
    if (finding->analyser.damaged > 0)
        tell_analyser(out, finding);
    else if (finding->chances > 0)
        tell_losses(out, finding);
    else if (finding->time_ns >= 0)
        g_string_append_printf(out, "%" PRIu64 " outage%s, the latest at %s.", finding->count,
                               finding->count == 1 ? "" : "s", units_duration((double)finding->time_ns).text);
    else if (finding->kind == FINDING_MARGIN)
        g_string_append_printf(out,
                               "Margin %.0f ns, with duty distortion %+.0f ns and jitter %.1f ns RMS; the "
                               "analyser resolves %.3g ns.",
                               quality->margin_ns, quality->duty_ns, quality->jitter_ns,
                               quality->resolution_ns);
    else if (finding->kind == FINDING_JAMMER || finding->kind == FINDING_BREAK)
        g_string_append_printf(out, "%s: %" PRIu64 ".",
                               finding->kind == FINDING_BREAK
                                   ? "Break packets in the public frames"
                                   : "Bursts outside the frames, as a caller sends them",
                               finding->count);
    else
        g_string_append(out, finding->kind == FINDING_MISSING ? "It is in --members, and was never heard."
                                                              : "Its packets were heard.");
    if (finding->outages > 0)
        g_string_append_printf(out, " It also dropped out %" PRIu64 " time%s.", finding->outages,
                               finding->outages == 1 ? "" : "s");
    if (finding->period.period_ns > 0)
        tell_period(out, &finding->period);
}

static const char *cause_of(const struct report_bus *bus, const struct finding *finding)
{
    if (finding->whole)
        return bus->stops[bus->has_center && finding->sa != 0].causes[finding->kind == FINDING_INTERMITTENT];
    if (finding->analyser.damaged > 0)
        return "The analyser spoils its own samples.";
    return bus->advice != NULL && bus->advice[finding->kind].cause != NULL ? bus->advice[finding->kind].cause
                                                                           : kinds[finding->kind].cause;
}

static const char *check_of(const struct report_bus *bus, const struct finding *finding)
{
    if (finding->whole)
        return bus->stops[bus->has_center && finding->sa != 0].check;
    if (finding->analyser.damaged > 0)
        return "Try a lower sample rate, another USB port or cable, or another analyser. Check its ground, "
               "and tie unused inputs low. The network needs no repair for this.";
    if (finding->unheard && !bus->has_center)
        return "Check the cable, connectors and any hub between the two groups, and a supply that the silent "
               "ones share.";
    if (finding->kind == FINDING_SEGMENT && !finding->unheard &&
        (bits_count(finding->stations) == 1 || bits_count(finding->others) == 1))
        return "Check the connector, stub and transceiver of the station that is alone, and the cable to it.";
    return bus->advice != NULL && bus->advice[finding->kind].check != NULL ? bus->advice[finding->kind].check
                                                                           : kinds[finding->kind].check;
}

struct findings_words findings_describe(const struct monitor_state *state, const struct finding *finding)
{
    g_autoptr(GString) cause = g_string_new(NULL);
    g_autoptr(GString) evidence = g_string_new(NULL);
    g_autoptr(GString) check = g_string_new(NULL);
    if (finding->kind == FINDING_COVERAGE) {
        coverage_text_problem(cause, state);
        coverage_text_evidence(evidence, state);
        coverage_text_cause(check, state);
    } else {
        g_autoptr(GString) subject = g_string_new(NULL);
        name_subject(subject, state, finding);
        g_string_replace(g_string_assign(cause, cause_of(report_bus(state), finding)), "%s", subject->str, 1);
        tell_evidence(evidence, finding);
        g_string_assign(check, check_of(report_bus(state), finding));
    }
    struct findings_words words;
    g_strlcpy(words.cause, cause->str, sizeof words.cause);
    g_strlcpy(words.evidence, evidence->str, sizeof words.evidence);
    g_strlcpy(words.check, check->str, sizeof words.check);
    return words;
}

static bool has_lapses(const struct monitor_state *state)
{
    return monitor_evidence(state) != NULL && stops_so_far(monitor_evidence(state), state->now_ns).lapses > 0;
}

const char *findings_verdict(const struct monitor_state *state, const struct diagnosis *diagnosis)
{
    const struct trend_counts totals = monitor_totals(state);
    if (diagnosis->withheld)
        return diagnosis->findings[0].kind == FINDING_COVERAGE
                   ? "Much of the traffic was not understood, so the site is not judged."
                   : "The capture is spoilt at the tap, so the site is not judged.";
    if (monitor_evidence(state) == NULL || monitor_evidence(state)->ever == 0)
        return "No station was heard, so there is nothing to judge.";
    if (diagnosis->count == 1 && diagnosis->findings[0].kind == FINDING_TAP)
        return "No fault found on the network, but the tap needs attention.";
    if (diagnosis->count > 0)
        return diagnosis->count == 1 ? "One cause found." : "Several causes found.";
    if (has_lapses(state))
        return "No cause found, but for a time the traffic was not understood.";
    const struct report_bus *const bus = report_bus(state);
    if (bus->has_center && !(bus->heard(state) > 0))
        return "No satellite was heard. Check that the probe has the responses too.";
    /* An address with no satellite counts one CHECK-1, which is no fault. */
    const uint64_t vacant = bus->vacant != NULL ? bits_count(bus->vacant(state)) : 0;
    if (totals.of[TREND_BAD] == 0 && totals.of[TREND_LCARE] <= vacant)
        return "No fault found.";
    return state->tapped ? "No cause found: the errors are too few to blame anything." : bus->chip_verdict;
}

void findings_add_limit(GPtrArray *list, bool applies, const char *text)
{
    if (applies)
        g_ptr_array_add(list, (gpointer)text);
}

GPtrArray *findings_unjudged(const struct monitor_state *state)
{
    const struct report_bus *const bus = report_bus(state);
    GPtrArray *const list = g_ptr_array_new();
    if (monitor_evidence(state) == NULL)
        return list;
    findings_add_limit(
        list, has_lapses(state),
        "For a time the traffic went on, but could not be read. Nothing is known of that time.");
    bus->add_limits(list, state);
    findings_add_limit(list, state->tapped && !stations_can_know(state, ROLE_CRC),
                       "With no layout that gives the CRC, a packet with a flipped bit passes for good.");
    findings_add_limit(list, monitor_is_coarse(state),
                       "With under 4 samples a pulse, only a gross lack of margin shows.");
    findings_add_limit(
        list, state->blind_skips > 0,
        "The recording leaves out cycles that cannot be counted, so its rates are not the site's.");
    findings_add_limit(list, state->expected == 0, bus->no_members);
    findings_add_limit(list, state->tapped && monitor_cycle_ns(state) * FEW_CYCLES > (double)state->now_ns,
                       bus->few_cycles);
    return list;
}
