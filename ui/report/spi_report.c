#include "ui/report/spi_report.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"
#include "decoders/spi/tap_view.h"
#include "ui/report/json.h"
#include "ui/report/register_text.h"
#include "ui/report/safe.h"
#include "ui/report/summary.h"

#include <inttypes.h>

static const char *const command_names[16] = {
    [SPI_BYTE_READ] = "byte_read", [SPI_BYTE_WRITE] = "byte_write",     [SPI_GM_READ] = "gm_read",
    [SPI_GM_WRITE] = "gm_write",   [SPI_FLAG_GM_READ] = "flag_gm_read", [SPI_START_UP] = "startup",
};

static const char *const verdict_names[SPI_VERDICTS] = {
    [VERDICT_OK] = "ok",
    [VERDICT_UNCONFIRMED] = "unconfirmed",
    [VERDICT_OTHER] = "other",
    [VERDICT_REQUEST_CRC] = "request_crc",
    [VERDICT_RANGE] = "range",
    [VERDICT_REJECTED] = "rejected",
    [VERDICT_NO_REPLY] = "no_reply",
    [VERDICT_ECHO] = "echo",
    [VERDICT_REPLY_CRC] = "reply_crc",
    [VERDICT_SHORT] = "short",
};

static const char *const pin_names[SPI_PINS] = {"cs", "sck", "mosi", "miso"};

static GString *separate(GString *out)
{
    return g_string_append(out, out->len > 0 ? "; " : "");
}

static void append_meaning(GString *out, const struct chip_register *reg, uint64_t value, uint64_t known)
{
    const size_t end = out->len;
    register_text_meaning(g_string_append(out, ": "), reg, value, known);
    if (out->len == end + 2)
        g_string_truncate(out, end);
}

/* The registers and memories that a command touches, with the fields that it has whole. */
static void append_places(GString *out, const struct spi_access *access, bool writes)
{
    const uint32_t end = access->address + access->size;
    for (uint32_t at = access->address; at < end;) {
        const struct chip_area area = chip_area_at(CHIP_MKY44_SPI, at);
        const struct chip_register *const reg = chip_register_at(CHIP_MKY44_SPI, at);
        const uint32_t size = MIN(end, (uint32_t)area.address + area.size) - at;
        if (area.kind != AREA_RESERVED)
            g_string_append(separate(out), area.name);
        if (reg != NULL && access->data != NULL) {
            const uint32_t shift = 8 * (at - reg->address);
            const uint64_t idle = writes ? chip_register_mask(reg, ACCESS_READ_ONLY) : 0;
            append_meaning(out, reg, chip_load(access->data + (at - access->address), size) << shift,
                           bits_mask(8 * size) << shift & ~idle);
        }
        at += size;
    }
    if (access->ssr_known != 0)
        append_meaning(g_string_append(separate(out), "SSR"), chip_register_at(CHIP_MKY44_SPI, REG_SSR),
                       access->ssr, access->ssr_known);
}

/* Moves the text, if there is any, into the record. */
static void add_text(struct record *record, const char *name, GString *text, char note[RECORD_NOTE_BYTES])
{
    if (text->len > 0)
        record_add(record, name, RECORD_TEXT,
                   MIN(g_strlcpy(note, text->str, RECORD_NOTE_BYTES), RECORD_NOTE_BYTES - 1), note);
    g_string_free(text, TRUE);
}

static void add_command(struct record *record, const struct spi_transfer *transfer)
{
    const struct spi_command *const command = transfer->heard.command;
    const struct spi_access access = spi_transfer_access(transfer);
    record_add(record, "command", RECORD_WORD, 0, command_names[command->opcode]);
    record_add(record, "ok", transfer->verdict == VERDICT_UNCONFIRMED ? RECORD_UNKNOWN : RECORD_FLAG,
               transfer->verdict == VERDICT_OK, NULL);
    if (transfer->verdict > VERDICT_OTHER)
        record_add(record, "error", RECORD_WORD, 0, verdict_names[transfer->verdict]);
    if (command->opcode == SPI_START_UP)
        return;
    record_add(record, "address", RECORD_ADDRESS, access.address, NULL);
    if (command->header_size == 2)
        record_add(record, "sa", RECORD_NUMBER, transfer->heard.request.address, NULL);
    record_add(record, "data", access.data != NULL ? RECORD_HEX : RECORD_UNKNOWN, access.size, access.data);
    GString *const places = g_string_new(NULL);
    if (transfer->heard.in_range)
        append_places(places, &access, command->writes);
    add_text(record, "registers", places, record->notes[0]);
}

static void add_mark(struct record *record, const char *name, bool set)
{
    if (set)
        record_add(record, name, RECORD_FLAG, true, NULL);
}

void spi_report_describe(const struct spi_transfer *transfer, struct record *record)
{
    if (transfer->verdict != VERDICT_OTHER) {
        add_command(record, transfer);
    } else {
        record_add(record, "command", RECORD_UNKNOWN, 0, NULL);
        record_add(record, "ok", RECORD_FLAG, false, NULL);
    }
    if (transfer->verdict >= VERDICT_OTHER) {
        record_add(record, "mosi", RECORD_HEX, transfer->bits / 8, transfer->mosi);
        record_add(record, "miso", transfer->has_miso ? RECORD_HEX : RECORD_UNKNOWN, transfer->bits / 8,
                   transfer->miso);
    }
    if (transfer->bits % 8 != 0)
        record_add(record, "extra_bits", RECORD_NUMBER, transfer->bits % 8, NULL);
    add_mark(record, "reserved", spi_transfer_reserved(transfer));
    add_mark(record, "clock_high", transfer->clock_high);
    add_mark(record, "cut", transfer->cut);
    add_mark(record, "continues", transfer->continues);
    GString *const text = g_string_new(NULL);
    for (uint64_t rest = transfer->violated; rest != 0;) {
        const uint32_t timing = bits_pop(&rest);
        g_string_append_printf(separate(text), "%s %s %c %s", spi_limits[timing].name,
                               units_duration(transfer->worst_ns[timing]).text,
                               spi_limits[timing].maximum ? '>' : '<',
                               units_duration(transfer->limit_ns[timing]).text);
    }
    add_text(record, "timing", text, record->notes[1]);
}

static void append_counts(GString *out, const char *label, const char *const *names, const uint64_t *counts,
                          size_t size)
{
    g_string_append_printf(out, "%-11s", label);
    const size_t start = out->len;
    for (size_t i = 0; i < size; i++)
        if (counts[i] > 0)
            g_string_append_printf(out, "%s%s %" PRIu64, out->len > start ? ", " : "", names[i], counts[i]);
    g_string_append(out, out->len > start ? "\n" : "none\n");
}

static void append_timing(GString *out, const struct spi_totals *totals)
{
    const size_t start = out->len;
    for (enum spi_timing timing = 0; timing < SPI_TIMINGS; timing++)
        if (totals->violations[timing] > 0)
            summary_add_line(out, "Timing", "%s (%s) too %s in %" PRIu64 ", at worst %s",
                             spi_limits[timing].name, spi_limits[timing].meaning,
                             spi_limits[timing].maximum ? "long" : "short", totals->violations[timing],
                             units_duration(totals->worst_ns[timing]).text);
    if (totals->clock_high > 0)
        summary_add_line(out, "Timing", "SCK was high when CS fell in %" PRIu64 "; the chip needs SPI mode 1",
                         totals->clock_high);
    if (out->len == start)
        summary_add_line(out, "Timing", "no violation that this sample rate can show");
}

void spi_report_append_text(GString *out, const struct monitor_state *state)
{
    const struct spi_totals *const totals = state->spi;
    g_string_append(out, "Channels   ");
    for (enum spi_pin pin = 0; pin < SPI_PINS; pin++) {
        g_string_append_printf(out, "--%s ", pin_names[pin]);
        safe_append(out, state->spi_channels[pin] != NULL ? state->spi_channels[pin] : "none");
        g_string_append_c(out, pin + 1 < SPI_PINS ? ' ' : '\n');
    }
    append_counts(out, "Transfers", verdict_names, totals->verdicts, SPI_VERDICTS);
    append_counts(out, "Commands", command_names, totals->commands, G_N_ELEMENTS(command_names));
    if (totals->reserved > 0)
        summary_add_line(out, "Reserved", "%" PRIu64 " (commands that touch a reserved address)",
                         totals->reserved);
    append_timing(out, totals);
    if (state->gaps > 0)
        summary_add_line(out, "Gaps", "%" PRIu64 " (times that samples were lost)", state->gaps);
    if (state->poll.phase != PHASE_UNKNOWN)
        summary_add_line(out, "Phase", "%s", cunet_phase_name(state->poll.phase));
}

static json_t *counts_json(const char *const *names, const uint64_t *counts, size_t size)
{
    json_t *const object = json_object();
    for (size_t i = 0; i < size; i++)
        if (names[i] != NULL)
            json_put(object, names[i], json_count(counts[i]));
    return object;
}

json_t *spi_report_json(const struct monitor_state *state)
{
    const struct spi_totals *const totals = state->spi;
    json_t *const channels = json_object();
    for (enum spi_pin pin = 0; pin < SPI_PINS; pin++)
        json_put(channels, pin_names[pin], json_text(state->spi_channels[pin]));
    json_t *const timing = json_object();
    for (enum spi_timing i = 0; i < SPI_TIMINGS; i++)
        if (totals->violations[i] > 0)
            json_put(timing, spi_limits[i].name,
                     json_pack("{sI sI}", "transfers", (json_int_t)totals->violations[i], "worst_ns",
                               (json_int_t)totals->worst_ns[i]));
    return json_pack(
        "{so sI so so sI sI so}", "channels", channels, "transfers", (json_int_t)totals->transfers, "results",
        counts_json(verdict_names, totals->verdicts, SPI_VERDICTS), "commands",
        counts_json(command_names, totals->commands, G_N_ELEMENTS(command_names)), "reserved",
        (json_int_t)totals->reserved, "clock_high", (json_int_t)totals->clock_high, "timing", timing);
}
