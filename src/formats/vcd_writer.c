/* Writes a capture's blocks as a value change dump. */
#include "decoders/base/bits.h"
#include "src/formats/writer.h"

#include <math.h>
#include <string.h>

#define FLUSH_BYTES (1U << 20)
#define FINEST_EXPONENT 15  /* femtoseconds */
#define UNITS_A_SAMPLE 10.0 /* at least, where no unit divides the sample period */
#define ID_LETTERS 52

struct vcd_writer {
    struct capture_writer base;
    const struct capture_info *info;
    GString *text;
    long double units_per_tick;
    int64_t end_tick;
    int64_t stamp; /* the latest time written */
    bool has_sample;
    uint8_t sample[CAPTURE_MAX_CHANNELS / 8];
    char levels[CAPTURE_MAX_CHANNELS]; /* as written, or 0 */
};

/* PulseView makes a sample of every unit of time, so the coarsest unit that keeps the signal loads fastest.
 */
static uint32_t choose_exponent(double rate_hz)
{
    uint32_t exponent = 0;
    for (; exponent < FINEST_EXPONENT; exponent++) {
        const double units = pow(10, exponent) / rate_hz;
        if (units >= UNITS_A_SAMPLE || fabs(units - round(units)) < 1e-9 * units)
            break;
    }
    return exponent;
}

/* Letters alone, because some readers take # and $ at the head of a word for a time or a keyword. */
static void append_id(GString *text, uint32_t channel)
{
    static const char letters[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
    if (channel >= ID_LETTERS)
        g_string_append_c(text, letters[channel / ID_LETTERS]);
    g_string_append_c(text, letters[channel % ID_LETTERS]);
}

/* A name is one word, and no keyword. */
static void append_name(GString *text, const char *name)
{
    for (const char *at = name; *at != '\0'; at++)
        g_string_append_c(text, (guchar)*at <= ' ' || *at == '$' || *at == '\x7f' ? '_' : *at);
    if (name[0] == '\0')
        g_string_append_c(text, '_');
}

static void write_header(struct vcd_writer *writer)
{
    static const char *const units[] = {"s", "ms", "us", "ns", "ps", "fs"};
    static const int multiples[] = {1, 100, 10};
    const struct capture_info *const info = writer->info;
    const double rate_hz = (double)info->tick_hz / fmax(info->resolution_ticks, 1);
    const uint32_t exponent = choose_exponent(rate_hz);
    writer->units_per_tick = powl(10, exponent) / (long double)info->tick_hz;
    g_string_append_printf(writer->text,
                           "$version cunetmon $end\n$comment Acquisition at %.0f Hz $end\n"
                           "$timescale %d %s $end\n$scope module capture $end\n",
                           rate_hz, multiples[exponent % 3], units[(exponent + 2) / 3]);
    for (uint32_t channel = 0; channel < info->channel_count; channel++) {
        if (info->channel_names[channel] == NULL)
            continue;
        append_id(g_string_append(writer->text, "$var wire 1 "), channel);
        append_name(g_string_append_c(writer->text, ' '), info->channel_names[channel]);
        g_string_append(writer->text, " $end\n");
    }
    g_string_append(writer->text, "$upscope $end\n$enddefinitions $end\n");
}

static void write_time(struct vcd_writer *writer, int64_t tick)
{
    const int64_t stamp = (int64_t)((long double)tick * writer->units_per_tick + 0.5L);
    if (stamp <= writer->stamp)
        return;
    writer->stamp = stamp;
    char line[24];
    char *at = line + sizeof line;
    *--at = '\n';
    for (int64_t rest = stamp; rest > 0 || *at == '\n'; rest /= 10)
        *--at = (char)('0' + rest % 10);
    *--at = '#';
    g_string_append_len(writer->text, at, line + sizeof line - at);
}

static void write_level(struct vcd_writer *writer, int64_t tick, uint32_t channel, char level)
{
    if (channel >= writer->info->channel_count || writer->info->channel_names[channel] == NULL ||
        writer->levels[channel] == level)
        return;
    writer->levels[channel] = level;
    write_time(writer, tick);
    append_id(g_string_append_c(writer->text, level), channel);
    g_string_append_c(writer->text, '\n');
}

static void write_sample(struct vcd_writer *writer, const uint8_t *sample, int64_t tick)
{
    for (uint32_t byte = 0; byte < MIN(writer->info->unit_size, sizeof writer->sample); byte++) {
        uint32_t changed = writer->has_sample ? sample[byte] ^ writer->sample[byte] : UINT8_MAX;
        writer->sample[byte] = sample[byte];
        for (; changed != 0; changed &= changed - 1) {
            const uint32_t bit = bits_lowest(changed);
            write_level(writer, tick, 8 * byte + bit, bits_has(sample[byte], bit) ? '1' : '0');
        }
    }
    writer->has_sample = true;
}

static bool flush(struct vcd_writer *writer, size_t from_bytes, struct error *error)
{
    if (writer->text->len < from_bytes)
        return true;
    const bool written = output_write(writer->base.output, writer->text->str, writer->text->len, error);
    g_string_truncate(writer->text, 0);
    return written;
}

static bool write_block(struct capture_writer *base, const struct capture_block *block, struct error *error)
{
    struct vcd_writer *const writer = (struct vcd_writer *)base;
    if (block->kind == CAPTURE_GAP) {
        for (uint32_t channel = 0; channel < writer->info->channel_count; channel++)
            write_level(writer, writer->end_tick, channel, 'x');
        writer->has_sample = false;
    }
    for (size_t i = 0; block->kind != CAPTURE_GAP && i < block->count; i++) {
        if (block->kind == CAPTURE_SAMPLES)
            write_sample(writer, block->samples + i * writer->info->unit_size,
                         block->end_tick - (int64_t)(block->count - i));
        else
            write_level(writer, block->changes[i].tick, block->changes[i].channel,
                        block->changes[i].level ? '1' : '0');
        if (!flush(writer, FLUSH_BYTES, error))
            return false;
    }
    writer->end_tick = block->end_tick;
    return true;
}

static bool write_end(struct capture_writer *base, struct error *error)
{
    struct vcd_writer *const writer = (struct vcd_writer *)base;
    write_time(writer, writer->end_tick);
    return flush(writer, 0, error);
}

static void clear(struct capture_writer *base)
{
    g_string_free(((struct vcd_writer *)base)->text, TRUE);
}

struct capture_writer *capture_writer_open_vcd(const char *path, const struct capture_info *info,
                                               struct error *error)
{
    struct output *const output = output_open(path, error);
    if (output == NULL)
        return NULL;
    struct vcd_writer *const writer = g_new(struct vcd_writer, 1);
    *writer = (struct vcd_writer){.base = {output, write_block, write_end, clear},
                                  .info = info,
                                  .text = g_string_new(NULL),
                                  .stamp = -1};
    write_header(writer);
    return &writer->base;
}
