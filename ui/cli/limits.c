#include "ui/cli/limits.h"

#include "decoders/base/units.h"
#include "ui/cli/print.h"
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
    {"max-lcare", "N", "exit with status 1 if any station's LCARE is above this", parse_count, AT(lcare), 0},
    {"max-mcare", "N", "likewise for MCARE", parse_count, AT(mcare), 0},
    {"max-error-rate", "R", "likewise for the share of all packets lost, such as 1e-6 or 0.1%", parse_share,
     AT(error_rate), 0},
    {0},
};

bool limits_suit(const struct limits *limits, const struct monitor_options *options, struct error *error)
{
    if (options->bus == BUS_RAW && (limits->lcare.given || limits->mcare.given || limits->error_rate.given))
        return error_set(
            error, ERROR_INPUT,
            "--bus raw knows no stations, so --max-lcare, --max-mcare and --max-error-rate cannot be judged");
    if (limits->error_rate.given &&
        (options->bus == BUS_SPI || (options->source == NULL && options->station != NULL)))
        return error_set(
            error, ERROR_INPUT,
            "--max-error-rate needs a tap on the line, as a chip counts no packets; use --max-lcare");
    return true;
}

static void check_care(GString *faults, const struct monitor_state *state, struct limit limit, double count,
                       const char *name, const char *option)
{
    if (!limit.given)
        return;
    if (count > limit.most)
        g_string_append_printf(faults, "\n%s is %.0f, above %s %.0f", name, count, option, limit.most);
    else if (isnan(count))
        g_string_append_printf(faults, "\n%s cannot be judged: this source does not show %s%s", option, name,
                               state->station_name != NULL ? ". A chip counts only while it has joined."
                                                           : "");
    else if (!state->tapped && state->poll.care_saturated && count >= UINT8_MAX)
        g_string_append_printf(faults, "\n%s cannot be judged: a counter stood at 255, so %s is %.0f or more",
                               option, name, count);
}

static void check_rate(GString *faults, const struct monitor_state *state, struct limit limit,
                       const double *of)
{
    if (!limit.given)
        return;
    if (state->skips > 0) {
        g_string_append(
            faults, "\n--max-error-rate cannot be judged: the recording keeps only the cycles around errors");
    } else if (isnan(of[MEASURE_RATE])) {
        g_string_append(faults,
                        "\n--max-error-rate cannot be judged: this source shows no station's packets");
    } else if (of[MEASURE_RATE] > limit.most) {
        g_string_append_printf(faults,
                               "\nthe error rate is %.3g (%.0f of %.0f packets), above --max-error-rate %g",
                               of[MEASURE_RATE], of[MEASURE_ERRORS], of[MEASURE_TURNS], limit.most);
    } else if (limit.most > 0 && of[MEASURE_RATE_HIGH] > limit.most) {
        g_autofree char *doubt = g_strdup_printf("--max-error-rate is met, but %.0f packets show only that "
                                                 "the true rate is under %.2g; a longer run is surer",
                                                 of[MEASURE_TURNS], of[MEASURE_RATE_HIGH]);
        print_notice(NULL, doubt);
    }
}

bool limits_check(const struct limits *limits, const struct monitor_state *state, struct error *error)
{
    const struct measures bus = measures_take(state, MEASURES_BUS);
    g_autoptr(GString) faults = g_string_new(NULL);
    check_care(faults, state, limits->lcare, bus.of[MEASURE_LCARE], "LCARE", "--max-lcare");
    check_care(faults, state, limits->mcare, bus.of[MEASURE_MCARE], "MCARE", "--max-mcare");
    check_rate(faults, state, limits->error_rate, bus.of);
    if (faults->len > 0)
        return error_set(error, ERROR_CHECK, "%s", faults->str + 1);
    if (state->tapped && (limits->lcare.given || limits->mcare.given) && !stations_know_losses(state))
        print_notice(NULL, "LCARE and MCARE were judged by what the tap got; with no layout, a station's own "
                           "losses are unseen");
    if (limits->error_rate.given && !stations_can_know(state, ROLE_CRC))
        print_notice(NULL, "the error rate leaves out CRC errors, which take a layout to see");
    return true;
}
