#include "ui/report/raw_frames.h"

#include "decoders/base/bits.h"

struct raw_frames_label raw_frames_label(uint32_t slot)
{
    struct raw_frames_label label;
    g_snprintf(label.text, sizeof label.text, "%s %u", slot < CUNET_STATIONS ? "SA" : "public",
               slot % CUNET_STATIONS);
    return label;
}

void raw_frames_append_hex(GString *out, const uint64_t *bits, uint32_t count, bool dots)
{
    for (uint32_t at = 0; at < count; at += 4) {
        const uint64_t digit = bits_mirror(bits_get(bits, at, MIN(count - at, 4)), 4);
        if (at > 0 && at % 32 == 0)
            g_string_append_c(out, ' ');
        g_string_append_c(out, dots && digit == 0 ? '.' : "0123456789abcdef"[digit]);
    }
}

void raw_frames_append_text(GString *out, const struct cunet_network *network)
{
    bool headed = false;
    for (uint32_t slot = 0; slot < CUNET_MAX_FRAMES; slot++) {
        const struct cunet_raw *const raw = &network->raw[slot];
        if (raw->bit_count == 0)
            continue;
        if (!headed)
            g_string_append(out, "\nEach frame's latest bits in hex, the first bit highest. Below: those "
                                 "that have changed.\n");
        headed = true;
        g_string_append_printf(out, "%-9s ", raw_frames_label(slot).text);
        raw_frames_append_hex(out, raw->bits, raw->bit_count, false);
        g_string_append_printf(out, "  %u bits\n%-10s", raw->bit_count, "");
        raw_frames_append_hex(out, raw->changing, raw->bit_count, true);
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

json_t *raw_frames_json(const struct cunet_network *network)
{
    json_t *const list = json_array();
    for (int slot = 0; slot < CUNET_MAX_FRAMES; slot++) {
        const struct cunet_raw *const raw = &network->raw[slot];
        if (raw->bit_count != 0)
            json_array_append_new(list, json_pack("{si so so}", slot < CUNET_STATIONS ? "sa" : "public",
                                                  slot % CUNET_STATIONS, "bits",
                                                  bits_json(raw->bits, raw->bit_count), "changing",
                                                  bits_json(raw->changing, raw->bit_count)));
    }
    return list;
}
