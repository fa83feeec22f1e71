/* Levels on the four SPI lines to transfers, as an MKY44-SPI would take them, timed against its AC table. */
#ifndef SPI_TAP_H
#define SPI_TAP_H

#include "decoders/spi/protocol.h"

#define SPI_TAP_BYTES 256 /* a longer transfer comes in pieces */

enum spi_pin {
    PIN_CS,
    PIN_SCK,
    PIN_MOSI,
    PIN_MISO,
    SPI_PINS
};

enum spi_timing {
    T_CKL,
    T_CKH,
    T_CKP,
    T_CSS,
    T_CSH,
    T_CSW,
    T_DIS,
    T_DIH,
    T_DOD,
    T_BT,
    SPI_TIMINGS
};

struct spi_limit {
    const char *name; /* the manual's */
    const char *meaning;
    uint32_t ns;
    bool maximum;
};

extern const struct spi_limit spi_limits[SPI_TIMINGS];

enum spi_verdict {
    VERDICT_OK,
    VERDICT_UNCONFIRMED, /* a good request, and no MISO to show the reply */
    VERDICT_OTHER,       /* no MKY44-SPI command */
    VERDICT_REQUEST_CRC, /* the faults start here */
    VERDICT_RANGE,
    VERDICT_REJECTED,
    VERDICT_NO_REPLY,
    VERDICT_ECHO,
    VERDICT_REPLY_CRC,
    VERDICT_SHORT,
    SPI_VERDICTS
};

/* All that happened while CS was low. */
struct spi_transfer {
    int64_t tick;
    uint32_t bits;
    uint8_t mosi[SPI_TAP_BYTES], miso[SPI_TAP_BYTES];
    bool has_miso;
    bool cut;                                              /* by the capture's start or end, or a gap */
    bool continues;                                        /* in the next piece */
    bool clock_high;                                       /* when CS fell, as in SPI modes 2 and 3 */
    bool swapped;                                          /* the request is on MISO */
    uint32_t violated;                                     /* a bit for each enum spi_timing */
    uint32_t worst_ns[SPI_TIMINGS], limit_ns[SPI_TIMINGS]; /* of those */
    enum spi_verdict verdict;
    struct spi_overheard heard; /* unless VERDICT_OTHER */
};

struct spi_tap_options {
    uint64_t tick_hz;
    double resolution_ticks;
    bool has_miso;
    void (*handle)(void *context, const struct spi_transfer *transfer);
    void *context;
};

struct spi_tap {
    struct spi_tap_options options;
    bool started, chip_seen, first_piece;
    uint32_t levels;
    uint32_t rest_ns;                                                 /* that the last command needs */
    int64_t selected, released, rose, fell, byte_began, mosi_changed; /* ticks; -1 for not seen */
    struct spi_transfer transfer;
};

void spi_tap_init(struct spi_tap *tap, const struct spi_tap_options *options);

/* `levels` has a bit for each enum spi_pin. The first call gives the levels at the start. */
void spi_tap_levels(struct spi_tap *tap, int64_t tick, uint32_t levels);

/* At a gap or the end: hands over what there is, and starts afresh. */
void spi_tap_break(struct spi_tap *tap);

/*
 * Works out `heard` and `verdict` from the bytes, given whether they were taken for a command. Returns false
 * if they cannot be one.
 */
bool spi_transfer_judge(struct spi_transfer *transfer, bool command);
/* A transfer points into itself, so an assignment does not copy it. */
void spi_transfer_copy(struct spi_transfer *to, const struct spi_transfer *from);

/* Where the first byte of a command's data lies in the chip's memory, and the data without the flag byte. */
struct spi_access {
    uint32_t address, size;
    const uint8_t *data; /* NULL where it was not seen */
    uint16_t ssr, ssr_known;
};

struct spi_access spi_transfer_access(const struct spi_transfer *transfer);

#endif
