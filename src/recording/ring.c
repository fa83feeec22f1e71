#include "src/recording/ring.h"

#include "src/io/output.h"
#include "src/recording/codec.h"

#include <glib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define BUFFER_BYTES (256U << 10)
#define MIN_FILE_BYTES (16U << 10)
#define END_BYTES 44 /* an end record */
#define NUMBER_DIGITS 6

struct ring {
    struct ring_options options;
    struct item_header header;
    struct item_line lines[ITEM_CHANNELS];
    struct item_pins pins;
    bool has_pins;
    struct output *output; /* NULL if it could not be opened */
    char *name;
    uint64_t file_bytes; /* the buffer's included */
    int64_t now_ns;
    struct error failure;
    size_t size;
    uint8_t buffer[BUFFER_BYTES + 4 * RECORDING_MAX_BLOCK];
};

static uint32_t file_count(const struct ring_options *options)
{
    return options->files != 0 ? options->files : RING_FILES;
}

static const char *suffix_of(const char *path)
{
    const char *const dot = strrchr(path, '.');
    return dot != NULL && dot != path && strchr(dot, '/') == NULL ? dot : path + strlen(path);
}

static char *name_of(const struct ring_options *options, uint32_t number)
{
    const char *const suffix = suffix_of(options->path);
    return number == 0 ? g_strdup(options->path)
                       : g_strdup_printf("%.*s-%0*u%s", (int)(suffix - options->path), options->path,
                                         NUMBER_DIGITS, number, suffix);
}

/* The files that the recording would replace. A pipe or a device loses nothing. */
static GPtrArray *existing_files(const struct ring_options *options)
{
    GPtrArray *const paths = g_ptr_array_new_with_free_func(g_free);
    if (options->max_bytes == 0) {
        if (strcmp(options->path, "-") != 0 && g_file_test(options->path, G_FILE_TEST_IS_REGULAR))
            g_ptr_array_add(paths, g_strdup(options->path));
        return paths;
    }
    g_autofree char *folder = g_path_get_dirname(options->path);
    g_autoptr(GDir) listing = g_dir_open(folder, 0, NULL);
    for (const char *name = NULL; listing != NULL && (name = g_dir_read_name(listing)) != NULL;) {
        const size_t tail = strlen(suffix_of(options->path)) + NUMBER_DIGITS;
        const uint64_t number =
            strlen(name) > tail ? g_ascii_strtoull(name + strlen(name) - tail, NULL, 10) : 0;
        g_autofree char *path = name_of(options, (uint32_t)number);
        g_autofree char *base = g_path_get_basename(path);
        if (number != 0 && strcmp(base, name) == 0)
            g_ptr_array_add(paths, g_steal_pointer(&path));
    }
    return paths;
}

bool ring_check(const struct ring_options *options, struct error *error)
{
    if (options->max_bytes != 0 && strcmp(options->path, "-") == 0)
        return error_set(error, ERROR_INPUT, "a ring needs the name of a file, not standard output");
    if (options->max_bytes != 0 && options->max_bytes / file_count(options) < MIN_FILE_BYTES)
        return error_set(error, ERROR_INPUT,
                         "--max-size is too small for a ring of %u files: each needs %u KiB or more",
                         file_count(options), MIN_FILE_BYTES >> 10);
    g_autoptr(GPtrArray) paths = existing_files(options);
    return paths->len == 0 || options->force ||
           error_set(error, ERROR_INPUT,
                     "%s: exists already. Choose another name, or give --force to replace it.",
                     (const char *)g_ptr_array_index(paths, 0));
}

static void write_buffer(struct ring *ring)
{
    if (ring->failure.kind == ERROR_NONE)
        output_write(ring->output, ring->buffer, ring->size, &ring->failure);
    ring->size = 0;
}

static void append(struct ring *ring, const struct item *item)
{
    const size_t size = recording_encode(item, ring->header.origin_ns, ring->buffer + ring->size);
    ring->size += size;
    ring->file_bytes += size;
}

static void begin_file(struct ring *ring)
{
    if (ring->header.number > file_count(&ring->options)) {
        g_autofree char *oldest = name_of(&ring->options, ring->header.number - file_count(&ring->options));
        unlink(oldest); /* the user may have taken it away */
    }
    g_free(ring->name);
    ring->name = name_of(&ring->options, ring->header.number);
    ring->output = output_open(ring->name, &ring->failure);
    ring->size = recording_encode_preamble(ring->buffer);
    ring->file_bytes = ring->size;
    append(ring, &(struct item){.kind = ITEM_HEADER, .time_ns = ring->now_ns, .header = &ring->header});
    for (uint8_t channel = 0; channel < ITEM_CHANNELS; channel++)
        if (ring->lines[channel].config.baud != 0)
            append(ring, &(struct item){.kind = ITEM_LINE,
                                        .time_ns = ring->now_ns,
                                        .channel = channel,
                                        .line = &ring->lines[channel]});
    if (ring->has_pins)
        append(ring, &(struct item){.kind = ITEM_PINS, .time_ns = ring->now_ns, .pins = &ring->pins});
    write_buffer(ring);
    /* Only a file that could be begun replaces an older one. */
    if (ring->failure.kind != ERROR_NONE || !output_publish(ring->output, &ring->failure))
        g_clear_pointer(&ring->output, output_abandon);
}

static void end_file(struct ring *ring)
{
    append(ring, &(struct item){.kind = ITEM_END, .time_ns = ring->now_ns});
    write_buffer(ring);
    if (ring->failure.kind == ERROR_NONE)
        output_finish(g_steal_pointer(&ring->output), &ring->failure);
    g_clear_pointer(&ring->output, output_abandon);
}

struct ring *ring_open(const struct ring_options *options, const struct item_header *header,
                       struct error *error)
{
    if (!ring_check(options, error))
        return NULL;
    g_autoptr(GPtrArray) paths = existing_files(options);
    struct ring *const ring = g_new0(struct ring, 1);
    ring->options = *options;
    ring->header = *header;
    ring->header.number = options->max_bytes != 0;
    begin_file(ring);
    if (ring->failure.kind != ERROR_NONE) {
        ring_close(ring, false, error);
        error->kind = ERROR_INPUT;
        return NULL;
    }
    for (guint i = 0; i < paths->len; i++)
        if (strcmp(g_ptr_array_index(paths, i), ring->name) != 0)
            unlink(g_ptr_array_index(paths, i));
    return ring;
}

void ring_put_block(struct ring *ring, const uint8_t *block, size_t size, int64_t time_ns)
{
    const uint64_t max_bytes = ring->options.max_bytes;
    ring->now_ns = time_ns;
    if (max_bytes != 0 && ring->file_bytes + size + END_BYTES > max_bytes / file_count(&ring->options) &&
        ring->failure.kind == ERROR_NONE) {
        end_file(ring);
        ring->header.number++;
        /* After a failure, the oldest file must not give way to one that will hold nothing. */
        if (ring->failure.kind == ERROR_NONE)
            begin_file(ring);
    }
    memcpy(ring->buffer + ring->size, block, size);
    ring->size += size;
    ring->file_bytes += size;
    if (ring->size >= BUFFER_BYTES)
        write_buffer(ring);
}

void ring_put(struct ring *ring, const struct item *item)
{
    uint8_t block[RECORDING_MAX_BLOCK];
    ring_put_block(ring, block, recording_encode(item, ring->header.origin_ns, block), item->time_ns);
    if (item->kind == ITEM_LINE)
        ring->lines[item->channel] = *item->line;
    if (item->kind == ITEM_PINS)
        ring->pins = *item->pins;
    ring->has_pins |= item->kind == ITEM_PINS;
}

bool ring_flush(struct ring *ring, struct error *error)
{
    write_buffer(ring);
    if (ring->failure.kind == ERROR_NONE)
        return true;
    return error_set(error, ERROR_DEVICE, "%s", ring->failure.message);
}

bool ring_close(struct ring *ring, bool discard, struct error *error)
{
    struct stat status;
    const bool ours = ring->output != NULL && strcmp(ring->options.path, "-") != 0 &&
                      lstat(ring->name, &status) == 0 && S_ISREG(status.st_mode);
    end_file(ring);
    if (discard && ours)
        unlink(ring->name);
    const bool done = ring_flush(ring, error);
    g_free(ring->name);
    g_free(ring);
    return done;
}
