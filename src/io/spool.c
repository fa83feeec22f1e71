#include "src/io/spool.h"

#include <fcntl.h>
#include <glib.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/statvfs.h>
#include <unistd.h>

#define MEMORY_ROOM (INT64_C(128) << 20)
#define DISK_ROOM (INT64_C(4) << 30)

struct spool {
    int fd;
    int64_t room;
    int64_t written; /* `tail` follows */
    GByteArray *tail;
    int64_t window_offset;
    GByteArray *window;
};

/* /tmp is often memory. */
static int open_on_disk(int64_t *room)
{
    const char *const folders[] = {getenv("TMPDIR"), "/var/tmp", "/tmp"};
    for (size_t i = 0; i < G_N_ELEMENTS(folders); i++) {
        g_autofree char *path =
            folders[i] != NULL ? g_build_filename(folders[i], "cunetmon-XXXXXX", NULL) : NULL;
        const int fd = path != NULL ? mkostemp(path, O_CLOEXEC) : -1;
        if (fd < 0)
            continue;
        unlink(path);
        struct statvfs disk;
        *room = fstatvfs(fd, &disk) == 0 ? MIN(DISK_ROOM, (int64_t)(disk.f_bavail * disk.f_frsize / 4))
                                         : MEMORY_ROOM;
        return fd;
    }
    return -1;
}

struct spool *spool_open(bool in_memory)
{
    int64_t room = MEMORY_ROOM;
    int fd = in_memory ? -1 : open_on_disk(&room);
    fd = fd >= 0 ? fd : memfd_create("cunetmon", MFD_CLOEXEC);
    if (fd < 0)
        return NULL;
    struct spool *const spool = g_new0(struct spool, 1);
    *spool = (struct spool){.fd = fd, .room = room, .tail = g_byte_array_new(), .window = g_byte_array_new()};
    return spool;
}

void spool_close(struct spool *spool)
{
    close(spool->fd);
    g_byte_array_unref(spool->tail);
    g_byte_array_unref(spool->window);
    g_free(spool);
}

int64_t spool_room(const struct spool *spool)
{
    return spool->room;
}

int64_t spool_end(const struct spool *spool)
{
    return spool->written + spool->tail->len;
}

static bool flush(struct spool *spool)
{
    if (pwrite(spool->fd, spool->tail->data, spool->tail->len, spool->written) != (ssize_t)spool->tail->len)
        return false;
    spool->written += spool->tail->len;
    g_byte_array_set_size(spool->tail, 0);
    return true;
}

bool spool_append(struct spool *spool, const void *bytes, size_t size)
{
    g_byte_array_append(spool->tail, bytes, (guint)size);
    return spool->tail->len < SPOOL_BUFFER_BYTES || flush(spool);
}

const uint8_t *spool_read(struct spool *spool, int64_t offset, size_t size)
{
    GByteArray *const window = spool->window;
    if (offset + (int64_t)size > spool_end(spool))
        return NULL;
    if (offset < spool->window_offset || offset + (int64_t)size > spool->window_offset + window->len) {
        g_byte_array_set_size(window, (guint)MAX(size, SPOOL_BUFFER_BYTES));
        const ssize_t count = flush(spool) ? pread(spool->fd, window->data, window->len, offset) : 0;
        g_byte_array_set_size(window, (guint)MAX(count, 0));
        spool->window_offset = offset;
        if (window->len < size)
            return NULL;
    }
    return window->data + (offset - spool->window_offset);
}

bool spool_drop(struct spool *spool, int64_t offset)
{
    return fallocate(spool->fd, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, 0, offset) == 0;
}
