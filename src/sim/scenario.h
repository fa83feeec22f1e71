/* A scenario: a network, what its stations do, its faults and its waveform. docs/simulator.md has the format.
 */
#ifndef SIM_SCENARIO_H
#define SIM_SCENARIO_H

#include "decoders/base/units.h"
#include "decoders/chip/addresses.h"
#include "decoders/hls/timing.h"
#include "decoders/layout/layout.h"
#include "src/sim/network.h"

#define SIM_SCENARIO_FORMAT 1
#define SIM_DEMO_HLS "demo-hls"
#define SIM_MKY36 "mky36" /* as a station, the center of that line */
#define SIM_MAX_FAULTS 64
#define SIM_MAX_ACTIONS 64
#define SIM_MAX_CHANGES 16
#define SIM_MAX_LEAD_PULSES 16
#define SIM_MAX_STOP_PULSES 32
#define SIM_PATH_SIZE 1024
#define SIM_MAX_TIME_NS (NS_PER_S * 86400 * 100) /* picoseconds must fit 63 bits */
#define SIM_LATENCY_PULSES 2                     /* from a frame's start to its packet, with no cable */

/* A time from the start, or a span. Cycles stay cycles, because a resize changes how long one is. An HLS's
 * cycle is its scan. */
struct sim_time {
    int64_t count;
    bool in_cycles; /* else nanoseconds */
};

struct sim_bytes {
    uint32_t count;
    uint8_t bytes[CUNET_GM_BYTES];
};

/* Timing errors of a driver. A station's are added to the line's. */
struct sim_signal {
    int64_t jitter_ns; /* each edge moves by up to this much either way */
    int64_t duty_ns;   /* high pulses grow by this much, and low ones shrink */
    int64_t delay_ns;
    double ppm;      /* above 0, the clock is fast */
    int64_t lead_ns; /* the driver is on for this long before the packet */
};

/* Hubs stand in a row along the cable. */
struct sim_place {
    double metres;
    uint32_t hubs; /* between it and the cable's start */
};

struct sim_pulses {
    uint32_t count;
    uint64_t levels; /* the first lowest */
};

enum sim_receiver_kind {
    SIM_RECEIVER_IDEAL,
    SIM_RECEIVER_UNBIASED,
    SIM_RECEIVER_FAIL_SAFE,
    SIM_RECEIVER_NOISY,
};

enum sim_idle {
    SIM_IDLE_LOW,
    SIM_IDLE_HIGH,
    SIM_IDLE_LAST,
    SIM_IDLE_RANDOM,
};

/* What the tap gives while no driver is on. Its kind supplies what the scenario leaves out. */
struct sim_receiver_setup {
    uint32_t kind; /* enum sim_receiver_kind */
    uint32_t idle; /* enum sim_idle */
    int64_t tail_ns;
    int64_t spikes_ns, toggle_ns; /* the mean time between them; 0 for none */
    bool lead_high;
};

/* Of the whole line, from the first cycle that begins at or after `at`. */
struct sim_change {
    uint32_t line;
    struct sim_time at;
    uint32_t idle; /* enum sim_idle, or SIM_UNSET */
    uint64_t baud; /* or 0 */
};

enum sim_values {
    SIM_VALUES_FIXED,
    SIM_VALUES_COUNTER,
    SIM_VALUES_RANDOM,
    SIM_VALUES_METER,
    SIM_VALUES_SWITCHES,
    SIM_VALUES_ECHO, /* a satellite's Di follows its Do */
};

#define SIM_COUNTERS 6
#define SIM_UNSET UINT32_MAX

enum sim_satellite_chip {
    SIM_MKY34,
    SIM_MKY35,
    SIM_MKY37,
};

/* The low byte of a control word. */
struct sim_control {
    uint32_t command;
    bool acf, arf;
};

/* What an HLS station has besides its `signal`, and the `values` and `update` of its Di. */
struct sim_satellite {
    uint32_t chip; /* enum sim_satellite_chip */
    uint32_t di, inputs;
    uint32_t counters[SIM_COUNTERS];
    struct sim_time count; /* 0 for never */
    uint32_t serial_id;
    bool dreq;
    /* What the center holds for it. */
    uint32_t out, out_values;
    struct sim_time out_update;
    struct sim_control control;
    uint32_t drc; /* or SIM_UNSET */
};

/* In each of the next three, `line` is where its section opens, for messages. */
struct sim_station {
    uint32_t line;
    struct sim_chip_config chip;
    struct sim_signal signal;
    struct sim_place place;
    uint32_t data_bytes; /* in its packets; 0 for as many as the layout has */
    struct sim_bytes data;
    uint32_t values; /* enum sim_values */
    struct sim_time update;
    bool refuses_mail;
    struct sim_time restart; /* after an SNF or OC stop; 0 for never */
    struct sim_satellite satellite;
};

enum sim_fault_kind {
    SIM_FAULT_GLITCH,
    SIM_FAULT_FLIP,
    SIM_FAULT_TRUNCATE,
    SIM_FAULT_NOISE,
    SIM_FAULT_WEAK,
    SIM_FAULT_DEAF,
    SIM_FAULT_CUT,
    SIM_FAULT_ABSENT,
    SIM_FAULT_JAMMER,
    SIM_FAULT_DUPLICATE,
    SIM_FAULT_NONE,
};

/* Which of an HLS's packets a fault damages. */
enum sim_fault_on {
    SIM_ON_BOTH,
    SIM_ON_COMMANDS,
    SIM_ON_RESPONSES,
};

struct sim_fault {
    uint32_t line;
    enum sim_fault_kind kind;
    uint64_t stations; /* by SA */
    uint64_t senders;  /* whom a deaf receiver misses */
    uint32_t on;       /* enum sim_fault_on */
    bool tap_only;
    double probability;          /* for each packet */
    struct sim_time from, until; /* `until` 0 is for ever */
    struct sim_time every, length;
};

enum sim_action_kind {
    SIM_ACTION_MAIL,
    SIM_ACTION_PING,
    SIM_ACTION_RESIZE,
    SIM_ACTION_DO,
    SIM_ACTION_COMMAND,
    SIM_ACTION_DREQ,
};

struct sim_action {
    uint32_t line;
    enum sim_action_kind kind;
    uint64_t stations;
    uint32_t argument; /* the destination, the new FS, Do, or the serial ID */
    struct sim_control control;
    struct sim_time at, every;
    struct sim_bytes data;
    uint32_t random_bytes;
};

/* The chip that --station sim reaches. */
struct sim_monitor {
    uint32_t line;
    uint32_t chip; /* enum chip_kind */
    uint32_t sa, own;
    uint64_t baud; /* 0 for the default */
    bool running, random_memory;
    uint32_t inputs;
    double spi_errors;     /* for each bit */
    struct sim_time reset; /* 0 for never */
};

enum sim_scan {
    SIM_SCAN_STOPPED,
    SIM_SCAN_CONTINUOUS,
    SIM_SCAN_SINGLE,
    SIM_SCAN_DEFAULT, /* stopped under a station, and otherwise continuous */
};

/* What an HLS has besides. Its center is the `monitor`. */
struct sim_hls_setup {
    bool full_duplex;
    uint32_t lf;
    uint32_t scan; /* enum sim_scan */
    bool dr2;
    int64_t pause_ns; /* or -1 if none is given */
    bool big_endian, narrow_bus;
};

/* The names of the chips that [monitor] can have, by enum chip_kind, then NULL. */
extern const char *const sim_monitor_chips[];

struct sim_scenario {
    char name[SIM_PATH_SIZE];
    uint32_t format;
    enum bus bus;
    uint64_t seed;
    struct sim_time length; /* 0 for endless */

    uint32_t network_line;
    uint64_t baud;
    uint32_t fs;
    bool long_frame, cold_start;
    char layout_path[SIM_PATH_SIZE];
    struct layout layout;
    struct sim_pulses stop;
    uint32_t public_bytes;                /* as a station's `data_bytes` */
    int64_t hub_delay_ns, clock_error_ns; /* -1 for the default */

    uint32_t signal_line;
    uint64_t rate_hz; /* 0 for 4 samples a pulse */
    bool idle_high;   /* at the start */
    bool inverted;
    struct sim_signal signal;
    struct sim_receiver_setup receiver;
    struct sim_place tap;

    struct sim_monitor monitor;
    struct sim_hls_setup hls;

    uint64_t present; /* which of `stations` there are */
    struct sim_station stations[CUNET_STATIONS];
    uint32_t fault_count, action_count, change_count;
    struct sim_fault faults[SIM_MAX_FAULTS];
    struct sim_action actions[SIM_MAX_ACTIONS];
    struct sim_change changes[SIM_MAX_CHANGES];
};

/* Both return NULL on failure. Free the result with g_free(). "" and "demo" load the built-in plant, and
 * SIM_DEMO_HLS the built-in HLS. */
struct sim_scenario *sim_scenario_load(const char *path, struct error *error);
struct sim_scenario *sim_scenario_parse(const char *name, const char *text, struct error *error);

/* The bus that it would have. BUS_AUTO for "demo", which each bus has, and for a pipe, which is left unread.
 */
enum bus sim_scenario_bus(const char *path);
bool sim_demo_is_named(const char *path);

/* Rejects a network that cannot be. Parsing does it; do it again after changing the rate or the layout. */
bool sim_scenario_check(const struct sim_scenario *scenario, struct error *error);

/* The longest lead of any driver. */
int64_t sim_scenario_lead_ns(const struct sim_scenario *scenario);

static inline uint64_t sim_scenario_rate(const struct sim_scenario *scenario)
{
    return scenario->rate_hz != 0 ? scenario->rate_hz : 4 * scenario->baud;
}

static inline enum hls_duplex sim_scenario_duplex(const struct sim_scenario *scenario)
{
    return scenario->hls.full_duplex ? HLS_FULL : HLS_HALF;
}

static inline uint32_t sim_scenario_channels(const struct sim_scenario *scenario)
{
    return scenario->hls.full_duplex ? 2 : 1;
}

/* BCR.BPS for a rate, or 0 where the chips have no such rate built in. */
static inline uint32_t sim_bps_code(uint64_t baud)
{
    return baud == 12000000 ? BPS_12M : baud == 6000000 ? BPS_6M : baud == 3000000 ? BPS_3M : 0;
}

/* On a clock that is off by `ppm`. */
static inline double sim_pulse_ps(uint64_t baud, double ppm)
{
    return 1e12 / ((double)baud * (1 + ppm * 1e-6));
}

static inline struct sim_signal sim_signal_sum(const struct sim_signal *a, const struct sim_signal *b)
{
    return (struct sim_signal){a->jitter_ns + b->jitter_ns, a->duty_ns + b->duty_ns,
                               a->delay_ns + b->delay_ns, a->ppm + b->ppm, a->lead_ns + b->lead_ns};
}

/* The network's clock, in the unit of `like`. */
static inline int64_t sim_time_now(const struct sim_network *network, struct sim_time like)
{
    return like.in_cycles ? network->cycle : network->now_ps / 1000;
}

static inline bool sim_time_reached(const struct sim_network *network, struct sim_time time)
{
    return sim_time_now(network, time) >= time.count;
}

#endif
