/*
 * Bytes that belong together take smaller steps as one number than apart, because a carry is then no jump. So
 * a block is cut where its steps need the fewest bits in all.
 */
#include "decoders/map/profile.h"

#include "decoders/base/bits.h"

#include <string.h>

#define WORD_SHAPE 1
#define BITS_A_CHANGE 2 /* what it costs to say that a number has changed, and which way */
#define TIE_WEIGHT 16   /* so that the preferences in cost_of() only break ties */
#define LEAST_COUNTS 3

static const struct {
    uint32_t size;
    enum map_order order;
} shapes[PROFILE_SHAPES] = {{1, MAP_LITTLE}, {2, MAP_LITTLE}, {2, MAP_BIG}, {4, MAP_LITTLE}, {4, MAP_BIG}};

static uint32_t block_address(const struct profile *profile, uint32_t area, uint32_t sa)
{
    return profile->bus == BUS_HLS ? map_word_address(area, sa) : sa * CUNET_BLOCK_BYTES;
}

static struct map_value value_at(uint32_t address, uint32_t shape)
{
    return (struct map_value){.address = address,
                              .size = shapes[shape].size,
                              .order = shapes[shape].order,
                              .bit_count = 8 * shapes[shape].size,
                              .scale = 1};
}

static int32_t as_signed(uint32_t number, uint32_t size)
{
    const int64_t sign = INT64_C(1) << (8 * size - 1);
    return (int32_t)(((int64_t)(number & bits_mask(8 * size)) ^ sign) - sign);
}

/* 0, or from about 0.0001 to 10 million. */
static bool is_likely_float(uint32_t number)
{
    const uint32_t exponent = number >> 23 & 0xff;
    return number == 0 || (exponent >= 114 && exponent <= 150);
}

static void follow(struct profile_track *track, uint32_t number, uint32_t size, bool first)
{
    const int32_t level = as_signed(number, size);
    if (!first && number != track->last) {
        const int64_t step = as_signed(number - track->last, size);
        track->changes++;
        track->rises += step > 0;
        track->repeats += (uint32_t)step == track->step;
        track->flips += bits_count(number ^ track->last) == 1;
        track->step_bits += 64U - (uint32_t)__builtin_clzll((uint64_t)(step < 0 ? -step : step));
        track->step = (uint32_t)step;
        track->moved |= number ^ track->last;
    }
    track->low = first || level < track->low ? level : track->low;
    track->high = first || level > track->high ? level : track->high;
    track->no_float |= !is_likely_float(number);
    track->last = number;
}

static void add_block(struct profile *profile, const struct map_memory *memory, uint32_t area, uint32_t sa)
{
    const uint32_t start = block_address(profile, area, sa), end = start + map_block_bytes(profile->bus);
    const bool first = !bits_has(profile->last.known[area], sa);
    if (!first && memcmp(&profile->last.bytes[start], &memory->bytes[start], end - start) == 0)
        return;
    memcpy(&profile->last.bytes[start], &memory->bytes[start], end - start);
    profile->last.known[area] |= bits_one(sa);
    for (uint32_t address = start; address < end; address++)
        for (uint32_t shape = 0; shape < PROFILE_SHAPES && address + shapes[shape].size <= end; shape++) {
            const struct map_value value = value_at(address, shape);
            follow(&profile->tracks[address][shape], (uint32_t)map_raw(&value, memory->bytes), value.size,
                   first);
        }
}

void profile_start(struct profile *profile, enum bus bus)
{
    memset(profile, 0, sizeof *profile);
    profile->bus = bus;
}

void profile_add(struct profile *profile, const struct map_memory *memory, uint64_t blocks)
{
    for (uint32_t area = 0; area < MAP_AREAS; area++)
        for (uint64_t rest = blocks & memory->known[area]; rest != 0;)
            add_block(profile, memory, area, bits_pop(&rest));
}

static enum profile_kind kind_of(const struct profile_track *track, uint32_t size)
{
    const uint64_t changes = track->changes;
    /* The steps of random bytes are 2 bits shorter than the number. */
    const bool smooth = track->step_bits <= changes * (8 * size - 4);
    if (changes == 0)
        return PROFILE_FIXED;
    if (track->flips * 10 >= changes * 8)
        return PROFILE_SWITCHES;
    /* It may be reset now and then. One that is read less often than it counts has uneven steps. */
    if (changes >= LEAST_COUNTS && track->rises * 10 >= changes * 9 &&
        (track->repeats * 2 >= changes || (track->rises == changes && changes >= 32)))
        return PROFILE_COUNTER;
    /* A few switches that move together leave the bits between them alone. */
    const uint32_t run = track->moved >> bits_lowest(track->moved);
    if (size <= 2 && changes > LEAST_COUNTS && bits_count(track->moved) <= 4 && (run & (run + 1)) != 0)
        return PROFILE_SWITCHES;
    return smooth ? PROFILE_READING : PROFILE_OTHER;
}

static struct profile_guess guess_at(const struct profile *profile, uint32_t address, uint32_t shape)
{
    const struct profile_track *const track = &profile->tracks[address][shape];
    struct profile_guess guess = {kind_of(track, shapes[shape].size), value_at(address, shape), track};
    const int64_t quarter = INT64_C(1) << (8 * guess.value.size - 2);
    if (guess.kind == PROFILE_READING && guess.value.size == 4 && !track->no_float)
        guess.value.kind = MAP_FLOAT;
    else if (guess.kind == PROFILE_READING && track->low < 0 && track->low > -quarter)
        guess.value.kind = MAP_SIGNED;
    return guess;
}

/* UINT64_MAX for bytes that make no number together. */
static uint64_t cost_of(const struct profile_guess *guess, enum map_order usual)
{
    const struct map_value *const value = &guess->value;
    uint64_t bits = guess->track->step_bits + BITS_A_CHANGE * guess->track->changes;
    if (value->size == 1)
        return bits * TIE_WEIGHT + (guess->kind == PROFILE_FIXED ? 0 : 2);
    if (guess->kind != PROFILE_COUNTER && guess->kind != PROFILE_READING)
        return UINT64_MAX;
    /* A number with large, uneven steps has noise for a low byte, so only its place and type can speak for
     * it. */
    const bool aligned = value->address % value->size == 0;
    const uint64_t changes = guess->track->changes;
    if (guess->track->repeats * 2 < changes && guess->track->step_bits > 7 * changes) {
        if (!aligned || (value->kind != MAP_FLOAT && guess->track->step_bits > 14 * changes))
            return UINT64_MAX;
        bits -= changes * (value->kind == MAP_FLOAT ? 4 : 1);
    }
    /* With a high byte that never moves, an aligned word in the usual order is likeliest. */
    const uint64_t preference = value->kind == MAP_FLOAT ? 0 : value->size == 2 ? 1 : 4;
    return bits * TIE_WEIGHT + preference + (value->order == usual ? 0 : 2) + (aligned ? 0 : TIE_WEIGHT);
}

uint32_t profile_guess(const struct profile *profile, uint32_t area, uint32_t sa, enum map_order usual,
                       struct profile_guess guesses[CUNET_BLOCK_BYTES])
{
    const uint32_t start = block_address(profile, area, sa);
    if (profile->bus == BUS_HLS) {
        guesses[0] = guess_at(profile, start, WORD_SHAPE);
        return 1;
    }
    /* Both are for the bytes from that one to the end. */
    uint64_t costs[CUNET_BLOCK_BYTES + 1] = {0};
    uint32_t best[CUNET_BLOCK_BYTES] = {0};
    for (uint32_t at = CUNET_BLOCK_BYTES; at-- > 0;) {
        costs[at] = UINT64_MAX;
        for (uint32_t shape = 0; shape < PROFILE_SHAPES && at + shapes[shape].size <= CUNET_BLOCK_BYTES;
             shape++) {
            const struct profile_guess guess = guess_at(profile, start + at, shape);
            const uint64_t cost = cost_of(&guess, usual);
            if (cost != UINT64_MAX && cost + costs[at + shapes[shape].size] < costs[at]) {
                costs[at] = cost + costs[at + shapes[shape].size];
                best[at] = shape;
            }
        }
    }
    uint32_t count = 0;
    for (uint32_t at = 0; at < CUNET_BLOCK_BYTES; at += shapes[best[at]].size)
        guesses[count++] = guess_at(profile, start + at, best[at]);
    return count;
}

enum map_order profile_order(const struct profile *profile)
{
    int32_t big_lead = 0;
    for (uint64_t rest = profile->last.known[0]; rest != 0;) {
        struct profile_guess guesses[CUNET_BLOCK_BYTES];
        const uint32_t count = profile_guess(profile, 0, bits_pop(&rest), MAP_LITTLE, guesses);
        /* Only a carry shows the order. */
        for (const struct profile_guess *guess = guesses; guess < guesses + count; guess++)
            if (guess->track->moved > UINT8_MAX)
                big_lead += guess->value.order == MAP_BIG ? 1 : -1;
    }
    return big_lead > 0 ? MAP_BIG : MAP_LITTLE;
}
