#include "src/analyser/live_device.h"

#include "decoders/base/suggest.h"
#include "src/analyser/live.h"
#include "src/analyser/live_usb.h"

#include <string.h>

/* libsigrok has one log callback for the process. It is called on the thread that called libsigrok. */
static _Thread_local char complaints[512];

static int __attribute__((format(printf, 3, 0)))
keep_complaint(void *context G_GNUC_UNUSED, int level, const char *format, va_list arguments)
{
    if (level > SR_LOG_WARN)
        return SR_OK;
    char line[256];
    g_vsnprintf(line, sizeof line, format, arguments);
    if (strstr(complaints, line) == NULL && strlen(complaints) + strlen(line) + 4 <= sizeof complaints) {
        g_strlcat(complaints, "\n  ", sizeof complaints);
        g_strlcat(complaints, line, sizeof complaints);
    }
    return SR_OK;
}

bool live_device_append_log(struct error *error)
{
    if (complaints[0] != '\0')
        error_append(error, "\nlibsigrok said:%s", complaints);
    complaints[0] = '\0';
    return false;
}

static bool is_logic(const struct sr_dev_driver *driver)
{
    return live_setup_has_key(sr_dev_options(driver, NULL, NULL), SR_CONF_LOGIC_ANALYZER);
}

static bool find_driver(struct live_device *device, const char *name, struct error *error)
{
    struct sr_dev_driver **const drivers = sr_driver_list(device->context);
    for (size_t i = 0; drivers[i] != NULL; i++) {
        if (strcmp(drivers[i]->name, name) != 0 || !is_logic(drivers[i]))
            continue;
        device->driver = drivers[i];
        if (sr_driver_init(device->context, device->driver) == SR_OK)
            return true;
        error_set(error, ERROR_DEVICE, "the driver would not start.");
        return live_device_append_log(error);
    }
    error_set(error, ERROR_INPUT, "libsigrok has no logic analyser driver \"%s\". It has:", name);
    struct suggestion suggestion = {.typed = name};
    for (size_t i = 0, listed = 0; drivers[i] != NULL; i++) {
        if (!is_logic(drivers[i]))
            continue;
        error_append(error, "%s %s", listed++ > 0 ? "," : "", drivers[i]->name);
        suggest_offer(&suggestion, drivers[i]->name);
    }
    error_append(error, ". `cunetmon devices` lists what is attached");
    return suggest_append(&suggestion, error);
}

/* libsigrok only logs a lack of permission or firmware, so the USB bus is asked for the cause. */
static bool fail_to_open(const struct live_plan *plan, const char *what, const char *advice,
                         struct error *error)
{
    struct error unlisted;
    g_autoptr(GPtrArray) attached = live_usb_list(&unlisted);
    error_set(error, ERROR_DEVICE, "%s.", what);
    for (guint i = 0; attached != NULL && i < attached->len; i++) {
        const struct live_usb_device *const usb = attached->pdata[i];
        if (usb->problem != NULL && g_strcmp0(usb->driver, plan->driver) == 0)
            return error_append(error, " %s: %s", usb->model, usb->problem);
    }
    error_append(error, " %s", advice);
    return live_device_append_log(error);
}

/* A USB address changes when the plug is pulled, so it cannot find the analyser again. */
static bool forget_address(GSList **scan_options)
{
    for (GSList *item = *scan_options; item != NULL; item = item->next) {
        struct sr_config *const option = item->data;
        if (option->key == SR_CONF_CONN &&
            g_regex_match_simple("^\\d{1,3}\\.\\d{1,3}$", g_variant_get_string(option->data, NULL), 0, 0)) {
            *scan_options = g_slist_delete_link(*scan_options, item);
            live_setup_free_option(option);
            return true;
        }
    }
    return false;
}

/* Clones share a serial number, so one that was chosen by its address must return to the same socket. */
static bool is_same(const struct live_device *device, const struct sr_dev_inst *instance, bool by_address)
{
    const char *const port = sr_dev_inst_connid_get(instance);
    if (!by_address)
        return true;
    /* ftdi-la gives the address in place of the socket. */
    if (port != NULL && g_str_has_prefix(port, "d:"))
        return device->serial != NULL && g_strcmp0(device->serial, sr_dev_inst_sernum_get(instance)) == 0;
    return g_strcmp0(device->port, port) == 0;
}

/* It never guesses between analysers: ftdi-la would take over any FTDI serial adapter. */
static bool scan(struct live_device *device, const struct live_plan *plan, struct error *error)
{
    GSList *scan_options = NULL;
    const bool parsed = live_setup_scan_options(device->driver, plan, &scan_options, error);
    const bool by_address = device->known && forget_address(&scan_options);
    g_autoptr(GSList) found = parsed ? sr_driver_scan(device->driver, scan_options) : NULL;
    g_slist_free_full(scan_options, live_setup_free_option);
    if (!parsed)
        return false;
    uint32_t count = 0;
    for (const GSList *item = found; item != NULL; item = item->next)
        if (is_same(device, item->data, by_address)) {
            device->instance = item->data;
            count++;
        }
    if (count == 0)
        return fail_to_open(plan, "no device found",
                            "Check the cable; `cunetmon devices` lists what is attached.", error);
    return count == 1 || error_set(error, ERROR_INPUT,
                                   "%u devices fit. Choose one with " LIVE_PREFIX
                                   "%s:conn=BUS.ADDRESS, as `cunetmon devices` shows.",
                                   count, plan->driver);
}

static bool open_device(struct live_device *device, const struct live_plan *plan,
                        const struct capture_options *options, struct error *error)
{
    sr_log_callback_set(keep_complaint, NULL);
    complaints[0] = '\0';
    if (sr_init(&device->context) != SR_OK) {
        error_set(error, ERROR_DEVICE, "libsigrok would not start. This system may give no access to USB.");
        return live_device_append_log(error);
    }
    if (!find_driver(device, plan->driver, error) || !scan(device, plan, error))
        return false;
    device->opened = sr_dev_open(device->instance) == SR_OK;
    if (!device->opened)
        return fail_to_open(plan, "the device would not open",
                            "Close any other program that uses it, or plug it in again.", error);
    return live_setup(device, plan, options, error);
}

bool live_device_open(struct live_device *device, const struct live_plan *plan,
                      const struct capture_options *options, struct error *error)
{
    if (!open_device(device, plan, options, error)) {
        live_device_close(device);
        return false;
    }
    if (!device->known) {
        const char *const model = sr_dev_inst_model_get(device->instance);
        device->model = g_strdup(model != NULL ? model : plan->driver);
        device->serial = g_strdup(sr_dev_inst_sernum_get(device->instance));
        device->port = g_strdup(sr_dev_inst_connid_get(device->instance));
        device->known = true;
    }
    return true;
}

void live_device_close(struct live_device *device)
{
    if (device->opened)
        sr_dev_close(device->instance);
    if (device->context != NULL)
        sr_exit(device->context);
    device->opened = false;
    device->context = NULL;
    device->instance = NULL;
}

void live_device_clear(struct live_device *device)
{
    live_device_close(device);
    g_free(device->model);
    g_free(device->serial);
    g_free(device->port);
    g_clear_pointer(&device->channel_names, g_ptr_array_unref);
}
