/* The latest events and notices, kept for the screen in bounded memory. */
#ifndef TUI_LOG_H
#define TUI_LOG_H

#include "src/monitor/monitor.h"

#include <glib.h>

#define LOG_ENTRIES 256
#define LOG_TEXT_BYTES 320

/* One lost packet gives every station an LCARE, so like events within a cycle or two share an entry. */
struct log_entry {
    enum event_kind kind;
    int64_t time_ns;
    uint64_t stations, peers; /* of the events that share it */
    char text[LOG_TEXT_BYTES];
};

struct log {
    const struct monitor_state *state; /* set it before the first event */
    uint64_t count;                    /* of entries ever made */
    struct log_entry entries[LOG_ENTRIES];
    GPtrArray *notices; /* of strings */
    GString *scratch;
};

struct log *log_new(void);
void log_free(struct log *log);

/* For the monitor's options. The sink wants everything but good packets. */
struct event_sink log_sink(struct log *log);
void log_notice(void *log, const char *message);

/* Age 0 is the newest. NULL past the oldest that is kept. */
const struct log_entry *log_entry(const struct log *log, uint32_t age);

#endif
