#include "ui/report/raw_frames.h"

#include "decoders/base/bits.h"
#include "ui/report/report_bus.h"

const struct packet_raw *raw_frames_at(const struct monitor_state *state, uint32_t slot)
{
    static const struct packet_raw none;
    const struct packet_raw *const raw =
        report_bus(state)->frame != NULL ? report_bus(state)->frame(state, slot).raw : NULL;
    return raw != NULL ? raw : &none;
}

struct raw_frames_label raw_frames_label(const struct monitor_state *state, uint32_t slot)
{
    struct raw_frames_label label;
    const struct report_frame frame = report_bus(state)->frame(state, slot);
    g_snprintf(label.text, sizeof label.text, "%s %u", frame.label, frame.number);
    return label;
}

/* The first bit is the highest. With `dots`, a digit of 0 is shown as a dot. */
static void append_hex(GString *out, const uint64_t *bits, uint32_t count, bool dots)
{
    for (uint32_t at = 0; at < count; at += 4) {
        const uint64_t digit = bits_mirror(bits_get(bits, at, MIN(count - at, 4)), 4);
        if (at > 0 && at % 32 == 0)
            g_string_append_c(out, ' ');
        g_string_append_c(out, dots && digit == 0 ? '.' : "0123456789abcdef"[digit]);
    }
}

void raw_frames_append_text(GString *out, const struct monitor_state *state)
{
    bool headed = false;
    for (uint32_t slot = 0; slot < RAW_FRAMES_SLOTS; slot++) {
        const struct packet_raw *const raw = raw_frames_at(state, slot);
        if (raw->bit_count == 0)
            continue;
        if (!headed)
            g_string_append(out, "\nEach frame's latest bits in hex, the first bit highest. Below: those "
                                 "that have changed.\n");
        headed = true;
        g_string_append_printf(out, "%-9s ", raw_frames_label(state, slot).text);
        append_hex(out, raw->bits, raw->bit_count, false);
        g_string_append_printf(out, "  %u bits\n%-10s", raw->bit_count, "");
        append_hex(out, raw->changing, raw->bit_count, true);
        g_string_append_c(out, '\n');
    }
}

static json_t *bits_json(const uint64_t *bits, uint32_t count)
{
    char text[LAYOUT_MAX_BITS];
    for (uint32_t i = 0; i < count; i++)
        text[i] = bits_test(bits, i) ? '1' : '0';
    return json_stringn(text, count);
}

json_t *raw_frames_json(const struct monitor_state *state)
{
    json_t *const list = json_array();
    for (uint32_t slot = 0; slot < RAW_FRAMES_SLOTS; slot++) {
        const struct packet_raw *const raw = raw_frames_at(state, slot);
        if (raw->bit_count == 0)
            continue;
        const struct report_frame place = report_bus(state)->frame(state, slot);
        json_t *const frame =
            json_pack("{si ss*}", place.key, (int)place.number, "direction", place.direction);
        json_object_set_new(frame, "bits", bits_json(raw->bits, raw->bit_count));
        json_object_set_new(frame, "changing", bits_json(raw->changing, raw->bit_count));
        json_array_append_new(list, frame);
    }
    return list;
}
