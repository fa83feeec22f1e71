#include "tests/usb/analyser.h"

#include <inttypes.h>

/* After an idle stretch, so that the host has caught up when the signal is back. */
#define REST_US 200000

struct analyser *analyser_attach(const libusb_device *usb)
{
    struct analyser *self = g_new0(struct analyser, 1);
    self->usb = *usb;
    usb_attach(&self->usb);
    return self;
}

void analyser_free(libusb_device *device)
{
    struct analyser *self = (struct analyser *)device;
    g_clear_pointer(&self->file, g_mapped_file_unref);
    g_free(self);
}

void analyser_set(struct analyser *self, const char *setting)
{
    struct analyser_settings *settings = &self->settings;
    uint64_t denied = 0, busy = 0;
    const struct {
        const char *prefix;
        uint64_t *value;
    } keys[] = {
        {"denied=", &denied},
        {"busy=", &busy},
        {"pace=", &settings->pace},
        {"stall_at=", &settings->stall_at},
        {"unplug_at=", &settings->unplug_at},
        {"replug_ms=", &settings->replug_ms},
        {"fail_at=", &settings->fail_at},
        {"idle_at=", &settings->idle_at},
        {"idle=", &settings->idle},
        {"cold=", &settings->cold},
    };
    if (g_str_has_prefix(setting, "file=")) {
        self->file = g_mapped_file_new(setting + strlen("file="), FALSE, NULL);
        if (self->file == NULL || g_mapped_file_get_length(self->file) == 0)
            g_error("STAND_IN: no samples in %s", setting);
        return;
    }
    size_t i = 0;
    while (!g_str_has_prefix(setting, keys[i].prefix))
        if (++i == G_N_ELEMENTS(keys))
            g_error("STAND_IN: unknown setting %s", setting);
    *keys[i].value = g_ascii_strtoull(setting + strlen(keys[i].prefix), NULL, 0);
    self->usb.denied |= denied != 0;
    self->usb.busy |= busy != 0;
    if (settings->cold)
        g_strlcpy(self->usb.strings[1], "no firmware", sizeof self->usb.strings[1]);
}

void analyser_report(const struct analyser *self, FILE *file)
{
    fprintf(file,
            "{\"rate_hz\": %" PRIu64 ", \"starts\": %" PRIu64 ", \"samples\": %" PRIu64
            ", \"overruns\": %" PRIu64 ", \"channels\": %u, \"handles\": %u}\n",
            self->rate_hz, self->starts, self->given, self->overruns, self->channels, self->usb.handles);
}

static int64_t paced_us(const struct analyser *self, uint64_t count)
{
    return self->settings.pace != 0 ? (int64_t)(count * G_USEC_PER_SEC / self->settings.pace) : 0;
}

static bool is_at(const struct analyser *self, uint64_t place)
{
    return place != 0 && self->position >= place;
}

static bool is_idle(const struct analyser *self)
{
    return is_at(self, self->settings.idle_at) && self->settings.idle > 0;
}

void analyser_start(struct analyser *self)
{
    if (is_at(self, self->settings.stall_at))
        self->settings.stall_at = 0;
    self->starts += !self->running;
    self->running = true;
    self->origin_us = g_get_monotonic_time() - paced_us(self, self->position);
    usb_set_timer();
}

int64_t analyser_ready_us(const struct analyser *self, size_t count)
{
    if (!self->running || is_at(self, self->settings.stall_at))
        return INT64_MAX;
    return is_idle(self) ? 0 : self->origin_us + paced_us(self, self->position + count);
}

static void copy(struct analyser *self, uint8_t *samples, size_t count)
{
    static const char quiet[4096];
    const char *loop = self->file != NULL ? g_mapped_file_get_contents(self->file) : quiet;
    const size_t size = self->file != NULL ? g_mapped_file_get_length(self->file) : sizeof quiet;
    if (is_idle(self)) {
        memset(samples, loop[self->position % size], count);
        self->settings.idle -= count;
        self->origin_us = g_get_monotonic_time() + REST_US - paced_us(self, self->position);
        return;
    }
    for (size_t done = 0; done < count;) {
        size_t at = self->position % size, part = MIN(count - done, size - at);
        memcpy(samples + done, loop + at, part);
        done += part;
        self->position += part;
    }
}

int analyser_take(struct analyser *self, uint8_t *samples, size_t *count)
{
    struct analyser_settings *settings = &self->settings;
    if (is_at(self, settings->unplug_at)) {
        settings->unplug_at = 0;
        self->running = false;
        usb_unplug(&self->usb, (int64_t)settings->replug_ms);
        *count = 0;
        return LIBUSB_ERROR_NO_DEVICE;
    }
    if (is_at(self, settings->fail_at)) {
        settings->fail_at = 0;
        self->position += *count;
        *count = 0;
        return LIBUSB_ERROR_IO;
    }
    const uint64_t places[] = {settings->stall_at, settings->unplug_at, settings->fail_at, settings->idle_at};
    for (size_t i = 0; i < G_N_ELEMENTS(places); i++)
        if (places[i] > self->position)
            *count = MIN(*count, places[i] - self->position);
    if (is_idle(self))
        *count = MIN(*count, settings->idle);
    copy(self, samples, *count);
    self->given += *count;
    return 0;
}
