/*
 * The recent past, for screens: the latest events, when each bit of memory changed, and samples of memory to
 * plot. It follows from the items alone and holds no pointer, so it is part of every snapshot.
 */
#ifndef SESSION_HISTORY_H
#define SESSION_HISTORY_H

#include "decoders/base/event.h"
#include "decoders/cunet/mail.h"
#include "decoders/map/map.h"
#include "decoders/spi/tap.h"

#define HISTORY_EVENT_ENTRIES 1024
#define HISTORY_PACKET_ENTRIES 256
#define HISTORY_MAIL_ENTRIES 256
#define HISTORY_SAMPLES 256
#define HISTORY_COMMAND_BYTES 256
#define HISTORY_NEVER (INT64_MIN / 2) /* as a time; its age does not overflow */

/* Each has its own ring, so that a flood of one does not wash the others out. */
enum history_list {
    HISTORY_EVENTS,  /* all but these two: */
    HISTORY_PACKETS, /* good packets, raw bursts and SPI transfers */
    HISTORY_MAIL,
    HISTORY_LISTS
};

/* One lost packet gives every station an LCARE, so like events within two cycles share an entry. */
struct history_entry {
    uint64_t number;    /* from 1, in the order of all three lists */
    int64_t made_ns;    /* a frame is judged after its end, so this is later than the event */
    uint64_t stations;  /* the `sa` of each event that shares it */
    struct event event; /* the first of them. Its pointers are not for use; see history_event(). */
    union {
        struct {
            struct line_burst burst; /* without its widths */
            struct packet packet;
            uint64_t bits[LINE_PULSE_WORDS];
        };
        struct cunet_mail mail;
        struct spi_transfer spi;
        char command[HISTORY_COMMAND_BYTES];
    };
};

struct history_sample {
    int64_t time_ns;
    struct map_memory image;
};

struct history {
    uint64_t counts[EVENT_KINDS];   /* of entries ever made */
    int64_t latest_ns[EVENT_KINDS]; /* or HISTORY_NEVER */
    uint64_t made[HISTORY_LISTS];
    struct history_entry entries[HISTORY_EVENT_ENTRIES + HISTORY_PACKET_ENTRIES + HISTORY_MAIL_ENTRIES];

    /* Bit N is bit N % 8 of byte N / 8. A block's first value is no change. */
    struct history_sample memory;
    int64_t read_ns[CUNET_STATIONS]; /* when each block was last seen, or HISTORY_NEVER */
    int64_t changed_ns[MAP_MEMORY_BYTES * 8];
    uint32_t changes[MAP_MEMORY_BYTES * 8];

    /* The step doubles until the ring spans a minute. */
    int64_t step_ns;
    uint64_t sampled;
    struct history_sample samples[HISTORY_SAMPLES];
};

void history_init(struct history *history);
void history_add(struct history *history, const struct event *event, int64_t now_ns, int64_t cycle_ns);
/* These blocks of the state's memory were just read. */
struct monitor_state;
void history_read(struct history *history, int64_t time_ns, const struct monitor_state *state,
                  uint64_t blocks);
/* The state's memory is now read in another way, so its past no longer compares. */
void history_restart_memory(struct history *history, const struct monitor_state *state);

/* Age 0 is the newest. Both give NULL past the oldest that is kept. */
const struct history_entry *history_entry(const struct history *history, enum history_list list,
                                          uint32_t age);
const struct history_sample *history_sample(const struct history *history, uint32_t age);

/* The entry's event, pointing into the entry. That may be a copy. An SPI transfer is put in `room`. */
struct event history_event(const struct history_entry *entry, struct spi_transfer *room);

#endif
