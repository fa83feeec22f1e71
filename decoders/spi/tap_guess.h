/* Which channels of a capture are the four SPI lines, by their names or by what they carry. */
#ifndef SPI_TAP_GUESS_H
#define SPI_TAP_GUESS_H

#include "decoders/spi/tap.h"

enum {
    SPI_UNDECIDED = -1,
    SPI_ABSENT = -2
};

struct spi_trace {
    const int64_t *edges;
    size_t count;
    bool start_level;
};

/* Fills each SPI_UNDECIDED pin for which one channel's name is better than all others. Names may be NULL. */
void spi_guess_by_name(const char *const *names, uint32_t count, int32_t pins[SPI_PINS]);

enum spi_guess {
    GUESS_NONE,
    GUESS_CLOCKED, /* whole bytes are clocked, but no CRC tells the data lines apart */
    GUESS_CERTAIN,
};

/* Fills every SPI_UNDECIDED pin, unless it returns GUESS_NONE. MISO may come out SPI_ABSENT. */
enum spi_guess spi_guess_by_signal(const struct spi_trace *traces, uint32_t count, int32_t pins[SPI_PINS]);

/* Gives the pins' levels at `start`, and then at each change. */
void spi_replay(const struct spi_trace *traces, const int32_t pins[SPI_PINS], int64_t start,
                void (*take)(void *context, int64_t tick, uint32_t levels), void *context);

#endif
