#include "src/station/transport/host.h"

#include "decoders/base/units.h"

#include <errno.h>
#include <fcntl.h>
#include <glib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

enum {
    CLOCK_MIN_HZ = 10000,
    CLOCK_DEFAULT_HZ = 500000,
    CLOCK_MAX_HZ = 600000, /* MISO is read half a period after the rising edge, and may take 0.8 us */
};

int64_t host_now_ns(void)
{
    return g_get_monotonic_time() * 1000;
}

void host_wait(int64_t ns)
{
    if (ns > 0)
        g_usleep((gulong)((ns + 999) / 1000));
}

int host_open_device(const char *path, struct error *error)
{
    /* O_SYNC keeps a mapping uncached. O_NONBLOCK keeps a serial port, named by mistake, from hanging. */
    int fd = open(path, O_RDWR | O_SYNC | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    int cause = errno;
    if (fd >= 0) {
        if (flock(fd, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK)
            return fd;
        close(fd);
        cause = EBUSY;
    }
    if (cause == ENOENT || cause == ENODEV || cause == ENXIO)
        error_set(error, ERROR_DEVICE, "no such device; check the path, and that its driver is loaded");
    else if (cause == EACCES || cause == EPERM)
        error_set(error, ERROR_DEVICE,
                  "no permission to read and write it; join the group that owns it, or add a udev rule");
    else if (cause == EBUSY)
        error_set(error, ERROR_DEVICE, "busy: another program is using it; close that one first");
    else
        error_set(error, ERROR_DEVICE, "cannot open it: %s", g_strerror(cause));
    return -1;
}

bool host_take_settings(char *text, const char *const *keys, const char **values, struct error *error)
{
    uint32_t seen = 0;
    for (char *colon; (colon = strrchr(text, ':')) != NULL;) {
        char *key = colon + 1, *equals = strchr(key, '=');
        if (equals == NULL || memchr(key, '/', (size_t)(equals - key)) != NULL)
            break;
        *colon = *equals = '\0';
        uint32_t index = 0;
        if (!units_parse_word(key, keys, &index, error))
            return error_prefix(error, "unknown setting: ");
        if (seen >> index & 1)
            return error_set(error, ERROR_INPUT, "%s is given twice", keys[index]);
        if (equals[1] == '\0')
            return error_set(error, ERROR_INPUT, "%s= needs a value", keys[index]);
        seen |= 1U << index;
        values[index] = equals + 1;
    }
    return true;
}

bool host_parse_spi_clock(const char *text, uint32_t *hz, struct error *error)
{
    uint64_t value = CLOCK_DEFAULT_HZ;
    if (text != NULL && !units_parse_rate(text, &value, error))
        return error_prefix(error, "clock: ");
    if (value < CLOCK_MIN_HZ || value > CLOCK_MAX_HZ)
        return error_set(error, ERROR_INPUT,
                         "clock must be from %dk to %dk: any faster, MISO is read before the chip has set it",
                         CLOCK_MIN_HZ / 1000, CLOCK_MAX_HZ / 1000);
    *hz = (uint32_t)value;
    return true;
}
