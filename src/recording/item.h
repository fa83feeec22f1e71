/*
 * What a source gives the monitor, a piece at a time. The state depends on these alone, so a recording that
 * keeps them replays to the same results.
 */
#ifndef RECORDING_ITEM_H
#define RECORDING_ITEM_H

#include "decoders/cunet/poll.h"
#include "decoders/hls/poll.h"
#include "decoders/line/burst.h"
#include "decoders/line/config.h"

#define RECORDING_VERSION 1
#define ITEM_LANES 2
#define ITEM_TEXT_BYTES 512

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
    ITEM_KINDS,
};

enum item_bus {
    ITEM_BUS_CUNET,
    ITEM_BUS_HLS,
    ITEM_BUS_RAW,
    ITEM_BUSES
};

struct item_header {
    uint16_t version;
    enum item_bus bus;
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

/* Times never go back. The pointers hold until the next item is asked for. */
struct item {
    enum item_kind kind;
    int64_t time_ns;
    uint8_t lane;
    bool flag; /* in a poll: this program has joined. In a command: it succeeded. */
    union {
        const struct item_header *header;
        const struct item_line *line;
        const struct line_burst *burst;
        uint32_t chatter; /* in ITEM_TIME and ITEM_END: spikes on the idle line since the one before */
        const struct cunet_poll *poll;
        const struct hls_poll *center;
        const char *command;
        const struct cunet_mail *mail;
        struct {
            int32_t src, dst;
        } ping;
    };
};

static inline bool item_is_poll(enum item_kind kind)
{
    return kind == ITEM_POLL || kind == ITEM_CENTER;
}

#endif
