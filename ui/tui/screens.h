/* All that the terminal UI does differently for each bus. Each table is in a file screens_BUS.c. */
#ifndef TUI_SCREENS_H
#define TUI_SCREENS_H

#include "decoders/chip/registers.h"
#include "ui/report/stations.h"
#include "ui/tui/view.h"

#define SCREENS_MAX 12

extern const struct view_screen overview_screen, memory_screen, memory_hls_screen, links_screen, mail_screen,
    events_screen, signal_screen, registers_screen, values_screen, help_screen;

struct screens_tab {
    const struct view_screen *screen;
    const char *unavailable; /* if not NULL, this text is shown in place of the screen */
};

struct map_mark {
    const char *glyph;
    enum draw_style style;
};

struct bus_screens {
    struct screens_tab tabs[SCREENS_MAX]; /* up to the first with no screen */

    /* The header. */
    const char *transmitting, *transmitted; /* our chip's role: now, and in a recording */
    void (*draw_setup)(struct draw_area area, int column, const struct monitor_state *state);
    void (*draw_totals)(struct draw_area area, const struct monitor_state *state);

    /* The overview. These are NULL for a bus without stations. */
    struct map_mark (*map_mark)(const struct monitor_state *state, uint32_t sa);
    const char *(*map_legend)(const struct monitor_state *state);
    /* The top of a station's details, above its measurements. It takes its rows off the area. */
    void (*draw_station)(const struct monitor_state *state, struct draw_area *area, uint32_t sa);

    /* Memory and values. */
    uint32_t station_slots;                         /* how many slots of raw_frames_at() belong to stations */
    char *(*locate)(const struct map_value *value); /* its place in memory; the caller frees the text */

    /* Events and mail. */
    enum event_kind traffic_event, message_event; /* for the keys p and m */
    bool hides_traffic;                           /* until p is pressed */
    const char *message_name, *filter_example;
    const char *no_mail; /* why the list is empty, or NULL for the usual reasons */

    /* Registers: those to read from our chip, and those that follow from the state when there is no chip. */
    const struct chip_register *(*next_register)(const struct monitor_state *state, enum chip_kind chip,
                                                 const struct chip_register *reg);
    void (*derive_registers)(struct readings *readings, const struct monitor_state *state);
    const char *register_source;
    const char *no_registers; /* as no_mail */
};

extern const struct bus_screens screens_cunet, screens_spi, screens_hls, screens_raw;

static inline const struct bus_screens *screens_of(const struct monitor_state *state)
{
    static const struct bus_screens *const tables[] = {[BUS_CUNET] = &screens_cunet,
                                                       [BUS_RAW] = &screens_raw,
                                                       [BUS_SPI] = &screens_spi,
                                                       [BUS_HLS] = &screens_hls};
    return tables[state->bus];
}

#endif
