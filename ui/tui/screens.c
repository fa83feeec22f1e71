#include "ui/tui/view.h"

extern const struct view_screen overview_screen;
extern const struct view_screen mail_screen;
extern const struct view_screen events_screen;
extern const struct view_screen registers_screen;
extern const struct view_screen memory_screen, values_screen;

const struct view_screen *const view_screens[] = {
    &overview_screen, &memory_screen, &mail_screen, &events_screen, &registers_screen, &values_screen, NULL,
};
