#include "src/station/transport/transport.h"

#include "config.h"
#include "decoders/base/suggest.h"

#include <glib.h>
#include <string.h>

#ifndef HAVE_LIBFTDI
#define ftdi_link_open NULL
#endif

/* The release number tells an FT2232H from the older FT2232D, which has the same product number. */
static const struct usb_adapter ftdi_adapters[] = {
    {0x0403, 0x6014, 0x0900, "FT232H", 1},
    {0x0403, 0x6010, 0x0700, "FT2232H", 2},
    {0x0403, 0x6011, 0x0800, "FT4232H", 2},
    {0},
};

const struct transport transports[] = {
    {"ftdi", "[:serial=S][:interface=A]", "libftdi", "libftdi1-dev", ftdi_adapters,
     .open_link = ftdi_link_open},
    {"spidev", ":PATH", .open_link = spidev_link_open},
    {"mmap", ":PATH", .open_window = mmap_window_open},
    {"sim", "[:SCENARIO]", .open_port = sim_port_open},
    {0},
};

bool transport_check_built(const struct transport *transport, struct error *error)
{
    return transport->open_link != NULL || transport->open_window != NULL || transport->open_port != NULL ||
           error_set(error, ERROR_DEVICE,
                     "this cunetmon was built without %s, so there is no --station %s. Install %s and build "
                     "it again.",
                     transport->library, transport->name, transport->package);
}

char *transport_usage(void)
{
    GString *const text = g_string_new(NULL);
    for (const struct transport *t = transports; t->name != NULL; t++)
        g_string_append_printf(text, "%s%s%s",
                               t == transports     ? ""
                               : t[1].name != NULL ? ", "
                                                   : " or ",
                               t->name, t->arguments);
    return g_string_free(text, FALSE);
}

const struct usb_adapter *transport_find_adapter(uint16_t vendor, uint16_t product,
                                                 const struct transport **transport)
{
    for (*transport = transports; (*transport)->name != NULL; ++*transport)
        for (const struct usb_adapter *a = (*transport)->adapters; a != NULL && a->name != NULL; a++)
            if (a->vendor == vendor && a->product == product)
                return a;
    return NULL;
}

static struct port *open_with(const struct transport *transport, const char *name, bool tapped,
                              struct error *error)
{
    g_autofree char *rest = g_strdup(name + strlen(transport->name));
    if (transport->open_port != NULL)
        return transport->open_port(rest[0] != '\0' && rest[1] != '\0' ? rest + 1 : NULL, tapped, error);
    if (transport->open_link != NULL) {
        struct spi_link *link = transport->open_link(name, rest, error);
        if (link != NULL)
            return spi_port_open(link, error);
    } else if (transport_check_built(transport, error)) {
        struct window *window = transport->open_window(name, rest, error);
        if (window != NULL)
            return window_port_open(window, error);
    }
    error_prefix(error, "%s: ", name);
    return NULL;
}

struct port *port_open(const char *name, bool tapped, struct error *error)
{
    g_autofree char *word = g_strndup(name, strcspn(name, ":"));
    struct suggestion suggestion = {.typed = word};
    for (const struct transport *transport = transports; transport->name != NULL; transport++) {
        if (g_ascii_strcasecmp(word, transport->name) == 0)
            return open_with(transport, name, tapped, error);
        suggest_offer(&suggestion, transport->name);
    }
    g_autofree char *usage = transport_usage();
    error_set(error, ERROR_INPUT, "\"%s\" is not a station; use %s", name, usage);
    suggest_append(&suggestion, error);
    return NULL;
}
