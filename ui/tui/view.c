#include "ui/tui/view.h"

#include <string.h>

#define MAX_NOTICES 64

void view_init(struct view *view)
{
    *view = (struct view){.seek_ns = -1, .notices = g_ptr_array_new_with_free_func(g_free)};
}

void view_clear(struct view *view)
{
    g_ptr_array_unref(view->notices);
    g_free(view->message);
}

void view_say(struct view *view, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_free(view->message);
    view->message = g_strdup_vprintf(format, arguments);
    view->message_us = g_get_monotonic_time();
    va_end(arguments);
}

void view_notice(void *view, const char *message)
{
    GPtrArray *const notices = ((struct view *)view)->notices;
    if (notices->len == MAX_NOTICES)
        g_ptr_array_remove_index(notices, 0);
    g_ptr_array_add(notices, g_strdup(message));
    view_say(view, "%s", message);
}

void view_ask(struct view *view, void (*answer)(struct view *, void *, const char *), void *context,
              const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    view->question = (struct view_question){.answer = answer, .context = context};
    g_vsnprintf(view->question.prompt, sizeof view->question.prompt, format, arguments);
    va_end(arguments);
}

void view_type(struct view *view, int key)
{
    struct view_question *const question = &view->question;
    const size_t length = strlen(question->text);
    if (key == KEY_RETURN || key == KEY_ESCAPE) {
        const struct view_question asked = *question;
        question->prompt[0] = '\0';
        if (key == KEY_RETURN)
            asked.answer(view, asked.context, asked.text);
    } else if (key == KEY_BACKSPACE && length > 0) {
        char *const last = g_utf8_find_prev_char(question->text, question->text + length);
        *(last != NULL ? last : question->text) = '\0';
    } else if (key == KEY_CONTROL('U')) {
        question->text[0] = '\0';
    } else if (key >= ' ' && key <= UINT8_MAX && length + 1 < sizeof question->text) {
        question->text[length] = (char)key;
        question->text[length + 1] = '\0';
    }
}

bool view_clicked(const struct view *view, struct draw_area area, int *row, int *column)
{
    *row = view->click_row - area.top;
    *column = view->click_column - area.left;
    return *row >= 0 && *row < area.height && *column >= 0 && *column < area.width;
}
