#include "src/station/transport/ftdi_usb.h"

#include "src/station/transport/transport.h"

#include <glib.h>
#include <libusb.h>

#define OPEN_CANNOT_CLAIM (-5) /* from ftdi_usb_open_dev() */

struct adapter {
    libusb_device *device;
    const struct usb_adapter *model;
    int status; /* of opening it */
    char serial[128];
};

/* libftdi does not say why a device would not open, so libusb is asked. False for other kinds of device. */
static bool examine(libusb_device *device, struct adapter *adapter)
{
    struct libusb_device_descriptor descriptor;
    if (libusb_get_device_descriptor(device, &descriptor) != 0)
        return false;
    const struct transport *transport = NULL;
    *adapter = (struct adapter){
        .device = device,
        .model = transport_find_adapter(descriptor.idVendor, descriptor.idProduct, &transport)};
    if (adapter->model == NULL || transport->open_link != ftdi_link_open ||
        adapter->model->release != descriptor.bcdDevice)
        return false;
    libusb_device_handle *handle = NULL;
    adapter->status = libusb_open(device, &handle);
    if (adapter->status != 0)
        return true;
    if (descriptor.iSerialNumber != 0)
        libusb_get_string_descriptor_ascii(handle, descriptor.iSerialNumber, (uint8_t *)adapter->serial,
                                           sizeof adapter->serial - 1);
    libusb_close(handle);
    return true;
}

static bool fail_to_open(const struct adapter *adapter, struct error *error)
{
    if (adapter->status != LIBUSB_ERROR_ACCESS)
        return error_set(error, ERROR_DEVICE, "cannot open the %s: %s", adapter->model->name,
                         libusb_error_name(adapter->status));
    return error_set(error, ERROR_DEVICE,
                     "no permission to open the %s. Put this line in /etc/udev/rules.d/60-cunetmon.rules and "
                     "plug it in again: SUBSYSTEM==\"usb\", ATTR{idVendor}==\"%04x\", "
                     "ATTR{idProduct}==\"%04x\", TAG+=\"uaccess\"",
                     adapter->model->name, adapter->model->vendor, adapter->model->product);
}

/* It never guesses between adapters: the other may be wired to something that its pins must not drive. */
static bool choose(libusb_device **devices, const char *serial, struct adapter *chosen, struct error *error)
{
    g_autoptr(GString) seen = g_string_new(NULL);
    struct adapter adapter, closed = {0};
    uint32_t matches = 0;
    for (; *devices != NULL; devices++) {
        if (!examine(*devices, &adapter))
            continue;
        g_string_append_printf(seen, "%s%s %s%s", seen->len > 0 ? ", " : "", adapter.model->name,
                               adapter.serial[0] != '\0' ? "serial=" : "with no readable serial",
                               adapter.serial);
        if (adapter.status != 0)
            closed = adapter;
        if (serial == NULL || g_ascii_strcasecmp(serial, adapter.serial) == 0) {
            *chosen = adapter;
            matches++;
        }
    }
    if (matches == 1 && chosen->status == 0)
        return true;
    if (closed.model != NULL)
        fail_to_open(&closed, error);
    else if (matches > 1)
        error_set(error, ERROR_DEVICE, "%u adapters fit (%s); choose one with ftdi:serial=S", matches,
                  seen->str);
    else if (seen->len > 0)
        error_set(error, ERROR_DEVICE, "no adapter has that serial; found %s", seen->str);
    else
        error_set(error, ERROR_DEVICE, "no device found: plug in an FT232H, FT2232H or FT4232H adapter");
    return false;
}

static bool claim(struct ftdi_context *ftdi, const struct adapter *adapter, uint32_t interface,
                  struct error *error)
{
    if (interface >= adapter->model->engines)
        return error_set(error, ERROR_DEVICE, "an %s has no SPI engine on interface %c; use %s",
                         adapter->model->name, (char)('A' + interface),
                         adapter->model->engines > 1 ? "A or B" : "A");
    ftdi_set_interface(ftdi, (enum ftdi_interface)(INTERFACE_A + interface));
    int status = ftdi_usb_open_dev(ftdi, adapter->device);
    if (status == OPEN_CANNOT_CLAIM)
        return error_set(error, ERROR_DEVICE,
                         "the %s is busy: another program is using it; close that one first",
                         adapter->model->name);
    return status == 0 || error_set(error, ERROR_DEVICE, "cannot open the %s: %s", adapter->model->name,
                                    ftdi_get_error_string(ftdi));
}

struct ftdi_context *ftdi_adapter_open(const char *serial, uint32_t interface, struct error *error)
{
    struct ftdi_context *ftdi = ftdi_new();
    libusb_device **devices = NULL;
    struct adapter adapter;
    bool opened = false;
    if (ftdi == NULL || libusb_get_device_list(ftdi->usb_ctx, &devices) < 0) {
        error_set(error, ERROR_DEVICE, "no device found: this system gives no access to USB");
    } else {
        opened = choose(devices, serial, &adapter, error) && claim(ftdi, &adapter, interface, error);
        libusb_free_device_list(devices, 1);
    }
    if (opened)
        return ftdi;
    if (ftdi != NULL)
        ftdi_free(ftdi);
    return NULL;
}
