#include "src/station/transport/port.h"

#include "config.h"
#include "decoders/base/suggest.h"
#include "src/station/transport/adapters.h"
#include "src/station/transport/sim_link.h"

#include <glib.h>
#include <string.h>

#ifndef HAVE_LIBFTDI
/* NOLINTNEXTLINE(readability-non-const-parameter): it stands for the real one */
struct spi_link *ftdi_link_open(const char *name, char *rest, struct error *error)
{
    (void)name;
    (void)rest;
    error_set(error, ERROR_DEVICE, FTDI_NOT_BUILT);
    return NULL;
}
#endif

/* Each kind has one of the three ways to open. */
static const struct port_kind {
    const char *word, *usage;
    struct spi_link *(*open_link)(const char *name, char *rest, struct error *error);
    struct window *(*open_window)(const char *name, char *rest, struct error *error);
    struct port *(*open_port)(const char *argument, const struct port_options *options, struct error *error);
} kinds[] = {
    {"ftdi", "ftdi[:serial=S][:interface=A]", .open_link = ftdi_link_open},
    {"spidev", "spidev:PATH", .open_link = spidev_link_open},
    {"mmap", "mmap:PATH", .open_window = mmap_window_open},
    {"sim", "sim[:SCENARIO]", .open_port = sim_port_open},
};

static struct port *open_kind(const struct port_kind *kind, const char *name,
                              const struct port_options *options, struct error *error)
{
    g_autofree char *rest = g_strdup(name + strlen(kind->word));
    if (kind->open_port != NULL)
        return kind->open_port(rest[0] != '\0' && rest[1] != '\0' ? rest + 1 : NULL, options, error);
    if (kind->open_link != NULL) {
        struct spi_link *link = kind->open_link(name, rest, error);
        if (link != NULL)
            return spi_port_open(link, error);
    } else {
        struct window *window = kind->open_window(name, rest, error);
        if (window != NULL)
            return window_port_open(window, error);
    }
    error_prefix(error, "%s: ", name);
    return NULL;
}

struct port *port_open(const char *name, const struct port_options *options, struct error *error)
{
    size_t length = strcspn(name, ":");
    for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++)
        if (strlen(kinds[i].word) == length && g_ascii_strncasecmp(name, kinds[i].word, length) == 0)
            return open_kind(&kinds[i], name, options, error);

    error_set(error, ERROR_INPUT, "\"%s\" is not a station; use one of", name);
    g_autofree char *word = g_strndup(name, length);
    struct suggestion suggestion = {.typed = word};
    for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++) {
        error_append(error, "%s %s", i > 0 ? "," : "", kinds[i].usage);
        suggest_offer(&suggestion, kinds[i].word);
    }
    suggest_append(&suggestion, error);
    return NULL;
}
