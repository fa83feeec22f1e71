#include "src/io/text.h"

#include <glib.h>

char *text_read_file(const char *path, struct error *error)
{
    char *text = NULL;
    if (!g_file_get_contents(path, &text, NULL, NULL))
        error_set(error, ERROR_INPUT, "%s: cannot be read", path);
    return text;
}
