/* Small text files that people write (layouts, scenarios), read as UTF-8 whatever they were saved as. */
#ifndef IO_TEXT_H
#define IO_TEXT_H

#include "decoders/base/error.h"

/* Returns the file as NUL-terminated UTF-8 with LF line ends and no BOM, or NULL. Free it with g_free(). */
char *text_read_file(const char *path, struct error *error);

#endif
