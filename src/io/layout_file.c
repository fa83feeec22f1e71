#include "src/io/layout_file.h"

#include "decoders/base/suggest.h"
#include "src/io/text.h"

#include <glib.h>

static void (*const references[BUSES])(struct layout *layout) = {
    [BUS_CUNET] = layout_reference, [BUS_HLS] = layout_reference_hls};

bool layout_file_is_reference(const char *name)
{
    return g_ascii_strcasecmp(name, "reference") == 0;
}

bool layout_file_load(struct layout *layout, const char *name, enum bus bus, struct error *error)
{
    if (layout_file_is_reference(name)) {
        references[bus_or_default(bus_network(bus))](layout);
        return true;
    }
    g_autofree char *text = text_read_file(name, error);
    if (text == NULL)
        return suggest_for_file(name, (const char *const[]){"reference", NULL}, error);
    return layout_parse(layout, name, text, error) && layout_file_suits(layout, name, bus, error);
}

bool layout_file_suits(const struct layout *layout, const char *name, enum bus bus, struct error *error)
{
    return bus == BUS_AUTO || layout->bus == bus ||
           error_set(error, ERROR_INPUT, "%s: is a layout for %s. Use it with --bus %s.", name,
                     bus_words(layout->bus)->title, bus_words(layout->bus)->name);
}
