/* The built-in layouts. Tests check that they parse. */
#include "decoders/layout/layout.h"

void layout_reference(struct layout *layout)
{
    static const char text[] = {
#include "data/layouts/reference.layout.inc"
        '\0'};
    struct error error;
    (void)layout_parse(layout, "reference", text, &error);
}

void layout_reference_hls(struct layout *layout)
{
    static const char text[] = {
#include "data/layouts/reference-hls.layout.inc"
        '\0'};
    struct error error;
    (void)layout_parse(layout, "reference", text, &error);
}
