/* Loads a map: a user's map file or tag list, or the one that is built in for the demo plant. */
#ifndef IO_MAP_FILE_H
#define IO_MAP_FILE_H

#include "decoders/map/map.h"

/* Both return NULL on failure. Free the result with g_free(). `guess` is as in text.h. */
struct map *map_file_load(const char *path, const char **guess, struct error *error);
struct map *map_file_demo(enum bus bus, struct error *error);

#endif
