/* The pcapng blocks around the records. */
#include "src/recording/codec.h"

#include <glib.h>
#include <libdeflate.h>
#include <string.h>

#define TIME_AT 12 /* in a packet block */
#define LENGTH_AT 20
#define RECORD_AT 28
#define CRC_BYTES 4
#define FIELDS_AT (RECORD_AT + 2) /* after its type and channel */

uint32_t recording_u32(const uint8_t *bytes)
{
    uint32_t value = 0;
    memcpy(&value, bytes, sizeof value);
    return GUINT32_FROM_LE(value);
}

static void put_words(uint8_t *bytes, const uint32_t *words, size_t count)
{
    for (size_t i = 0; i < count; i++)
        memcpy(bytes + 4 * i, &(uint32_t){GUINT32_TO_LE(words[i])}, 4);
}

size_t recording_encode_preamble(uint8_t *bytes)
{
    /* clang-format off */
    static const uint32_t words[] = {
        /* Version 1.0, of unknown length. */
        PCAPNG_SECTION, 28, PCAPNG_BYTE_ORDER, 1, UINT32_MAX, UINT32_MAX, 28,
        /* No limit on a packet's length. Option 9, of 1 byte, counts time in 10^-9 s. */
        PCAPNG_INTERFACE, 32, RECORDING_LINK_TYPE, 0, 9 | 1U << 16, 9, 0, 32,
    };
    /* clang-format on */
    put_words(bytes, words, G_N_ELEMENTS(words));
    return sizeof words;
}

size_t recording_encode(const struct item *item, int64_t origin_ns, uint8_t *block)
{
    block[RECORD_AT] = (uint8_t)item->kind;
    block[RECORD_AT + 1] = item->channel;
    const size_t end = FIELDS_AT + recording_write_fields(item, block + FIELDS_AT);
    const uint64_t time_ns = (uint64_t)origin_ns + (uint64_t)item->time_ns;
    const uint32_t length = (uint32_t)(end + CRC_BYTES - RECORD_AT);
    const uint32_t size = RECORD_AT + (length + 3) / 4 * 4 + 4;
    put_words(
        block,
        (uint32_t[]){PCAPNG_PACKET, size, 0, (uint32_t)(time_ns >> 32), (uint32_t)time_ns, length, length},
        7);
    put_words(block + end, (uint32_t[]){libdeflate_crc32(0, block + TIME_AT, end - TIME_AT), 0}, 2);
    put_words(block + size - 4, &size, 1);
    return size;
}

bool recording_decode(const uint8_t *block, size_t size, struct item *item, struct item_store *store)
{
    const size_t length = size >= RECORD_AT + 4 ? recording_u32(block + LENGTH_AT) : 0;
    if (length < 2 + CRC_BYTES || length > size - RECORD_AT - 4)
        return false;
    const size_t end = RECORD_AT + length - CRC_BYTES;
    const uint64_t time_ns =
        (uint64_t)recording_u32(block + TIME_AT) << 32 | recording_u32(block + TIME_AT + 4);
    const uint8_t type = block[RECORD_AT];
    if (libdeflate_crc32(0, block + TIME_AT, end - TIME_AT) != recording_u32(block + end) ||
        time_ns > INT64_MAX / 2 || block[RECORD_AT + 1] >= ITEM_CHANNELS)
        return false;
    *item = (struct item){.kind = type > 0 && type < ITEM_KINDS ? (enum item_kind)type : ITEM_KINDS,
                          .time_ns = (int64_t)time_ns,
                          .channel = block[RECORD_AT + 1]};
    return recording_read_fields(block + FIELDS_AT, end - FIELDS_AT, item, store);
}
