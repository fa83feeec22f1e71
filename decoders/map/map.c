#include "decoders/map/map.h"

#include "decoders/base/bits.h"

#include <math.h>
#include <string.h>

const char *const map_area_names[] = {"Di", "C1", "C2", "C3", "C4", "C5", "C6", "C7", "Do", NULL};

static const struct {
    uint32_t block_bytes;
    const char *misplaced; /* what to say of such a value on another bus */
} memories[BUSES] = {
    [BUS_CUNET] = {CUNET_BLOCK_BYTES,
                   "in CUnet's memory; on HLS give its satellite and word, as in word = Di"},
    [BUS_HLS] = {MAP_WORD_BYTES, "a word of an HLS satellite; add --bus hls, or give its station and byte"},
};

uint32_t map_block_bytes(enum bus bus)
{
    return memories[bus_or_default(bus_network(bus))].block_bytes;
}

bool map_suits(const struct map *map, const char *name, enum bus bus, struct error *error)
{
    for (const struct map_value *value = map->values; value < map->values + map->count; value++)
        if (value->bus != bus)
            return error_set(error, ERROR_INPUT, "%s:%u: '%s' is %s", name, value->line, value->name,
                             memories[value->bus].misplaced);
    return true;
}

const char *map_station_name(const struct map *map, uint32_t sa)
{
    return map != NULL && sa < CUNET_STATIONS && map->stations[sa][0] != '\0' ? map->stations[sa] : NULL;
}

uint64_t map_blocks(const struct map_value *value)
{
    const uint32_t first = value->address - map_word_address(value->area, 0);
    const uint32_t size = map_block_bytes(value->bus);
    return bits_one(first / size) | bits_one((first + value->size - 1) / size);
}

bool map_is_known(const struct map_value *value, const struct map_memory *memory)
{
    return (map_blocks(value) & ~memory->known[value->area]) == 0;
}

bool map_is_stale(const struct map_value *value, uint64_t silent)
{
    return value->area != MAP_DO_AREA && (map_blocks(value) & silent) != 0;
}

uint64_t map_raw(const struct map_value *value, const uint8_t *gm)
{
    const bool big = value->order == MAP_BIG || value->order == MAP_BIG_SWAPPED;
    const bool swapped =
        value->size > 1 && (value->order == MAP_LITTLE_SWAPPED || value->order == MAP_BIG_SWAPPED);
    uint64_t word = 0;
    for (uint32_t i = 0; i < value->size; i++)
        word |= (uint64_t)gm[value->address + (i ^ swapped)] << 8 * (big ? value->size - 1 - i : i);
    word = word >> value->low_bit & bits_mask(value->bit_count);
    const bool negative = value->kind == MAP_SIGNED && bits_has(word, value->bit_count - 1);
    return negative ? word | ~bits_mask(value->bit_count) : word;
}

static double from_float(uint64_t raw, uint32_t size)
{
    const uint32_t half = (uint32_t)raw;
    float narrow = 0;
    double wide = 0;
    memcpy(&narrow, &half, sizeof narrow);
    memcpy(&wide, &raw, sizeof wide);
    return size == sizeof narrow ? narrow : wide;
}

static double from_bcd(uint64_t raw)
{
    uint64_t number = 0;
    for (uint64_t weight = 1; raw != 0; raw >>= 4, weight *= 10) {
        if ((raw & 15) > 9)
            return NAN;
        number += (raw & 15) * weight;
    }
    return (double)number;
}

double map_number(const struct map_value *value, uint64_t raw)
{
    const double number = value->kind == MAP_FLOAT    ? from_float(raw, value->size)
                          : value->kind == MAP_BCD    ? from_bcd(raw)
                          : value->kind == MAP_SIGNED ? (double)(int64_t)raw
                                                      : (double)raw;
    return number * value->scale + value->offset;
}
