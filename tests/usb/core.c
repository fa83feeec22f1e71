#include "tests/usb/usb.h"

#include <glib.h>

enum {
    DEVICES_MAX = 8,
    INTERFACES_MAX = 4
};

struct libusb_device_handle {
    libusb_device *device;
    uint8_t address;
};

struct libusb_context {
    char unused;
};

static libusb_device *devices[DEVICES_MAX + 1];
static size_t device_count;

void usb_attach(libusb_device *device)
{
    g_assert(device_count < DEVICES_MAX);
    devices[device_count++] = device;
    device->port = (uint8_t)device_count;
    device->address = device->port + 1;
}

void usb_unplug(libusb_device *device, int64_t away_ms)
{
    device->unplugged = true;
    device->replug_us = away_ms > 0 ? g_get_monotonic_time() + away_ms * 1000 : 0;
}

bool usb_is_gone(const libusb_device_handle *handle)
{
    return handle->device->unplugged || handle->address != handle->device->address;
}

void usb_detach_all(void)
{
    while (device_count > 0) {
        libusb_device *device = devices[--device_count];
        devices[device_count] = NULL;
        device->operations->free(device);
    }
}

int libusb_init(libusb_context **ctx)
{
    if (ctx != NULL)
        *ctx = g_new0(libusb_context, 1);
    return 0;
}

void libusb_exit(libusb_context *ctx)
{
    g_free(ctx);
}

ssize_t libusb_get_device_list(G_GNUC_UNUSED libusb_context *ctx, libusb_device ***list)
{
    ssize_t count = 0;
    *list = g_new0(libusb_device *, DEVICES_MAX + 1);
    for (size_t i = 0; i < device_count; i++) {
        libusb_device *device = devices[i];
        if (device->replug_us != 0 && g_get_monotonic_time() >= device->replug_us) {
            device->replug_us = 0;
            device->unplugged = false;
            device->address += DEVICES_MAX;
        }
        if (!device->unplugged)
            (*list)[count++] = device;
    }
    return count;
}

libusb_device *libusb_ref_device(libusb_device *dev)
{
    return dev;
}

void libusb_unref_device(G_GNUC_UNUSED libusb_device *dev)
{
}

uint8_t libusb_get_bus_number(G_GNUC_UNUSED libusb_device *dev)
{
    return 1;
}

uint8_t libusb_get_device_address(libusb_device *dev)
{
    return dev->address;
}

int libusb_get_port_numbers(libusb_device *dev, uint8_t *port_numbers, G_GNUC_UNUSED int port_numbers_len)
{
    port_numbers[0] = dev->port;
    return 1;
}

libusb_device *libusb_get_device(libusb_device_handle *dev_handle)
{
    return dev_handle->device;
}

void libusb_free_device_list(libusb_device **list, G_GNUC_UNUSED int unref_devices)
{
    g_free(list);
}

int libusb_get_device_descriptor(libusb_device *dev, struct libusb_device_descriptor *desc)
{
    *desc = (struct libusb_device_descriptor){
        .idVendor = dev->vendor,
        .idProduct = dev->product,
        .bcdDevice = dev->release,
        .iManufacturer = 1,
        .iProduct = 2,
        .iSerialNumber = 3,
        .bNumConfigurations = 1,
    };
    return 0;
}

int libusb_get_config_descriptor(libusb_device *dev, G_GNUC_UNUSED uint8_t config_index,
                                 struct libusb_config_descriptor **config)
{
    static const struct libusb_endpoint_descriptor endpoint = {.wMaxPacketSize = 512};
    static const struct libusb_interface_descriptor setting = {.bNumEndpoints = 1, .endpoint = &endpoint};
    static const struct libusb_interface interfaces[INTERFACES_MAX] = {
        {&setting, 1}, {&setting, 1}, {&setting, 1}, {&setting, 1}};
    *config = g_new(struct libusb_config_descriptor, 1);
    **config = (struct libusb_config_descriptor){
        .bConfigurationValue = 1, .bNumInterfaces = dev->interfaces, .interface = interfaces};
    return 0;
}

void libusb_free_config_descriptor(struct libusb_config_descriptor *config)
{
    g_free(config);
}

int libusb_open(libusb_device *dev, libusb_device_handle **dev_handle)
{
    if (dev->unplugged || dev->denied)
        return dev->unplugged ? LIBUSB_ERROR_NO_DEVICE : LIBUSB_ERROR_ACCESS;
    *dev_handle = g_new(libusb_device_handle, 1);
    **dev_handle = (libusb_device_handle){dev, dev->address};
    dev->handles++;
    return 0;
}

void libusb_close(libusb_device_handle *dev_handle)
{
    dev_handle->device->handles--;
    g_free(dev_handle);
}

static int presence(const libusb_device_handle *handle)
{
    return usb_is_gone(handle) ? LIBUSB_ERROR_NO_DEVICE : 0;
}

int libusb_get_string_descriptor_ascii(libusb_device_handle *dev_handle, uint8_t desc_index,
                                       unsigned char *data, int length)
{
    if (desc_index < 1 || desc_index > 3)
        return LIBUSB_ERROR_INVALID_PARAM;
    return (int)g_strlcpy((char *)data, dev_handle->device->strings[desc_index - 1], (size_t)length);
}

int libusb_get_configuration(libusb_device_handle *dev, int *config)
{
    *config = 1;
    return presence(dev);
}

int libusb_set_configuration(libusb_device_handle *dev_handle, G_GNUC_UNUSED int configuration)
{
    return presence(dev_handle);
}

int libusb_kernel_driver_active(libusb_device_handle *dev_handle, G_GNUC_UNUSED int interface_number)
{
    return presence(dev_handle);
}

int libusb_detach_kernel_driver(libusb_device_handle *dev_handle, G_GNUC_UNUSED int interface_number)
{
    return presence(dev_handle);
}

int libusb_claim_interface(libusb_device_handle *dev_handle, int interface_number)
{
    if (interface_number >= dev_handle->device->interfaces)
        return LIBUSB_ERROR_NOT_FOUND;
    return dev_handle->device->busy ? LIBUSB_ERROR_BUSY : presence(dev_handle);
}

int libusb_release_interface(libusb_device_handle *dev_handle, G_GNUC_UNUSED int interface_number)
{
    return presence(dev_handle);
}

int libusb_control_transfer(libusb_device_handle *dev_handle, G_GNUC_UNUSED uint8_t request_type,
                            uint8_t bRequest, uint16_t wValue, uint16_t wIndex, unsigned char *data,
                            uint16_t wLength, unsigned int timeout)
{
    libusb_device *device = dev_handle->device;
    g_assert(timeout != 0); /* which would mean for ever */
    if (usb_is_gone(dev_handle))
        return LIBUSB_ERROR_NO_DEVICE;
    return device->operations->control(device, bRequest, wValue, wIndex, data, wLength);
}

int libusb_bulk_transfer(libusb_device_handle *dev_handle, unsigned char endpoint, unsigned char *data,
                         int length, int *actual_length, unsigned int timeout)
{
    libusb_device *device = dev_handle->device;
    g_assert(timeout != 0);
    *actual_length = 0;
    if (usb_is_gone(dev_handle))
        return LIBUSB_ERROR_NO_DEVICE;
    device->bulk_transfers++;
    return device->operations->bulk(device, endpoint, data, length, actual_length);
}
