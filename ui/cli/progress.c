#include "ui/cli/print.h"

#include <glib.h>
#include <stdbool.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#define QUIET_US 500000 /* shorter work shows no bar */
#define REDRAW_US 100000
#define MAX_CELLS 40
#define TEXT_COLUMNS 24 /* the brackets, the percentage, the time left, and a column to spare */

/* There is one terminal, and every way of printing must be able to wipe it. */
static struct {
    int64_t start_us, due_us;
    double fraction;
    int columns; /* that are drawn now */
    bool off;
} bar;

static void put(const char *text)
{
    if (write(STDERR_FILENO, text, strlen(text)) < 0)
        bar.off = true;
}

static int count_cells(void)
{
    struct winsize size = {0};
    if (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) != 0 || size.ws_col == 0)
        return MAX_CELLS;
    return MIN(size.ws_col - TEXT_COLUMNS, MAX_CELLS);
}

static bool in_background(void)
{
    const pid_t group = tcgetpgrp(STDERR_FILENO);
    return group > 0 && group != getpgrp();
}

static void draw(double elapsed_s)
{
    const int cells = count_cells();
    if (cells <= 0 || in_background())
        return;
    GString *const text = g_string_new("\r[");
    for (int cell = 0; cell < cells; cell++)
        g_string_append_c(text, cell < (int)(bar.fraction * cells) ? '#' : '.');
    g_string_append_printf(text, "] %3d%%", (int)(bar.fraction * 100));
    if (bar.fraction >= 0.001) {
        const int left_s = (int)MIN(elapsed_s * (1 - bar.fraction) / bar.fraction + 1, 9999 * 60);
        g_string_append_printf(text, "  %d:%02d left", left_s / 60, left_s % 60);
    }
    while ((int)text->len - 1 < bar.columns)
        g_string_append_c(text, ' ');
    bar.columns = (int)text->len - 1;
    put(text->str);
    g_string_free(text, TRUE);
}

void progress_update(double fraction, int64_t now_ns, int64_t limit_ns)
{
    if (limit_ns > 0)
        fraction = MAX(fraction, (double)now_ns / (double)limit_ns);
    if (bar.off || fraction < 0)
        return;
    const int64_t now_us = g_get_monotonic_time();
    /* A step back is the next source's start. */
    if (bar.start_us == 0 || MIN(fraction, 1) < bar.fraction) {
        bar.off = !isatty(STDERR_FILENO);
        bar.start_us = now_us;
        bar.due_us = now_us + QUIET_US;
    }
    bar.fraction = MIN(fraction, 1);
    if (now_us < bar.due_us)
        return;
    bar.due_us = now_us + REDRAW_US;
    draw((double)(now_us - bar.start_us) / G_USEC_PER_SEC);
}

void progress_clear(void)
{
    if (bar.columns == 0)
        return;
    g_autofree char *blank = g_strdup_printf("\r%*s\r", bar.columns, "");
    bar.columns = 0;
    put(blank);
}

void progress_before_results(void)
{
    struct stat status;
    if (bar.off || fstat(STDOUT_FILENO, &status) != 0 || S_ISREG(status.st_mode))
        return;
    /* The reader of a pipe, such as less or grep, may write to the terminal at any time from now on. */
    bar.off = !S_ISCHR(status.st_mode);
    if (bar.off || isatty(STDOUT_FILENO))
        progress_clear();
}
