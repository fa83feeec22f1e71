#include "ui/tui/dissect.h"

#include "decoders/base/bits.h"
#include "decoders/layout/reader.h"

#include <inttypes.h>

static struct dissect_part *add_part(struct dissection *out, const char *name, int begin, int end)
{
    struct dissect_part *const part = &out->parts[out->count];
    *part = (struct dissect_part){.begin = begin, .end = end, .name = name};
    out->count += begin < end;
    return part;
}

static void format_value(struct dissect_part *part, const struct layout_field *field, uint32_t width,
                         uint64_t value)
{
    char *const text = part->value.text;
    if (field->role == ROLE_DATA && width == 8 * MAP_WORD_BYTES)
        g_snprintf(part->number, sizeof part->number, "%04" PRIx64, value);
    else if (field->role == ROLE_DATA)
        g_snprintf(part->number, sizeof part->number, "%016" PRIx64, GUINT64_SWAP_LE_BE(value));
    else if (field->role == ROLE_CRC || field->role == ROLE_STATUS || field->role == ROLE_UNKNOWN)
        g_snprintf(part->number, sizeof part->number, "0x%0*" PRIX64, (int)(width + 3) / 4, value);
    else
        g_snprintf(part->number, sizeof part->number, "%" PRIu64, value);
    g_strlcpy(text, field->role == ROLE_STATUS ? units_set(value).text : part->number,
              sizeof part->value.text);
    for (uint32_t meaning = 0; meaning < field->code_count; meaning++)
        if (field->codes[meaning] == (int32_t)value)
            g_strlcpy(text, layout_code_name(field->role, meaning), sizeof part->value.text);
}

/* Returns the pulse after the last field. */
static int add_fields(struct dissection *out, const struct layout *layout, const struct packet *packet,
                      uint32_t fs)
{
    const int last = out->first_pulse + 2 * packet->bit_count;
    struct layout_plan plan;
    packet_plan(layout, packet, fs, &plan);
    for (uint32_t i = 0; i < layout->field_count; i++) {
        const struct layout_field *const field = &layout->fields[i];
        const uint32_t width = (uint32_t)(plan.at[i + 1] - plan.at[i]);
        const bool placed = field->role == ROLE_UNKNOWN || !bits_has(plan.absent, field->role);
        const int begin = out->first_pulse + 2 * plan.at[i];
        const int end = begin + 2 * (int)width;
        struct dissect_part *const part =
            add_part(out, placed ? field->name : "unknown", begin, MIN(end, last));
        if (end > last)
            part->value = (struct units_text){"cut"};
        else if (placed && field->role == ROLE_DATA) /* each piece shows the whole */
            format_value(part, field, layout->bus == BUS_HLS ? 16 : 64,
                         packet_data(layout, &plan, packet->bits));
        else if (placed && width > 0 && width <= 64)
            format_value(part, field, width, packet_field(field, packet->bits, plan.at[i], width));
    }
    return out->first_pulse + 2 * plan.at[layout->field_count];
}

static const char *verdict_of(const struct event *event, const struct layout *layout)
{
    if (event->kind == EVENT_STRAY)
        return "It is off the frame grid, or is no packet.";
    if (event->packet == NULL)
        return event->violation ? "It fails the RZ test, so its bits cannot be trusted."
                                : "It passes the RZ test.";
    if (event->packet->verdict == PACKET_RZ)
        return "It fails the RZ test, so its bits cannot be trusted.";
    if (event->packet->verdict == PACKET_FORMAT)
        return event->packet->bad_pulse != LINE_NO_PULSE ? "Its start pattern is wrong."
                                                         : "Its length or address does not fit the network.";
    if (event->packet->verdict == PACKET_CRC)
        return "Its CRC is wrong, which does not tell which bit is.";
    return layout != NULL ? "It is good."
                          : "Its shape is good. Fields need a layout, which 'cunetmon learn' finds.";
}

void dissect(struct dissection *out, const struct monitor_state *state, const struct history_entry *entry)
{
    struct spi_transfer room;
    const struct event event = history_event(entry, &room);
    const struct line_burst *const burst = event.burst;
    const struct layout *const layout = event.kind != EVENT_BURST ? state->layout : NULL;
    struct packet packet = {.bad_pulse = MIN(burst->bad_pulse, line_burst_violation(burst, 0))};
    out->burst = burst;
    out->inverted = state->polarity == LINE_POLARITY_INVERTED;
    out->verdict = verdict_of(&event, layout);
    out->faulty = event.kind == EVENT_ERROR || event.kind == EVENT_STRAY || event.violation;
    out->count = 0;
    if (event.packet != NULL) {
        packet = *event.packet;
    } else if (layout != NULL && burst->pulse_count > 0) {
        struct packet_entry stray;
        packet_decode(layout, burst, out->inverted, &stray);
        packet = stray.burst.start_ns == burst->start_ns ? stray.packet : packet;
    }
    out->bad_pulse = packet.bad_pulse;
    if (packet.bit_count == 0) {
        /* With no start pattern, only the long pulses tell how they pair. A bit may begin in the idle line.
         */
        const int32_t pairing = line_burst_pairing(burst, line_burst_unclean_head(burst));
        const bool odd = pairing < 0 && event.bits != NULL
                             ? bits_test(event.bits, 0) == (bits_test(burst->pulses, 0) != out->inverted)
                             : pairing == 1;
        out->first_pulse = odd ? -1 : 0;
        return;
    }
    out->first_pulse = packet.first_pulse;
    /* The pair that carries the responses can have a polarity of its own. */
    if (event.hls == EVENT_HLS_RESPONSE && packet.verdict != PACKET_RZ && out->first_pulse >= 0)
        out->inverted = bits_test(packet.bits, 0) == bits_test(burst->pulses, (uint32_t)out->first_pulse);
    add_part(out, "start", 0, out->first_pulse);
    const int end = out->first_pulse + 2 * packet.bit_count;
    if (layout != NULL)
        add_part(out, "extra", add_fields(out, layout, &packet, event.fs), end);
}
