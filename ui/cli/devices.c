/* `cunetmon devices`: the attached analysers and adapters, each with the text that names it. */
#include "config.h"

#include "src/analyser/live.h"
#include "src/analyser/live_usb.h"
#include "ui/cli/command.h"
#include "ui/cli/print.h"
#include "ui/report/json.h"
#include "ui/report/safe.h"

#ifdef HAVE_LIBSIGROK
#define OTHER_ANALYSERS "An analyser of another kind may still work as sigrok:DRIVER."
#else
#define OTHER_ANALYSERS "Also, " LIVE_NOT_BUILT
#endif

static json_t *as_json(const GPtrArray *devices)
{
    json_t *const list = json_array();
    for (guint i = 0; i < devices->len; i++) {
        const struct live_usb_device *const device = devices->pdata[i];
        g_autofree char *id = g_strdup_printf("%04x:%04x", device->vendor, device->product);
        json_array_append_new(
            list, json_pack("{ss ss si si so? so? so? so?}", "model", device->model, "usb_id", id, "bus",
                            device->bus, "address", device->address, "serial", json_text(device->serial),
                            "source", json_text(device->source), "station", json_text(device->station),
                            "problem", json_text(device->problem)));
    }
    return json_pack("{so}", "devices", list);
}

static void append_if_any(GString *out, const char *lead, const char *text)
{
    if (text == NULL)
        return;
    g_string_append(out, lead);
    safe_append(out, text);
}

static GString *as_text(const GPtrArray *devices)
{
    GString *const out = g_string_new(NULL);
    if (devices->len == 0)
        g_string_append(out,
                        "No USB analyser or FTDI adapter was found. Check the cable.\n" OTHER_ANALYSERS "\n");
    for (guint i = 0; i < devices->len; i++) {
        const struct live_usb_device *const device = devices->pdata[i];
        g_string_append_printf(out, "%s%s (%04x:%04x at USB %u.%u", i > 0 ? "\n" : "", device->model,
                               device->vendor, device->product, device->bus, device->address);
        append_if_any(out, ", serial ", device->serial);
        g_string_append_c(out, ')');
        append_if_any(out, "\n  cunetmon watch ", device->source);
        append_if_any(out, "\n  cunetmon watch --station ", device->station);
        append_if_any(out, "\n  Not ready: ", device->problem);
        g_string_append_c(out, '\n');
    }
    return out;
}

static bool run(void *context, const char *const *operands G_GNUC_UNUSED, struct error *error)
{
    const bool json = *(const bool *)context;
    g_autoptr(GPtrArray) devices = live_usb_list(error);
    if (devices == NULL)
        return false;
    return json ? print_json(as_json(devices), error) : print_text(as_text(devices), error);
}

const struct command command_devices = {
    .name = "devices",
    .summary = "list attached USB analysers and FTDI adapters",
    .details = "It reads USB descriptors only, and probes no serial port or network.",
    .example = "devices",
    .settings_size = sizeof(bool),
    .groups = {{json_option, 0}},
    .run = run,
};
