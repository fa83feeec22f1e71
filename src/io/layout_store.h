/* The layouts saved in the user's data folder: $XDG_DATA_HOME/cunetmon/layouts. */
#ifndef IO_LAYOUT_STORE_H
#define IO_LAYOUT_STORE_H

#include "decoders/layout/layout.h"

#include <glib.h>

struct saved_layout {
    struct layout layout;
    int64_t saved_s;
    char path[];
};

/* Those for this bus, the newest first, as `struct saved_layout`. Each that cannot be used gets a notice. */
GPtrArray *layout_store_load(enum bus bus, void (*notice)(void *context, const char *message), void *context);

/*
 * Returns the path, or NULL. An earlier file for the same bus and CRC stays beside it, with ".old" added to
 * its name.
 */
char *layout_store_save(const char *text, struct error *error);

#endif
