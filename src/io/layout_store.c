#include "src/io/layout_store.h"

#include "src/io/layout_file.h"
#include "src/io/output.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#define SUFFIX ".layout"

static char *folder_path(void)
{
    return g_build_filename(g_get_user_data_dir(), "cunetmon", "layouts", NULL);
}

static bool load(struct saved_layout *saved, struct error *error)
{
    struct stat status;
    if (stat(saved->path, &status) != 0 || !S_ISREG(status.st_mode))
        return error_set(error, ERROR_INPUT, "%s: is not a file", saved->path);
    saved->saved_s = status.st_mtime;
    return layout_file_load(&saved->layout, saved->path, BUS_AUTO, error) &&
           (layout_has(&saved->layout, ROLE_CRC) ||
            error_set(error, ERROR_INPUT, "%s: has no CRC to be recognised by", saved->path));
}

static gint newest_first(gconstpointer left, gconstpointer right)
{
    const struct saved_layout *const one = *(struct saved_layout *const *)left;
    const struct saved_layout *const other = *(struct saved_layout *const *)right;
    if (one->saved_s != other->saved_s)
        return one->saved_s > other->saved_s ? -1 : 1;
    return strcmp(one->path, other->path);
}

GPtrArray *layout_store_load(enum bus bus, void (*notice)(void *context, const char *message), void *context)
{
    GPtrArray *const layouts = g_ptr_array_new_with_free_func(g_free);
    g_autofree char *folder = folder_path();
    g_autoptr(GDir) files = g_dir_open(folder, 0, NULL);
    for (const char *name = NULL; files != NULL && (name = g_dir_read_name(files)) != NULL;) {
        if (name[0] == '.' || !g_str_has_suffix(name, SUFFIX))
            continue;
        g_autofree char *path = g_build_filename(folder, name, NULL);
        struct saved_layout *const saved = g_malloc0(sizeof *saved + strlen(path) + 1);
        struct error error;
        memcpy(saved->path, path, strlen(path) + 1);
        if (!load(saved, &error)) {
            g_autofree char *message = g_strconcat("a saved layout is passed over: ", error.message, NULL);
            notice(context, message);
        } else if (saved->layout.bus == bus) {
            g_ptr_array_add(layouts, saved);
            continue;
        }
        g_free(saved);
    }
    g_ptr_array_sort(layouts, newest_first);
    return layouts;
}

static bool write_file(const char *path, const char *text, struct error *error)
{
    struct output *const output = output_open(path, error);
    if (output == NULL)
        return false;
    if (output_write(output, text, strlen(text), error))
        return output_finish(output, error);
    output_abandon(output);
    return false;
}

/* The user may have added to it by hand. */
static bool keep_earlier(const char *path, const char *text, struct error *error)
{
    g_autofree char *earlier = NULL;
    g_autofree char *old_path = g_strconcat(path, ".old", NULL);
    return !g_file_get_contents(path, &earlier, NULL, NULL) || strcmp(earlier, text) == 0 ||
           write_file(old_path, earlier, error);
}

char *layout_store_save(const char *text, struct error *error)
{
    struct layout layout;
    g_autofree char *folder = folder_path();
    if (!layout_parse(&layout, "the layout that was learnt", text, error))
        return NULL;
    if (!layout_has(&layout, ROLE_CRC)) {
        error_set(error, ERROR_CHECK, "the layout is not saved, because it has no CRC to be recognised by");
        return NULL;
    }
    if (g_mkdir_with_parents(folder, 0700) != 0) {
        error_set(error, ERROR_INPUT, "%s: %s. Set XDG_DATA_HOME to a folder that you can write to.", folder,
                  g_strerror(errno));
        return NULL;
    }
    g_autofree char *path = g_strdup_printf("%s/%s-%04x-%u" SUFFIX, folder, bus_words(layout.bus)->name,
                                            layout.crc.polynomial, layout.fixed_bits);
    return keep_earlier(path, text, error) && write_file(path, text, error) ? g_steal_pointer(&path) : NULL;
}
