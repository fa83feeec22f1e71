#include "ui/tui/memory_raw.h"

#include "decoders/base/bits.h"
#include "ui/tui/screens.h"

#include <string.h>

#define LABEL_COLUMNS 9
#define GROUP_DIGITS 8

bool memory_raw_exists(const struct monitor_state *state)
{
    for (uint32_t slot = 0; slot < screens_of(state)->station_slots; slot++)
        if (raw_frames_at(state, slot)->bit_count != 0)
            return true;
    return false;
}

static bool knows_memory(const struct monitor_state *state)
{
    const uint64_t *const known = state->history->memory.image.known;
    return (known[0] | known[MAP_DO_AREA]) != 0;
}

bool memory_raw_shows(const struct monitor_state *state, const struct memory_raw *own)
{
    return memory_raw_exists(state) && (own->wanted || !knows_memory(state));
}

/* One row of a packet: its bits from `first` up to `end`. */
static void draw_digits(const struct memory_raw *own, const struct packet_raw *raw, const uint64_t *muted,
                        uint32_t first, uint32_t end, struct draw_area row)
{
    const uint32_t step = own->hex ? 4 : 1;
    for (uint32_t at = first; at < end; at += step) {
        const uint32_t count = MIN(step, end - at);
        const uint64_t changing = bits_get(raw->changing, at, count);
        const enum draw_style style = (changing & ~bits_get(muted, at, count)) != 0 ? STYLE_ACCENT_LIT
                                      : changing != 0                               ? STYLE_FAINT
                                                                                    : STYLE_PLAIN;
        const int digit = (int)((at - first) / step);
        draw_text(row, 0, LABEL_COLUMNS + digit + digit / GROUP_DIGITS, style, "%x",
                  (unsigned)bits_mirror(bits_get(raw->bits, at, count), step));
    }
}

const char *memory_raw_draw(const struct monitor_state *state, struct memory_raw *own, struct draw_area area)
{
    const struct draw_area foot = draw_take_bottom(&area, area.height > 1);
    const uint32_t groups = (uint32_t)MAX((area.width + 1 - LABEL_COLUMNS) / (GROUP_DIGITS + 1), 1);
    const uint32_t row_bits = groups * GROUP_DIGITS * (own->hex ? 4 : 1);
    int rows = 0;
    for (uint32_t slot = 0; slot < RAW_FRAMES_SLOTS; slot++)
        rows += (int)((raw_frames_at(state, slot)->bit_count + row_bits - 1) / row_bits);
    list_place_page(&own->list, rows, &area,
                    own->hex ? "Packet bits in hex, the first bit highest" : "Packet bits, as sent");
    int index = 0;
    for (uint32_t slot = 0; slot < RAW_FRAMES_SLOTS; slot++) {
        const struct packet_raw *const raw = raw_frames_at(state, slot);
        for (uint32_t first = 0; first < raw->bit_count; first += row_bits, index++) {
            if (index < own->list.first || index >= own->list.end)
                continue;
            const struct draw_area row = draw_take_top(&area, 1);
            if (first == 0)
                draw_text(row, 0, 0, STYLE_TITLE, "%s", raw_frames_label(state, slot).text);
            else
                draw_text(row, 0, 0, STYLE_FAINT, "%*s+%u", 3, "", first);
            draw_digits(own, raw, own->muted[slot], first, MIN(first + row_bits, raw->bit_count), row);
        }
    }
    draw_line(foot, 0, 0, STYLE_FAINT,
              "Lit bits have changed. 'cunetmon learn' can find a layout that shows memory.");
    return knows_memory(state) ? "f bits/hex  u/U mute/unmute  r memory" : "f bits/hex  u/U mute/unmute";
}

bool memory_raw_press(struct view *view, struct memory_raw *own, int key)
{
    if (key == 'r' && memory_raw_exists(view->state)) {
        own->wanted = !own->wanted;
    } else if (key == 'f' || key == 'F') {
        own->hex = !own->hex;
    } else if (key == 'u') {
        for (uint32_t slot = 0; slot < RAW_FRAMES_SLOTS; slot++)
            memcpy(own->muted[slot], raw_frames_at(view->state, slot)->changing, sizeof own->muted[slot]);
        view_say(view, "Muted the bits that have changed so far. U brings them back.");
    } else if (key == 'U') {
        memset(own->muted, 0, sizeof own->muted);
    } else {
        return list_press(&own->list, view, key) != LIST_IGNORED;
    }
    return true;
}
