#include "config.h"

#include "src/analyser/live_usb.h"

#include "src/analyser/live.h"
#include "src/station/transport/transport.h"

#if defined HAVE_LIBSIGROK || defined HAVE_LIBFTDI

#include <libusb.h>
#include <string.h>
#ifdef HAVE_LIBSIGROK
#include <libsigrok/libsigrok.h>
#endif

#define FX2(file) "fx2lafw", "fx2lafw-" file ".fw", "fx2lafw", NULL
#define DSLOGIC(boot, fpga)                                                                                  \
    "dreamsourcelab-dslogic", "dreamsourcelab-" boot ".fw", "USB-based Instrument",                          \
        "dreamsourcelab-" fpga ".fw"

static const struct model {
    uint16_t vendor, product;
    const char *name, *driver;
    const char *boot_file;   /* uploaded after each plugging in, */
    const char *booted_name; /* unless this is its product string already */
    const char *fpga_file;   /* uploaded at each opening */
} models[] = {
    {0x0925, 0x3881, "Saleae Logic or a clone", FX2("saleae-logic")},
    {0x04B4, 0x8613, "Cypress FX2 board", FX2("cypress-fx2")},
    {0x1D50, 0x608C, "FX2 analyser, 8 channels", FX2("sigrok-fx2-8ch")},
    {0x1D50, 0x608D, "FX2 analyser, 16 channels", FX2("sigrok-fx2-16ch")},
    {0x08A9, 0x0014, "USBee AX", FX2("cwav-usbeeax")},
    {0x08A9, 0x0015, "USBee DX", FX2("cwav-usbeedx")},
    {0x08A9, 0x0009, "USBee SX", FX2("cwav-usbeesx")},
    {0x08A9, 0x0005, "USBee ZX", FX2("cwav-usbeezx")},
    {0x16D0, 0x0498, "Braintechnology USB-LPS", FX2("braintechnology-usb-lps")},
    {0x2A0E, 0x0001, "DSLogic", DSLOGIC("dslogic-fx2", "dslogic-fpga-3v3")},
    {0x2A0E, 0x0003, "DSLogic Pro", DSLOGIC("dslogic-pro-fx2", "dslogic-pro-fpga")},
    {0x2A0E, 0x0020, "DSLogic Plus", DSLOGIC("dslogic-plus-fx2", "dslogic-plus-fpga")},
    {0x2A0E, 0x0021, "DSLogic Basic", DSLOGIC("dslogic-basic-fx2", "dslogic-basic-fpga")},
    {0x21A9, 0x1001, "Saleae Logic16", "saleae-logic16", "saleae-logic16-fx2.fw", "Logic S/16",
     "saleae-logic16-fpga-18.bitstream"},
    {0x21A9, 0x1006, "Saleae Logic Pro 16", "saleae-logic-pro", "saleae-logicpro16-fx3.fw", "Logic Pro",
     "saleae-logicpro16-fpga.bitstream"},
    {0x0403, 0x6001, "FT232R", "ftdi-la", NULL, NULL, NULL},
    {0x0403, 0x6014, "FT232H", "ftdi-la", NULL, NULL, NULL},
    {0x0403, 0x6010, "FT2232H", "ftdi-la", NULL, NULL, NULL},
};

#ifdef HAVE_LIBSIGROK
static void note_if_missing(const GSList *folders, const char *file, GString *missing)
{
    if (file == NULL)
        return;
    for (; folders != NULL; folders = folders->next) {
        g_autofree char *path = g_build_filename(folders->data, file, NULL);
        if (g_file_test(path, G_FILE_TEST_IS_REGULAR))
            return;
    }
    g_string_append_printf(missing, "%s%s", missing->len > 0 ? " and " : "", file);
}

static char *find_software_problem(const struct model *model, const char *product)
{
    GSList *const folders = sr_resourcepaths_get(SR_RESOURCE_FIRMWARE);
    g_autoptr(GString) missing = g_string_new(NULL);
    if (g_strcmp0(product, model->booted_name) != 0)
        note_if_missing(folders, model->boot_file, missing);
    note_if_missing(folders, model->fpga_file, missing);
    g_slist_free_full(folders, g_free);
    if (missing->len == 0)
        return NULL;
    return g_strdup_printf(
        "its firmware is missing: %s. %s", missing->str,
        model->fpga_file == NULL
            ? "Install the package sigrok-firmware-fx2lafw."
            : "Extract the vendor's files with sigrok-util's sigrok-fwextract scripts, and "
              "put them in ~/.local/share/sigrok-firmware.");
}
#endif

static char *read_string(libusb_device_handle *handle, uint8_t index)
{
    uint8_t text[128];
    const int length = index != 0 ? libusb_get_string_descriptor_ascii(handle, index, text, sizeof text) : 0;
    return length > 0 ? g_strndup((const char *)text, (gsize)length) : NULL;
}

static char *explain_closed(const struct live_usb_device *device, int status)
{
    if (status != LIBUSB_ERROR_ACCESS)
        return g_strdup_printf("it would not open (%s). Plug it in again.", libusb_error_name(status));
    return g_strdup_printf(
        "no permission to open it. Put this line in /etc/udev/rules.d/60-cunetmon.rules and "
        "plug it in again: SUBSYSTEM==\"usb\", ATTR{idVendor}==\"%04x\", "
        "ATTR{idProduct}==\"%04x\", TAG+=\"uaccess\"",
        device->vendor, device->product);
}

/* A serial number is the device's own text, and this text is for pasting into a shell. */
static char *station_text(const struct transport *transport, const char *serial)
{
    if (serial == NULL)
        return g_strdup(transport->name);
    g_autofree char *text = g_strconcat(transport->name, ":serial=", serial, NULL);
    return g_regex_match_simple("^[A-Za-z0-9._-]+\\z", serial, 0, 0) ? g_steal_pointer(&text)
                                                                     : g_shell_quote(text);
}

static struct live_usb_device *examine(libusb_device *usb)
{
    struct libusb_device_descriptor descriptor;
    const struct model *model = NULL;
    if (libusb_get_device_descriptor(usb, &descriptor) != 0)
        return NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(models); i++)
        if (models[i].vendor == descriptor.idVendor && models[i].product == descriptor.idProduct)
            model = &models[i];
    const struct transport *transport = NULL;
    const struct usb_adapter *const adapter =
        transport_find_adapter(descriptor.idVendor, descriptor.idProduct, &transport);
    if (model == NULL && adapter == NULL)
        return NULL;
    struct live_usb_device *const device = g_new(struct live_usb_device, 1);
    *device = (struct live_usb_device){
        .model = model != NULL ? model->name : adapter->name,
        .driver = model != NULL ? model->driver : NULL,
        .vendor = descriptor.idVendor,
        .product = descriptor.idProduct,
        .bus = libusb_get_bus_number(usb),
        .address = libusb_get_device_address(usb),
    };
    libusb_device_handle *handle = NULL;
    const int status = libusb_open(usb, &handle);
    if (status == 0) {
        device->serial = read_string(handle, descriptor.iSerialNumber);
#ifdef HAVE_LIBSIGROK
        g_autofree char *product = read_string(handle, descriptor.iProduct);
        device->problem = model != NULL ? find_software_problem(model, product) : NULL;
#else
        device->problem = adapter != NULL ? NULL : g_strdup(LIVE_NOT_BUILT);
#endif
        libusb_close(handle);
    } else {
        device->problem = explain_closed(device, status);
    }
    if (adapter == NULL || adapter->release != descriptor.bcdDevice)
        return device;
    struct error lack;
    device->station = station_text(transport, device->serial);
    if (device->problem == NULL && !transport_check_built(transport, &lack))
        device->problem = g_strdup(lack.message);
    return device;
}

/* An address lasts only until the plug is pulled, so it is given only where it is needed. */
static void name_source(struct live_usb_device *device, const GPtrArray *all)
{
    uint32_t alike = 0;
    if (device->driver == NULL)
        return;
    for (guint i = 0; i < all->len; i++)
        alike += g_strcmp0(((const struct live_usb_device *)all->pdata[i])->driver, device->driver) == 0;
    device->source = alike == 1 ? g_strconcat(LIVE_PREFIX, device->driver, NULL)
                                : g_strdup_printf(LIVE_PREFIX "%s:conn=%u.%u", device->driver, device->bus,
                                                  device->address);
}

static void free_device(void *memory)
{
    struct live_usb_device *const device = memory;
    g_free(device->serial);
    g_free(device->source);
    g_free(device->station);
    g_free(device->problem);
    g_free(device);
}

GPtrArray *live_usb_list(struct error *error)
{
    libusb_context *context = NULL;
    libusb_device **usb = NULL;
    GPtrArray *devices = NULL;
    const bool started = libusb_init(&context) == 0;
    if (started && libusb_get_device_list(context, &usb) >= 0) {
        devices = g_ptr_array_new_with_free_func(free_device);
        for (size_t i = 0; usb[i] != NULL; i++) {
            struct live_usb_device *const device = examine(usb[i]);
            if (device != NULL)
                g_ptr_array_add(devices, device);
        }
        for (guint i = 0; i < devices->len; i++)
            name_source(devices->pdata[i], devices);
        libusb_free_device_list(usb, 1);
    } else {
        error_set(
            error, ERROR_DEVICE,
            "this system gives no access to USB. In a container or a virtual machine, pass the device in.");
    }
    if (started)
        libusb_exit(context);
    return devices;
}

#else

GPtrArray *live_usb_list(struct error *error)
{
    error_set(error, ERROR_INPUT,
              "this cunetmon was built without libsigrok and libftdi, so it can use no USB device. Install "
              "libsigrok-dev and libftdi1-dev, and build it again.");
    return NULL;
}

#endif
