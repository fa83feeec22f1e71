/*
 * The MKY44-SPI's six commands as bytes, and its AC timing. MISO runs two bytes behind MOSI:
 *
 *   MOSI  header  written...  CRC  padding...
 *   MISO  xx xx  header  written...  answer  read...  CRC
 *
 * The header is the opcode and a 12-bit address or SA, then a length unless the command fixes it.
 */
#ifndef SPI_PROTOCOL_H
#define SPI_PROTOCOL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The manual's table 4-4. All are minimums, but for the output delay. */
enum {
    SPI_CLOCK_LOW_NS = 400,       /* tCKL */
    SPI_CLOCK_HIGH_NS = 400,      /* tCKH */
    SPI_CLOCK_PERIOD_NS = 1000,   /* tCKP */
    SPI_CS_SETUP_NS = 6000,       /* tCSS: CS falls, to the first rising edge */
    SPI_CS_HOLD_NS = 800,         /* tCSH: the last edge, to CS rising */
    SPI_CS_REST_NS = 32000,       /* tCSW */
    SPI_CS_LONG_REST_NS = 100000, /* tCSW after a write of over 8 bytes that includes INT0SR */
    SPI_MOSI_SETUP_NS = 400,      /* tDIS */
    SPI_MOSI_HOLD_NS = 400,       /* tDIH */
    SPI_MISO_DELAY_NS = 800,      /* tDOD */
    SPI_BYTE_NS = 10000,          /* tBT */
};

enum {
    SPI_ECHO_DELAY = 2,
    SPI_MAX_DATA = 32,
    SPI_MAX_TRANSACTION = 3 + SPI_MAX_DATA + 4,
    SPI_ADDRESSES = 0x800,
    SPI_BLOCKS = 64,
    SPI_PADDING = 0xFF,
};

enum spi_opcode {
    SPI_BYTE_READ = 0x0,
    SPI_BYTE_WRITE = 0x1,
    SPI_GM_READ = 0x2,
    SPI_GM_WRITE = 0x3,
    SPI_FLAG_GM_READ = 0x4,
    SPI_START_UP = 0xE,
};

struct spi_command {
    const char *name; /* the manual's */
    enum spi_opcode opcode;
    uint8_t header_size; /* 3: address and length; 2: SA; 1: nothing */
    uint8_t data_size;   /* where the header gives none */
    bool writes;
};

/* NULL if no command has that opcode, which is the top half of the first byte. */
const struct spi_command *spi_command_find(uint32_t opcode);

struct spi_request {
    enum spi_opcode opcode;
    uint16_t address;    /* of the first byte, or the SA for the three GM commands */
    uint8_t size;        /* of the data, written or read; also where the command fixes it */
    const uint8_t *data; /* to be written */
};

uint8_t spi_crc(const uint8_t *bytes, size_t size);

/* Whether the address and the size are ones that the chip accepts. */
bool spi_request_in_range(const struct spi_request *request);
/* The bytes to be clocked for the whole reply. */
uint32_t spi_request_length(const struct spi_request *request);
/* How long CS must stay high afterwards. */
uint32_t spi_request_rest_ns(const struct spi_request *request);
/* Fills spi_request_length() bytes, and returns that. The request must be in range. */
uint32_t spi_request_build(const struct spi_request *request, uint8_t *mosi);

enum spi_reply {
    SPI_REPLY_OK,
    SPI_REPLY_HIGH,     /* all ones: a chip that waits for StartUP or saw no opcode, or no chip */
    SPI_REPLY_LOW,      /* all zeros */
    SPI_REPLY_REJECTED, /* the answer is FF, and only ones follow: the chip found a bad CRC and did nothing */
    SPI_REPLY_BAD_ECHO,
    SPI_REPLY_BAD_CRC,
    SPI_REPLY_SHORT, /* good as far as it goes, but CS rose before its CRC */
};

/* Judges `size` bytes of MISO against the MOSI that was clocked with them. */
enum spi_reply spi_reply_check(const struct spi_request *request, const uint8_t *mosi, const uint8_t *miso,
                               uint32_t size);
/* Where the data that was read or echoed starts. */
const uint8_t *spi_reply_data(const struct spi_request *request, const uint8_t *miso);

enum spi_fate {
    SPI_FATE_DONE,
    SPI_FATE_REFUSED,
    SPI_FATE_UNKNOWN,
};

/* What a whole reply, damaged or not, shows of whether the chip carried a write out. */
enum spi_fate spi_write_fate(const struct spi_request *request, const uint8_t *mosi, const uint8_t *miso);

/* A transaction between someone else's CPU and the chip. */
struct spi_overheard {
    const struct spi_command *command;
    struct spi_request request; /* `data` points into MOSI for a write, MISO for a read; NULL if cut short */
    bool in_range, crc_ok;      /* of the request */
    enum spi_reply reply;
};

/* False if MOSI has no known opcode, or ends before the request's CRC. */
bool spi_overhear(const uint8_t *mosi, const uint8_t *miso, uint32_t size, struct spi_overheard *heard);

#endif
