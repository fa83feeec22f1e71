#include "src/io/layout_file.h"

#include "src/io/text.h"

#include <glib.h>

bool layout_file_is_reference(const char *name)
{
    return g_ascii_strcasecmp(name, "reference") == 0;
}

bool layout_file_load(struct layout *layout, const char *name, struct error *error)
{
    if (layout_file_is_reference(name)) {
        layout_reference(layout);
        return true;
    }
    g_autofree char *text = text_read_file(name, error);
    return text != NULL && layout_parse(layout, name, text, error);
}
