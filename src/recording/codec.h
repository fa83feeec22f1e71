/* Items as pcapng blocks, and back. docs/recordings.md gives the format. */
#ifndef RECORDING_CODEC_H
#define RECORDING_CODEC_H

#include "decoders/cunet/mail.h"
#include "src/recording/item.h"

#define RECORDING_MAX_BLOCK 2048 /* of those that this version writes */
#define RECORDING_LINK_TYPE 147

#define PCAPNG_SECTION 0x0A0D0D0AU
#define PCAPNG_BYTE_ORDER 0x1A2B3C4DU
#define PCAPNG_INTERFACE 1U
#define PCAPNG_PACKET 6U
#define PCAPNG_MIN_BLOCK 12

/* What a decoded item points to. */
struct item_store {
    struct item_header header;
    struct item_line line;
    struct line_burst burst;
    struct cunet_poll poll;
    struct hls_poll center;
    struct cunet_mail mail;
    struct item_skip skip;
    struct item_signal signal;
    struct item_pins pins;
    struct spi_transfer transfer;
    char command[ITEM_TEXT_BYTES];
};

/* Both fill at most RECORDING_MAX_BLOCK bytes, and return how many. */
size_t recording_encode_preamble(uint8_t *bytes);
size_t recording_encode(const struct item *item, int64_t origin_ns, uint8_t *block);

/* From a whole packet block. Its time counts from 1970, and a type that is not known gives ITEM_KINDS. */
bool recording_decode(const uint8_t *block, size_t size, struct item *item, struct item_store *store);

/* A record's fields alone, by the item's kind. The first returns their size. */
size_t recording_write_fields(const struct item *item, uint8_t *bytes);
bool recording_read_fields(const uint8_t *bytes, size_t size, struct item *item, struct item_store *store);

uint32_t recording_u32(const uint8_t *bytes);

#endif
