#include "ui/tui/view.h"

extern const struct view_screen overview_screen;

const struct view_screen *const view_screens[] = {
    &overview_screen,
    NULL,
};
