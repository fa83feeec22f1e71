#include "ui/report/inventory_report.h"

#include "decoders/base/units.h"
#include "ui/report/json.h"
#include "ui/report/names.h"
#include "ui/report/safe.h"

#define MAX_NAME_COLUMNS 40

static const char *const kind_words[] = {
    [INVENTORY_UNKNOWN] = "unknown", [INVENTORY_CONSTANT] = "constant",     [INVENTORY_OTHER] = "other",
    [INVENTORY_CLOCK] = "clock",     [INVENTORY_STROBE] = "strobe",         [INVENTORY_UART] = "uart",
    [INVENTORY_SPI] = "spi",         [INVENTORY_MANCHESTER] = "manchester",
};
static const char *const pin_words[] = {
    [PIN_CS] = "cs", [PIN_SCK] = "sck", [PIN_MOSI] = "mosi", [PIN_MISO] = "miso"};

static double sample_rate_hz(const struct capture_info *source)
{
    return source->resolution_ticks > 0 ? (double)source->tick_hz / source->resolution_ticks : 0;
}

static double length_s(const struct inventory *inventory)
{
    return (double)inventory->end_tick / (double)inventory->source->tick_hz;
}

static void describe_spi(GString *out, const struct inventory_channel *channel)
{
    static const char *const roles[] = {
        [PIN_CS] = "chip select", [PIN_SCK] = "clock", [PIN_MOSI] = "MOSI", [PIN_MISO] = "MISO"};
    g_string_append_printf(out, "SPI %s", channel->pin_is_guess ? "data" : roles[channel->pin]);
    if (channel->rate_hz > 0)
        g_string_append_printf(out, " of %s", units_rate(channel->rate_hz, "Hz").text);
}

static void describe(GString *out, const struct inventory_channel *channel)
{
    const char *const level = channel->level ? "high" : "low";
    switch (channel->kind) {
    case INVENTORY_UNKNOWN:
        g_string_append(out, "no known level");
        break;
    case INVENTORY_CONSTANT:
        g_string_append_printf(out, "constant, %s", level);
        break;
    case INVENTORY_CLOCK:
        g_string_append_printf(out, "a clock of %s", units_rate(channel->rate_hz, "Hz").text);
        break;
    case INVENTORY_STROBE:
        g_string_append_printf(out, "a strobe, %s for %s every %s", level,
                               units_duration(channel->width_ns).text,
                               units_duration(NS_PER_S / channel->rate_hz).text);
        break;
    case INVENTORY_UART:
        g_string_append_printf(out, "UART-like characters at %s", units_rate(channel->rate_hz, "bps").text);
        break;
    case INVENTORY_SPI:
        describe_spi(out, channel);
        break;
    case INVENTORY_MANCHESTER:
        if (channel->role != NULL)
            g_string_append_printf(out, "%s %s", channel->role->bus, channel->role->carries);
        else
            g_string_append(out, channel->packets ? "Manchester packets" : "Manchester code");
        g_string_append_printf(out, " at %s", units_rate(channel->rate_hz, "bps").text);
        if (channel->idle != LINE_IDLE_AUTO)
            g_string_append_printf(out, ", idle %s", names_idle[channel->idle]);
        break;
    case INVENTORY_OTHER:
        g_string_append(out, "something else");
        if (channel->width_ns > 0)
            g_string_append_printf(out, ", with edges typically %s apart",
                                   units_duration(channel->width_ns).text);
        break;
    }
    if (channel->too_slow)
        g_string_append(out, ", sampled too slowly to decode");
}

/* Returns its width on a terminal. */
static int append_name(GString *out, const struct inventory *inventory, uint32_t index)
{
    const size_t start = out->len;
    int columns = 0;
    safe_append(out, inventory->source->channel_names[inventory->channels[index].number]);
    for (const char *at = out->str + start; *at != '\0'; at = g_utf8_next_char(at))
        columns += g_unichar_iszerowidth(g_utf8_get_char(at)) ? 0 : 1 + g_unichar_iswide(g_utf8_get_char(at));
    return columns;
}

static void append_channels(GString *out, const struct inventory *inventory)
{
    g_autoptr(GString) scratch = g_string_new(NULL);
    int width = 4;
    for (uint32_t i = 0; i < inventory->count; i++) {
        const int columns = append_name(scratch, inventory, i);
        width = CLAMP(columns, width, MAX_NAME_COLUMNS);
    }
    g_string_append_printf(out, "\n%4s  %-*s  %10s  Seems to carry\n", "N", width, "Name", "Edges");
    for (uint32_t i = 0; i < inventory->count; i++) {
        const struct inventory_channel *const channel = &inventory->channels[i];
        g_string_append_printf(out, "%4u  ", channel->number);
        const int columns = append_name(out, inventory, i);
        g_string_append_printf(out, "%*s  %10" G_GUINT64_FORMAT "  ", MAX(width - columns, 0), "",
                               channel->edges);
        describe(out, channel);
        g_string_append_c(out, '\n');
    }
}

GString *inventory_text(const struct inventory *inventory, bool whole)
{
    const struct capture_info *const source = inventory->source;
    GString *const out = g_string_new("Source  ");
    safe_append(out, source->name);
    g_string_append_printf(out, "\nFormat  %s\nRate    %s", source->format,
                           sample_rate_hz(source) > 0 ? units_rate(sample_rate_hz(source), "S/s").text
                                                      : "not stated");
    g_string_append_printf(out, "\nLength  %s%s", whole ? "" : "at least ",
                           units_duration(length_s(inventory) * NS_PER_S).text);
    if (source->unit_size != 0 && inventory->gaps == 0)
        g_string_append_printf(out, ", %" G_GINT64_FORMAT " samples", inventory->end_tick);
    if (inventory->gaps > 0)
        g_string_append_printf(out, ", with %" G_GUINT64_FORMAT " gap%s", inventory->gaps,
                               inventory->gaps == 1 ? "" : "s");
    append_channels(g_string_append_c(out, '\n'), inventory);
    return out;
}

static json_t *rate_json(double hz)
{
    return hz <= 0 ? json_null() : hz >= 100 ? json_integer((json_int_t)(hz + 0.5)) : json_real(hz);
}

static json_t *channel_json(const struct inventory *inventory, const struct inventory_channel *channel)
{
    const enum inventory_kind kind = channel->kind;
    json_t *const object = json_pack("{s:I, s:o, s:I, s:s}", "number", (json_int_t)channel->number, "name",
                                     json_text(inventory->source->channel_names[channel->number]), "edges",
                                     (json_int_t)channel->edges, "carries", kind_words[kind]);
    if (kind == INVENTORY_CONSTANT || kind == INVENTORY_STROBE)
        json_put(object, "level", json_string(channel->level ? "high" : "low"));
    if (channel->rate_hz > 0)
        json_put(object, kind == INVENTORY_MANCHESTER || kind == INVENTORY_UART ? "baud" : "frequency",
                 rate_json(channel->rate_hz));
    if (channel->width_ns > 0)
        json_put(object, "width_ns", json_real(channel->width_ns));
    if (kind == INVENTORY_SPI)
        json_put(object, "pin", json_string(channel->pin_is_guess ? "data" : pin_words[channel->pin]));
    if (kind == INVENTORY_MANCHESTER) {
        json_put(object, "packets", json_boolean(channel->packets));
        json_put(object, "idle",
                 channel->idle != LINE_IDLE_AUTO ? json_string(names_idle[channel->idle]) : NULL);
    }
    if (channel->role != NULL)
        json_put(object, channel->role->key, json_string(channel->role->carries));
    if (channel->too_slow)
        json_put(object, "too_slow", json_true());
    return object;
}

json_t *inventory_json(const struct inventory *inventory, bool whole)
{
    json_t *const channels = json_array();
    for (uint32_t i = 0; i < inventory->count; i++)
        json_array_append_new(channels, channel_json(inventory, &inventory->channels[i]));
    return json_pack("{s:o, s:s, s:o, s:f, s:b, s:I, s:o}", "source", json_text(inventory->source->name),
                     "format", inventory->source->format, "sample_rate",
                     rate_json(sample_rate_hz(inventory->source)), "duration", length_s(inventory), "whole",
                     whole, "gaps", (json_int_t)inventory->gaps, "channels", channels);
}
