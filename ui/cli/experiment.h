/* What `learn` does beyond listening: --known-mail, and the experiments of a station that has joined. */
#ifndef CLI_EXPERIMENT_H
#define CLI_EXPERIMENT_H

#include "decoders/learn/place.h"
#include "ui/cli/source.h"

#include <glib.h>

/* It starts as zeros. */
struct experiment {
    uint64_t sent_to[CUNET_STATIONS]; /* by source: the destinations of its mail */
    bool wanted, dry_run;
    uint64_t mail_to, ping_to; /* one address each, as a set, or 0 */

    /* What the station did. */
    bool running, done;
    uint32_t sa;
    uint64_t end_cycle;              /* by which a tap that lags has read it all */
    uint8_t types[CUNET_STATIONS];   /* as for place_type() */
    uint64_t mailed[CUNET_STATIONS]; /* like `sent_to`, as the station reports its mail */

    /* The tap's bursts, to be read again once there is a layout. */
    GArray *bursts;
    uint32_t kept[CUNET_MAX_FRAMES];
};

/* Fills a struct experiment. */
extern const struct option_row experiment_options[];

/* Refuses options that do not go together. `sources` ends with NULL. */
bool experiment_check(const struct experiment *experiment, const struct source_settings *settings,
                      const char *const *sources, struct error *error);
/* Whether any of its options is given. */
bool experiment_is_asked(const struct experiment *experiment);

/* Says what it will send, sends it, and puts the station's block back. Does nothing unless it is wanted. */
bool experiment_run(struct experiment *experiment, struct monitor *monitor, struct error *error);

/* For packet and mail events, from a decoder with no layout. */
void experiment_take(struct experiment *experiment, uint32_t capture, const struct event *event);
/* Whether to read on for known mail or the experiment's end, though the learner has enough. */
bool experiment_wants_more(const struct experiment *experiment, const struct monitor_state *state);

/* Adds to the layout what was found. Fails with ERROR_CHECK, but keeps the rest, if something is missing. */
bool experiment_apply(const struct experiment *experiment, struct learn_result *result, struct error *error);
void experiment_clear(struct experiment *experiment);

#endif
