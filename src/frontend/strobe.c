#include "src/frontend/strobe.h"

#include "decoders/cunet/timing.h"

#include <math.h>
#include <string.h>

#define WIDTH_PULSES 2

static bool is_named(const char *name)
{
    g_autofree char *upper = g_ascii_strup(name, -1);
    return strstr(upper, "CYCT") != NULL;
}

static bool has_pulses(const struct searched_channel *channel, const struct line_config *line)
{
    const int64_t *const edges = (const int64_t *)(const void *)channel->edges->data;
    const double least_cycle =
        cunet_frame_pulses(CUNET_MIN_FS, false) * cunet_cycle_frames(CUNET_MIN_FS) * 0.99;
    uint32_t pulses = 0;
    for (uint32_t i = channel->start_level ? 0 : 1; i + 1 < channel->probed; i += 2, pulses++)
        if (fabs((double)(edges[i + 1] - edges[i]) / line->pulse_ticks - WIDTH_PULSES) > 0.75 ||
            (i >= 2 && (double)(edges[i] - edges[i - 2]) < least_cycle * line->pulse_ticks))
            return false;
    return pulses > 0;
}

static void set_level(struct strobe *strobe, int64_t tick, bool level)
{
    if (strobe->level && !level)
        g_array_append_val(strobe->ticks, tick);
    strobe->level = level;
}

void strobe_find(struct strobe *strobe, const struct channel_search *search,
                 const struct searched_channel *bus)
{
    const struct searched_channel *best = NULL;
    uint32_t most = 0;
    for (const struct searched_channel *channel = search->channels;
         channel < search->channels + search->count; channel++) {
        const uint32_t signs = 4U * ((int32_t)channel->number == search->strobe) +
                               2U * is_named(search->source->channel_names[channel->number]) +
                               has_pulses(channel, &bus->best.config);
        if (channel != bus && signs > most) {
            best = channel;
            most = signs;
        }
    }
    if (best == NULL)
        return;
    *strobe =
        (struct strobe){true, best->number, best->start_level, g_array_new(FALSE, FALSE, sizeof(int64_t)), 0};
    for (uint32_t i = 0; i < best->edges->len; i++)
        set_level(strobe, g_array_index(best->edges, int64_t, i), !strobe->level);
}

void strobe_clear(struct strobe *strobe)
{
    if (strobe->present)
        g_array_free(strobe->ticks, TRUE);
    strobe->present = false;
}

void strobe_slice(struct strobe *strobe, const struct line_slice *slice)
{
    for (uint32_t at = 0; (at = line_slice_next_edge(slice, at, strobe->level)) < slice->count;)
        set_level(strobe, slice->first_tick + at, !strobe->level);
}

void strobe_changes(struct strobe *strobe, const struct capture_change *changes, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (changes[i].channel == strobe->channel)
            set_level(strobe, changes[i].tick, changes[i].level);
}

void strobe_take(struct strobe *strobe)
{
    if (++strobe->taken * 2 >= strobe->ticks->len) {
        g_array_remove_range(strobe->ticks, 0, strobe->taken);
        strobe->taken = 0;
    }
}
