#include "ui/report/starter_map.h"

#include "decoders/base/bits.h"
#include "decoders/map/builder.h"
#include "ui/report/safe.h"
#include "ui/report/stations.h"
#include "ui/report/value_text.h"

#include <inttypes.h>
#include <string.h>

#define COLUMNS 100

static const char *const kind_names[] = {[PROFILE_SWITCHES] = "switch",
                                         [PROFILE_COUNTER] = "counter",
                                         [PROFILE_READING] = "reading",
                                         [PROFILE_OTHER] = "data"};

struct writer {
    const struct monitor_state *state;
    const struct profile *profile;
    enum map_order order;
    struct starter_map map;
};

G_GNUC_PRINTF(2, 3) static void add_comment(GString *out, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autoptr(GString) folded = g_string_new(NULL);
    safe_append_folded(folded, text, 0, COLUMNS);
    g_auto(GStrv) lines = g_strsplit(g_strchomp(folded->str), "\n", -1);
    for (char **line = lines; *line != NULL; line++)
        g_string_append_printf(out, "# %s\n", *line);
}

/* `bit` is negative for the whole number. */
static void add_value(struct writer *writer, const struct profile_guess *guess, uint32_t area, uint32_t sa,
                      int32_t bit)
{
    GString *const out = writer->map.text;
    const struct map_value *const value = &guess->value;
    const uint32_t byte = value->address % CUNET_BLOCK_BYTES;
    const bool hls = writer->profile->bus == BUS_HLS;
    if (writer->map.values == MAP_MAX_VALUES)
        return;
    writer->map.values++;
    g_string_append_printf(out, "\n[value]\nname = SA %u %s ", sa, kind_names[guess->kind]);
    if (hls)
        g_string_append(out, map_area_names[area]);
    else
        g_string_append_printf(out, "%u", byte);
    if (bit >= 0)
        g_string_append_printf(out, ".%d", bit);
    if (hls)
        g_string_append_printf(out, "\nsatellite = %u\nword = %s\n", sa, map_area_names[area]);
    else
        g_string_append_printf(out, "\nstation = %u\nbyte = %u\n", sa, byte);
    g_string_append_printf(out, "type = %c%u\n",
                           value->kind == MAP_FLOAT    ? 'f'
                           : value->kind == MAP_SIGNED ? 'i'
                                                       : 'u',
                           8 * value->size);
    if (!hls && value->size > 1 && value->order != writer->order)
        g_string_append_printf(out, "order = %s\n", map_order_names[value->order]);
    if (bit >= 0)
        g_string_append_printf(out, "bits = %d\n# last %u\n", bit, guess->track->last >> bit & 1);
    else
        g_string_append_printf(out, "# changes %" PRIu64 ", last %s\n", guess->track->changes,
                               value_text(value, map_raw(value, writer->profile->last.bytes)).text);
}

/* What never changed gets no value, but is listed in `fixed`. */
static void add_block(struct writer *writer, uint32_t area, uint32_t sa, GString *fixed)
{
    struct profile_guess guesses[CUNET_BLOCK_BYTES];
    const uint32_t count = profile_guess(writer->profile, area, sa, writer->order, guesses);
    for (const struct profile_guess *guess = guesses; guess < guesses + count; guess++) {
        const char *const joint = fixed->len > 0 ? ", " : "";
        if (guess->kind == PROFILE_FIXED && writer->profile->bus == BUS_HLS)
            g_string_append_printf(fixed, "%s%s = 0x%04x", joint, map_area_names[area], guess->track->last);
        else if (guess->kind == PROFILE_FIXED)
            g_string_append_printf(fixed, "%s%u = 0x%02x", fixed->len > 0 ? ", " : "byte ",
                                   guess->value.address % CUNET_BLOCK_BYTES, guess->track->last);
        else if (guess->kind != PROFILE_SWITCHES)
            add_value(writer, guess, area, sa, -1);
        else
            for (uint64_t rest = guess->track->moved; rest != 0;)
                add_value(writer, guess, area, sa, (int32_t)bits_pop(&rest));
    }
}

static void add_station(struct writer *writer, uint32_t sa)
{
    GString *const out = writer->map.text;
    const char *const station = stations_words(writer->state)->station;
    const int32_t owner =
        writer->state->network != NULL ? cunet_network_owner(writer->state->network, sa) : -1;
    const char *const name =
        writer->state->options->map != NULL ? map_station_name(writer->state->map, sa) : NULL;
    g_string_append_printf(out, "\n[%s %u]\n", station, sa);
    if (name != NULL)
        g_string_append_printf(out, strchr(name, '"') != NULL ? "name = '%s'\n" : "name = \"%s\"\n", name);
    else
        g_string_append_printf(out, "name = %c%s %u\n", g_ascii_toupper(station[0]), station + 1, sa);
    if (owner >= 0 && (uint32_t)owner != sa)
        add_comment(out, "A further block of station %d.", owner);
    writer->map.stations++;
    const size_t head_end = out->len;
    g_autoptr(GString) fixed = g_string_new(NULL);
    for (uint32_t area = 0; area < MAP_AREAS; area++)
        if (bits_has(writer->profile->last.known[area], sa))
            add_block(writer, area, sa, fixed);
    if (fixed->len > 0)
        g_string_insert(out, (gssize)head_end,
                        g_string_append_c(g_string_prepend(fixed, "# unchanged: "), '\n')->str);
}

static const char *why_no_values(const struct monitor_state *state, const struct profile *profile)
{
    for (uint32_t area = 0; area < MAP_AREAS; area++)
        if (profile->last.known[area] != 0)
            return "nothing in memory changed. Run it again while the machine works, or for longer";
    if (!state->tapped || state->spi != NULL)
        return "no memory was read";
    return state->layout == NULL
               ? "there is no packet layout, so the place of the data in a packet is not known. "
                 "See 'cunetmon learn', or add a --station"
           : !layout_has(state->layout, ROLE_DATA)
               ? "the packet layout has no data field. See 'cunetmon learn', or add a --station"
               : "no packet was read whole";
}

static GString *head_of(const struct writer *writer)
{
    const struct monitor_state *const state = writer->state;
    const enum numbering numbering = state->hls != NULL ? state->hls->numbering : state->network->numbering;
    GString *const out = g_string_new(NULL);
    add_comment(out, "A starter map, from %s of %s. Put in your own names, and give it with --map.",
                units_duration((double)state->now_ns).text, state->source->name);
    if (writer->map.no_values != NULL)
        add_comment(out, "It has no values, because %s.", writer->map.no_values);
    else
        add_comment(
            out,
            "The kinds (counter, switch, reading), sizes and signs are guesses from how the bytes changed; "
            "'data' changed with no pattern. Check each against the machine.");
    if (writer->map.order_is_guess)
        add_comment(out, "The byte order is a guess too: the packet layout has not settled the order of the "
                         "data. Bytes and "
                         "bits may move when it does, so settle it before you name them.");
    if (writer->map.values == MAP_MAX_VALUES)
        add_comment(out, "A map has at most %d values, so any further ones are left out.", MAP_MAX_VALUES);
    if (state->tapped && state->spi == NULL && numbering == NUMBERING_GUESS)
        add_comment(out, "The %s numbers are a guess; --members settles them.",
                    stations_words(state)->station);
    add_comment(
        out,
        "A value can also have a scale, an offset, a unit and words, as in: words = 0 = closed, 1 = open");
    g_string_append_printf(out, "format = %d\n", MAP_FORMAT);
    if (writer->profile->bus != BUS_HLS)
        g_string_append_printf(out, "order = %s\n", map_order_names[writer->order]);
    return out;
}

struct starter_map starter_map(const struct monitor_state *state, const struct profile *profile)
{
    struct writer writer = {state, profile, profile_order(profile), {.text = g_string_new(NULL)}};
    for (uint64_t rest = stations_listed(state); rest != 0;)
        add_station(&writer, bits_pop(&rest));
    writer.map.no_values = writer.map.values == 0 ? why_no_values(state, profile) : NULL;
    writer.map.order_is_guess = state->layout != NULL && layout_is_guess(state->layout, ROLE_DATA);
    g_autoptr(GString) head = head_of(&writer);
    g_string_prepend(writer.map.text, head->str);
    return writer.map;
}
