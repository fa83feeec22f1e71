/* One function for each record names its fields in order, and serves for both writing and reading. */
#include "src/recording/codec.h"

#include "decoders/base/bits.h"

#include <glib.h>
#include <string.h>

#define BURST_FITTED 32 /* beside enum line_burst_flag */
#define BURST_MARGINS 64
#define MAGIC "cunetmon"
#define MOST_COUNTED (UINT64_C(1) << 52) /* so that a double holds it, and a sum cannot overflow */

struct cursor {
    bool writing;
    uint8_t *out;
    const uint8_t *in;
    size_t at, end;
    bool bad;
};

static inline void pass_bytes(struct cursor *cursor, void *bytes, size_t size)
{
    if (cursor->writing)
        memcpy(cursor->out + cursor->at, bytes, size);
    else if (size <= cursor->end - cursor->at)
        memcpy(bytes, cursor->in + cursor->at, size);
    else
        cursor->bad = true;
    cursor->at += cursor->bad ? 0 : size;
}

/* Writes `value`, or reads one. What is above `most` is a fault, and gives 0. */
static inline uint64_t pass(struct cursor *cursor, uint64_t value, size_t size, uint64_t most)
{
    uint64_t stored = cursor->writing ? GUINT64_TO_LE(value) : 0;
    pass_bytes(cursor, &stored, size);
    cursor->bad |= GUINT64_FROM_LE(stored) > most && !cursor->writing;
    return cursor->bad ? 0 : GUINT64_FROM_LE(stored);
}

#define FIELD(member, size, most)                                                                            \
    ((member) = (__typeof__(member))pass(cursor, (uint64_t)(member), size, most))

static void pass_real(struct cursor *cursor, double *value)
{
    uint64_t bits = 0;
    memcpy(&bits, value, sizeof bits);
    FIELD(bits, 8, UINT64_MAX);
    memcpy(value, &bits, sizeof bits);
    cursor->bad |= !(*value > 1e-3 && *value < 1e18);
}

static void pass_string(struct cursor *cursor, char *text, size_t room)
{
    const size_t size = pass(cursor, strnlen(text, room - 1), 2, room - 1);
    pass_bytes(cursor, text, size);
    text[size] = '\0';
}

static void pass_text(struct cursor *cursor, char text[ITEM_TEXT_BYTES])
{
    pass_string(cursor, text, ITEM_TEXT_BYTES);
}

static void pass_flags(struct cursor *cursor, bool *first, bool *second, bool *third)
{
    const uint64_t flags =
        pass(cursor, (*first ? 1U : 0) | (*second ? 2U : 0) | (*third ? 4U : 0), 1, UINT8_MAX);
    *first = bits_has(flags, 0);
    *second = bits_has(flags, 1);
    *third = bits_has(flags, 2);
}

static void pass_header(struct cursor *cursor, struct item_header *header)
{
    char magic[] = MAGIC;
    pass_bytes(cursor, magic, strlen(MAGIC));
    cursor->bad |= strcmp(magic, MAGIC) != 0;
    FIELD(header->version, 2, UINT16_MAX);
    if (!item_header_is_readable(header))
        return;
    header->bus = (enum bus)(BUS_CUNET +
                             pass(cursor, bus_or_default(header->bus) - BUS_CUNET, 1, BUSES - 1 - BUS_CUNET));
    pass_flags(cursor, &header->tapped, &header->live, &header->errors_only);
    FIELD(header->polarity, 1, LINE_POLARITY_INVERTED);
    FIELD(header->members, 8, UINT64_MAX);
    FIELD(header->origin_ns, 8, INT64_MAX);
    FIELD(header->number, 4, UINT32_MAX);
    pass_text(cursor, header->source);
    pass_text(cursor, header->station);
    pass_text(cursor, header->chip);
}

static void pass_line(struct cursor *cursor, struct item_line *line)
{
    struct line_config *const config = &line->config;
    FIELD(config->baud, 8, UINT32_MAX);
    FIELD(config->tick_hz, 8, INT64_MAX);
    pass_real(cursor, &config->resolution_ticks);
    pass_real(cursor, &config->pulse_ticks);
    pass_real(cursor, &config->bin_ticks);
    FIELD(config->bin_count, 1, LINE_WIDTH_BINS);
    FIELD(config->idle, 1, LINE_IDLE_HIGH);
    FIELD(line->channel, 4, UINT16_MAX);
    pass_text(cursor, line->channel_name);
    pass_text(cursor, line->strobe_name);
    cursor->bad |= config->baud == 0 || config->tick_hz == 0 || config->bin_count == 0;
    config->bin_ns = cursor->bad ? 0 : config->bin_ticks * 1e9 / (double)config->tick_hz;
}

static void pass_widths(struct cursor *cursor, struct line_burst *burst)
{
    uint8_t rows[LINE_WIDTH_BINS] = {0};
    uint32_t count = 0;
    for (uint8_t row = 0; cursor->writing && row < burst->bin_count; row++)
        if ((burst->widths[row][0] | burst->widths[row][1]) != 0)
            rows[count++] = row;
    if (!cursor->writing)
        memset(burst->widths, 0, sizeof burst->widths);
    FIELD(count, 1, LINE_WIDTH_BINS);
    for (uint32_t i = 0; i < count; i++) {
        const uint64_t row = pass(cursor, rows[i], 1, LINE_WIDTH_BINS - 1);
        FIELD(burst->widths[row][0], 2, UINT16_MAX);
        FIELD(burst->widths[row][1], 2, UINT16_MAX);
    }
}

/* Where the code stands among the pulses. Without this part, all of them are code. */
static void pass_margins(struct cursor *cursor, struct line_burst *burst)
{
    FIELD(burst->code_end, 2, burst->pulse_count);
    FIELD(burst->code_first, 2, burst->code_end);
    FIELD(burst->bad_lead, 2, UINT16_MAX);
    cursor->bad |= burst->bad_lead > burst->pulse_count && burst->bad_lead != LINE_NO_PULSE;
    for (uint32_t word = 0; word < LINE_UNSURE_WORDS; word++)
        FIELD(burst->unsure[word], 8, UINT64_MAX);
}

static uint8_t flags_of(const struct line_burst *burst)
{
    const bool margins = burst->code_first != 0 || burst->code_end != burst->pulse_count ||
                         (burst->unsure[0] | burst->unsure[1]) != 0;
    return (uint8_t)(burst->flags | (burst->fitted ? BURST_FITTED : 0) | (margins ? BURST_MARGINS : 0));
}

static void pass_burst(struct cursor *cursor, struct line_burst *burst)
{
    if (!cursor->writing)
        line_burst_reset(burst, burst->bin_count);
    const uint64_t flags = pass(cursor, flags_of(burst), 1, UINT8_MAX);
    burst->flags = flags & ~(uint64_t)(BURST_FITTED | BURST_MARGINS) & UINT8_MAX;
    burst->fitted = (flags & BURST_FITTED) != 0;
    FIELD(burst->pulse_count, 2, LINE_MAX_PULSES);
    FIELD(burst->bad_pulse, 2, UINT16_MAX);
    FIELD(burst->glitches, 2, UINT16_MAX);
    FIELD(burst->length_ps, 8, INT64_MAX / 4);
    cursor->bad |= burst->pulse_count == 0 ||
                   (burst->bad_pulse > burst->pulse_count && burst->bad_pulse != LINE_NO_PULSE);
    const uint32_t whole = burst->pulse_count / 64U;
    const uint32_t rest = burst->pulse_count % 64U;
    for (uint32_t i = 0; i < whole; i++)
        FIELD(burst->pulses[i], 8, UINT64_MAX);
    FIELD(burst->pulses[whole], (rest + 7) / 8, bits_mask(rest));
    pass_widths(cursor, burst);
    if ((flags & BURST_MARGINS) != 0)
        pass_margins(cursor, burst);
    else
        burst->code_end = burst->pulse_count;
}

static void pass_poll(struct cursor *cursor, struct cunet_poll *poll, bool *joined)
{
    FIELD(poll->phase, 1, PHASE_BREAK);
    FIELD(poll->parts, 1, UINT8_MAX);
    pass_flags(cursor, &poll->long_frame, &poll->care_saturated, joined);
    FIELD(poll->sa, 1, CUNET_MAX_FS);
    FIELD(poll->own, 1, CUNET_STATIONS);
    FIELD(poll->fs, 1, CUNET_MAX_FS);
    uint64_t *const words[] = {&poll->baud,  &poll->received, &poll->linked, &poll->members,
                               &poll->lcare, &poll->mcare,    &poll->blocks};
    for (size_t i = 0; i < G_N_ELEMENTS(words); i++)
        FIELD(*words[i], 8, UINT64_MAX);
    for (uint64_t rest = poll->blocks; rest != 0;)
        pass_bytes(cursor, poll->gm + (size_t)bits_pop(&rest) * CUNET_BLOCK_BYTES, CUNET_BLOCK_BYTES);
    for (uint32_t sa = 0; sa < CUNET_STATIONS; sa++)
        FIELD(poll->types[sa], 1, STATION_OWNED);
}

static void pass_center(struct cursor *cursor, struct hls_poll *poll, bool *scanning)
{
    pass_flags(cursor, &(bool){false}, &poll->saturated, scanning);
    FIELD(poll->scr, 2, UINT16_MAX);
    FIELD(poll->ssr, 2, UINT16_MAX);
    FIELD(poll->bcr, 2, UINT16_MAX);
    FIELD(poll->check1, 8, UINT64_MAX);
    FIELD(poll->check2, 8, UINT64_MAX);
    FIELD(poll->fs, 1, HLS_MAX_FS);
    for (uint32_t sa = 1; sa <= poll->fs; sa++)
        for (uint32_t area = 0; area < HLS_POLL_AREAS; area++)
            FIELD(poll->words[area][sa], 2, UINT16_MAX);
}

static void pass_mail(struct cursor *cursor, struct cunet_mail *mail)
{
    FIELD(mail->src, 1, UINT8_MAX);
    FIELD(mail->dst, 1, UINT8_MAX);
    FIELD(mail->result, 1, MAIL_RESULTS - 1);
    FIELD(mail->partial, 1, 1);
    FIELD(mail->retries, 4, UINT32_MAX);
    FIELD(mail->cycles, 4, UINT32_MAX);
    FIELD(mail->known_blocks, 4, UINT32_MAX);
    FIELD(mail->blocks, 1, CUNET_MAIL_BYTES / CUNET_BLOCK_BYTES);
    pass_bytes(cursor, mail->data, MIN((size_t)mail->blocks * CUNET_BLOCK_BYTES, CUNET_MAIL_BYTES));
}

static void pass_skip(struct cursor *cursor, struct item_skip *skip)
{
    if (cursor->writing ? skip->length_ns == 0 : cursor->at == cursor->end)
        return;
    FIELD(skip->length_ns, 8, MOST_COUNTED);
    FIELD(skip->tests, 1, UINT8_MAX);
    const uint64_t count = pass(cursor, TALLY_COUNTS, 1, UINT8_MAX);
    for (uint32_t i = 0; i < MIN(count, TALLY_COUNTS); i++)
        FIELD(skip->tally.of[i], 8, MOST_COUNTED);
}

static void pass_signal(struct cursor *cursor, struct item_signal *signal)
{
    struct line_measure *const measure = &signal->measure;
    FIELD(signal->index, 1, ITEM_SIGNALS - 1);
    FIELD(signal->first, 1, CUNET_MAX_FS);
    FIELD(measure->timed, 8, MOST_COUNTED);
    FIELD(measure->pulses, 8, MOST_COUNTED);
    FIELD(measure->length[0], 8, MOST_COUNTED);
    FIELD(measure->length[1], 8, MOST_COUNTED);
    const uint64_t high_ends =
        pass(cursor, (uint64_t)measure->extra_highs + measure->timed, 8, 2 * measure->timed);
    measure->extra_highs = (int64_t)high_ends - (int64_t)measure->timed;
    for (uint32_t i = 0; i < LINE_MARGIN_SUMS; i++)
        FIELD(measure->margins[i], 8, MOST_COUNTED);
    uint8_t rows[LINE_WIDTH_BINS] = {0};
    uint32_t count = 0;
    for (uint8_t row = 0; row < LINE_WIDTH_BINS; row++)
        if ((measure->widths[row][0] | measure->widths[row][1]) != 0)
            rows[count++] = row;
    FIELD(count, 1, LINE_WIDTH_BINS);
    for (uint32_t i = 0; i < count; i++) {
        const uint64_t row = pass(cursor, rows[i], 1, LINE_WIDTH_BINS - 1);
        FIELD(measure->widths[row][0], 8, MOST_COUNTED);
        FIELD(measure->widths[row][1], 8, MOST_COUNTED);
    }
}

/* The verdict is not stored, but follows from the bytes again. */
static void pass_transfer(struct cursor *cursor, struct spi_transfer *transfer)
{
    bool command = transfer->verdict != VERDICT_OTHER;
    pass_flags(cursor, &transfer->has_miso, &transfer->cut, &transfer->continues);
    pass_flags(cursor, &command, &transfer->swapped, &transfer->clock_high);
    FIELD(transfer->bits, 2, UINT64_C(8) * SPI_TAP_BYTES);
    pass_bytes(cursor, transfer->mosi, (transfer->bits + 7) / 8);
    pass_bytes(cursor, transfer->miso, (transfer->bits + 7) / 8);
    FIELD(transfer->violated, 2, bits_mask(SPI_TIMINGS));
    for (uint64_t rest = transfer->violated; rest != 0;) {
        const uint32_t timing = bits_pop(&rest);
        FIELD(transfer->worst_ns[timing], 4, UINT32_MAX);
        FIELD(transfer->limit_ns[timing], 4, UINT32_MAX);
    }
    cursor->bad |= !spi_transfer_judge(transfer, command);
}

static void pass_address(struct cursor *cursor, int32_t *sa)
{
    const uint64_t stored = pass(cursor, (uint8_t)*sa, 1, UINT8_MAX);
    *sa = stored < CUNET_STATIONS ? (int32_t)stored : -1;
}

/* The passes write back what they pass, so an item that is being written is copied to the store first. */
static void pass_fields(struct cursor *cursor, struct item *item, struct item_store *store)
{
    const bool writing = cursor->writing;
    switch (item->kind) {
    case ITEM_HEADER:
        store->header = writing ? *item->header : (struct item_header){0};
        pass_header(cursor, &store->header);
        item->header = &store->header;
        break;
    case ITEM_LINE:
        store->line = writing ? *item->line : (struct item_line){0};
        pass_line(cursor, &store->line);
        item->line = &store->line;
        break;
    case ITEM_BURST:
        if (writing)
            line_burst_copy(&store->burst, item->burst);
        pass_burst(cursor, &store->burst);
        item->burst = &store->burst;
        break;
    case ITEM_TIME:
    case ITEM_END:
        FIELD(item->chatter, 4, UINT32_MAX);
        break;
    case ITEM_POLL:
        store->poll = writing ? *item->poll : (struct cunet_poll){0};
        pass_poll(cursor, &store->poll, &item->flag);
        item->poll = &store->poll;
        break;
    case ITEM_CENTER:
        store->center = writing ? *item->center : (struct hls_poll){0};
        pass_center(cursor, &store->center, &item->flag);
        item->center = &store->center;
        break;
    case ITEM_COMMAND:
        g_strlcpy(store->command, writing ? item->command : "", sizeof store->command);
        FIELD(item->flag, 1, 1);
        pass_text(cursor, store->command);
        item->command = store->command;
        break;
    case ITEM_MAIL:
        store->mail = writing ? *item->mail : (struct cunet_mail){0};
        pass_mail(cursor, &store->mail);
        item->mail = &store->mail;
        break;
    case ITEM_SKIP:
        store->skip = writing ? *item->skip : (struct item_skip){0};
        pass_skip(cursor, &store->skip);
        item->skip = &store->skip;
        break;
    case ITEM_SIGNAL:
        store->signal = writing ? *item->signal : (struct item_signal){0};
        pass_signal(cursor, &store->signal);
        item->signal = &store->signal;
        break;
    case ITEM_PINS:
        store->pins = writing ? *item->pins : (struct item_pins){0};
        FIELD(store->pins.sample_hz, 8, INT64_MAX);
        for (enum spi_pin pin = 0; pin < SPI_PINS; pin++)
            pass_string(cursor, store->pins.names[pin], sizeof store->pins.names[pin]);
        item->pins = &store->pins;
        break;
    case ITEM_TRANSFER:
        store->transfer = writing ? *item->transfer : (struct spi_transfer){0};
        FIELD(item->length_ns, 8, INT64_MAX);
        pass_transfer(cursor, &store->transfer);
        item->transfer = &store->transfer;
        break;
    case ITEM_PING:
        pass_address(cursor, &item->ping.src);
        pass_address(cursor, &item->ping.dst);
        break;
    default:
        break;
    }
}

size_t recording_write_fields(const struct item *item, uint8_t *bytes)
{
    struct item_store store;
    struct item copy = *item;
    struct cursor cursor = {.writing = true, .in = bytes};
    cursor.out = bytes;
    pass_fields(&cursor, &copy, &store);
    return cursor.at;
}

bool recording_read_fields(const uint8_t *bytes, size_t size, struct item *item, struct item_store *store)
{
    struct cursor cursor = {.in = bytes, .end = size};
    pass_fields(&cursor, item, store);
    return !cursor.bad;
}
