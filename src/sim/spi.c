#include "src/sim/spi.h"

#include <string.h>

#define IDLE 0xFF
#define CRC_GOOD 0x00

void sim_spi_init(struct sim_spi *spi, struct sim_mky *mky)
{
    *spi = (struct sim_spi){.mky = mky, .awake = mky->sim->scenario->monitor.running};
}

static bool was_reset(const struct sim_spi *spi)
{
    return spi->resets != spi->mky->counts.resets;
}

void sim_spi_deselect(struct sim_spi *spi)
{
    spi->listening = spi->accepted = false;
    spi->count = spi->reply_size = 0;
}

static void notice_reset(struct sim_spi *spi)
{
    if (!was_reset(spi))
        return;
    spi->resets = spi->mky->counts.resets;
    spi->awake = false;
    sim_spi_deselect(spi);
}

void sim_spi_select(struct sim_spi *spi)
{
    notice_reset(spi);
    sim_spi_deselect(spi);
    spi->listening = true;
    memset(spi->reply, IDLE, SPI_ECHO_DELAY);
    spi->reply_size = SPI_ECHO_DELAY;
}

uint8_t sim_spi_peek(const struct sim_spi *spi)
{
    return spi->count < spi->reply_size && !was_reset(spi) ? spi->reply[spi->count] : IDLE;
}

static void say(struct sim_spi *spi, uint8_t byte)
{
    spi->reply[spi->reply_size++] = byte;
}

static void say_crc(struct sim_spi *spi)
{
    say(spi, spi_crc(spi->reply + SPI_ECHO_DELAY, spi->reply_size - SPI_ECHO_DELAY));
}

/* The echo, with ones in place of the field that is out of range, and a CRC (4.3.2). */
static void refuse_field(struct sim_spi *spi, uint8_t echo)
{
    say(spi, echo);
    say_crc(spi);
    spi->listening = false;
}

static void take_opcode(struct sim_spi *spi, uint8_t byte)
{
    const struct spi_command *const command = spi_command_find(byte >> 4);
    if (command == NULL || (!spi->awake && command->opcode != SPI_START_UP)) {
        spi->listening = false;
        return;
    }
    spi->request = (struct spi_request){
        .opcode = command->opcode, .address = (uint16_t)((byte & 0xF) << 8), .size = command->data_size};
    if (spi->request.address >= (command->header_size == 3 ? SPI_ADDRESSES : 1))
        refuse_field(spi, byte | 0xF);
    else
        say(spi, byte);
}

static void read_block(struct sim_spi *spi)
{
    if (spi->request.opcode == SPI_FLAG_GM_READ) {
        uint8_t ssr[2];
        sim_mky_read(spi->mky, REG_SSR, ssr, sizeof ssr);
        say(spi, (uint8_t)((ssr[1] & 0xF0) | ssr[0] >> 4));
    }
    sim_mky_read(spi->mky, (uint32_t)spi->request.address * CHIP_BLOCK_BYTES, spi->reply + spi->reply_size,
                 CHIP_BLOCK_BYTES);
    spi->reply_size += CHIP_BLOCK_BYTES;
}

static void take_crc(struct sim_spi *spi, const struct spi_command *command, uint8_t crc)
{
    spi->listening = false;
    if (crc != spi_crc(spi->mosi, spi->count))
        return;
    spi->accepted = spi->awake = true;
    say(spi, CRC_GOOD);
    if (command->opcode == SPI_GM_READ || command->opcode == SPI_FLAG_GM_READ)
        read_block(spi);
    if (command->opcode != SPI_BYTE_READ)
        say_crc(spi);
}

static void take_request(struct sim_spi *spi, uint8_t byte)
{
    struct spi_request *const request = &spi->request;
    const struct spi_command *const command = spi_command_find(request->opcode);
    if (spi->count == command->header_size + (command->writes ? request->size : 0U)) {
        take_crc(spi, command, byte);
        return;
    }
    if (spi->count == 1)
        request->address |= byte;
    else if (spi->count < command->header_size)
        request->size = byte;
    if (spi->count + 1 == command->header_size && !spi_request_in_range(request))
        refuse_field(spi, IDLE);
    else
        say(spi, byte);
}

/* Byte_Read fetches each byte about one byte before it goes out, so it can tear. Writes wait for the end. */
static void carry_out(struct sim_spi *spi)
{
    const struct spi_request *const request = &spi->request;
    const struct spi_command *const command = spi_command_find(request->opcode);
    const uint32_t length = spi_request_length(request);
    if (request->opcode == SPI_BYTE_READ && spi->reply_size + 1 < length) {
        const uint32_t left = length - 1 - spi->reply_size;
        sim_mky_read(spi->mky, request->address + request->size - left, spi->reply + spi->reply_size++, 1);
        if (left == 1)
            say_crc(spi);
    } else if (command->writes && spi->count + 1 == length) {
        const uint32_t unit = request->opcode == SPI_GM_WRITE ? CHIP_BLOCK_BYTES : 1;
        sim_mky_write(spi->mky, request->address * unit, spi->mosi + command->header_size, request->size);
    }
}

uint8_t sim_spi_exchange(struct sim_spi *spi, uint8_t mosi)
{
    notice_reset(spi);
    const uint8_t miso = sim_spi_peek(spi);
    if (spi->count >= SPI_MAX_TRANSACTION)
        return miso;
    spi->mosi[spi->count] = mosi;
    if (spi->accepted)
        carry_out(spi);
    else if (spi->listening && spi->count == 0)
        take_opcode(spi, mosi);
    else if (spi->listening)
        take_request(spi, mosi);
    spi->count++;
    return miso;
}
