#include "src/frontend/spi_receiver.h"

#include "src/frontend/spi_pins.h"

#include <math.h>
#include <string.h>

#define MOST_READY 2 /* one change of levels can end a piece of a long transfer, and then the transfer */

struct spi_receiver {
    struct item_stream stream;
    struct capture_options options;
    struct spi_pins pins;
    struct item_pins named; /* as last given */
    uint32_t taken;         /* of pins.moments */
    struct spi_tap tap;
    struct spi_transfer ready[MOST_READY];
    uint32_t ready_count, given;
    bool gap_waits;
    bool in_block; /* the latest block may have more items */
    int64_t now_ns, end_ns;
};

static int64_t ns_of(const struct spi_receiver *self, int64_t tick)
{
    return line_ticks_to_ns(tick, self->stream.source->tick_hz);
}

static void keep_transfer(void *context, const struct spi_transfer *transfer)
{
    struct spi_receiver *const self = context;
    spi_transfer_copy(&self->ready[self->ready_count++], transfer);
}

/* Returns true if the names have changed. */
static bool name_pins(struct spi_receiver *self)
{
    const struct capture_info *const info = self->stream.source;
    struct item_pins named = {0};
    if (info->resolution_ticks > 0)
        named.sample_hz = (uint64_t)llround((double)info->tick_hz / info->resolution_ticks);
    for (enum spi_pin pin = 0; pin < SPI_PINS; pin++)
        if (spi_pins_name(&self->pins, pin) != NULL)
            g_strlcpy(named.names[pin], spi_pins_name(&self->pins, pin), sizeof named.names[pin]);
    const bool changed = memcmp(&named, &self->named, sizeof named) != 0;
    self->named = named;
    return changed;
}

/* Decodes what has been read, up to the next transfer or gap. Returns false if there is none. */
static bool decode(struct spi_receiver *self)
{
    GArray *const moments = self->pins.moments;
    self->ready_count = self->given = 0;
    self->tap.options.has_miso = self->pins.pins[PIN_MISO] >= 0;
    while (self->taken < moments->len && self->ready_count == 0 && !self->gap_waits) {
        const struct spi_moment *const moment = &g_array_index(moments, struct spi_moment, self->taken++);
        if (self->pins.ended && ns_of(self, moment->tick) >= self->end_ns)
            continue;
        self->gap_waits = moment->gap;
        if (moment->gap)
            spi_tap_break(&self->tap);
        else
            spi_tap_levels(&self->tap, moment->tick, moment->levels);
        if (self->ready_count > 0 || self->gap_waits)
            self->now_ns = MAX(self->now_ns, ns_of(self, moment->tick));
    }
    if (self->ready_count > 0 || self->gap_waits)
        return true;
    g_array_set_size(moments, 0);
    self->taken = 0;
    /* Until the pins are decided, the transfers so far are still to come. */
    if (self->pins.decided || self->pins.ended)
        self->now_ns = MAX(self->now_ns, MIN(ns_of(self, self->pins.end_tick), self->end_ns));
    if (self->pins.ended)
        spi_tap_break(&self->tap);
    return self->ready_count > 0;
}

static struct item give(struct spi_receiver *self)
{
    if (self->given == self->ready_count) {
        self->gap_waits = false;
        return (struct item){.kind = ITEM_GAP, .time_ns = self->now_ns};
    }
    const struct spi_transfer *const transfer = &self->ready[self->given++];
    return (struct item){.kind = ITEM_TRANSFER,
                         .time_ns = self->now_ns,
                         .transfer = transfer,
                         .length_ns = self->now_ns - ns_of(self, transfer->tick)};
}

static bool read_block(struct spi_receiver *self, struct error *error)
{
    if (!spi_pins_read(&self->pins, error))
        return false;
    if (ns_of(self, self->pins.end_tick) >= self->end_ns)
        spi_pins_stop(&self->pins);
    self->stream.progress = self->pins.capture->progress;
    return true;
}

static bool next(struct item_stream *stream, struct item *item, struct error *error)
{
    struct spi_receiver *const self = (struct spi_receiver *)stream;
    if (!self->in_block && !self->pins.ended && !read_block(self, error))
        return false;
    const bool renamed = !self->in_block && name_pins(self);
    self->in_block = true;
    if (renamed) {
        *item = (struct item){.kind = ITEM_PINS, .time_ns = self->now_ns, .pins = &self->named};
    } else if (self->given < self->ready_count || self->gap_waits || decode(self)) {
        *item = give(self);
    } else {
        *item = (struct item){.kind = self->pins.ended ? ITEM_END : ITEM_TIME, .time_ns = self->now_ns};
        self->in_block = false;
    }
    return true;
}

static void stop(struct item_stream *stream)
{
    struct spi_receiver *const self = (struct spi_receiver *)stream;
    spi_pins_stop(&self->pins);
    self->in_block = false;
}

static bool explain(const struct item_stream *stream, struct error *error)
{
    const struct spi_receiver *const self = (const struct spi_receiver *)stream;
    if (!self->pins.decided)
        return error_set(
            error, ERROR_CHECK,
            "%s: no channels look like SPI, with whole bytes clocked while a select line is low. "
            "Name them with --cs, --sck, --mosi and --miso.",
            stream->source->name);
    return error_set(error, ERROR_CHECK,
                     "%s: channel %s gives no clock while %s is low. Check --sck and --cs.",
                     stream->source->name, self->named.names[PIN_SCK], self->named.names[PIN_CS]);
}

static void close_receiver(struct item_stream *stream)
{
    spi_pins_clear(&((struct spi_receiver *)stream)->pins);
    g_free(stream);
}

struct item_stream *spi_receiver_open(struct capture *capture, const struct capture_options *options,
                                      const char *const wanted[SPI_PINS], struct error *error)
{
    static const struct item_stream_operations operations = {next, stop, explain, close_receiver};
    struct spi_receiver *const self = g_new0(struct spi_receiver, 1);
    self->stream = (struct item_stream){
        .operations = &operations, .source = &capture->info, .progress = capture->progress};
    self->options = *options;
    self->end_ns = options->duration_ns != 0 ? options->duration_ns : INT64_MAX;
    spi_tap_init(&self->tap, &(struct spi_tap_options){capture->info.tick_hz, capture->info.resolution_ticks,
                                                       false, keep_transfer, self});
    if (spi_pins_init(&self->pins, capture, &self->options, wanted, error))
        return &self->stream;
    close_receiver(&self->stream);
    return NULL;
}
