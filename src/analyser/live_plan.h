/* What to ask of an analyser: the source's text, each driver's defaults, and the choice of a sample rate. */
#ifndef ANALYSER_LIVE_PLAN_H
#define ANALYSER_LIVE_PLAN_H

#include "src/formats/capture.h"

/* A 0 is no limit. */
struct live_profile {
    const char *driver;    /* NULL in the profile of all other drivers */
    uint32_t channels;     /* how many are switched on by default */
    uint64_t steady_hz;    /* the highest rate that it streams dependably */
    uint64_t stream_bits;  /* the most that rate times channels can be */
    uint64_t wide_hz;      /* the highest rate with a channel beyond the first eight */
    uint64_t sample_limit; /* it needs a limit, and this is the highest */
    const char *caution;
};

struct live_setting {
    const char *key, *value;
};

struct live_plan {
    char **words; /* owns the strings below */
    const char *driver;
    const struct live_profile *profile;
    GArray *settings;                        /* of struct live_setting, for the driver itself */
    const char *channels;                    /* channels=, or NULL */
    uint64_t rate_hz;                        /* 0 to choose one */
    uint64_t total_samples, restart_samples; /* limit_samples= and restart=, or 0 */
    uint64_t queue_bytes;
};

/* Clear it whether or not this fails. */
bool live_plan_parse(struct live_plan *plan, const char *spec, const struct capture_options *options,
                     struct error *error);
void live_plan_clear(struct live_plan *plan);

/* What an analyser offers, with the channels that are switched on. */
struct live_offer {
    const uint64_t *rates_hz; /* a list; or lowest, highest and step */
    size_t rate_count;
    bool stepped;
    uint32_t channels;
    bool wide;
};

/* `baud` is 0 if it is not known. Fails with the reason why no rate serves. */
bool live_plan_rate(const struct live_plan *plan, const struct live_offer *offer, uint64_t baud,
                    uint64_t *rate_hz, struct error *error);

#endif
