/* What the commands that read a SOURCE share: its options, opening it, and stepping through it. */
#ifndef CLI_SOURCE_H
#define CLI_SOURCE_H

#include "src/monitor/monitor.h"
#include "ui/cli/option.h"

#define SOURCE_HELP                                                                                          \
    "SOURCE is a capture file, - for standard input, sigrok:DRIVER or sim:SCENARIO. --station may stand "    \
    "instead of it or beside it. What the options leave open is found from the signal."

struct source_settings {
    struct monitor_options monitor;
    const char *commands[OPTION_MAX_TEXTS + 1]; /* for the station, before the run; ends with NULL */
};

/* Fills a struct source_settings. */
extern const struct option_row source_options[];
/* Likewise: --record, and how to record. */
extern const struct option_row record_option[], recording_options[];

/* Notices go to standard error unless the options say otherwise. From here on, signals are caught. */
struct monitor *source_open(const struct source_settings *settings, struct error *error);

/* While it is on, the tap is decoded whenever the station waits, and an interrupt cancels the wait. */
void source_keep_up(struct monitor *monitor, bool on);
/* Runs the commands given with -c, while the monitor goes on. Their output comes as notices. */
bool source_command(struct monitor *monitor, const struct source_settings *settings, struct error *error);

/* monitor_step(), with a progress bar on a terminal. source_finish() wipes it. */
enum monitor_status source_step(struct monitor *monitor, const struct source_settings *settings,
                                int64_t until_ns, struct error *error);

/*
 * Finishes a run whose last step gave `status`. If that step failed, its error stays and this fails too.
 */
bool source_finish(struct monitor *monitor, enum monitor_status status, struct error *error);

/* Parsers for members of struct monitor_options: `bus`, `duplex` and `lf_plus_1`. */
option_parser source_parse_bus, source_parse_duplex, source_parse_lf;

#endif
