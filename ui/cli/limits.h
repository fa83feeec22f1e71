/* The limits of an acceptance test, which turn a survey's figures into an exit status. */
#ifndef CLI_LIMITS_H
#define CLI_LIMITS_H

#include "src/monitor/monitor.h"
#include "ui/cli/option.h"

struct limit {
    bool given;
    double most;
};

struct limits {
    struct limit alarms[BUSES][2]; /* in the order of the bus's words */
    struct limit error_rate;
};

/* Fills a struct limits. */
extern const struct option_row limits_options[];

/* Refuses, before the run, a limit that such a source can never know. */
bool limits_suit(const struct limits *limits, const struct monitor_options *options, struct error *error);

/* Refuses those of the other bus. A recording or a scenario tells its bus only once it is open. */
bool limits_suit_bus(const struct limits *limits, const struct monitor_state *state, struct error *error);

/* Fails with ERROR_CHECK, naming each limit that is exceeded or cannot be judged. */
bool limits_check(const struct limits *limits, const struct monitor_state *state, struct error *error);

#endif
