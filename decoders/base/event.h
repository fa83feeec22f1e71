/* What the decoders report, in time order: one record for every output. */
#ifndef BASE_EVENT_H
#define BASE_EVENT_H

#include "decoders/base/error.h"

#include <stdbool.h>
#include <stdint.h>

struct line_burst;
struct packet;
struct cunet_mail;
struct spi_transfer;

/* Each has a row in event_types. */
enum event_kind {
    EVENT_PACKET,
    EVENT_ERROR,
    EVENT_JOIN,
    EVENT_LEAVE,
    EVENT_LCARE,
    EVENT_MCARE,
    EVENT_MAIL,
    EVENT_PING,
    EVENT_RESIZE,
    EVENT_BREAK,
    EVENT_CALL,
    EVENT_JAMMER,
    EVENT_GAP,
    EVENT_STRAY,
    EVENT_BURST,
    EVENT_SPI,
    EVENT_COMMAND,
    EVENT_CHECK1,
    EVENT_CHECK2,
    EVENT_DREQ,
    EVENT_KINDS,
};

#define EVENT_BIT(kind) (UINT32_C(1) << (kind))
#define EVENT_ALL (EVENT_BIT(EVENT_KINDS) - 1)

enum event_severity {
    SEVERITY_TRAFFIC,
    SEVERITY_NOTE,
    SEVERITY_GOOD,
    SEVERITY_WARNING,
    SEVERITY_FAULT
};

/* The members of struct event that a kind fills. Its text and JSON have them in this order. */
enum event_field {
    EVENT_HAS_SA = 1 << 0,     /* sa, or -1 if unknown */
    EVENT_HAS_ROUTE = 1 << 1,  /* sa as the source, and dst */
    EVENT_HAS_PACKET = 1 << 2, /* frame, burst, packet, hls */
    EVENT_HAS_PEERS = 1 << 3,
    EVENT_HAS_MAIL = 1 << 4,
    EVENT_HAS_FS = 1 << 5,
    EVENT_HAS_BURST = 1 << 6,
    EVENT_HAS_BITS = 1 << 7,     /* burst, bits, bit_count, violation */
    EVENT_HAS_TRANSFER = 1 << 8, /* spi; sa is the block of GM where it starts, or -1 */
    EVENT_HAS_COMMAND = 1 << 9,  /* command, ok */
};

enum event_flag {
    EVENT_ROUTINE = 1 << 0, /* no reason for an errors-only recording to keep its cycle */
    EVENT_MERGED = 1 << 1,  /* comes from many stations at once, so the screens show those as one */
};

struct event_type {
    const char *name, *help;
    uint32_t buses; /* BUS_BIT()s */
    enum event_severity severity;
    uint32_t fields, flags;
};

extern const struct event_type event_types[EVENT_KINDS];

bool event_parse(const char *text, enum event_kind *kind, struct error *error);
/* As EVENT_BIT()s: the kinds of any of these buses, and those that have a flag. */
uint32_t event_kinds_of(uint32_t buses);
uint32_t event_kinds_with(enum event_flag flag);

enum event_hls {
    EVENT_NOT_HLS,
    EVENT_HLS_COMMAND,
    EVENT_HLS_RESPONSE
};

/* Its pointers hold only while the handler runs. */
struct event {
    enum event_kind kind;
    int64_t time_ns;
    int32_t sa, dst; /* of a packet: its frame if that is a station's, or else its sender or -1 */
    int32_t frame;   /* 0 to FS, then the two public frames; -1 off the grid */
    uint32_t fs;     /* the network's, in every CUnet event; the new one in a resize */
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
