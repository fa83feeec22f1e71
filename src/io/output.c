#include "src/io/output.h"

#include <errno.h>
#include <fcntl.h>
#include <glib.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

struct output {
    int fd;
    char *name;      /* for messages */
    char *target;    /* the path with its links followed */
    char *temporary; /* NULL when writing directly */
};

static const char *mend_for(int cause)
{
    switch (cause) {
    case ENOSPC:
    case EDQUOT:
    case EFBIG:
        return "Free some space, write to another disk, or write less.";
    case ENOENT:
    case ENOTDIR:
        return "Make its folder first, or choose another path.";
    case EISDIR:
        return "Give the name of a file inside it.";
    case EPIPE:
        return "The program that was reading it has ended.";
    default:
        return "Choose a path that you may write to.";
    }
}

static bool fail(const char *name, struct error *error)
{
    return error_set(error, ERROR_INPUT, "%s: cannot be written: %s. %s", name, strerror(errno),
                     mend_for(errno));
}

static int open_temporary(struct output *output, const char *path)
{
    g_autofree char *resolved = realpath(path, NULL);
    output->target = g_strdup(resolved != NULL ? resolved : path);
    g_autofree char *folder = g_path_get_dirname(output->target);
    output->temporary = g_build_filename(folder, "cunetmon-XXXXXX.part", NULL);
    return g_mkstemp_full(output->temporary, O_WRONLY | O_CLOEXEC, 0666);
}

static int open_path(struct output *output, const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return errno == ENOENT && path[0] != '\0' ? open_temporary(output, path) : -1;
    if (!S_ISREG(status.st_mode))
        return open(path, O_WRONLY | O_CLOEXEC);
    /* As in --csv /dev/stdout >>log, where a rename would drop what the log held. */
    for (int fd = STDOUT_FILENO; fd <= STDERR_FILENO; fd++) {
        struct stat stream;
        if (fstat(fd, &stream) == 0 && stream.st_dev == status.st_dev && stream.st_ino == status.st_ino)
            return dup(fd);
    }
    /* A rename would replace even a file that its owner has write-protected. */
    if (access(path, W_OK) != 0)
        return -1;
    const int fd = open_temporary(output, path);
    if (fd >= 0)
        fchmod(fd, status.st_mode & 0777); /* FAT has no modes, so a failure is no fault */
    return fd;
}

struct output *output_open(const char *path, struct error *error)
{
    const bool standard = strcmp(path, "-") == 0;
    struct output *output = g_new0(struct output, 1);
    output->name = g_strdup(standard ? "standard output" : path);
    output->fd = standard ? dup(STDOUT_FILENO) : open_path(output, path);
    if (output->fd >= 0)
        return output;
    fail(output->name, error);
    g_clear_pointer(&output->temporary, g_free); /* it was never made */
    output_abandon(output);
    return NULL;
}

bool output_check(const char *path, struct error *error)
{
    struct stat status;
    /* Opening and closing a pipe would end its reader. */
    if (stat(path, &status) == 0 && S_ISFIFO(status.st_mode))
        return access(path, W_OK) == 0 || fail(path, error);
    struct output *const output = output_open(path, error);
    const bool opened = output != NULL;
    output_abandon(output);
    return opened;
}

void output_share(struct output *output)
{
    struct stat status;
    if (output->temporary != NULL && fstat(output->fd, &status) == 0)
        fchmod(output->fd, (status.st_mode & 0777) | 0444);
}

bool output_write(struct output *output, const void *bytes, size_t size, struct error *error)
{
    for (size_t done = 0; done < size;) {
        const ssize_t count = write(output->fd, (const char *)bytes + done, size - done);
        if (count >= 0)
            done += (size_t)count;
        else if (errno == EAGAIN)
            poll(&(struct pollfd){.fd = output->fd, .events = POLLOUT}, 1, -1);
        else if (errno != EINTR)
            return fail(output->name, error);
    }
    return true;
}

bool output_publish(struct output *output, struct error *error)
{
    if (output->temporary != NULL && rename(output->temporary, output->target) != 0)
        return fail(output->name, error);
    g_clear_pointer(&output->temporary, g_free);
    return true;
}

bool output_finish(struct output *output, struct error *error)
{
    const bool done = close(output->fd) == 0 ? output_publish(output, error) : fail(output->name, error);
    output->fd = -1;
    output_abandon(output);
    return done;
}

void output_abandon(struct output *output)
{
    if (output == NULL)
        return;
    if (output->fd >= 0)
        close(output->fd);
    if (output->temporary != NULL)
        unlink(output->temporary);
    g_free(output->name);
    g_free(output->target);
    g_free(output->temporary);
    g_free(output);
}

bool output_is_file(const char *path, const char *other)
{
    struct stat a;
    struct stat b;
    return stat(path, &a) == 0 && stat(other, &b) == 0 && a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}
