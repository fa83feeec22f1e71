#include "ui/report/value_list.h"

#include "decoders/base/bits.h"
#include "ui/report/html_parts.h"
#include "ui/report/json.h"
#include "ui/report/safe.h"
#include "ui/report/value_text.h"

struct list {
    const struct map *map;
    struct map_memory memory;
    uint64_t stale;
};

struct entry {
    bool known, stale;
    struct value_text number; /* "?" unless it is known */
    const char *word;         /* or NULL */
};

static bool open_list(struct list *list, const struct monitor_state *state)
{
    /* Not for the built-in map, so that a demo and its recording have the same summary. */
    if (state->options->map == NULL || state->map == NULL || state->map->count == 0 ||
        monitor_evidence(state) == NULL)
        return false;
    *list = (struct list){.map = state->map};
    monitor_read_memory(state, UINT64_MAX, &list->memory);
    /* A summary keeps no times of reading, but a station that is still sending has just been read. */
    int64_t read_ns[CUNET_STATIONS];
    for (uint32_t sa = 0; sa < CUNET_STATIONS; sa++)
        read_ns[sa] = bits_has(monitor_evidence(state)->present, sa) ? state->now_ns : INT64_MIN;
    list->stale = monitor_stale_blocks(state, read_ns, state->now_ns);
    return true;
}

static struct entry entry_of(const struct list *list, const struct map_value *value)
{
    if (!map_is_known(value, &list->memory))
        return (struct entry){.number = {"?"}};
    const uint64_t raw = map_raw(value, list->memory.bytes);
    return (struct entry){true, map_is_stale(value, list->stale), value_text(value, raw),
                          map_word(value, raw)};
}

void value_list_append_text(GString *out, const struct monitor_state *state)
{
    struct list list;
    if (!open_list(&list, state))
        return;
    g_string_append(out, "\nValues, as last read\n");
    for (const struct map_value *value = list.map->values; value < list.map->values + list.map->count;
         value++) {
        const struct entry entry = entry_of(&list, value);
        safe_append(g_string_append(out, "  "), value->name);
        g_string_append_printf(out, ": %s", entry.number.text);
        if (entry.word != NULL)
            safe_append(g_string_append(out, " = "), entry.word);
        else if (entry.known && value->unit[0] != '\0')
            safe_append(g_string_append_c(out, ' '), value->unit);
        g_string_append(out, entry.stale ? " (stale)\n" : "\n");
    }
}

void value_list_append_html(GString *out, const struct monitor_state *state)
{
    struct list list;
    if (!open_list(&list, state))
        return;
    g_string_append(
        out, "<section id=\"values\"><h2>Values</h2>\n<table>\n<thead><tr><th class=\"words\">Name</th>"
             "<th>Value</th><th class=\"words\">Unit or meaning</th></tr></thead>\n<tbody>\n");
    for (const struct map_value *value = list.map->values; value < list.map->values + list.map->count;
         value++) {
        const struct entry entry = entry_of(&list, value);
        html_text(g_string_append(out, "<tr><td class=\"name\">"), value->name);
        g_string_append_printf(out, "</td><td>%s%s</td><td class=\"name\">", entry.stale ? "(stale) " : "",
                               entry.number.text);
        html_text(out, entry.word != NULL ? entry.word : value->unit);
        g_string_append(out, "</td></tr>\n");
    }
    g_string_append(
        out, "</tbody></table>\n<p class=\"note\">Each as it was last read. A ? was never read, and a stale "
             "one is from a station that has fallen silent.</p></section>\n");
}

/* From the text, so that it has the digits that the other reports show. */
static json_t *number_json(const struct entry *entry)
{
    json_t *const exact = json_loads(entry->number.text, JSON_DECODE_ANY, NULL);
    return exact != NULL || !entry->known ? exact : json_real(g_ascii_strtod(entry->number.text, NULL));
}

json_t *value_list_json(const struct monitor_state *state)
{
    struct list list;
    if (!open_list(&list, state))
        return NULL;
    json_t *const values = json_array();
    for (const struct map_value *value = list.map->values; value < list.map->values + list.map->count;
         value++) {
        const struct entry entry = entry_of(&list, value);
        json_t *const object = json_object();
        json_put(object, "name", json_text(value->name));
        json_put(object, "value", number_json(&entry));
        json_put(object, "word", json_text(entry.word));
        json_put(object, "unit", value->unit[0] != '\0' ? json_text(value->unit) : NULL);
        json_put(object, "stale", entry.known ? json_boolean(entry.stale) : NULL);
        json_array_append_new(values, object);
    }
    return values;
}
