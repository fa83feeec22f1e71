/* What the decoders report, in time order: one record for every output. */
#ifndef BASE_EVENT_H
#define BASE_EVENT_H

#include <stdbool.h>
#include <stdint.h>

struct line_burst;
struct packet;
struct cunet_mail;
struct spi_transfer;

/* The comments name the members of struct event that each kind fills. */
enum event_kind {
    EVENT_PACKET, /* sa, frame, burst, packet. In a station's frame `sa` is the frame; elsewhere the sender or
                     -1 */
    EVENT_ERROR,  /* sa (-1 in a public frame), frame, burst, packet */
    EVENT_JOIN,   /* sa */
    EVENT_LEAVE,  /* sa */
    EVENT_LCARE,  /* sa, peers: the members to which its link is down */
    EVENT_MCARE,  /* sa, peers: the members that it dropped */
    EVENT_MAIL,   /* sa (the source), dst, mail; once, when it ends */
    EVENT_PING,   /* sa, dst */
    EVENT_RESIZE, /* sa (-1 if unknown), fs */
    EVENT_BREAK,  /* sa; once for a run of break packets */
    EVENT_CALL,   /* sa */
    EVENT_JAMMER, /* sa; once for a run of call packets among running stations */
    EVENT_GAP,    /* samples were lost */
    EVENT_STRAY,  /* burst: off the frame grid, or no packet */
    EVENT_BURST,  /* burst, bits, bit_count, violation: for --bus raw */
    EVENT_SPI,    /* spi; sa is the block of GM where it starts, or -1 */
    EVENT_COMMAND, /* command, ok: a station has run it */
    EVENT_CHECK1,  /* sa: an HLS satellite's first nonresponse in a row, */
    EVENT_CHECK2,  /* and its third */
    EVENT_DREQ,    /* sa: it has raised a request */
    EVENT_KINDS,
};

#define EVENT_BIT(kind) (UINT32_C(1) << (kind))
#define EVENT_ALL (EVENT_BIT(EVENT_KINDS) - 1)

enum event_hls {
    EVENT_NOT_HLS,
    EVENT_HLS_COMMAND,
    EVENT_HLS_RESPONSE
};

/* Its pointers hold only while the handler runs. */
struct event {
    enum event_kind kind;
    int64_t time_ns;
    int32_t sa, dst;
    int32_t frame; /* 0 to FS, then the two public frames; -1 off the grid */
    uint32_t fs;   /* the network's, in every CUnet event; the new one in a resize */
    uint64_t peers;
    const struct line_burst *burst;
    const struct packet *packet;
    const struct cunet_mail *mail;
    const struct spi_transfer *spi;
    const uint64_t *bits;
    uint32_t bit_count;
    bool violation; /* the burst fails the RZ test, so its bits cannot be trusted */
    const char *command;
    bool ok;
    enum event_hls hls; /* in a packet or an error: which way it went. `sa` is the satellite's either way. */
};

struct event_sink {
    uint32_t wanted; /* EVENT_BIT()s; the other kinds cost nothing */
    void (*handle)(void *context, const struct event *event);
    void *context;
};

static inline bool event_wanted(const struct event_sink *sink, enum event_kind kind)
{
    return (sink->wanted & EVENT_BIT(kind)) != 0;
}

static inline void event_emit(const struct event_sink *sink, const struct event *event)
{
    if (event_wanted(sink, event->kind))
        sink->handle(sink->context, event);
}

#endif
