/* A packet layout by the name that a user gives: a file, or "reference" for the built-in one. */
#ifndef IO_LAYOUT_FILE_H
#define IO_LAYOUT_FILE_H

#include "decoders/layout/layout.h"

bool layout_file_is_reference(const char *name);
bool layout_file_load(struct layout *layout, const char *name, enum bus bus, struct error *error);
/* Fails if it is for another bus. BUS_AUTO takes any, here and above. */
bool layout_file_suits(const struct layout *layout, const char *name, enum bus bus, struct error *error);

#endif
