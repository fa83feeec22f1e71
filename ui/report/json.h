/* Short ways to build the reports' JSON. */
#ifndef REPORT_JSON_H
#define REPORT_JSON_H

#include <jansson.h>
#include <stdint.h>

/* Takes over the value; NULL stands for null, and json_real() gives NULL for what is not finite. */
void json_put(json_t *object, const char *key, json_t *value);

json_t *json_count(uint64_t number);
/* File and channel names need not be UTF-8, and JSON must be. NULL gives NULL. */
json_t *json_text(const char *text);
/* A mask of stations, as an array. */
json_t *json_addresses(uint64_t set);

#endif
