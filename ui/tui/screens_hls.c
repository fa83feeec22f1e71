/* The screens of an HLS. */
#include "decoders/base/bits.h"
#include "decoders/base/units.h"
#include "ui/report/raw_frames.h"
#include "ui/report/report_bus.h"
#include "ui/tui/header.h"
#include "ui/tui/panels.h"
#include "ui/tui/readings.h"

#include <limits.h>

static void draw_setup(struct draw_area area, int column, const struct monitor_state *state)
{
    const struct hls_network *const hls = state->hls;
    column = draw_text(area, 0, column, STYLE_PLAIN, "%s duplex  FS %s  LF %s  scan %s  ",
                       hls->duplex != HLS_DUPLEX_UNKNOWN ? names_duplex[hls->duplex] : "?",
                       hls->fs != 0 ? stations_count(hls->fs, 2).text : "?",
                       hls->lf_known ? stations_count(hls->lf, 1).text : "?",
                       monitor_cycle_ns(state) > 0 ? units_duration(monitor_cycle_ns(state)).text : "?");
    if (state->tapped)
        header_layout(area, column, state, " (ours)",
                      hls->fs != 0 && hls->numbering == NUMBERING_GUESS ? "  SA guessed" : "");
}

static void draw_totals(struct draw_area area, const struct monitor_state *state)
{
    const struct hls_network *const hls = state->hls;
    int column =
        header_lamps(area, state, "SCAN", hls->fs != 0 && state->now_ns - hls->command_ns < HEADER_LAMP_NS);
    if (stations_care_source(state) != NULL)
        column = header_count(area, column, "answering", bits_count(hls->answering), STYLE_PLAIN);
    header_packets(area, column, state);
}

static struct map_mark map_mark(const struct monitor_state *state, uint32_t sa)
{
    const struct hls_network *const hls = state->hls;
    if (sa == 0)
        return (struct map_mark){"C", STYLE_PLAIN};
    if (bits_has(hls->answering, sa))
        return hls->satellites[sa].dreq ? (struct map_mark){"R", STYLE_WARNING}
                                        : (struct map_mark){"#", STYLE_GOOD};
    if (sa <= hls->fs && hls->deaf)
        return (struct map_mark){"?", STYLE_PLAIN};
    if (sa <= hls->fs && bits_has(hls->heard, sa))
        return (struct map_mark){"x", STYLE_BAD};
    if (bits_has(state->expected, sa))
        return (struct map_mark){"!", STYLE_BAD};
    return (struct map_mark){sa <= hls->fs ? draw_glyph("·", ".") : " ", STYLE_FAINT};
}

static const char *map_legend(const struct monitor_state *state G_GNUC_UNUSED)
{
    return "C center  # answers  R DREQ  x silent  ! missing";
}

/* The measurements count its responses; these are the center's packets to it. */
static void draw_commands(struct draw_area *area, const struct monitor_state *state, const uint64_t *packets)
{
    GString *const text = g_string_new(NULL);
    bool alarming = false;
    for (enum measure measure = MEASURE_GOOD; measure <= MEASURE_CRC; measure++) {
        const struct stations_cell cell =
            stations_format(measure, report_packets(state, packets, measure), INT_MAX);
        g_string_append_printf(text, "%s %s   ", measure_kinds[measure].title, cell.text);
        alarming |= cell.alarming;
    }
    panels_fact(area, "Commands", alarming, g_strchomp(g_string_free(text, FALSE)));
}

static void draw_counters(struct draw_area *area, const struct hls_satellite *satellite)
{
    GString *const text = g_string_new(NULL);
    for (uint32_t counter = 1; counter < HLS_AREAS; counter++)
        g_string_append_printf(text, bits_has(satellite->known, counter) ? "%s %u  " : "%s ?  ",
                               map_area_names[counter], satellite->areas[counter]);
    panels_fact(area, "Counters", false, g_strchomp(g_string_free(text, FALSE)));
}

static void draw_station(const struct monitor_state *state, struct draw_area *area, uint32_t sa)
{
    const struct hls_satellite *const satellite = &state->hls->satellites[sa];
    const char *const name = map_station_name(state->map, sa);
    g_autofree char *title = g_strdup_printf("Satellite %u", sa);
    draw_heading(area, title, name != NULL ? name : "");
    panels_state(area, state, sa);
    draw_counters(area, satellite);
    panels_heard(area, state, satellite->heard_ns, state->tapped && !state->hls->deaf);
    draw_commands(area, state, satellite->packets[DIRECTION_COMMAND]);
}

static char *locate(const struct map_value *value)
{
    return g_strdup_printf("%s of satellite %u", map_area_names[value->area], bits_lowest(map_blocks(value)));
}

/* An MKY36's registers are followed by the control words of SA 1 to FS. */
static const struct chip_register *next_register(const struct monitor_state *state, enum chip_kind chip,
                                                 const struct chip_register *reg)
{
    const bool word = reg != NULL && reg->address < MKY36_DO;
    const struct chip_register *const next = word ? NULL : chip_register_next(chip, reg);
    const uint32_t sa = word ? reg->address / 2U + 1 : 1;
    return next == NULL && sa <= MAX(state->hls->fs, state->center.fs)
               ? chip_word_at(mky36_word(MKY36_CONTROL, sa))
               : next;
}

static void derive_registers(struct readings *readings, const struct monitor_state *state)
{
    const struct hls_poll *const poll = &state->center;
    if (state->polls == 0)
        return;
    readings_add(readings, chip_register_at(CHIP_MKY36, MKY36_SCR), poll->scr, UINT64_MAX);
    readings_add(readings, chip_register_at(CHIP_MKY36, MKY36_SSR), poll->ssr, UINT64_MAX);
    readings_add(readings, chip_register_at(CHIP_MKY36, MKY36_BCR), poll->bcr, UINT64_MAX);
    for (uint32_t sa = 1; sa <= poll->fs; sa++)
        readings_add(readings, chip_word_at(mky36_word(MKY36_CONTROL, sa)), poll->words[HLS_POLL_CONTROL][sa],
                     UINT64_MAX);
}

const struct bus_screens screens_hls = {
    /* A satellite has one link, and no mail. The other screens keep their keys. */
    .tabs = {{&overview_screen, NULL},
             {&memory_hls_screen, NULL},
             {&events_screen, NULL},
             {&signal_screen, NULL},
             {&registers_screen, NULL},
             {&values_screen, NULL}},
    .transmitting = " SCANNING ",
    .transmitted = " was scanning ",
    .draw_setup = draw_setup,
    .draw_totals = draw_totals,
    .map_mark = map_mark,
    .map_legend = map_legend,
    .draw_station = draw_station,
    .station_slots = RAW_FRAMES_SLOTS,
    .locate = locate,
    .traffic_event = EVENT_PACKET,
    .hides_traffic = true,
    .message_event = EVENT_DREQ,
    .message_name = "DREQ",
    .filter_example = "error,dreq or -check1",
    .next_register = next_register,
    .derive_registers = derive_registers,
    .register_source = "from the poll",
};
