#include "src/analyser/live_plan.h"

#include "decoders/base/units.h"
#include "decoders/line/probe.h"

#include <string.h>

#define MHZ UINT64_C(1000000)
#define DEFAULT_QUEUE_MIB 256
#define MAX_QUEUE_MIB 16384
/* More than this costs processor time, and shows no more of the signal. */
#define AMPLE_SAMPLES_PER_PULSE 8

static const struct live_profile profiles[] = {
    {.driver = "fx2lafw", .channels = 8, .steady_hz = 24 * MHZ, .wide_hz = 12 * MHZ},
    /* Its FPGA counts groups of 16 samples in 32 bits. */
    {.driver = "dreamsourcelab-dslogic",
     .channels = 3,
     .steady_hz = 100 * MHZ,
     .stream_bits = 300 * MHZ,
     .sample_limit = UINT64_C(0xFFFFFC00) * 16},
    {.driver = "saleae-logic16", .channels = 3, .steady_hz = 100 * MHZ, .stream_bits = 300 * MHZ},
    {.driver = "saleae-logic-pro", .channels = 4, .steady_hz = 50 * MHZ},
    {.driver = "ftdi-la",
     .steady_hz = 10 * MHZ,
     .caution = "an FTDI chip serves 3 Mbps at most, can lose samples, and may not sample at the rate set. "
                "Confirm any fault with an analyser."},
    {.steady_hz = 100 * MHZ},
};

static bool parse_samplerate(struct live_plan *plan, const char *value, struct error *error)
{
    const uint64_t given_hz = plan->rate_hz;
    if (!units_parse_rate(value, &plan->rate_hz, error))
        return false;
    return given_hz == 0 || given_hz == plan->rate_hz ||
           error_set(error, ERROR_INPUT, "another rate is given too; leave out one of them");
}

static bool parse_setting(struct live_plan *plan, const char *key, const char *value, struct error *error)
{
    if (strcmp(key, "samplerate") == 0 || strcmp(key, "rate") == 0)
        return parse_samplerate(plan, value, error);
    const bool restart = strcmp(key, "restart") == 0;
    if (restart || strcmp(key, "limit_samples") == 0)
        return units_parse_rate(value, restart ? &plan->restart_samples : &plan->total_samples, error) ||
               error_set(error, ERROR_INPUT, "give a number of samples, such as 48M");
    if (strcmp(key, "limit_time") == 0)
        return error_set(error, ERROR_INPUT, "use --duration instead");
    if (strcmp(key, "queue") == 0) {
        uint64_t mebibytes = 0;
        if (!units_parse_integer(value, 1, MAX_QUEUE_MIB, &mebibytes, error))
            return error_append(error, " (the queue's size in MiB)");
        plan->queue_bytes = mebibytes << 20;
    } else if (strcmp(key, "channels") == 0) {
        plan->channels = value;
    } else {
        const struct live_setting setting = {key, value};
        g_array_append_val(plan->settings, setting);
    }
    return true;
}

static char *fold(char *name)
{
    for (char *letter = name; *letter != '\0'; letter++)
        *letter = g_ascii_tolower(*letter);
    return g_strstrip(name);
}

bool live_plan_parse(struct live_plan *plan, const char *spec, const struct capture_options *options,
                     struct error *error)
{
    *plan = (struct live_plan){
        .words = g_strsplit(spec, ":", -1),
        .profile = profiles,
        .settings = g_array_new(FALSE, FALSE, sizeof(struct live_setting)),
        .rate_hz = options->rate_hz,
        .queue_bytes = (uint64_t)DEFAULT_QUEUE_MIB << 20,
    };
    if (plan->words[0] == NULL || plan->words[0][0] == '\0')
        return error_set(error, ERROR_INPUT,
                         "name a driver, as in sigrok:fx2lafw. `cunetmon devices` lists what is attached.");
    plan->driver = fold(plan->words[0]);
    while (plan->profile->driver != NULL && strcmp(plan->profile->driver, plan->driver) != 0)
        plan->profile++;
    for (char **word = plan->words + 1; *word != NULL; word++) {
        char *const equals = strchr(*word, '=');
        if (equals == NULL || equals == *word || equals[1] == '\0')
            return error_set(error, ERROR_INPUT, "\"%s\" is not option=value, as in conn=1.5", *word);
        *equals = '\0';
        if (!parse_setting(plan, fold(*word), equals + 1, error))
            return error_prefix(error, "%s: ", *word);
    }
    return true;
}

void live_plan_clear(struct live_plan *plan)
{
    g_strfreev(plan->words);
    g_array_unref(plan->settings);
}

static struct units_text rate_text(uint64_t hz)
{
    return units_rate((double)hz, "S/s");
}

/* The highest rate on offer up to `hz`, or 0. */
static uint64_t at_most(const struct live_offer *offer, uint64_t hz)
{
    const uint64_t *const rates = offer->rates_hz;
    if (offer->stepped) {
        hz = MIN(hz, rates[1]);
        return hz < rates[0] ? 0 : hz - (hz - rates[0]) % MAX(rates[2], 1);
    }
    uint64_t best = 0;
    for (size_t i = 0; i < offer->rate_count; i++)
        if (rates[i] <= hz)
            best = MAX(best, rates[i]);
    return best;
}

/* The lowest rate on offer from `hz` up, or UINT64_MAX. */
static uint64_t at_least(const struct live_offer *offer, uint64_t hz)
{
    const uint64_t *const rates = offer->rates_hz;
    if (offer->stepped)
        return hz > rates[1] ? UINT64_MAX : at_most(offer, MAX(hz + MAX(rates[2], 1) - 1, rates[0]));
    uint64_t best = UINT64_MAX;
    for (size_t i = 0; i < offer->rate_count; i++)
        if (rates[i] >= hz)
            best = MIN(best, rates[i]);
    return best;
}

static uint64_t ceiling_hz(const struct live_profile *profile, const struct live_offer *offer)
{
    if (offer->wide && profile->wide_hz != 0)
        return profile->wide_hz;
    if (profile->stream_bits != 0)
        return MIN(profile->steady_hz, profile->stream_bits / MAX(offer->channels, 1));
    return UINT64_MAX;
}

static bool fail_not_offered(const struct live_offer *offer, uint64_t hz, struct error *error)
{
    const uint64_t below = at_most(offer, hz);
    const uint64_t above = at_least(offer, hz);
    error_set(error, ERROR_INPUT,
              "cannot sample at %s. Leave the rate out, or give the nearest: ", rate_text(hz).text);
    if (below != 0 && above != UINT64_MAX)
        return error_append(error, "%s or %s.", rate_text(below).text, rate_text(above).text);
    return error_append(error, "%s.", rate_text(below != 0 ? below : above).text);
}

static bool fail_too_slow(const struct live_offer *offer, uint64_t top_hz, uint64_t baud, struct error *error)
{
    error_set(error, ERROR_INPUT,
              "no sample rate serves %s, which needs at least %s. It streams at %s at most",
              units_rate((double)baud, "bps").text, rate_text(LINE_MIN_SAMPLES_PER_PULSE * baud).text,
              rate_text(top_hz).text);
    if (top_hz < at_most(offer, UINT64_MAX) && offer->channels > 1)
        return error_append(error, " on these channels. Keep fewer, from the first eight, with channels=.");
    return error_append(error, ". Use a faster analyser.");
}

bool live_plan_rate(const struct live_plan *plan, const struct live_offer *offer, uint64_t baud,
                    uint64_t *rate_hz, struct error *error)
{
    const uint64_t top_hz = at_most(offer, ceiling_hz(plan->profile, offer));
    const uint64_t least_hz = LINE_MIN_SAMPLES_PER_PULSE * baud;
    if (top_hz == 0)
        return error_set(error, ERROR_INPUT, "offers no sample rate for these channels");
    if (top_hz < least_hz)
        return fail_too_slow(offer, top_hz, baud, error);
    if (plan->rate_hz == 0) {
        const uint64_t steady_hz = at_most(offer, MIN(top_hz, plan->profile->steady_hz));
        const uint64_t ample_hz = baud != 0 ? at_least(offer, AMPLE_SAMPLES_PER_PULSE * baud) : UINT64_MAX;
        *rate_hz = MAX(MIN(steady_hz, ample_hz), at_least(offer, MAX(least_hz, 1)));
        return true;
    }
    *rate_hz = plan->rate_hz;
    if (at_most(offer, *rate_hz) != *rate_hz)
        return fail_not_offered(offer, *rate_hz, error);
    if (*rate_hz > top_hz)
        return error_set(
            error, ERROR_INPUT,
            "cannot stream at %s on these %u channels, only at %s. Lower the rate, or keep fewer "
            "with channels=.",
            rate_text(*rate_hz).text, offer->channels, rate_text(top_hz).text);
    if (*rate_hz < least_hz)
        return error_set(error, ERROR_INPUT,
                         "%s is too slow for %s. Leave the rate out, or give at least %s.",
                         rate_text(*rate_hz).text, units_rate((double)baud, "bps").text,
                         rate_text(at_least(offer, least_hz)).text);
    return true;
}
