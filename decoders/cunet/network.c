#include "decoders/cunet/network.h"

#include "decoders/base/bits.h"

#include <stddef.h>

uint64_t cunet_network_lcare(const struct cunet_network *network)
{
    uint64_t most = 0;
    for (uint32_t sa = 0; sa < CUNET_STATIONS; sa++)
        most = network->stations[sa].lcare > most ? network->stations[sa].lcare : most;
    return most;
}

uint64_t cunet_network_mcare(const struct cunet_network *network)
{
    uint64_t most = 0;
    for (uint32_t sa = 0; sa < CUNET_STATIONS; sa++)
        most = network->stations[sa].mcare > most ? network->stations[sa].mcare : most;
    return most;
}

int32_t cunet_network_owner(const struct cunet_network *network, uint32_t sa)
{
    int32_t owner = (int32_t)sa;
    while (owner >= 0 && network->stations[owner].type == STATION_OWNED)
        owner--;
    return owner >= 0 && network->stations[owner].type != STATION_UNKNOWN ? owner : -1;
}

uint64_t cunet_network_chip(const struct cunet_network *network, uint32_t sa)
{
    uint64_t chip = bits_one(sa);
    for (uint32_t block = sa; block > 0 && network->stations[block].type == STATION_OWNED; block--)
        chip |= bits_one(block - 1);
    for (uint32_t block = sa + 1; block < CUNET_STATIONS && network->stations[block].type == STATION_OWNED;
         block++)
        chip |= bits_one(block);
    return chip;
}

const char *cunet_station_type_name(enum cunet_station_type type)
{
    static const char *const names[] = {NULL, "mem", "io", "owned"};
    return names[type];
}

const char *cunet_mail_result_name(enum cunet_mail_result result)
{
    static const char *const names[MAIL_UNTOLD + 1] = {"ok", "nordy", "noex", NULL};
    return names[result];
}
