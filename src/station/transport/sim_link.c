/* The simulated chips: the real drivers, on a model. */
#include "decoders/chip/registers.h"
#include "src/sim/hls.h"
#include "src/sim/spi.h"
#include "src/station/transport/transport.h"

#include <glib.h>

#define BYTE_NS 16000  /* at 500 kHz */
#define ACCESS_NS 1000 /* a word over a PCI bridge */

struct sim_link {
    struct spi_link link;
    struct sim_spi spi;
    struct sim_random random;
};

static uint8_t disturb(struct sim_link *self, uint8_t byte)
{
    const double probability = self->link.sim->scenario->monitor.spi_errors;
    for (uint32_t bit = 0; probability > 0 && bit < 8; bit++)
        byte ^= (uint8_t)(sim_random_chance(&self->random, probability) << bit);
    return byte;
}

static bool link_exchange(struct spi_link *link, const struct spi_link_transfer *transfers, size_t count,
                          struct error *error G_GNUC_UNUSED)
{
    struct sim_link *const self = (struct sim_link *)link;
    for (const struct spi_link_transfer *transfer = transfers; transfer < transfers + count; transfer++) {
        sim_spi_select(&self->spi);
        sim_advance(link->sim, SPI_CS_SETUP_NS);
        for (uint32_t i = 0; i < transfer->size; i++) {
            sim_advance(link->sim, BYTE_NS);
            transfer->miso[i] = disturb(self, sim_spi_exchange(&self->spi, disturb(self, transfer->mosi[i])));
        }
        sim_spi_deselect(&self->spi);
        sim_advance(link->sim, SPI_CS_HOLD_NS + (int64_t)MAX(transfer->rest_ns, SPI_CS_REST_NS));
    }
    return true;
}

static void link_close(struct spi_link *link)
{
    sim_free(link->sim);
    g_free(link);
}

/* An MKY36 on an 8-bit bus takes a word in two accesses, and the scan goes on between them. */
static uint16_t window_access(struct sim *sim, uint16_t address, uint16_t value, bool writes)
{
    const uint32_t width = sim->scenario->hls.narrow_bus ? 1 : 2;
    uint8_t bytes[2];
    chip_store(bytes, sizeof bytes, value);
    for (uint32_t at = 0; at < sizeof bytes; at += width) {
        sim_advance(sim, ACCESS_NS);
        if (sim->mky != NULL && writes)
            sim_mky_write(sim->mky, address + at, bytes + at, width);
        else if (sim->mky != NULL)
            sim_mky_read(sim->mky, address + at, bytes + at, width);
        else if (writes)
            sim_hls_write(sim->hls, address + at, bytes + at, width);
        else
            sim_center_read(&sim->hls->center, address + at, bytes + at, width);
    }
    return (uint16_t)chip_load(bytes, sizeof bytes);
}

static uint16_t window_read(struct window *window, uint16_t address)
{
    return window_access(window->sim, address, 0, false);
}

static void window_write(struct window *window, uint16_t address, uint16_t value)
{
    window_access(window->sim, address, value, true);
}

static void window_close(struct window *window)
{
    sim_free(window->sim);
    g_free(window);
}

struct port *sim_port_open(const char *scenario, bool tapped, struct error *error)
{
    static const struct spi_link_operations spi = {link_exchange, link_close};
    static const struct window_operations parallel = {window_read, window_write, window_close, NULL};
    struct sim_scenario *const loaded = sim_mky_scenario(scenario, error);
    if (loaded == NULL)
        return NULL;
    g_autofree char *name = g_strconcat("sim:", loaded->name, NULL);
    struct sim *const sim =
        loaded->bus == BUS_HLS ? sim_new(loaded, tapped) : sim_mky_new(loaded, tapped)->sim;
    if (sim->mky == NULL || sim->mky->kind != CHIP_MKY44_SPI) {
        struct window *const window = g_new(struct window, 1);
        *window = (struct window){&parallel, g_intern_string(name), sim};
        return window_port_open(window, error);
    }
    struct sim_link *const self = g_new0(struct sim_link, 1);
    self->link = (struct spi_link){&spi, g_intern_string(name), sim};
    self->random = sim_random_make(loaded->seed, SIM_STREAM_SPI);
    sim_spi_init(&self->spi, sim->mky);
    return spi_port_open(&self->link, error);
}
