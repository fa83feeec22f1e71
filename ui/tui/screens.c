#include "ui/tui/view.h"

extern const struct view_screen overview_screen;
extern const struct view_screen memory_screen;
extern const struct view_screen links_screen;
extern const struct view_screen mail_screen;
extern const struct view_screen events_screen;
extern const struct view_screen signal_screen;
extern const struct view_screen registers_screen;
extern const struct view_screen values_screen;

const struct view_screen *const view_screens[] = {
    &overview_screen, &memory_screen,    &links_screen,  &mail_screen, &events_screen,
    &signal_screen,   &registers_screen, &values_screen, NULL,
};
