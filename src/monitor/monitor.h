/* Runs a source through the decoders, and holds the state that every view reads. */
#ifndef MONITOR_MONITOR_H
#define MONITOR_MONITOR_H

#include "decoders/base/bus.h"
#include "decoders/base/event.h"
#include "decoders/base/trend.h"
#include "decoders/cunet/poll.h"
#include "decoders/hls/poll.h"
#include "decoders/line/config.h"
#include "decoders/map/map.h"
#include "decoders/spi/tap_view.h"
#include "decoders/survey/diagnosis.h"
#include "src/formats/capture.h"
#include "src/recording/ring.h"

enum monitor_choice {
    CHOICE_AUTO,
    CHOICE_NO,
    CHOICE_YES
};

/* 0 or NULL in any member leaves it to be found from the signal. The strings must outlive the monitor. */
struct monitor_options {
    const char *source;  /* NULL for a station alone */
    const char *station; /* as for port_open(), or NULL */
    bool stay;           /* the station is not to leave at the end */
    bool numbers_free;   /* the caller can do with guessed station numbers, so they need no notice */
    enum bus bus;
    const char *channel;                /* a name, or else a number */
    const char *cyct;                   /* likewise, for the #CYCT pin */
    const char *response_channel;       /* likewise, for full-duplex HLS */
    const char *spi_channels[SPI_PINS]; /* likewise; MISO may be "none" */
    uint64_t rate_hz;
    uint64_t baud;
    enum line_idle idle;
    enum line_polarity polarity;
    uint32_t fs;
    enum monitor_choice long_frame;
    enum hls_duplex duplex;
    uint32_t lf_plus_1;
    const char *layout;         /* a path, "reference" or "none" */
    const char *map;            /* a path; the demo plant has one built in */
    uint64_t members;           /* the stations that should be there */
    int64_t duration_ns;        /* stop after this much of the source's time */
    bool reconnect;             /* wait for an analyser that has failed */
    struct ring_options record; /* with no path, nothing is recorded */
    bool keep_errors;           /* and only the cycles around them */
    uint32_t threads;           /* 1 keeps the decoding of a file in the caller's thread */
    bool history;               /* keep the recent past, for screens */

    struct event_sink events;
    /* These blocks of memory were just read. It gets the context of `events`, and may be NULL. */
    void (*memory_read)(void *context, int64_t time_ns, uint64_t blocks);
    /* Something that the user should know, which does not stop the run. May be NULL. */
    void (*notice)(void *context, const char *message);
    void *notice_context;
};

struct monitor_state {
    enum bus bus;
    const struct monitor_options *options;
    const struct capture_info *source;
    double progress;       /* 0 to 1, or negative where the length is unknown */
    int64_t now_ns;        /* how much of the source has been decoded */
    int64_t start_unix_ns; /* the wall-clock time at which the source began, or 0 if it is not known */
    uint64_t expected;     /* the stations that should be there, or 0 */

    bool tapped;     /* a tap on the line sees the packets; otherwise there is only one chip's view */
    bool line_found; /* until then, the next four mean nothing */
    uint32_t channel;
    const char *channel_name;
    struct line_config line;
    enum line_polarity polarity;
    const char *strobe_name; /* the channel that seems to be #CYCT, or NULL */

    uint64_t bursts;
    uint64_t glitches; /* spikes filtered out of bursts */
    uint64_t chatter;  /* spikes on the idle line */
    uint64_t gaps;
    bool errors_only;     /* the source is a recording that keeps only the cycles around errors, */
    uint64_t skips;       /* and has left out this many stretches */
    uint64_t blind_skips; /* if not 0, what some of them held is not known, and nor are the error rates */

    const struct layout *layout;         /* NULL for none */
    const struct map *map;               /* NULL for none; see map_station_name() */
    const struct cunet_network *network; /* NULL for --bus raw and hls */
    const struct hls_network *hls;       /* NULL unless the bus is HLS */
    const char *response_channel_name;   /* NULL unless the responses come on a channel of their own */

    const char *station_name; /* NULL without a station */
    const char *chip_name;
    bool joined; /* this program has made the station transmit */
    uint64_t polls;
    struct cunet_poll poll; /* the latest; of an MKY36, only its time and baud, */
    struct hls_poll center; /* and the rest here */

    const struct trend *trend;
    const struct history *history; /* NULL unless the options ask for it */

    uint64_t raw_bits, raw_violations; /* for --bus raw */
    struct line_measure raw_signal;

    const struct spi_totals *spi;       /* NULL unless the bus is SPI */
    const char *spi_channels[SPI_PINS]; /* NULL until found, and for an absent MISO */
};

/* Whether the analyser is too slow to measure the signal well. */
static inline bool monitor_is_coarse(const struct monitor_state *state)
{
    return state->line_found && line_samples_per_pulse(&state->line) < 3.96;
}

/* The analyser's sample rate, as stated or as its edges show; 0 where it is not known. */
static inline double monitor_sample_hz(const struct monitor_state *state)
{
    /* Edges that show no sampling are read at 64 steps a pulse, or finer. */
    if (state->line_found &&
        (state->source->resolution_ticks > 0 || line_samples_per_pulse(&state->line) < 63))
        return (double)state->line.tick_hz / state->line.resolution_ticks;
    return state->source->resolution_ticks > 0
               ? (double)state->source->tick_hz / state->source->resolution_ticks
               : 0;
}

/* The nominal rate, or 0 where it is not known. */
static inline uint64_t monitor_baud(const struct monitor_state *state)
{
    return state->tapped && state->line_found ? state->line.baud : state->poll.baud;
}

/* By the equation; 0 where it is unknown. */
double monitor_cycle_ns(const struct monitor_state *state);
/* The pulses of every burst on the line. */
void monitor_signal(const struct monitor_state *state, struct line_measure *signal);
/* Copies these blocks of the bus's memory, as far as they are known. Returns those that any area has. */
uint64_t monitor_read_memory(const struct monitor_state *state, uint64_t blocks, struct map_memory *memory);
/* The blocks whose station had fallen silent by `time_ns`, given when each block was last read. */
uint64_t monitor_stale_blocks(const struct monitor_state *state, const int64_t *read_ns, int64_t time_ns);
/* What `trend` counts, so far. */
struct trend_counts monitor_totals(const struct monitor_state *state);

/* NULL where the bus has no stations. */
const struct evidence *monitor_evidence(const struct monitor_state *state);
/* All 0 without a tap, and where the bus has no stations. */
struct coverage monitor_coverage(const struct monitor_state *state);
/* The causes that the evidence so far supports. */
void monitor_diagnose(const struct monitor_state *state, struct diagnosis *diagnosis);

enum monitor_status {
    MONITOR_MORE,    /* call again */
    MONITOR_REACHED, /* everything before until_ns is decoded */
    MONITOR_END,     /* the source or the duration is over */
    MONITOR_FAILED,  /* with the error, at every further step too; the state still holds what was gathered */
};

struct monitor;

/* An HLS scenario implies its bus, and that bus has a demo of its own. monitor_open() does this too. */
void monitor_choose_simulation(struct monitor_options *options);

struct monitor *monitor_open(const struct monitor_options *options, struct error *error);
void monitor_close(struct monitor *monitor);

/* Decodes towards `until_ns` (INT64_MAX for flat out), for some milliseconds at most, calling the sink. */
enum monitor_status monitor_step(struct monitor *monitor, int64_t until_ns, struct error *error);

/*
 * Ends the run, after MONITOR_END, MONITOR_FAILED or an interrupt, and decodes what is still held back.
 * Fails when no traffic was found, saying what was seen instead.
 */
bool monitor_finish(struct monitor *monitor, struct error *error);

/* For commands; NULL if there is none. */
struct chip *monitor_chip(struct monitor *monitor);
/* What to call while a command waits, as in chip_hooks; NULL for nothing. It may call monitor_step(), which
 * then leaves the chip alone. */
void monitor_set_idle(struct monitor *monitor, bool (*idle)(void *context), void *context);

/* The pointer holds until the monitor is closed; each step changes what it points to. */
const struct monitor_state *monitor_state(const struct monitor *monitor);

#endif
