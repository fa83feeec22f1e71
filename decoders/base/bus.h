/* The buses, and the words that each has for the things they share. */
#ifndef BASE_BUS_H
#define BASE_BUS_H

#include "decoders/base/error.h"
#include "decoders/base/event.h"

/* A recording stores `bus - BUS_CUNET`, so a new bus goes at the end. */
enum bus {
    BUS_AUTO, /* not given; an open session never has it */
    BUS_CUNET,
    BUS_HLS,
    BUS_RAW,
    BUS_SPI,
    BUSES
};

/* For a set of buses. */
#define BUS_BIT(bus) (1U << (bus))

struct bus_words {
    const char *name;  /* as typed after --bus */
    const char *title; /* as in a sentence */
    const char *station, *stations_title;
    const char *cycle;
    /* Its two alarms, the milder first: LCARE and MCARE, or CHECK-1 and CHECK-2. */
    struct {
        const char *title, *lamp, *key;
        enum event_kind event;
    } alarms[2];
};

/* The names that may be typed, from BUS_CUNET on, then NULL. */
extern const char *const bus_names[];

/* BUS_AUTO has CUnet's. */
const struct bus_words *bus_words(enum bus bus);

bool bus_parse(const char *text, enum bus *bus, struct error *error);
/* Takes only the buses that have packets, and so layouts and scenarios: CUnet and HLS. */
bool bus_parse_network(const char *text, enum bus *bus, struct error *error);

/* Whether it is a network's own line, which has packets: CUnet or HLS. */
bool bus_is_network(enum bus bus);
/* The network whose stations it shows: CUnet for SPI, and BUS_AUTO for raw bits. */
enum bus bus_network(enum bus bus);

static inline bool bus_has_stations(enum bus bus)
{
    return bus_network(bus) != BUS_AUTO;
}

/* The bus that is meant when nothing implies another. */
static inline enum bus bus_or_default(enum bus bus)
{
    return bus != BUS_AUTO ? bus : BUS_CUNET;
}

/* How a decoder knows the address of each frame. */
enum numbering {
    NUMBERING_GUESS,
    NUMBERING_PACKETS, /* their SA field */
    NUMBERING_MEMBERS, /* the list of stations that should be there */
    NUMBERING_CYCT,    /* a chip's pulse at the top of each cycle */
    NUMBERING_STATION, /* a chip on the network */
    NUMBERING_TIMING,  /* only two frames are idle, so they are the public ones */
};

#endif
