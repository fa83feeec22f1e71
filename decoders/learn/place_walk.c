/*
 * Finds the data from a walking bit. Each bit's pulse ends where the next one's begins, so the packets alone
 * give the order, however late the tap is.
 */
#include "decoders/base/bits.h"
#include "decoders/learn/place.h"

#include <string.h>

/* The longest chain of pulses, each on another bit, that ends at some edge. */
struct chain {
    uint32_t length;
    uint16_t bits[PLACE_WALK_BITS];
    uint32_t starts[PLACE_WALK_BITS]; /* a packet in each pulse */
};

static uint32_t next_own(const struct place_traffic *traffic, uint32_t sa, uint32_t from)
{
    while (from < traffic->count && (traffic->packets[from].sa != sa || traffic->packets[from].is_public))
        from++;
    return from;
}

static bool extends(const struct chain *chain, uint32_t bit)
{
    for (uint32_t i = 0; i < chain->length; i++)
        if (chain->bits[i] == bit)
            return false;
    return true;
}

struct walk_search {
    uint64_t levels[LAYOUT_BIT_WORDS];
    struct chain open[LAYOUT_MAX_BITS]; /* by bit: the chain that its present level would end */
};

/* The bits in `edges` change at packet `at`. Returns a chain that is complete there, or NULL. */
static const struct chain *take_edges(struct walk_search *search, const uint64_t *edges, uint32_t at)
{
    struct chain best = {0}, second = {0};
    for (uint32_t bit = 0; bit < LAYOUT_MAX_BITS; bit++) {
        if (!bits_test(edges, bit))
            continue;
        if (search->open[bit].length == PLACE_WALK_BITS)
            return &search->open[bit];
        if (search->open[bit].length > best.length) {
            second = best;
            best = search->open[bit];
        } else if (search->open[bit].length > second.length) {
            second = search->open[bit];
        }
    }
    for (uint32_t bit = 0; bit < LAYOUT_MAX_BITS; bit++) {
        if (!bits_test(edges, bit))
            continue;
        struct chain *const chain = &search->open[bit];
        *chain = extends(&best, bit) ? best : extends(&second, bit) ? second : (struct chain){0};
        chain->bits[chain->length] = (uint16_t)bit;
        chain->starts[chain->length++] = at;
    }
    return NULL;
}

/* A level counts once two packets in a row have it, which leaves out a lost packet's mark in the status. */
static bool find_chain(const struct place_traffic *traffic, uint32_t sa, const uint64_t *free_bits,
                       struct chain *found)
{
    struct walk_search search = {0};
    for (uint32_t at = next_own(traffic, sa, 0), next; at < traffic->count; at = next) {
        next = next_own(traffic, sa, at + 1);
        uint64_t edges[LAYOUT_BIT_WORDS], any = 0;
        for (uint32_t i = 0; i < LAYOUT_BIT_WORDS && next < traffic->count; i++) {
            edges[i] = (traffic->packets[at].bits[i] ^ search.levels[i]) &
                       (traffic->packets[next].bits[i] ^ search.levels[i]) & free_bits[i];
            search.levels[i] ^= edges[i];
            any |= edges[i];
        }
        const struct chain *const chain = any != 0 ? take_edges(&search, edges, at) : NULL;
        if (chain != NULL) {
            *found = *chain;
            return true;
        }
    }
    return false;
}

static bool place_pieces(struct layout *layout, uint32_t fs, const struct chain *chain)
{
    uint64_t data[LAYOUT_BIT_WORDS] = {0};
    for (uint32_t i = 0; i < PLACE_WALK_BITS; i++)
        bits_put(data, chain->bits[i], 1, 1);
    for (uint32_t bit = 0, pieces = 0; bit < LAYOUT_MAX_BITS; bit++) {
        struct layout_field piece = {.role = ROLE_DATA, .offset = (uint16_t)bit};
        for (; bits_test(data, bit); bit++)
            piece.width++;
        if (piece.width > 0 && (++pieces > LAYOUT_MAX_PIECES || !place_field(layout, fs, &piece)))
            return false;
    }
    return true;
}

static bool reads_walk(const struct layout *layout, const struct place_traffic *traffic,
                       const struct chain *chain)
{
    struct layout_plan plan;
    layout_plan(layout, NULL, traffic->fs, &plan);
    for (uint32_t i = 0; i < PLACE_WALK_BITS; i++)
        if (packet_data(layout, &plan, traffic->packets[chain->starts[i]].bits) != bits_one(i))
            return false;
    return true;
}

static bool find_order(struct layout *layout, const struct place_traffic *traffic, const struct chain *chain)
{
    for (uint32_t order = 0; order < layout_order_count(layout); order++) {
        layout_set_order(layout, order);
        if (reads_walk(layout, traffic, chain))
            return true;
    }
    return false;
}

enum learn_outcome place_walked_data(struct layout *layout, const struct place_traffic *traffic, uint32_t sa)
{
    struct layout kept = *layout, moved = *layout;
    struct chain chain;
    uint64_t free_bits[LAYOUT_BIT_WORDS];
    place_forget(&moved, ROLE_DATA);
    place_unknown_bits(&moved, traffic->fs, free_bits);
    if (!find_chain(traffic, sa, free_bits, &chain))
        return LEARN_NOT_FOUND;
    if (find_order(&kept, traffic, &chain))
        *layout = kept;
    else if (place_pieces(&moved, traffic->fs, &chain) && find_order(&moved, traffic, &chain))
        *layout = moved;
    else
        return LEARN_AMBIGUOUS;
    layout->guessed &= ~(UINT32_C(1) << ROLE_DATA);
    return LEARN_FOUND;
}
