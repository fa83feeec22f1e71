/* A mapped value as a number for people and spreadsheets. */
#ifndef REPORT_VALUE_TEXT_H
#define REPORT_VALUE_TEXT_H

#include "decoders/map/map.h"

struct value_text {
    char text[32];
};

/* An integer gets as many decimals as its scale and offset have. What is no number reads nan, inf or -inf. */
struct value_text value_text(const struct map_value *value, uint64_t raw);
/* The same in `width` columns, by giving up digits. Any number fits in 7. */
struct value_text value_text_within(const struct map_value *value, uint64_t raw, int width);

#endif
