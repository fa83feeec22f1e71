/* What differs between the buses, as one table for each. */
#ifndef SESSION_BUS_TYPE_H
#define SESSION_BUS_TYPE_H

#include "src/frontend/item_stream.h"
#include "src/session/state.h"

struct learner;
struct session;

/* Options that only some buses take. */
enum bus_option {
    OPTION_CHANNEL = 1 << 0,
    OPTION_PINS = 1 << 1,   /* --cs, --sck, --mosi, --miso */
    OPTION_FRAMES = 1 << 2, /* --long-frame, --cyct */
    OPTION_SCAN = 1 << 3,   /* --duplex, --lf, --responses */
    OPTION_STATION = 1 << 4,
};

/* What follows from the state of a network, behind the functions of the same names in state.h. */
struct bus_queries {
    uint32_t areas; /* of its memory */
    double (*cycle_ns)(const struct monitor_state *state);
    struct trend_counts (*totals)(const struct monitor_state *state);
    void (*signal)(const struct monitor_state *state, struct line_measure *signal);
    /* Returns false if nothing is known of the block. */
    bool (*read_block)(const struct monitor_state *state, uint32_t block, struct map_memory *memory);
    /* The blocks that an event with an `sa` has just shown. */
    uint64_t (*blocks_of)(const struct monitor_state *state, const struct event *event);
    uint64_t (*stale_blocks)(const struct monitor_state *state, const int64_t *read_ns, int64_t time_ns);
    const struct evidence *(*evidence)(const struct monitor_state *state);
    struct coverage (*coverage)(const struct monitor_state *state);
    void (*add_facts)(const struct monitor_state *state, struct diagnosis_facts *facts);
};

/* How a decoder is faring. */
struct bus_view {
    bool has_layout;
    bool guessed;             /* the station numbers */
    uint32_t fs;              /* 0 with no grid */
    uint64_t good, misshapen; /* packets; the second fail the RZ or the format test */
    uint64_t heard;
};

/* What a run needs of a bus to find its layout. */
struct bus_learning {
    uint32_t min_pulses; /* of a usual packet */
    bool has_status;
    void (*teach)(struct learner *learner, const struct event *event, const struct monitor_state *state);
    struct bus_view (*view)(const struct session *session);
    /* The session has another layout, or none, so the packets must be found anew. */
    void (*change_layout)(struct session *session);
    /* The session's layout has its data in another order than the memory was read in. */
    void (*reorder)(struct session *session, const struct layout *before);
};

/* An operation may be NULL, for nothing to do, except `receive`. */
struct bus_type {
    size_t state_size;                   /* of its own state, which starts as zeros */
    uint32_t options;                    /* enum bus_option */
    uint32_t replays;                    /* the BUS_BIT()s of the recordings that it can read */
    const struct bus_queries *queries;   /* NULL where it has no stations */
    const struct bus_learning *learning; /* NULL where it has no layouts */

    /* How many channels a live analyser must have on; NULL for one. */
    uint32_t (*channels)(const struct monitor_options *options);
    /* Makes items of a capture, and takes it over, even when it fails. */
    struct item_stream *(*receive)(struct capture *capture, const struct capture_options *reading,
                                   const struct monitor_options *options, struct error *error);
    /* Points the session's state at the bus's own, and its decoder at the sink: at first, and in each copy.
     */
    void (*bind)(struct session *session);
    /* Gets gaps, polls, mail, transfers and other items that the session itself has no use for. */
    void (*take)(struct session *session, const struct item *item);
    /* Without a tap on the line: NULL once there has been traffic, and until then the likely reason. */
    const char *(*silence)(const struct monitor_state *state);

    /* The rest are for a tap on the line, and are called only once the line is found. */
    void (*start)(struct session *session);
    void (*burst)(struct session *session, const struct item *item);
    void (*advance)(struct session *session, int64_t time_ns);
    /* What comes next does not follow on from this. */
    void (*interrupt)(struct session *session, int64_t time_ns);
    /* The same, and it comes at another baud rate. The signals start afresh. */
    void (*change_rate)(struct session *session, int64_t time_ns, uint64_t baud);
    void (*finish)(struct session *session);
    /* Brings the state up to date with the decoder. */
    void (*refresh)(struct session *session);
    bool (*check)(const struct session *session, struct error *error);

    /* For recordings that leave quiet cycles out; see skips.h. */
    bool (*skip_point)(const struct session *session, struct tally_point *point);
    bool (*skip_begin)(struct session *session, int64_t time_ns);
    void (*skip_pass)(struct session *session, int64_t length_ns, const struct tally *tally);
};

extern const struct bus_type bus_cunet, bus_hls, bus_raw, bus_spi;
extern const struct bus_queries cunet_queries, hls_queries;

/* BUS_AUTO has CUnet's. */
const struct bus_type *bus_type(enum bus bus);

/* Fails if an option is given that the bus does not take. */
bool bus_check_options(const struct monitor_options *options, struct error *error);

/* A `receive` for Manchester code. `longest_packet` is in pulses, or 0; with `duplex` there may be two
 * channels.
 */
struct item_stream *bus_receive_line(struct capture *capture, const struct capture_options *reading,
                                     const struct monitor_options *options, uint32_t longest_packet,
                                     bool duplex, struct error *error);

/* Whether the event is a station's own packet, read with a layout that has its data. */
bool bus_event_has_data(const struct monitor_state *state, const struct event *event);

#endif
