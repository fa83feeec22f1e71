#include "decoders/spi/protocol.h"

#include "decoders/chip/addresses.h"

#include <string.h>

enum {
    CRC_POLYNOMIAL = 0x8D
};

static const struct spi_command commands[] = {
    {"Byte_Read", SPI_BYTE_READ, 3, 0, false},
    {"Byte_Write", SPI_BYTE_WRITE, 3, 0, true},
    {"GM-HP_Read", SPI_GM_READ, 2, 8, false},
    {"GM-HP_Write", SPI_GM_WRITE, 2, 8, true},
    {"Flag & GM-HP_Read", SPI_FLAG_GM_READ, 2, 9, false},
    {"StartUP", SPI_START_UP, 1, 0, false},
};

const struct spi_command *spi_command_find(uint32_t opcode)
{
    for (size_t i = 0; i < sizeof commands / sizeof *commands; i++)
        if (commands[i].opcode == opcode)
            return &commands[i];
    return NULL;
}

uint8_t spi_crc(const uint8_t *bytes, size_t size)
{
    uint8_t crc = 0xFF;
    for (size_t i = 0; i < size; i++) {
        crc ^= bytes[i];
        for (int bit = 0; bit < 8; bit++)
            crc = (uint8_t)(crc << 1 ^ (crc & 0x80 ? CRC_POLYNOMIAL : 0));
    }
    return crc;
}

/* The bytes before MOSI's CRC, which are also the ones that are echoed. */
static uint32_t echoed_size(const struct spi_request *request)
{
    const struct spi_command *command = spi_command_find(request->opcode);
    return command->header_size + (command->writes ? request->size : 0U);
}

bool spi_request_in_range(const struct spi_request *request)
{
    const struct spi_command *command = spi_command_find(request->opcode);
    if (command->header_size == 3)
        return request->size >= 1 && request->size <= SPI_MAX_DATA &&
               request->address + request->size <= SPI_ADDRESSES;
    return request->size == command->data_size &&
           request->address < (command->header_size == 2 ? SPI_BLOCKS : 1);
}

uint32_t spi_request_length(const struct spi_request *request)
{
    return 2U + SPI_ECHO_DELAY + spi_command_find(request->opcode)->header_size + request->size;
}

uint32_t spi_request_rest_ns(const struct spi_request *request)
{
    bool slow = request->opcode == SPI_BYTE_WRITE && request->size > 8 && request->address < REG_INT0SR + 2 &&
                request->address + request->size > REG_INT0SR;
    return slow ? SPI_CS_LONG_REST_NS : SPI_CS_REST_NS;
}

uint32_t spi_request_build(const struct spi_request *request, uint8_t *mosi)
{
    const struct spi_command *command = spi_command_find(request->opcode);
    const uint8_t header[] = {(uint8_t)(request->opcode << 4 | (uint32_t)request->address >> 8),
                              (uint8_t)request->address, request->size};
    uint32_t length = spi_request_length(request), echoed = echoed_size(request);
    memset(mosi, SPI_PADDING, length);
    memcpy(mosi, header, command->header_size);
    if (command->writes)
        memcpy(mosi + command->header_size, request->data, request->size);
    mosi[echoed] = spi_crc(mosi, echoed);
    return length;
}

static bool all_are(const uint8_t *bytes, uint32_t from, uint32_t to, uint8_t value)
{
    while (from < to && bytes[from] == value)
        from++;
    return from >= to;
}

enum spi_reply spi_reply_check(const struct spi_request *request, const uint8_t *mosi, const uint8_t *miso,
                               uint32_t size)
{
    uint32_t length = spi_request_length(request), answer = SPI_ECHO_DELAY + echoed_size(request);
    if (size <= SPI_ECHO_DELAY)
        return SPI_REPLY_SHORT;
    if (size > length)
        size = length;
    if (all_are(miso, SPI_ECHO_DELAY, size, 0xFF))
        return SPI_REPLY_HIGH;
    if (memcmp(miso + SPI_ECHO_DELAY, mosi, (size < answer ? size : answer) - SPI_ECHO_DELAY) != 0)
        return all_are(miso, SPI_ECHO_DELAY, size, 0) ? SPI_REPLY_LOW : SPI_REPLY_BAD_ECHO;
    if (size > answer && all_are(miso, answer, size, 0xFF))
        return SPI_REPLY_REJECTED;
    if (size < length)
        return SPI_REPLY_SHORT;
    bool good =
        miso[answer] == 0 && spi_crc(miso + SPI_ECHO_DELAY, length - SPI_ECHO_DELAY - 1) == miso[length - 1];
    return good ? SPI_REPLY_OK : SPI_REPLY_BAD_CRC;
}

const uint8_t *spi_reply_data(const struct spi_request *request, const uint8_t *miso)
{
    const struct spi_command *command = spi_command_find(request->opcode);
    return miso + SPI_ECHO_DELAY + command->header_size + !command->writes;
}

/* Whether the echo is right up to some bit, and all ones from there to its whole last byte, as when MISO is
 * cut. */
static bool echo_fades(const uint8_t *mosi, const uint8_t *echo, uint32_t size)
{
    uint32_t at = 0;
    while (at < size && echo[at] == mosi[at])
        at++;
    if (at == size || echo[size - 1] != 0xFF)
        return false;
    uint32_t from_first_wrong = UINT32_MAX >> __builtin_clz((uint32_t)(echo[at] ^ mosi[at]));
    return (echo[at] & from_first_wrong) == from_first_wrong && all_are(echo, at + 1, size, 0xFF);
}

enum spi_fate spi_write_fate(const struct spi_request *request, const uint8_t *mosi, const uint8_t *miso)
{
    uint32_t echoed = echoed_size(request);
    const uint8_t *echo = miso + SPI_ECHO_DELAY;
    uint8_t answer = echo[echoed], crc = echo[echoed + 1], good[SPI_MAX_TRANSACTION] = {0};
    if (answer == 0xFF && crc == 0xFF)
        return echo_fades(mosi, echo, echoed) ? SPI_FATE_UNKNOWN : SPI_FATE_REFUSED;
    /* The chip heard a greater length, and was still echoing when CS rose. */
    if (request->opcode == SPI_BYTE_WRITE && echo[2] > request->size && answer == mosi[echoed] &&
        crc == SPI_PADDING)
        return SPI_FATE_REFUSED;

    /* The good reply to a write is known beforehand, so any two of its three parts vouch for the third. */
    memcpy(good, mosi, echoed);
    int parts = (memcmp(echo, mosi, echoed) == 0) + (answer == 0) + (crc == spi_crc(good, echoed + 1));
    bool done = parts >= 2 && __builtin_popcount(answer) < 4 && !all_are(echo, 0, echoed, 0);
    return done ? SPI_FATE_DONE : SPI_FATE_UNKNOWN;
}

bool spi_overhear(const uint8_t *mosi, const uint8_t *miso, uint32_t size, struct spi_overheard *heard)
{
    const struct spi_command *command = size > 0 ? spi_command_find(mosi[0] >> 4) : NULL;
    if (command == NULL || size <= command->header_size)
        return false;
    struct spi_request request = {
        .opcode = command->opcode,
        .address = (uint16_t)((mosi[0] & 0xF) << 8 | (command->header_size > 1 ? mosi[1] : 0)),
        .size = command->header_size == 3 ? mosi[2] : command->data_size,
    };
    uint32_t echoed = echoed_size(&request);
    if (size <= echoed)
        return false;
    if (command->writes)
        request.data = mosi + command->header_size;
    else if (size + 1 >= spi_request_length(&request))
        request.data = spi_reply_data(&request, miso);
    *heard = (struct spi_overheard){
        .command = command,
        .request = request,
        .in_range = spi_request_in_range(&request),
        .crc_ok = spi_crc(mosi, echoed) == mosi[echoed],
        .reply = spi_reply_check(&request, mosi, miso, size),
    };
    return true;
}
