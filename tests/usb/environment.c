/*
 * Attaches stand-in devices before main() runs, from $STAND_IN: devices apart by ";", each a model and then
 * faults, as in "ft232h flip_miso=300 seed=2; ft2232h denied=1". Their serials are FT0, FT1 and so on.
 * The analysers fx2lafw, dslogic and ftdi-la take the settings in analyser.h, as in "fx2lafw file=bus.bin".
 * At exit, a line of JSON for each goes to the file $STAND_IN_REPORT, the adapters first.
 */
#include "decoders/base/units.h"
#include "decoders/chip/registers.h"
#include "tests/usb/analyser.h"
#include "tests/usb/mpsse_device.h"

#include <inttypes.h>
#include <stdio.h>

static GPtrArray *attached, *analysers;

static void set_fault(struct mpsse_device *device, const char *setting)
{
    struct pins_faults *faults = &device->pins->faults;
    uint32_t seed = 0, miso = 0, denied = 0, busy = 0;
    const struct {
        const char *prefix;
        uint32_t *value;
    } keys[] = {
        {"seed=", &seed},
        {"miso=", &miso},
        {"denied=", &denied},
        {"busy=", &busy},
        {"flip_mosi=", &faults->flip_mosi},
        {"flip_miso=", &faults->flip_miso},
        {"miso_from=", &faults->miso_from},
        {"reset_at=", &faults->reset_at},
        {"interface=", &device->interface},
        {"read_limit=", &device->read_limit},
        {"unplug_at=", &device->unplug_at},
    };
    size_t i = 0;
    while (!g_str_has_prefix(setting, keys[i].prefix))
        if (++i == G_N_ELEMENTS(keys))
            g_error("STAND_IN: unknown setting %s", setting);
    *keys[i].value = (uint32_t)g_ascii_strtoull(setting + strlen(keys[i].prefix), NULL, 0);
    faults->random.state |= seed;
    faults->miso |= miso;
    device->usb.denied |= denied != 0;
    device->usb.busy |= busy != 0;
}

__attribute__((constructor)) static void attach_devices(void)
{
    static const char *const models[] = {"ft232h",  "ft2232h", "ft4232h", "ftdi-la",
                                         "fx2lafw", "dslogic", NULL};
    static struct analyser *(*const attach_analyser[])(void) = {bit_bang_attach, fx2lafw_attach,
                                                                dslogic_attach};
    g_auto(GStrv) devices = g_strsplit(g_getenv("STAND_IN") != NULL ? g_getenv("STAND_IN") : "", ";", -1);
    attached = g_ptr_array_new();
    analysers = g_ptr_array_new();
    for (size_t i = 0; devices[i] != NULL; i++) {
        g_auto(GStrv) words = g_strsplit(g_strstrip(devices[i]), " ", -1);
        g_autofree char *serial = g_strdup_printf("FT%zu", i);
        struct error error;
        uint32_t model = 0;
        if (!units_parse_word(words[0], models, &model, &error))
            g_error("STAND_IN: %s", error.message);
        if (model > MPSSE_FT4232H) {
            struct analyser *analyser = attach_analyser[model - MPSSE_FT4232H - 1]();
            g_strlcpy(analyser->usb.strings[2], serial, sizeof analyser->usb.strings[2]);
            for (char **word = words + 1; *word != NULL; word++)
                analyser_set(analyser, *word);
            g_ptr_array_add(analysers, analyser);
            continue;
        }
        struct mpsse_device *device = mpsse_device_attach((enum mpsse_model)model, serial);
        for (char **word = words + 1; *word != NULL; word++)
            set_fault(device, *word);
        g_ptr_array_add(attached, device);
    }
}

static void report(FILE *file, const struct mpsse_device *device)
{
    const struct pins *pins = device->pins;
    struct sim_mky_counts counts = pins->spi.mky->counts;
    uint8_t scr[2];
    sim_mky_read(pins->spi.mky, REG_SCR, scr, sizeof scr);
    fprintf(file,
            "{\"violation\": \"%s\", \"transactions\": %u, \"start_ups\": %u, \"outputs\": %u, \"packets\": "
            "%" PRIu64 ", \"reserved_accesses\": %" PRIu64 ", \"scr\": %" PRIu64 "}\n",
            pins->violation != NULL ? pins->violation : "", pins->transactions, pins->start_ups,
            device->outputs, counts.packets, counts.reserved_accesses, chip_load(scr, sizeof scr));
}

__attribute__((destructor)) static void detach_devices(void)
{
    const char *path = g_getenv("STAND_IN_REPORT");
    FILE *file = path != NULL ? fopen(path, "w") : NULL;
    if (file != NULL) {
        for (guint i = 0; i < attached->len; i++)
            report(file, attached->pdata[i]);
        for (guint i = 0; i < analysers->len; i++)
            analyser_report(analysers->pdata[i], file);
        fclose(file);
    }
    g_ptr_array_unref(attached);
    g_ptr_array_unref(analysers);
    usb_detach_all();
}
