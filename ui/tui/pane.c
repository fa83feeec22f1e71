#include "ui/tui/pane.h"

#include "ui/console/console.h"

#include <stdlib.h>
#include <string.h>

#include <readline/readline.h>

#define OUTPUT_LINES 2000
#define SCROLL_LINES 5

struct output_line {
    enum draw_style style;
    char text[];
};

/* The only global in the terminal UI: readline's callbacks take no context. */
static struct pane *the_pane;

void pane_print(struct pane *pane, enum draw_style style, const char *text)
{
    g_auto(GStrv) lines = g_strsplit(*text != '\0' ? text : " ", "\n", -1);
    for (char **from = lines; *from != NULL; from++) {
        struct output_line *const line = g_malloc(sizeof *line + strlen(*from) + 1);
        line->style = style;
        g_strlcpy(line->text, *from, strlen(*from) + 1);
        if (pane->output->len == OUTPUT_LINES)
            g_ptr_array_remove_index(pane->output, 0);
        g_ptr_array_add(pane->output, line);
    }
}

static int take_key(FILE *stream G_GNUC_UNUSED)
{
    const int key = the_pane->next_key;
    the_pane->next_key = EOF;
    return key;
}

static int key_waits(void)
{
    return the_pane->next_key != EOF;
}

static void redisplay(void)
{
}

static void on_line(char *line)
{
    if (line == NULL) {
        pane_show(the_pane, false);
        return;
    }
    editor_remember(line);
    g_queue_push_tail(&the_pane->typed, g_strdup(line));
    free(line);
}

static void on_matches(char **matches, int count G_GNUC_UNUSED, int longest G_GNUC_UNUSED)
{
    g_autofree char *text = g_strjoinv("  ", matches + 1);
    pane_print(the_pane, STYLE_ACCENT, text);
}

static void start_readline(struct pane *pane)
{
    the_pane = pane;
    editor_start(pane->chip);
    rl_outstream = fopen("/dev/null", "we");
    rl_catch_sigwinch = 0;
    rl_change_environment = 0;
    rl_prep_term_function = NULL;
    rl_deprep_term_function = NULL;
    rl_getc_function = take_key;
    rl_input_available_hook = key_waits;
    rl_redisplay_function = redisplay;
    rl_completion_display_matches_hook = on_matches;
    rl_callback_handler_install("", on_line);
    rl_variable_bind("show-all-if-ambiguous", "on");
    pane_print(pane, STYLE_FAINT, "'help' lists the commands. Nothing is transmitted until 'join'.");
}

void pane_init(struct pane *pane, struct chip *chip)
{
    *pane = (struct pane){.chip = chip,
                          .next_key = EOF,
                          .block = g_string_new(NULL),
                          .output = g_ptr_array_new_with_free_func(g_free)};
}

void pane_clear(struct pane *pane)
{
    if (the_pane == pane) {
        rl_callback_handler_remove();
        the_pane = NULL;
    }
    g_queue_clear_full(&pane->typed, g_free);
    g_string_free(pane->block, TRUE);
    g_ptr_array_unref(pane->output);
}

/* While it is open, Ctrl-C is a key, which cancels a command and not the program. */
void pane_show(struct pane *pane, bool open)
{
    if (open && the_pane == NULL)
        start_readline(pane);
    pane->open = open;
    noraw();
    (open ? raw : cbreak)();
}

static void cancel(struct pane *pane)
{
    pane->cancelled = pane->running;
    g_queue_clear_full(&pane->typed, g_free);
    if (!pane->running)
        g_string_truncate(pane->block, 0);
    rl_callback_sigcleanup();
    rl_replace_line("", 1);
    rl_point = 0;
}

void pane_press(struct pane *pane, int key)
{
    static const struct {
        int key;
        rl_command_func_t *command;
    } edits[] = {{KEY_UP, rl_get_previous_history},
                 {KEY_DOWN, rl_get_next_history},
                 {KEY_LEFT, rl_backward_char},
                 {KEY_RIGHT, rl_forward_char},
                 {KEY_HOME, rl_beg_of_line},
                 {KEY_END, rl_end_of_line},
                 {KEY_DC, rl_delete}};
    pane->scrolled = key == KEY_PPAGE   ? pane->scrolled + SCROLL_LINES
                     : key == KEY_NPAGE ? pane->scrolled - SCROLL_LINES
                                        : 0;
    for (size_t i = 0; i < G_N_ELEMENTS(edits); i++)
        if (key == edits[i].key && !RL_ISSTATE(RL_STATE_ISEARCH))
            edits[i].command(1, 0);
    if (key == KEY_ESCAPE) {
        pane_show(pane, false);
    } else if (key == KEY_CONTROL('C')) {
        cancel(pane);
    } else if (key == KEY_BACKSPACE || key <= UINT8_MAX) {
        pane->next_key = key == KEY_BACKSPACE ? RUBOUT : key;
        rl_callback_read_char();
    }
}

/* A line that fits keeps its spacing. Returns the rows that it takes. */
static int draw_output(struct draw_area area, int row, const struct output_line *line)
{
    if (draw_width(line->text) > area.width)
        return draw_paragraph(area, row, line->style, line->text) - row;
    draw_text(area, row, 0, line->style, "%s", line->text);
    return 1;
}

static void draw_input(struct pane *pane, struct draw_area area)
{
    const char *const prompt = RL_ISSTATE(RL_STATE_ISEARCH) ? rl_display_prompt
                               : pane->running              ? "(running)> "
                                                            : editor_prompt(pane->chip, pane->block->len > 0);
    g_autofree char *before = g_strndup(rl_line_buffer, (gsize)rl_point);
    const int cursor = draw_width(prompt) + draw_width(before);
    const int start = MIN(area.width - 1 - cursor, 0);
    draw_text(area, 0, draw_text(area, 0, start, STYLE_STRONG, "%s", prompt), STYLE_PLAIN, "%s",
              rl_line_buffer);
    pane->cursor_row = area.top;
    pane->cursor_column = area.left + start + cursor;
}

void pane_draw(struct pane *pane, struct draw_area *area)
{
    struct draw_area own = draw_take_bottom(area, MAX(area->height * 2 / 5, 8));
    draw_input(pane, draw_take_bottom(&own, 1));
    pane->scrolled = MAX(MIN(pane->scrolled, (int)pane->output->len - MAX(own.height - 1, 1)), 0);
    draw_heading(&own, "Console", pane->scrolled > 0 ? "PgDn for newer" : "");
    int row = own.height;
    for (int i = (int)pane->output->len - 1 - pane->scrolled; i >= 0 && row > 0; i--) {
        const struct output_line *const line = g_ptr_array_index(pane->output, i);
        row -= draw_output((struct draw_area){.width = own.width}, 0, line);
        draw_output(own, row, line);
    }
}

static bool on_output(void *pane, const char *line, struct error *error G_GNUC_UNUSED)
{
    pane_print(pane, STYLE_PLAIN, line);
    return true;
}

void pane_run(struct pane *pane)
{
    g_autofree char *line = g_queue_pop_head(&pane->typed);
    g_autofree char *echo = g_strconcat(editor_prompt(pane->chip, pane->block->len > 0), line, NULL);
    struct error error;
    pane_print(pane, STYLE_TITLE, echo);
    pane->running = true;
    if (!console_run_line(pane->block, line, pane->chip,
                          &(struct console_options){.output = on_output, .context = pane}, &pane->quit,
                          &error))
        pane_print(pane, STYLE_BAD, error.message);
    pane->running = false;
    pane->cancelled = false;
}
