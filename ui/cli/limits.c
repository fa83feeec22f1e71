#include "ui/cli/limits.h"

#include "decoders/base/units.h"
#include "ui/cli/print.h"
#include "ui/report/findings.h"
#include "ui/report/measures.h"
#include "ui/report/stations.h"

#include <math.h>

static bool parse_count(const char *text, void *member, struct error *error)
{
    uint64_t count = 0;
    if (!units_parse_integer(text, 0, INT64_MAX, &count, error))
        return false;
    *(struct limit *)member = (struct limit){true, (double)count};
    return true;
}

static bool parse_share(const char *text, void *member, struct error *error)
{
    double share = 0;
    if (!units_parse_real(text, &share, error))
        return false;
    *(struct limit *)member = (struct limit){true, share};
    return (share >= 0 && share <= 1) ||
           error_set(error, ERROR_INPUT, "give a share from 0 to 1, such as 0.001, 1e-3 or 0.1%%");
}

#define AT(member) offsetof(struct limits, member)
const struct option_row limits_options[] = {
    {"max-lcare", "N", "exit with status 1 if any station's LCARE is above this", parse_count,
     AT(alarms[BUS_CUNET][0]), 0},
    {"max-mcare", "N", "likewise for MCARE", parse_count, AT(alarms[BUS_CUNET][1]), 0},
    {"max-check1", "N", "likewise for HLS's CHECK-1, of all satellites together", parse_count,
     AT(alarms[BUS_HLS][0]), 0},
    {"max-check2", "N", "likewise for CHECK-2", parse_count, AT(alarms[BUS_HLS][1]), 0},
    {"max-error-rate", "R",
     "likewise for the share of packets lost at the tap or a station, such as 1e-6 or 0.1%", parse_share,
     AT(error_rate), 0},
    {0},
};

static bool any_given(const struct limit alarms[2])
{
    return alarms[0].given || alarms[1].given;
}

bool limits_suit(const struct limits *limits, const struct monitor_options *options, struct error *error)
{
    if (!bus_has_stations(options->bus) && (any_given(limits->alarms[BUS_CUNET]) || limits->error_rate.given))
        return error_set(
            error, ERROR_INPUT,
            "--bus raw knows no stations, so --max-lcare, --max-mcare and --max-error-rate cannot be judged");
    if (limits->error_rate.given &&
        (!bus_is_network(options->bus) || (options->source == NULL && options->station != NULL)))
        return error_set(
            error, ERROR_INPUT,
            "--max-error-rate needs a tap on the line, as a chip counts no packets; use --max-%s",
            bus_words(options->bus)->alarms[0].key);
    return true;
}

static enum bus own_bus(const struct monitor_state *state)
{
    return bus_or_default(bus_network(state->bus));
}

bool limits_suit_bus(const struct limits *limits, const struct monitor_state *state, struct error *error)
{
    const struct bus_words *const own = bus_words(own_bus(state));
    for (enum bus bus = BUS_CUNET; bus < BUSES; bus++) {
        const struct bus_words *const other = bus_words(bus);
        if (other != own && any_given(limits->alarms[bus]))
            return error_set(
                error, ERROR_INPUT,
                "--max-%s and --max-%s are for %s; add --bus %s, or for %s use --max-%s and --max-%s",
                other->alarms[0].key, other->alarms[1].key, other->title, other->name, own->title,
                own->alarms[0].key, own->alarms[1].key);
    }
    return true;
}

static void check_alarm(GString *faults, const struct monitor_state *state, const struct limits *limits,
                        uint32_t alarm, double count)
{
    const struct limit limit = limits->alarms[own_bus(state)][alarm];
    const char *const name = stations_words(state)->alarms[alarm].title;
    g_autofree char *option = g_strconcat("--max-", stations_words(state)->alarms[alarm].key, NULL);
    if (!limit.given)
        return;
    if (count > limit.most)
        g_string_append_printf(faults, "\n%s is %.0f, above %s %.0f", name, count, option, limit.most);
    else if (isnan(count))
        g_string_append_printf(faults, "\n%s cannot be judged: this source does not show %s%s", option, name,
                               state->station_name != NULL && !stations_is_center(state, 0)
                                   ? ". A chip counts only while it has joined."
                                   : "");
    else if (!state->tapped && state->poll.care_saturated && count >= UINT8_MAX)
        g_string_append_printf(faults, "\n%s cannot be judged: a counter stood at 255, so %s is %.0f or more",
                               option, name, count);
}

/* The tap may get what a station does not. Returns false if the worst receiver is above the limit. */
static bool check_receivers(GString *faults, const struct monitor_state *state, struct limit limit)
{
    struct evidence_reception worst = {.packets = 1};
    uint32_t worst_sa = 0;
    for (uint32_t sa = 0; sa < EVIDENCE_STATIONS; sa++) {
        const struct evidence_reception own = evidence_reception(monitor_evidence(state), sa);
        if ((double)own.missed * (double)worst.packets > (double)worst.missed * (double)own.packets) {
            worst = own;
            worst_sa = sa;
        }
    }
    const double rate = (double)worst.missed / (double)worst.packets;
    if (rate > limit.most)
        g_string_append_printf(faults,
                               "\nthe error rate at SA %u is %.3g (it missed %" G_GUINT64_FORMAT
                               " of %" G_GUINT64_FORMAT " packets), above --max-error-rate %g",
                               worst_sa, rate, worst.missed, worst.packets, limit.most);
    return rate <= limit.most;
}

static void check_rate(GString *faults, const struct monitor_state *state, struct limit limit,
                       const double *of)
{
    if (!limit.given)
        return;
    if (state->blind_skips > 0) {
        g_string_append(
            faults,
            "\n--max-error-rate cannot be judged: the recording keeps only the stretches around errors");
    } else if (isnan(of[MEASURE_RATE])) {
        g_string_append(faults, "\n--max-error-rate cannot be judged: this source shows no packets");
    } else if (of[MEASURE_RATE] > limit.most) {
        g_string_append_printf(faults,
                               "\nthe error rate is %.3g (%.0f of %.0f packets), above --max-error-rate %g",
                               of[MEASURE_RATE], of[MEASURE_ERRORS], of[MEASURE_TURNS], limit.most);
    } else if (check_receivers(faults, state, limit) && limit.most > 0 &&
               of[MEASURE_RATE_HIGH] > limit.most) {
        g_autofree char *doubt = g_strdup_printf("--max-error-rate is met, but %.0f packets show only that "
                                                 "the true rate is under %.2g; a longer run is surer",
                                                 of[MEASURE_TURNS], of[MEASURE_RATE_HIGH]);
        print_notice(NULL, doubt);
    }
}

/* Nobody sends in a silence, so it adds to no count. */
static void check_silence(GString *faults, const struct monitor_state *state)
{
    const struct evidence *const evidence = monitor_evidence(state);
    if (evidence != NULL && evidence->silences > 0)
        g_string_append_printf(faults, "\nthe limits cannot be judged: %s %" G_GUINT64_FORMAT " time%s",
                               stations_is_center(state, 0) ? "the center stopped scanning"
                                                            : "the whole network fell silent",
                               evidence->silences, evidence->silences == 1 ? "" : "s");
}

/* The counts of a capture that allows no verdict are not the site's, whether they are high or low. */
static bool check_capture(const struct monitor_state *state, struct error *error)
{
    g_autofree struct diagnosis *diagnosis = g_new(struct diagnosis, 1);
    monitor_diagnose(state, diagnosis);
    if (!diagnosis->withheld)
        return true;
    const struct findings_words words = findings_describe(state, &diagnosis->findings[0]);
    return error_set(error, ERROR_CHECK, "the limits cannot be judged. %s %s", words.cause, words.check);
}

bool limits_check(const struct limits *limits, const struct monitor_state *state, struct error *error)
{
    if (!any_given(limits->alarms[own_bus(state)]) && !limits->error_rate.given)
        return true;
    if (!check_capture(state, error))
        return false;
    const struct measures bus = measures_take(state, MEASURES_BUS);
    g_autoptr(GString) faults = g_string_new(NULL);
    check_alarm(faults, state, limits, 0, stations_alarm(state, 0));
    check_alarm(faults, state, limits, 1, stations_alarm(state, 1));
    check_rate(faults, state, limits->error_rate, bus.of);
    check_silence(faults, state);
    if (faults->len > 0)
        return error_set(error, ERROR_CHECK, "%s", faults->str + 1);
    if (state->tapped && any_given(limits->alarms[BUS_CUNET]) && !stations_know_losses(state))
        print_notice(NULL, "LCARE and MCARE were judged by what the tap got; with no layout, a station's own "
                           "losses are unseen");
    if (limits->error_rate.given && !stations_can_know(state, ROLE_CRC))
        print_notice(NULL, "the error rate leaves out CRC errors, which take a layout to see");
    if (limits->error_rate.given && !stations_is_center(state, 0) && !stations_know_losses(state))
        print_notice(NULL, "the error rate is the tap's; with no layout, a station's own losses are unseen");
    return true;
}
