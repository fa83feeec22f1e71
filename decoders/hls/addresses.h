/* Which satellite each command is for, and FS. With no layout, the commands are searched for a counter. */
#ifndef HLS_ADDRESSES_H
#define HLS_ADDRESSES_H

#include "decoders/layout/queue.h"

/* The good commands among some bursts, in order. */
struct hls_commands {
    uint32_t count;
    const struct packet *packets[PACKET_QUEUE_SIZE];
    uint32_t steps[PACKET_QUEUE_SIZE]; /* frames since the one before; 0 for the first, and after a pause */
};

enum hls_address_source {
    ADDRESS_LAYOUT,
    ADDRESS_FIELD,   /* six bits that count from 1 to FS */
    ADDRESS_COUNTED, /* only the frames can be counted, from a pause or else from a guess */
};

struct hls_addresses {
    enum hls_address_source source;
    struct layout_field field;
    uint32_t fs;
    bool fs_sure;   /* the end of a scan was seen */
    bool guessed;   /* which frame is SA 1 */
    uint32_t first; /* the first command's */
};

/* Fails where the commands do not make scans. `layout` may be NULL, and `fs` 0. */
bool hls_addresses_find(const struct hls_commands *commands, const struct layout *layout, uint32_t fs,
                        struct hls_addresses *addresses);

/* Of a good command; not for ADDRESS_COUNTED. */
uint32_t hls_address_of(const struct hls_addresses *addresses, const struct packet *packet);

#endif
