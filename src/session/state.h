/* What a session knows so far. Screens and reports read this. */
#ifndef SESSION_STATE_H
#define SESSION_STATE_H

#include "decoders/base/trend.h"
#include "decoders/cunet/poll.h"
#include "decoders/hls/poll.h"
#include "decoders/map/map.h"
#include "decoders/spi/tap_view.h"
#include "decoders/survey/diagnosis.h"
#include "src/formats/capture.h"
#include "src/session/layout_schedule.h"
#include "src/session/options.h"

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

    const struct layout *layout; /* NULL for none */
    const struct layout_step
        *layout_step;                    /* how the run came by it; NULL for the reference layout at first */
    uint32_t data_order;                 /* that step's, as the memory now has it */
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
    uint64_t spi_sample_hz;             /* for a recording, whose source has no rate of its own */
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
               : (double)state->spi_sample_hz;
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

#endif
