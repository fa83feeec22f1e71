#include "ui/tui/view.h"

extern const struct view_screen overview_screen;
extern const struct view_screen memory_screen;
extern const struct view_screen memory_hls_screen;
extern const struct view_screen links_screen;
extern const struct view_screen mail_screen;
extern const struct view_screen events_screen;
extern const struct view_screen signal_screen;
extern const struct view_screen registers_screen;
extern const struct view_screen values_screen;

const struct view_screen *const *view_screens(const struct monitor_state *state)
{
    static const struct view_screen *const cunet[] = {
        &overview_screen, &memory_screen,    &links_screen,  &mail_screen, &events_screen,
        &signal_screen,   &registers_screen, &values_screen, NULL,
    };
    /* A satellite has one link, and no mail. The other screens keep their keys. */
    static const struct view_screen *const hls[] = {&overview_screen,
                                                    &memory_hls_screen,
                                                    &events_screen,
                                                    &signal_screen,
                                                    &registers_screen,
                                                    &values_screen,
                                                    NULL};
    return state->hls != NULL ? hls : cunet;
}
