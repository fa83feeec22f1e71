/* Where the items of every feed meet: each is recorded, then decoded into the state that the views read. */
#ifndef SESSION_SESSION_H
#define SESSION_SESSION_H

#include "decoders/cunet/decoder.h"
#include "decoders/hls/decoder.h"
#include "decoders/line/raw.h"
#include "src/monitor/monitor.h"
#include "src/recording/recorder.h"
#include "src/session/history.h"
#include "src/session/skips.h"

struct session;
struct recording_reader;

/* What a bus makes of a tap's items, once its line is found. NULL stands for nothing to do. */
struct bus_operations {
    void (*start)(struct session *session);
    void (*burst)(struct session *session, const struct item *item);
    void (*mark)(struct session *session, int64_t time_ns);
    void (*advance)(struct session *session, int64_t time_ns);
    /* What comes next does not follow on from this. */
    void (*interrupt)(struct session *session, int64_t time_ns);
    /* The same, and it comes at another baud rate. The signals start afresh. */
    void (*change_rate)(struct session *session, int64_t time_ns, uint64_t baud);
    void (*finish)(struct session *session);
    /* Brings the state up to date with the decoder. */
    void (*refresh)(struct session *session);
    /* Fails if the bursts were not this bus's packets, and says why. */
    bool (*check)(const struct session *session, struct error *error);
    /* The session is a copy: points its decoder at session->sink. */
    void (*rebind)(struct session *session);
};

extern const struct bus_operations bus_cunet, bus_hls, bus_raw;

struct session {
    struct monitor_options options;
    struct capture_options capture; /* for opening a capture, and for capture_notice() */
    struct event_sink sink;         /* for the decoders; it leads to options.events */
    struct layout layout;
    bool has_layout;
    const struct bus_operations *bus;
    struct recorder *recorder;                /* or NULL */
    struct cunet_network *network;            /* state.network, for a station to add to */
    const struct recording_reader *recording; /* where the source is one */
    /* Told of each item once it is taken. May be NULL. */
    void (*observe)(void *observer, const struct item *item);
    void *observer;
    bool told_of_grid;

    struct monitor_state state;
    struct item_line lines[ITEM_CHANNELS];
    bool line_is_new[ITEM_CHANNELS]; /* no burst has been decoded with it yet */
    struct cunet_poll_history polls;
    struct line_raw raw;
    struct cunet_decoder cunet;
    struct hls_decoder hls;
    uint64_t item_gaps, long_bursts; /* for HLS */
    struct skips skips;
    struct trend trend;
    struct history history;
};

void session_init(struct session *session, const struct monitor_options *options);
/* Readies the session for items, by the options as they now stand. */
bool session_start(struct session *session, struct error *error);
bool session_record(struct session *session, struct error *error);

/* Makes a byte-for-byte copy of a session stand alone, recording and reporting nothing. The original must
 * outlive it. */
void session_rebind(struct session *copy);
struct session *monitor_session(struct monitor *monitor);

void session_take(struct session *session, const struct item *item);
/* No further item comes before this time. */
void session_advance(struct session *session, int64_t time_ns);
/* Begins the message for bursts that are not the bus's packets. It ends in "but ". */
void session_describe_bursts(const struct session *session, struct error *error);
void session_refresh(struct session *session);

#endif
