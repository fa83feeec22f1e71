/* The screens of a line that is read as plain bits. */
#include "ui/tui/header.h"
#include "ui/tui/screens.h"

static void draw_setup(struct draw_area area, int column, const struct monitor_state *state)
{
    draw_text(area, 0, column, STYLE_PLAIN, "bus raw  channel %s", state->channel_name);
}

static void draw_totals(struct draw_area area, const struct monitor_state *state)
{
    int column = header_count(area, 0, "bursts", state->bursts, STYLE_PLAIN);
    column = header_count(area, column, "bits", state->raw_bits, STYLE_PLAIN);
    header_count(area, column, "violations", state->raw_violations, STYLE_WARNING);
}

const struct bus_screens screens_raw = {
    .tabs = {{&overview_screen, NULL},
             {&memory_screen, "This bus is read as plain bits, so it has no memory. Leave out --bus raw."},
             {&links_screen, "A raw signal has no stations. For a CUnet, leave out --bus raw."},
             {&mail_screen, "Raw bursts have no mail. For a CUnet, start without --bus raw."},
             {&events_screen, NULL},
             {&signal_screen, NULL},
             {&registers_screen, "Registers are inside a chip, so the line does not show them. Leave out "
                                 "--bus raw, and add --station."},
             {&values_screen, "This bus is read as plain bits, so it has no values. Leave out --bus raw."}},
    .transmitted = " was joined ",
    .draw_setup = draw_setup,
    .draw_totals = draw_totals,
    .traffic_event = EVENT_BURST,
    .message_event = EVENT_MAIL,
    .message_name = "mail",
    .filter_example = "gap or -burst",
};
