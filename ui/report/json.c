#include "ui/report/json.h"

#include "decoders/base/bits.h"

#include <glib.h>

void json_put(json_t *object, const char *key, json_t *value)
{
    json_object_set_new(object, key, value != NULL ? value : json_null());
}

json_t *json_count(uint64_t number)
{
    return json_integer((json_int_t)number);
}

json_t *json_text(const char *text)
{
    g_autofree char *valid = text != NULL ? g_utf8_make_valid(text, -1) : NULL;
    return json_string(valid);
}

json_t *json_addresses(uint64_t set)
{
    json_t *const list = json_array();
    while (set != 0)
        json_array_append_new(list, json_count(bits_pop(&set)));
    return list;
}
