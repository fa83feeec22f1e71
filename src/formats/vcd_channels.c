/* Which of a dump's bits become channels, and what they are called. */
#include "src/formats/formats.h"
#include "src/formats/vcd_header.h"

#include <inttypes.h>
#include <string.h>

#define MAX_ALIAS_BYTES (16U << 20)

static gint compare_widths(gconstpointer left, gconstpointer right)
{
    const struct vcd_variable *a = left, *b = right;
    return (a->signal->width > b->signal->width) - (a->signal->width < b->signal->width);
}

/* The narrowest come first, since a line is more likely a wire than a bit of a memory word. */
static bool choose_signals(struct vcd_header *header, const char *file, const struct capture_options *options,
                           struct error *error)
{
    GArray *sorted = header->variables;
    g_array_sort(sorted, compare_widths); /* it is stable */
    uint32_t room = CAPTURE_MAX_CHANNELS;
    for (guint i = 0; i < sorted->len; i++) {
        const struct vcd_variable *variable = &g_array_index(sorted, struct vcd_variable, i);
        struct vcd_signal *signal = variable->signal;
        if (!signal->is_logic || signal->channel_count != 0)
            continue;
        if (signal->width > room && signal->width == 1)
            return error_set(error, ERROR_INPUT,
                             "%s: has over %d one-bit signals, which is the limit. Dump only the scope that "
                             "holds the line.",
                             file, CAPTURE_MAX_CHANNELS);
        if (signal->width > room) {
            capture_notice(
                options,
                "%s: has over %d bits, which is the limit, so its widest vectors are left out, from %s%s on.",
                file, CAPTURE_MAX_CHANNELS, variable->scope, variable->name);
            break;
        }
        signal->channel_count = signal->width;
        room -= signal->width;
    }
    return room != CAPTURE_MAX_CHANNELS || error_set(error, ERROR_INPUT,
                                                     "%s: declares no logic signal that can be read; reals "
                                                     "are not. Dump the line as a one-bit wire.",
                                                     file);
}

/* The name with its scopes. It is kept with the header. */
static char *path_of(struct vcd_header *header, const struct vcd_variable *variable, uint32_t bit)
{
    g_autofree char *path = variable->signal->width == 1
                                ? g_strconcat(variable->scope, variable->name, NULL)
                                : g_strdup_printf("%s%s[%" PRId64 "]", variable->scope, variable->name,
                                                  variable->last_index + variable->index_step * bit);
    return g_string_chunk_insert(header->strings, path);
}

static void add_alias(struct vcd_header *header, const char *name, uint32_t channel)
{
    const struct capture_alias alias = {name, channel};
    g_array_append_val(header->aliases, alias);
}

/* A signal's first declaration names its channels. */
static void list_names(struct vcd_header *header, GPtrArray *paths)
{
    g_autoptr(GHashTable) named = g_hash_table_new(NULL, NULL);
    size_t alias_bytes = 0;
    for (guint i = 0; i < header->variables->len; i++) {
        const struct vcd_variable *variable = &g_array_index(header->variables, struct vcd_variable, i);
        struct vcd_signal *signal = variable->signal;
        const bool first = signal->channel_count != 0 && g_hash_table_add(named, signal);
        if (first)
            signal->first_channel = header->names->len;
        for (uint32_t bit = 0; bit < signal->channel_count && (first || alias_bytes < MAX_ALIAS_BYTES);
             bit++) {
            char *path = path_of(header, variable, bit);
            char *name = path + strlen(variable->scope);
            alias_bytes += strlen(path) + 2 * sizeof(struct capture_alias);
            add_alias(header, path, signal->first_channel + bit);
            add_alias(header, name, signal->first_channel + bit);
            if (first) {
                g_ptr_array_add(header->names, name);
                g_ptr_array_add(paths, path);
            }
        }
    }
}

/* The names that stand for more than one channel. */
static GHashTable *find_shared(const GPtrArray *names)
{
    g_autoptr(GHashTable) seen = g_hash_table_new(g_str_hash, g_str_equal);
    GHashTable *shared = g_hash_table_new(g_str_hash, g_str_equal);
    for (guint i = 0; i < names->len; i++)
        if (!g_hash_table_add(seen, names->pdata[i]))
            g_hash_table_add(shared, names->pdata[i]);
    return shared;
}

bool vcd_header_assign(struct vcd_header *header, const char *file, const struct capture_options *options,
                       struct error *error)
{
    if (!choose_signals(header, file, options, error))
        return false;
    g_autoptr(GPtrArray) paths = g_ptr_array_new();
    list_names(header, paths);
    g_autoptr(GHashTable) shared_names = find_shared(header->names);
    g_autoptr(GHashTable) shared_paths = find_shared(paths);
    for (guint i = 0; i < paths->len; i++) {
        if (g_hash_table_contains(shared_paths, paths->pdata[i])) {
            g_autofree char *numbered = g_strdup_printf("%s#%u", (const char *)paths->pdata[i], i);
            header->names->pdata[i] = g_string_chunk_insert(header->strings, numbered);
        } else if (g_hash_table_contains(shared_names, header->names->pdata[i])) {
            header->names->pdata[i] = paths->pdata[i];
        }
    }
    return true;
}
