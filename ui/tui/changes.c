#include "ui/tui/changes.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"

#define LIT_NS (NS_PER_S / 8)  /* a little longer than between two drawings */
#define BUSY_NS (5 * NS_PER_S) /* a bit that changed repeatedly, last within this time, is busy */

int64_t changes_latest_ns(const struct changes *self, const struct monitor_state *state, int first_bit,
                          int bits)
{
    int64_t latest_ns = HISTORY_NEVER;
    for (int bit = first_bit; bit < first_bit + bits; bit++)
        if (!bits_test(self->muted, (uint32_t)bit))
            latest_ns = MAX(latest_ns, state->history->changed_ns[bit]);
    return latest_ns;
}

enum draw_style changes_style(const struct changes *self, const struct monitor_state *state, int first_bit,
                              int bits)
{
    /* Shorten the highlight in a short capture, or every change in it would stay lit. */
    const int64_t least_ns = MAX(state->now_ns / 16, (int64_t)monitor_cycle_ns(state));
    const int64_t lit_ns = MIN(LIT_NS, least_ns);
    const int64_t age_ns = state->now_ns - changes_latest_ns(self, state, first_bit, bits);
    if (bits == 1 && bits_test(self->muted, (uint32_t)first_bit))
        return STYLE_FAINT;
    if (age_ns < lit_ns)
        return STYLE_ACCENT_LIT;
    return age_ns < 4 * lit_ns ? STYLE_STRONG : age_ns < 24 * lit_ns ? STYLE_ACCENT : STYLE_PLAIN;
}

void changes_append_muted(const struct changes *self, GString *out)
{
    uint32_t muted = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(self->muted); i++)
        muted += bits_count(self->muted[i]);
    if (muted > 0)
        g_string_append_printf(out, ", %u bits muted", muted);
}

static void mute(struct changes *self, struct view *view)
{
    const struct history *const history = view->state->history;
    bool found = false;
    for (uint32_t bit = 0; bit < G_N_ELEMENTS(history->changes); bit++)
        if (history->changes[bit] > 1 && view->state->now_ns - history->changed_ns[bit] < BUSY_NS) {
            bits_put(self->muted, bit, 1, 1);
            found = true;
        }
    view_say(view, "%s",
             found ? "Muted the bits that keep changing. u adds more, and U brings them back."
                   : "No bit keeps changing, so there is none to mute.");
}

bool changes_press(struct changes *self, struct view *view, int key)
{
    if (key == 'u')
        mute(self, view);
    else if (key == 'U')
        *self = (struct changes){0};
    return key == 'u' || key == 'U';
}
