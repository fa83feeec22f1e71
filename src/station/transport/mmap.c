/* A window through a memory mapping: a PCI resource file, a UIO device, or any file that can be mapped. */
#include "decoders/base/units.h"
#include "decoders/chip/addresses.h"
#include "src/station/transport/host.h"
#include "src/station/transport/transport.h"

#include <errno.h>
#include <glib.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

struct mmap_window {
    struct window window;
    int fd;
    uint64_t offset; /* of the chip in the file */
    void *mapping;
    size_t length;
    volatile uint16_t *words;
};

static uint16_t read_word(struct window *window, uint16_t address)
{
    uint16_t word = ((struct mmap_window *)window)->words[address / 2];
    return GUINT16_FROM_LE(word);
}

static void write_word(struct window *window, uint16_t address, uint16_t value)
{
    ((struct mmap_window *)window)->words[address / 2] = GUINT16_TO_LE(value);
}

/* Touching a mapping beyond the end of its file would raise SIGBUS. */
static bool check_size(const struct mmap_window *self, struct error *error)
{
    struct stat status;
    if (fstat(self->fd, &status) != 0 || status.st_nlink == 0)
        return error_set(error, ERROR_DEVICE, "the device was unplugged or removed");
    if (S_ISREG(status.st_mode) && (uint64_t)status.st_size < self->offset + CHIP_MEMORY_BYTES)
        return error_set(error, ERROR_DEVICE,
                         "too short: it has %" PRIu64 " bytes, and the chip needs %d from offset %" PRIu64
                         "; check the path and :offset=",
                         (uint64_t)status.st_size, CHIP_MEMORY_BYTES, self->offset);
    return true;
}

static bool present(struct window *window, struct error *error)
{
    return check_size((struct mmap_window *)window, error) || error_prefix(error, "%s: ", window->name);
}

static void close_window(struct window *window)
{
    struct mmap_window *self = (struct mmap_window *)window;
    if (self->words != NULL)
        munmap(self->mapping, self->length);
    close(self->fd);
    g_free(self);
}

static bool is_uio(const char *path)
{
    char real[PATH_MAX];
    return realpath(path, real) != NULL && g_str_has_prefix(real, "/dev/uio");
}

/* UIO takes the page number as the number of a map, which is then mapped from its start. */
static bool map_chip(struct mmap_window *self, bool uio, uint64_t map, struct error *error)
{
    uint64_t page = (uint64_t)sysconf(_SC_PAGESIZE);
    uint64_t start = uio ? map * page : self->offset / page * page;
    size_t skipped = (size_t)(uio ? self->offset : self->offset % page);
    self->length = skipped + CHIP_MEMORY_BYTES;
    self->mapping = mmap(NULL, self->length, PROT_READ | PROT_WRITE, MAP_SHARED, self->fd, (off_t)start);
    if (self->mapping == MAP_FAILED)
        return error_set(error, ERROR_DEVICE,
                         "cannot map it: %s; give a memory BAR's resource file or a UIO device, and an "
                         ":offset= within it",
                         g_strerror(errno));
    self->words = (volatile uint16_t *)self->mapping + skipped / 2;
    return true;
}

static bool parse(char *rest, uint64_t *offset, uint64_t *map, struct error *error)
{
    static const char *const keys[] = {"offset", "map", NULL};
    const char *values[] = {"0", "0"};
    if (!host_take_settings(rest, keys, values, error))
        return false;
    if (!units_parse_integer(values[0], 0, UINT64_C(1) << 48, offset, error))
        return error_prefix(error, "offset: ");
    if (!units_parse_integer(values[1], 0, 4, map, error))
        return error_prefix(error, "map: ");
    if (*offset % 2 != 0)
        return error_set(error, ERROR_INPUT, "offset must be even, as the chip is read 16 bits at a time");
    if (strlen(rest) < 2)
        return error_set(error, ERROR_INPUT, "give the device's path, such as mmap:/dev/uio0");
    if (*map != 0 && !is_uio(rest + 1))
        return error_set(error, ERROR_INPUT, "map= is for a UIO device, such as /dev/uio0, and this is none");
    return true;
}

struct window *mmap_window_open(const char *name, char *rest, struct error *error)
{
    static const struct window_operations operations = {
        .read = read_word, .write = write_word, .close = close_window, .present = present};
    uint64_t offset = 0, map = 0;
    int fd = parse(rest, &offset, &map, error) ? host_open_device(rest + 1, error) : -1;
    if (fd < 0)
        return NULL;
    struct mmap_window *self = g_malloc0(sizeof *self);
    self->window = (struct window){.operations = &operations, .name = g_intern_string(name)};
    self->fd = fd;
    self->offset = offset;
    if (check_size(self, error) && map_chip(self, is_uio(rest + 1), map, error))
        return &self->window;
    close_window(&self->window);
    return NULL;
}
