#include "decoders/base/bus.h"

#include "decoders/base/units.h"

#include <stddef.h>

/* clang-format off */
#define CUNET_WORDS "station", "Stations", "cycle", \
    {{"LCARE", "LCARE", "lcare", EVENT_LCARE}, {"MCARE", "MCARE", "mcare", EVENT_MCARE}}

static const struct bus_words words[BUSES] = {
    [BUS_CUNET] = {"cunet", "CUnet", CUNET_WORDS},
    [BUS_HLS] = {"hls", "HLS", "satellite", "Satellites", "scan",
                 {{"CHECK-1", "CHK1", "check1", EVENT_CHECK1}, {"CHECK-2", "CHK2", "check2", EVENT_CHECK2}}},
    [BUS_RAW] = {"raw", "raw bits", CUNET_WORDS},
    [BUS_SPI] = {"spi", "SPI", CUNET_WORDS}, /* the chip on those lines is a CUnet station */
};
/* clang-format on */

const char *const bus_names[BUSES] = {"cunet", "hls", "raw", "spi", NULL};

const struct bus_words *bus_words(enum bus bus)
{
    return &words[bus_or_default(bus)];
}

static bool parse(const char *text, const char *const *names, enum bus *bus, struct error *error)
{
    uint32_t index = 0;
    if (!units_parse_word(text, names, &index, error))
        return false;
    *bus = (enum bus)(BUS_CUNET + index);
    return true;
}

bool bus_parse(const char *text, enum bus *bus, struct error *error)
{
    return parse(text, bus_names, bus, error);
}

bool bus_parse_network(const char *text, enum bus *bus, struct error *error)
{
    return parse(text, (const char *const[]){bus_names[0], bus_names[1], NULL}, bus, error);
}

enum bus bus_network(enum bus bus)
{
    static const enum bus networks[BUSES] = {
        [BUS_CUNET] = BUS_CUNET, [BUS_HLS] = BUS_HLS, [BUS_SPI] = BUS_CUNET};
    return networks[bus_or_default(bus)];
}

bool bus_is_network(enum bus bus)
{
    return bus_network(bus) == bus_or_default(bus);
}
