#include "decoders/base/event.h"

#include "decoders/base/bus.h"
#include "decoders/base/units.h"

#define CUNET (BUS_BIT(BUS_CUNET) | BUS_BIT(BUS_SPI))
#define HLS BUS_BIT(BUS_HLS)
#define RAW BUS_BIT(BUS_RAW)

/* clang-format off */
const struct event_type event_types[EVENT_KINDS] = {
    [EVENT_PACKET] = {"packet", "a good packet",
        CUNET | HLS, SEVERITY_TRAFFIC, EVENT_HAS_SA | EVENT_HAS_PACKET, EVENT_ROUTINE},
    [EVENT_ERROR] = {"error", "a damaged packet",
        CUNET | HLS, SEVERITY_FAULT, EVENT_HAS_SA | EVENT_HAS_PACKET, 0},
    [EVENT_JOIN] = {"join", "a station became a member, or began to answer",
        CUNET | HLS, SEVERITY_GOOD, EVENT_HAS_SA, EVENT_MERGED},
    [EVENT_LEAVE] = {"leave", "a station dropped out",
        CUNET | HLS, SEVERITY_FAULT, EVENT_HAS_SA, EVENT_MERGED},
    [EVENT_LCARE] = {"lcare", "a station's link to some members is down",
        CUNET, SEVERITY_WARNING, EVENT_HAS_SA | EVENT_HAS_PEERS, EVENT_MERGED},
    [EVENT_MCARE] = {"mcare", "a station dropped some members",
        CUNET, SEVERITY_FAULT, EVENT_HAS_SA | EVENT_HAS_PEERS, EVENT_MERGED},
    [EVENT_MAIL] = {"mail", "a mail ended",
        CUNET, SEVERITY_NOTE, EVENT_HAS_ROUTE | EVENT_HAS_MAIL, EVENT_ROUTINE},
    [EVENT_PING] = {"ping", "a PING was sent",
        CUNET, SEVERITY_NOTE, EVENT_HAS_ROUTE, EVENT_ROUTINE},
    [EVENT_RESIZE] = {"resize", "FS changed",
        CUNET | HLS, SEVERITY_NOTE, EVENT_HAS_SA | EVENT_HAS_FS, 0},
    [EVENT_BREAK] = {"break", "a station began to send break packets",
        CUNET, SEVERITY_WARNING, EVENT_HAS_SA, 0},
    [EVENT_CALL] = {"call", "a call packet",
        CUNET, SEVERITY_NOTE, EVENT_HAS_SA, 0},
    [EVENT_JAMMER] = {"jammer", "a station began to call among running ones",
        CUNET, SEVERITY_FAULT, EVENT_HAS_SA, 0},
    [EVENT_GAP] = {"gap", "samples were lost",
        CUNET | HLS | RAW, SEVERITY_WARNING, 0, 0},
    [EVENT_STRAY] = {"stray", "a burst that is no frame's packet",
        CUNET | HLS, SEVERITY_WARNING, EVENT_HAS_BURST, 0},
    [EVENT_BURST] = {"burst", "the bits of a burst",
        RAW, SEVERITY_TRAFFIC, EVENT_HAS_BITS, 0},
    [EVENT_SPI] = {"spi", "a transfer between the CPU and its chip",
        BUS_BIT(BUS_SPI), SEVERITY_TRAFFIC, EVENT_HAS_TRANSFER, 0},
    [EVENT_COMMAND] = {"command", "the chip ran a command",
        CUNET | HLS, SEVERITY_NOTE, EVENT_HAS_COMMAND, 0},
    [EVENT_CHECK1] = {"check1", "a satellite's first nonresponse in a row",
        HLS, SEVERITY_WARNING, EVENT_HAS_SA, EVENT_MERGED},
    [EVENT_CHECK2] = {"check2", "a satellite's third nonresponse in a row",
        HLS, SEVERITY_FAULT, EVENT_HAS_SA, EVENT_MERGED},
    [EVENT_DREQ] = {"dreq", "a satellite raised a request",
        HLS, SEVERITY_NOTE, EVENT_HAS_SA, EVENT_ROUTINE},
};
/* clang-format on */

bool event_parse(const char *text, enum event_kind *kind, struct error *error)
{
    const char *names[EVENT_KINDS + 1] = {0};
    for (uint32_t i = 0; i < EVENT_KINDS; i++)
        names[i] = event_types[i].name;
    uint32_t index = 0;
    const bool parsed = units_parse_word(text, names, &index, error);
    *kind = index;
    return parsed;
}

uint32_t event_kinds_of(uint32_t buses)
{
    uint32_t kinds = 0;
    for (uint32_t i = 0; i < EVENT_KINDS; i++)
        kinds |= (event_types[i].buses & buses) != 0 ? EVENT_BIT(i) : 0;
    return kinds;
}

uint32_t event_kinds_with(enum event_flag flag)
{
    uint32_t kinds = 0;
    for (uint32_t i = 0; i < EVENT_KINDS; i++)
        kinds |= (event_types[i].flags & flag) != 0 ? EVENT_BIT(i) : 0;
    return kinds;
}
