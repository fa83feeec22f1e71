/* A capture as the levels of the four SPI lines. Until it is known which channels they are, it is held back.
 */
#ifndef FRONTEND_SPI_PINS_H
#define FRONTEND_SPI_PINS_H

#include "decoders/spi/tap_guess.h"
#include "src/formats/capture.h"

#include <glib.h>

struct spi_moment {
    int64_t tick;
    uint32_t levels; /* a bit for each enum spi_pin */
    bool gap;        /* samples were lost, and `levels` means nothing */
};

struct spi_pins_channel {
    GArray *edges; /* until the pins are decided; NULL for a channel that is ruled out */
    bool seen, level;
};

struct spi_pins {
    struct capture *capture;
    const struct capture_options *options;
    int32_t pins[SPI_PINS]; /* channel numbers */
    bool decided, ended;
    struct spi_pins_channel *channels;
    uint8_t watched[CAPTURE_MAX_CHANNELS / 8], sample[CAPTURE_MAX_CHANNELS / 8];
    bool has_sample;
    int64_t start_tick, end_tick, next_try_tick;
    GArray *moments; /* of struct spi_moment; the caller empties it */
};

/* `wanted` has a channel's name or number, or NULL, for each pin. Call spi_pins_clear() even if this fails.
 */
bool spi_pins_init(struct spi_pins *self, struct capture *capture, const struct capture_options *options,
                   const char *const wanted[SPI_PINS], struct error *error);
void spi_pins_clear(struct spi_pins *self);

/* Reads one block of the capture. */
bool spi_pins_read(struct spi_pins *self, struct error *error);

/* Ends the capture here, and decides on what there is. */
void spi_pins_stop(struct spi_pins *self);

/* The channel's name, or NULL. */
const char *spi_pins_name(const struct spi_pins *self, enum spi_pin pin);

#endif
