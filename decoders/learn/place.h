/*
 * Places further fields in a learnt CUnet layout, from packets whose content is known: mail to a known
 * destination, and a joined station's experiments. A search that does not find its field changes nothing.
 */
#ifndef LEARN_PLACE_H
#define LEARN_PLACE_H

#include "decoders/cunet/timing.h"
#include "decoders/learn/learn.h"

#define PLACE_WALK_BITS (8 * CUNET_BLOCK_BYTES)

/* A good packet of the usual length. */
struct place_packet {
    uint8_t sa;
    bool is_public; /* it came in a public frame */
    uint64_t bits[LAYOUT_BIT_WORDS];
};

/* In time order, and all at one FS. */
struct place_traffic {
    const struct place_packet *packets;
    uint32_t count;
    uint32_t fs; /* as in struct packet */
};

/* The destination field, `arg`. `sent_to` has, by source, all the destinations of its mail. */
enum learn_outcome place_destination(struct layout *layout, const struct place_traffic *traffic,
                                     const uint64_t sent_to[CUNET_STATIONS]);

/* The data. Station `sa` held zeros, then each bit alone in address order, then zeros, each for some cycles.
 */
enum learn_outcome place_walked_data(struct layout *layout, const struct place_traffic *traffic, uint32_t sa);

/* The station type. `types` has, by SA, an enum packet_type or CODE_OTHER. */
enum learn_outcome place_type(struct layout *layout, const struct place_traffic *traffic,
                              const uint8_t types[CUNET_STATIONS]);

/* The `op` field, from the one PING that `sa` sent. The layout must have `arg`. */
enum learn_outcome place_ping(struct layout *layout, const struct place_traffic *traffic, uint32_t sa,
                              uint32_t target);

/* Sets the bits that lie in unknown fields. */
void place_unknown_bits(const struct layout *layout, uint32_t fs, uint64_t bits[LAYOUT_BIT_WORDS]);

/* Puts the field at its `offset`, in place of unknown bits. Fails if they are not, or not at every length. */
bool place_field(struct layout *layout, uint32_t fs, const struct layout_field *field);

/* Makes the fields of a role unknown. */
void place_forget(struct layout *layout, enum layout_role role);

#endif
