/* What the user asks of a run. */
#ifndef SESSION_OPTIONS_H
#define SESSION_OPTIONS_H

#include "decoders/base/bus.h"
#include "decoders/hls/timing.h"
#include "decoders/line/config.h"
#include "decoders/spi/tap.h"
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
    bool dry_run;        /* nothing is written to the station */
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
    const char *layout;         /* a path, "reference" or "none"; NULL finds or learns one */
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

#endif
