#include "src/frontend/spi_pins.h"

#include "decoders/base/bits.h"
#include "src/formats/formats.h"
#include "src/frontend/channel_search.h"

#include <string.h>

#define HELD_EDGES 32768 /* of each channel */
#define TRIES_A_SECOND 4

static void watch(struct spi_pins *self, uint32_t channel)
{
    self->watched[channel / 8] |= (uint8_t)(1U << channel % 8);
}

static void rule_out(struct spi_pins *self, uint32_t channel)
{
    if (self->channels[channel].edges != NULL)
        g_array_free(self->channels[channel].edges, TRUE);
    self->channels[channel].edges = NULL;
    self->watched[channel / 8] &= (uint8_t) ~(1U << channel % 8);
}

/* Changes in one tick make one moment. */
static void push(void *context, int64_t tick, uint32_t levels)
{
    GArray *const moments = ((struct spi_pins *)context)->moments;
    struct spi_moment *const last =
        moments->len > 0 ? &g_array_index(moments, struct spi_moment, moments->len - 1) : NULL;
    if (last != NULL && last->tick == tick && !last->gap)
        last->levels = levels;
    else
        g_array_append_vals(moments, &(struct spi_moment){tick, levels, false}, 1);
}

static void settle(struct spi_pins *self)
{
    self->decided = true;
    for (uint32_t channel = 0; channel < self->capture->info.channel_count; channel++)
        rule_out(self, channel);
    for (enum spi_pin pin = 0; pin < SPI_PINS; pin++)
        if (self->pins[pin] >= 0)
            watch(self, (uint32_t)self->pins[pin]);
}

const char *spi_pins_name(const struct spi_pins *self, enum spi_pin pin)
{
    return self->decided && self->pins[pin] >= 0 ? self->capture->info.channel_names[self->pins[pin]] : NULL;
}

/* Without a passing CRC, a guess is taken only as the `last` chance, or when its own channel is `full`. */
static void try_deciding(struct spi_pins *self, bool last, int32_t full)
{
    const uint32_t count = self->capture->info.channel_count;
    struct spi_trace *const traces = g_new0(struct spi_trace, count);
    for (uint32_t i = 0; i < count; i++) {
        const struct spi_pins_channel *const channel = &self->channels[i];
        if (channel->edges != NULL)
            traces[i] = (struct spi_trace){(const int64_t *)(void *)channel->edges->data, channel->edges->len,
                                           channel->level != (channel->edges->len % 2 != 0)};
    }
    int32_t pins[SPI_PINS];
    memcpy(pins, self->pins, sizeof pins);
    const enum spi_guess guess = spi_guess_by_signal(traces, count, pins);
    const bool blind = self->pins[PIN_MOSI] == SPI_UNDECIDED && guess == GUESS_CLOCKED;
    if (guess == GUESS_CERTAIN ||
        (guess == GUESS_CLOCKED &&
         (last || full == pins[PIN_SCK] || full == pins[PIN_CS] || full == pins[PIN_MOSI]))) {
        memcpy(self->pins, pins, sizeof pins);
        spi_replay(traces, pins, self->start_tick, push, self);
        settle(self);
    }
    if (self->decided && blind)
        capture_notice(
            self->options,
            "%s: no MKY44-SPI command shows which channel is MOSI, so %s is a guess. Give --mosi and --miso.",
            self->capture->info.name, spi_pins_name(self, PIN_MOSI));
    g_free(traces);
}

static void take_level(struct spi_pins *self, uint32_t number, int64_t tick, bool level)
{
    struct spi_pins_channel *const channel = &self->channels[number];
    const bool edge = channel->seen && channel->level != level;
    channel->seen = true;
    channel->level = level;
    if (self->decided) {
        uint32_t levels = 0;
        for (enum spi_pin pin = 0; pin < SPI_PINS; pin++)
            levels |= (uint32_t)(self->pins[pin] >= 0 && self->channels[self->pins[pin]].level) << pin;
        if (self->channels[self->pins[PIN_CS]].seen && self->channels[self->pins[PIN_SCK]].seen)
            push(self, tick, levels);
    } else if (edge && g_array_append_val(channel->edges, tick)->len == HELD_EDGES) {
        try_deciding(self, false, (int32_t)number);
        if (!self->decided)
            rule_out(self, number);
    }
}

static bool is_watched(const struct spi_pins *self, uint32_t channel)
{
    return bits_has(self->watched[channel / 8], channel % 8);
}

/* Nearly all samples repeat the one before, so whole words of them are skipped. */
static size_t skip_unchanged(const struct spi_pins *self, const uint8_t *bytes, size_t at, size_t size,
                             uint32_t unit)
{
    uint64_t mask = 0, before = 0, word = 0;
    if (sizeof word % unit != 0)
        return at;
    for (size_t i = 0; i < sizeof word; i += unit) {
        memcpy((uint8_t *)&mask + i, self->watched, unit);
        memcpy((uint8_t *)&before + i, self->sample, unit);
    }
    for (; at + sizeof word <= size; at += sizeof word) {
        memcpy(&word, bytes + at, sizeof word);
        if (((word ^ before) & mask) != 0)
            break;
    }
    return at;
}

static void take_sample(struct spi_pins *self, const uint8_t *sample, int64_t tick)
{
    for (uint32_t byte = 0; byte < MIN(self->capture->info.unit_size, sizeof self->sample); byte++) {
        uint64_t changed = self->has_sample ? sample[byte] ^ self->sample[byte] : UINT8_MAX;
        self->sample[byte] = sample[byte];
        while ((changed &= self->watched[byte]) != 0) {
            const uint32_t bit = bits_pop(&changed);
            take_level(self, 8 * byte + bit, tick, bits_has(sample[byte], bit));
        }
    }
    self->has_sample = true;
}

static void take_samples(struct spi_pins *self, const struct capture_block *block)
{
    const uint32_t unit = self->capture->info.unit_size;
    for (size_t i = 0; i < block->count; i++) {
        take_sample(self, block->samples + i * unit, block->end_tick - (int64_t)(block->count - i));
        if (i % 8 == 0)
            i = skip_unchanged(self, block->samples, (i + 1) * unit, block->count * unit, unit) / unit - 1;
    }
}

static void take_gap(struct spi_pins *self, int64_t resume_tick)
{
    if (!self->decided)
        try_deciding(self, true, SPI_UNDECIDED);
    g_array_append_vals(self->moments, &(struct spi_moment){self->end_tick, 0, true}, 1);
    for (uint32_t i = 0; i < self->capture->info.channel_count; i++) {
        self->channels[i].seen = false;
        if (self->channels[i].edges != NULL)
            g_array_set_size(self->channels[i].edges, 0);
    }
    self->has_sample = false;
    self->start_tick = resume_tick;
}

void spi_pins_stop(struct spi_pins *self)
{
    if (!self->decided && !self->ended)
        try_deciding(self, true, SPI_UNDECIDED);
    self->ended = true;
}

bool spi_pins_read(struct spi_pins *self, struct error *error)
{
    struct capture_block block;
    if (!capture_read(self->capture, &block, error))
        return false;
    if (block.kind == CAPTURE_END)
        spi_pins_stop(self);
    if (block.kind == CAPTURE_END || block.kind == CAPTURE_WAIT)
        return true;
    if (block.kind == CAPTURE_SAMPLES)
        take_samples(self, &block);
    if (block.kind == CAPTURE_GAP)
        take_gap(self, block.end_tick);
    for (size_t i = 0; block.kind == CAPTURE_CHANGES && i < block.count; i++)
        if (is_watched(self, block.changes[i].channel))
            take_level(self, block.changes[i].channel, block.changes[i].tick, block.changes[i].level != 0);
    self->end_tick = block.end_tick;
    if (!self->decided && self->capture->info.live && self->end_tick >= self->next_try_tick) {
        self->next_try_tick = self->end_tick + (int64_t)(self->capture->info.tick_hz / TRIES_A_SECOND);
        try_deciding(self, false, SPI_UNDECIDED);
    }
    return true;
}

static bool take_option(struct spi_pins *self, enum spi_pin pin, const char *wanted, struct error *error)
{
    static const char *const options[SPI_PINS] = {"--cs", "--sck", "--mosi", "--miso"};
    uint32_t number = 0;
    self->pins[pin] = wanted == NULL ? SPI_UNDECIDED : SPI_ABSENT;
    if (wanted == NULL || (pin == PIN_MISO && g_ascii_strcasecmp(wanted, "none") == 0))
        return true;
    if (!channel_search_find_channel(&self->capture->info, wanted, &number, error))
        return false;
    self->pins[pin] = (int32_t)number;
    for (enum spi_pin other = 0; other < pin; other++)
        if (self->pins[other] == self->pins[pin])
            return error_set(error, ERROR_INPUT, "%s and %s name the same channel; give each its own",
                             options[other], options[pin]);
    return true;
}

bool spi_pins_init(struct spi_pins *self, struct capture *capture, const struct capture_options *options,
                   const char *const wanted[SPI_PINS], struct error *error)
{
    const struct capture_info *const info = &capture->info;
    *self = (struct spi_pins){
        .capture = capture,
        .options = options,
        .channels = g_new0(struct spi_pins_channel, info->channel_count),
        .moments = g_array_new(FALSE, FALSE, sizeof(struct spi_moment)),
    };
    for (enum spi_pin pin = 0; pin < SPI_PINS; pin++)
        if (!take_option(self, pin, wanted[pin], error))
            return false;
    spi_guess_by_name(info->channel_names, info->channel_count, self->pins);
    for (uint32_t i = 0; i < info->channel_count; i++)
        if (info->channel_names[i] != NULL) {
            self->channels[i].edges = g_array_new(FALSE, FALSE, sizeof(int64_t));
            watch(self, i);
        }
    bool all = true;
    for (enum spi_pin pin = 0; pin < SPI_PINS; pin++)
        all &= self->pins[pin] != SPI_UNDECIDED;
    if (all)
        settle(self);
    return true;
}

void spi_pins_clear(struct spi_pins *self)
{
    for (uint32_t i = 0; i < self->capture->info.channel_count; i++)
        rule_out(self, i);
    g_free(self->channels);
    g_array_free(self->moments, TRUE);
    capture_close(self->capture);
}
