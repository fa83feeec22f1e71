/* The simulated chips: the real drivers, on a model. sim_mky_of(port->sim) is a CUnet chip's model. */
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
    const double probability = self->link.clock.sim->scenario->monitor.spi_errors;
    for (uint32_t bit = 0; probability > 0 && bit < 8; bit++)
        byte ^= (uint8_t)(sim_random_chance(&self->random, probability) << bit);
    return byte;
}

static bool link_exchange(struct spi_link *link, const struct spi_link_transfer *transfers, size_t count,
                          struct error *error G_GNUC_UNUSED)
{
    struct sim_link *const self = (struct sim_link *)link;
    struct sim_mky *const mky = self->spi.mky;
    for (const struct spi_link_transfer *transfer = transfers; transfer < transfers + count; transfer++) {
        sim_spi_select(&self->spi);
        sim_mky_advance(mky, SPI_CS_SETUP_NS);
        for (uint32_t i = 0; i < transfer->size; i++) {
            sim_mky_advance(mky, BYTE_NS);
            transfer->miso[i] = disturb(self, sim_spi_exchange(&self->spi, disturb(self, transfer->mosi[i])));
        }
        sim_spi_deselect(&self->spi);
        sim_mky_advance(mky, SPI_CS_HOLD_NS + (int64_t)MAX(transfer->rest_ns, SPI_CS_REST_NS));
    }
    return true;
}

static int64_t mky_now_ns(struct sim *sim)
{
    return sim_mky_now_ns(sim_mky_of(sim));
}

static void mky_wait(struct sim *sim, int64_t ns)
{
    sim_mky_advance(sim_mky_of(sim), ns);
}

static void link_close(struct spi_link *link)
{
    sim_mky_free(sim_mky_of(link->clock.sim));
    g_free(link);
}

static uint16_t window_read(struct window *window, uint16_t address)
{
    uint8_t bytes[2];
    mky_wait(window->clock.sim, ACCESS_NS);
    sim_mky_read(sim_mky_of(window->clock.sim), address, bytes, sizeof bytes);
    return (uint16_t)chip_load(bytes, sizeof bytes);
}

static void window_write(struct window *window, uint16_t address, uint16_t value)
{
    uint8_t bytes[2];
    chip_store(bytes, sizeof bytes, value);
    mky_wait(window->clock.sim, ACCESS_NS);
    sim_mky_write(sim_mky_of(window->clock.sim), address, bytes, sizeof bytes);
}

static void window_close(struct window *window)
{
    sim_mky_free(sim_mky_of(window->clock.sim));
    g_free(window);
}

static int64_t center_now_ns(struct sim *sim)
{
    return sim->hls->cpu_ps / 1000;
}

static void center_wait(struct sim *sim, int64_t ns)
{
    sim_hls_advance(sim->hls, ns);
}

/* An 8-bit bus takes a word in two accesses, and the scan goes on between them. */
static uint16_t center_access(struct window *window, uint16_t address, uint16_t value, bool writes)
{
    struct sim_hls *const hls = window->clock.sim->hls;
    const uint32_t width = hls->center.narrow_bus ? 1 : 2;
    uint8_t bytes[2];
    chip_store(bytes, sizeof bytes, value);
    for (uint32_t at = 0; at < sizeof bytes; at += width) {
        sim_hls_advance(hls, ACCESS_NS);
        if (writes)
            sim_hls_write(hls, address + at, bytes + at, width);
        else
            sim_center_read(&hls->center, address + at, bytes + at, width);
    }
    return (uint16_t)chip_load(bytes, sizeof bytes);
}

static uint16_t center_read(struct window *window, uint16_t address)
{
    return center_access(window, address, 0, false);
}

static void center_write(struct window *window, uint16_t address, uint16_t value)
{
    center_access(window, address, value, true);
}

static void center_close(struct window *window)
{
    sim_free(window->clock.sim);
    g_free(window);
}

static const char *name_of(const struct sim *sim)
{
    g_autofree char *name = g_strconcat("sim:", sim->scenario->name, NULL);
    return g_intern_string(name);
}

static struct port *open_window(const struct window_operations *operations, struct link_clock clock,
                                struct error *error)
{
    struct window *const window = g_new(struct window, 1);
    *window = (struct window){operations, name_of(clock.sim), clock};
    return window_port_open(window, error);
}

struct port *sim_port_open(const char *scenario, const struct port_options *options, struct error *error)
{
    static const struct spi_link_operations spi = {link_exchange, link_close};
    static const struct window_operations mky43 = {window_read, window_write, window_close, NULL};
    static const struct window_operations mky36 = {center_read, center_write, center_close, NULL};
    const bool tapped = options != NULL && options->tapped;
    struct sim_scenario *const loaded = sim_mky_scenario(scenario, error);
    if (loaded == NULL)
        return NULL;
    if (loaded->bus == BUS_HLS)
        return open_window(&mky36, (struct link_clock){sim_new(loaded, tapped), center_now_ns, center_wait},
                           error);
    struct sim_mky *const mky = sim_mky_new(loaded, tapped);
    const struct link_clock clock = {sim_mky_sim(mky), mky_now_ns, mky_wait};
    if (sim_mky_kind(mky) != CHIP_MKY44_SPI)
        return open_window(&mky43, clock, error);
    struct sim_link *const self = g_new0(struct sim_link, 1);
    self->link = (struct spi_link){&spi, name_of(clock.sim), clock};
    self->random = sim_random_make(clock.sim->scenario->seed, SIM_STREAM_SPI);
    sim_spi_init(&self->spi, mky);
    return spi_port_open(&self->link, error);
}
