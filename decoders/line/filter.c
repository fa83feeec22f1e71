#include "decoders/line/filter.h"

#include <math.h>
#include <string.h>

/* Just under one sample at 4 a pulse: a chip's receiver samples no slower than that, so it sees such a spike.
 */
#define GLITCH_PULSES 0.245
#define RINGING_PULSES 0.75 /* a longer cluster of spikes hides a pulse */
#define REST_PULSES 3

uint32_t line_filter_glitches(const struct line_widths *widths, int64_t *edges, uint32_t count)
{
    const int64_t glitch = (int64_t)(widths->config.pulse_ticks * GLITCH_PULSES);
    const int64_t ringing = (int64_t)(widths->config.pulse_ticks * RINGING_PULSES);
    if (glitch == 0)
        return count;
    uint32_t kept = 0;
    for (uint32_t first = 0, end = 1; first < count; first = end++) {
        while (end < count && edges[end] - edges[end - 1] <= glitch)
            end++;
        /* Ringing follows the true edge, so an odd cluster keeps its first. */
        const uint32_t keep = edges[end - 1] - edges[first] > ringing ? end - first : (end - first) % 2;
        for (uint32_t i = 0; i < keep; i++)
            edges[kept++] = edges[first + i];
    }
    return kept;
}

static bool is_chatter(const struct line_widths *widths, int64_t width, bool rest_on_both_sides)
{
    const uint8_t doubt = line_width_of(widths, width).doubt;
    return (doubt & (rest_on_both_sides ? LINE_DOUBT_NARROW : LINE_DOUBT_BAD)) != 0;
}

uint32_t line_filter_chatter(const struct line_widths *widths, int64_t *edges, uint32_t count,
                             bool rest_before, bool rest_after)
{
    const int64_t rest = (int64_t)ceil(widths->config.pulse_ticks * (REST_PULSES - 0.01));

    /* Forwards for spikes after a rest, then backwards for those before one: each removal lengthens the rest.
     */
    uint32_t kept = 0;
    for (uint32_t i = 0; i < count; i++) {
        const bool before = kept > 0 ? edges[i] - edges[kept - 1] >= rest : rest_before;
        if (before && i + 1 < count &&
            is_chatter(widths, edges[i + 1] - edges[i],
                       i + 2 < count ? edges[i + 2] - edges[i + 1] >= rest : rest_after))
            i++;
        else
            edges[kept++] = edges[i];
    }
    uint32_t first = kept;
    for (uint32_t i = kept; i-- > 0;) {
        const bool after = first < kept ? edges[first] - edges[i] >= rest : rest_after;
        if (after && i > 0 && is_chatter(widths, edges[i] - edges[i - 1], false))
            i--;
        else
            edges[--first] = edges[i];
    }
    if (first > 0)
        memmove(edges, edges + first, (kept - first) * sizeof *edges);
    return kept - first;
}
