/*
 * A source of logic levels: a file, standard input or a simulation. Each gives blocks of samples or of
 * changes, whichever it has, and streams in bounded memory.
 */
#ifndef FORMATS_CAPTURE_H
#define FORMATS_CAPTURE_H

#include "src/io/input.h"

#include <glib.h>
#include <stddef.h>
#include <stdint.h>

#define CAPTURE_MAX_CHANNELS 8192

struct layout;

struct capture_options {
    uint64_t rate_hz;            /* --rate, or 0 */
    const struct layout *layout; /* for a simulation to send in; NULL for its scenario's */
    /* Something that the user should know, which does not stop the capture. May be NULL. */
    void (*notice)(void *context, const char *message);
    void *context;

    /* For a live analyser. 0 or NULL is not known. */
    uint64_t baud;
    const char *named_channels[6]; /* names or numbers that must be switched on */
    uint32_t least_channels;
    int64_t duration_ns; /* the reader stops there */
    bool reconnect;
    bool threaded; /* it may be read on two cores */
};

/* Another name for a channel, such as its path in a simulation. */
struct capture_alias {
    const char *name;
    uint32_t channel;
};

struct capture_info {
    const char *name;        /* for messages: the path, or "standard input" */
    const char *format;      /* "sigrok session", "raw samples" ... */
    uint64_t tick_hz;        /* the unit of time; the sample rate where the blocks are samples */
    double resolution_ticks; /* the analyser's sample period: 1 for samples; 0 if the source cannot tell */
    uint32_t unit_size;      /* bytes a sample, channel N in bit N; 0 where the blocks are changes */
    uint32_t channel_count;
    const char *const *channel_names; /* NULL for a bit that is no channel */
    bool live;                        /* it runs on its own clock, and cannot wait for a slow reader */
    bool endless;                     /* only the reader ends it */
    const struct capture_alias *aliases;
    uint32_t alias_count;
};

/* A channel's first change, at the start or after a gap, gives its level and is no edge. */
struct capture_change {
    int64_t tick;
    uint16_t channel;
    uint8_t level;
};

enum capture_block_kind {
    CAPTURE_SAMPLES, /* `count` samples, the last of them just before end_tick */
    CAPTURE_CHANGES, /* `count` changes (maybe none) in time order; there is no other before end_tick */
    CAPTURE_GAP,     /* samples were lost; what follows begins at end_tick */
    CAPTURE_WAIT,    /* nothing came for about 20 ms; ask again */
    CAPTURE_END,
};

/* Its pointers hold until the next read. Ticks count from 0 at the capture's start. */
struct capture_block {
    enum capture_block_kind kind;
    int64_t end_tick;
    size_t count;
    const uint8_t *samples;
    const struct capture_change *changes;
};

struct capture;

struct capture_operations {
    bool (*read)(struct capture *capture, struct capture_block *block, struct error *error);
    void (*close)(struct capture *capture); /* frees it */
};

#define CAPTURE_PIECE_BYTES (12U << 20) /* at most */

/* For samples that can be read a piece at a time, in any order. */
struct capture_access {
    /* Numbers the pieces from where read() stands. Returns false if that is inside one. */
    bool (*begin)(struct capture *capture);
    /* Any thread may call it, with room for a piece. Returns 0 samples at the end or a fault, which read()
     * tells. */
    size_t (*fetch)(const struct capture *capture, uint64_t piece, uint8_t *samples);
    /* The next read() begins at that piece. */
    void (*seek)(struct capture *capture, uint64_t piece);
};

/* A reader's notices pass through this, so that those of a block that is read ahead can wait for it. */
struct notice_sink {
    void (*notice)(void *context, const char *message);
    void *context;
    GPtrArray *held; /* while it is not NULL, they are added to this instead */
};

/* A `notice` function, with a sink as its context. */
void notice_sink_take(void *context, const char *message);
/* Passes held notices on, and empties the array. */
void notice_sink_release(const struct notice_sink *sink, GPtrArray *held);

/* Each source's own structure begins with this. */
struct capture {
    const struct capture_operations *operations;
    const struct capture_access *access; /* or NULL */
    struct notice_sink *notices; /* set by source_open_capture(); without it, a capture is read in turn */
    struct input *input;         /* or NULL; it is closed with the capture */
    struct capture_info info;
    double progress; /* 0 to 1, or negative where the length is unknown */
};

static inline bool capture_read(struct capture *capture, struct capture_block *block, struct error *error)
{
    return capture->operations->read(capture, block, error);
}

static inline void capture_close(struct capture *capture)
{
    if (capture == NULL)
        return;
    struct notice_sink *const notices = capture->notices;
    struct input *const input = capture->input;
    capture->operations->close(capture);
    input_close(input);
    g_free(notices);
}

/*
 * A stretch of another capture, as a capture of its own whose ticks count from the stretch's start.
 * `to_ns` is 0 for the source's end. The source is closed with the stretch. Reading gives CAPTURE_WAIT while
 * it passes over what comes before, and fails if the source ends there. With `notices`, a stretch that would
 * begin in a gap begins after it, and says so.
 */
struct capture *capture_stretch(struct capture *source, int64_t from_ns, int64_t to_ns,
                                const struct capture_options *notices);

#endif
