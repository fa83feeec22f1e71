/* One analyser in libsigrok: finding it, opening it and setting it up to a plan. */
#ifndef ANALYSER_LIVE_DEVICE_H
#define ANALYSER_LIVE_DEVICE_H

#include "src/analyser/live_plan.h"

#include <libsigrok/libsigrok.h>

struct live_device {
    struct sr_context *context; /* NULL while it is closed */
    struct sr_dev_driver *driver;
    struct sr_dev_inst *instance;
    bool opened;

    /* The first opening settles these. A later one accepts only the same analyser. */
    bool known;
    char *model, *serial, *port;
    uint64_t rate_hz;
    GPtrArray *channel_names; /* by bit, up to the last that is on; NULL for one that is off */
};

/* Start from zeros. After a failure it is closed. */
bool live_device_open(struct live_device *device, const struct live_plan *plan,
                      const struct capture_options *options, struct error *error);
void live_device_close(struct live_device *device);
void live_device_clear(struct live_device *device);

/* Appends what libsigrok has complained of on this thread since the last call, and returns false. */
bool live_device_append_log(struct error *error);

/* The rest is in live_setup.c. */

/* The plan's settings that the driver takes before it scans, as a list of struct sr_config. */
bool live_setup_scan_options(const struct sr_dev_driver *driver, const struct live_plan *plan, GSList **list,
                             struct error *error);
void live_setup_free_option(void *option);
/* Channels, settings, limits and the rate of an open device. */
bool live_setup(struct live_device *device, const struct live_plan *plan,
                const struct capture_options *options, struct error *error);
/* Whether a list of libsigrok's keys holds this one. It frees the list, which may be NULL. */
bool live_setup_has_key(GArray *keys, uint32_t key);

#endif
