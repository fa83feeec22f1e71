/*
 * What a source gives the monitor, a piece at a time. The state depends on these alone, so a recording that
 * keeps them replays to the same results.
 */
#ifndef RECORDING_ITEM_H
#define RECORDING_ITEM_H

#include "decoders/base/bus.h"
#include "decoders/cunet/poll.h"
#include "decoders/hls/poll.h"
#include "decoders/line/burst.h"
#include "decoders/line/config.h"
#include "decoders/spi/tap.h"
#include "decoders/survey/tally.h"

#define RECORDING_VERSION 2 /* as written. Each version only adds to the one before. */
#define ITEM_CHANNELS 2
#define ITEM_TEXT_BYTES 512
#define ITEM_SIGNALS (CUNET_STATIONS + 1)

/* The values are a recording's record types. */
enum item_kind {
    ITEM_HEADER = 1,
    ITEM_LINE = 2,
    ITEM_BURST = 3,
    ITEM_GAP = 4,  /* samples were lost */
    ITEM_MARK = 5, /* a pulse of #CYCT */
    ITEM_TIME = 6, /* no further burst starts before this; it also comes while a source has nothing to give */
    ITEM_END = 7,
    ITEM_SKIP = 8, /* a recording leaves out what follows */
    ITEM_POLL = 9,
    ITEM_COMMAND = 10,
    ITEM_MAIL = 11, /* as a station sent or received it */
    ITEM_PING = 12,
    ITEM_CENTER = 13, /* a poll of an MKY36 */
    ITEM_SIGNAL = 14, /* of the packets that were left out */
    ITEM_PINS = 15,   /* the channels of an SPI tap */
    ITEM_TRANSFER = 16,
    ITEM_KINDS,
};

struct item_header {
    uint16_t version;
    enum bus bus;
    bool tapped, live, errors_only;
    enum line_polarity polarity;
    uint64_t members;
    int64_t origin_ns; /* the run's start, since 1970 */
    uint32_t number;   /* in a ring, from 1 */
    char source[ITEM_TEXT_BYTES], station[ITEM_TEXT_BYTES], chip[ITEM_TEXT_BYTES];
};

/* The channel on which a bus was found. */
struct item_line {
    struct line_config config;
    uint32_t channel;
    char channel_name[ITEM_TEXT_BYTES];
    char strobe_name[ITEM_TEXT_BYTES]; /* the channel that seems to be #CYCT, or empty */
};

struct item_pins {
    uint64_t sample_hz;                        /* of the analyser; 0 if it is not known */
    char names[SPI_PINS][ITEM_TEXT_BYTES / 2]; /* empty for one that is absent or not found yet */
};

/* What a layout lets a packet be tested for. */
enum item_test {
    ITEM_TEST_CRC = 1,
    ITEM_TEST_STATUS = 2,
};

/* Whole quiet cycles, from just after one packet to just after the same frame's. */
struct item_skip {
    int64_t length_ns; /* 0 where it is not known, and then neither is the rest */
    uint8_t tests;     /* that they passed */
    struct tally tally;
};

struct item_signal {
    uint8_t index; /* in the network's `signals` */
    uint8_t first; /* the address of the packet at either end of the skip */
    struct line_measure measure;
};

/* Times never go back. The pointers hold until the next item is asked for. */
struct item {
    enum item_kind kind;
    int64_t time_ns;
    uint8_t channel; /* 0, or 1 for the second channel of a full-duplex bus */
    bool flag;       /* in a poll: this program has joined. In a command: it succeeded. */
    bool delayed;    /* it was held back, so its source has been read further */
    bool taught;     /* a layout was learnt from it */
    union {
        const void *payload; /* any of these pointers */
        const struct item_header *header;
        const struct item_line *line;
        const struct line_burst *burst;
        uint32_t chatter; /* in ITEM_TIME and ITEM_END: spikes on the idle line since the one before */
        const struct cunet_poll *poll;
        const struct hls_poll *center;
        const struct item_skip *skip;
        const struct item_signal *signal;
        const char *command;
        const struct cunet_mail *mail;
        struct {
            int32_t src, dst;
        } ping;
        const struct item_pins *pins;
        struct {
            const struct spi_transfer *transfer; /* it ends at time_ns */
            int64_t length_ns;
        };
    };
};

static inline bool item_header_is_readable(const struct item_header *header)
{
    return header->version >= 1 && header->version <= RECORDING_VERSION;
}

static inline bool item_is_poll(enum item_kind kind)
{
    return kind == ITEM_POLL || kind == ITEM_CENTER;
}

/* A recording with none of these is not worth keeping. */
static inline bool item_is_traffic(enum item_kind kind)
{
    return kind == ITEM_BURST || kind == ITEM_TRANSFER || item_is_poll(kind);
}

#endif
