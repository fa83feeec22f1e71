#include "src/station/transport/mpsse.h"

#include "decoders/base/units.h"
#include "decoders/spi/protocol.h"

#include <string.h>

enum {
    PIN_SCK = 1,
    PIN_MOSI = 2,
    PIN_MISO = 4,
    PIN_CS = 8,
    OUTPUTS = PIN_SCK | PIN_MOSI | PIN_CS,
};

enum {
    SHIFT_BYTES = 0x34, /* out on the rising edge, in on the falling, top bit first */
    SHIFT_BITS = 0x36,
    SET_PINS = 0x80,
    GET_PINS = 0x81,
    NO_LOOPBACK = 0x85,
    SET_DIVISOR = 0x86,
    NO_DIVIDE_BY_5 = 0x8A,
    NO_THREE_PHASE = 0x8D,
    NO_ADAPTIVE_CLOCK = 0x97,
};

enum {
    FULL_CLOCK_HZ = 30000000,
    SET_PINS_NS = 50, /* the least that it takes */
};

/* There is no delay command, so the pins are set again and again. */
static void hold(GByteArray *commands, uint8_t pins, uint32_t ns)
{
    uint32_t at = commands->len;
    g_byte_array_set_size(commands, at + (ns / SET_PINS_NS + 1) * 3);
    for (; at < commands->len; at += 3)
        memcpy(commands->data + at, (const uint8_t[]){SET_PINS, pins, OUTPUTS}, 3);
}

void mpsse_add_setup(GByteArray *commands, uint32_t clock_hz)
{
    uint32_t divisor = (FULL_CLOCK_HZ + clock_hz - 1) / clock_hz - 1;
    const uint8_t setup[] = {NO_DIVIDE_BY_5, NO_ADAPTIVE_CLOCK, NO_THREE_PHASE,         NO_LOOPBACK,
                             SET_DIVISOR,    (uint8_t)divisor,  (uint8_t)(divisor >> 8)};
    g_byte_array_append(commands, setup, sizeof setup);
    hold(commands, PIN_CS, SPI_CS_LONG_REST_NS);
}

void mpsse_add_transfer(GByteArray *commands, const struct spi_link_transfer *transfer, uint32_t clock_hz)
{
    uint32_t whole = transfer->size - 1, half_period_ns = (uint32_t)(NS_PER_S / 2 / clock_hz);
    uint8_t tail = transfer->mosi[whole];
    uint8_t first = transfer->mosi[0] & 0x80 ? PIN_MOSI : 0, last = tail & 1 ? PIN_MOSI : 0;

    hold(commands, first, SPI_CS_SETUP_NS);
    hold(commands, first | PIN_SCK, SPI_MISO_DELAY_NS);
    if (whole > 0) {
        const uint8_t shift[] = {SHIFT_BYTES, (uint8_t)(whole - 1), (uint8_t)((whole - 1) >> 8)};
        g_byte_array_append(commands, shift, sizeof shift);
        g_byte_array_append(commands, transfer->mosi, whole);
    }
    g_byte_array_append(commands, (const uint8_t[]){SHIFT_BITS, 7 - 1, tail}, 3);
    hold(commands, last | PIN_SCK, half_period_ns);
    g_byte_array_append(commands, (const uint8_t[]){GET_PINS}, 1);
    hold(commands, last, half_period_ns);
    hold(commands, PIN_CS, transfer->rest_ns);
}

void mpsse_add_release(GByteArray *commands)
{
    g_byte_array_append(commands, (const uint8_t[]){SET_PINS, PIN_CS, 0}, 3);
}

uint32_t mpsse_reply_size(const struct spi_link_transfer *transfer)
{
    return transfer->size + 1;
}

void mpsse_take_reply(const struct spi_link_transfer *transfer, const uint8_t *reply)
{
    uint32_t whole = transfer->size - 1;
    memcpy(transfer->miso, reply, whole);
    transfer->miso[whole] = (uint8_t)(reply[whole] << 1 | ((reply[whole + 1] & PIN_MISO) != 0));
}
