/* The figures are typed in from the manual's table 4-4 again, so that a slip in the driver's shows. */
#include "tests/usb/pins.h"

#include "src/station/transport/host.h"

#include <glib.h>

enum {
    LONG_AGO_NS = -1000000,
    CATCH_UP_MAX_NS = 20000000
};

struct pins *pins_new(void)
{
    struct error error;
    struct sim_scenario *scenario = sim_mky_scenario("", &error);
    if (scenario == NULL)
        g_error("%s", error.message);
    struct sim_mky *mky = sim_mky_new(scenario, false);
    struct pins *pins = g_new0(struct pins, 1);
    sim_spi_init(&pins->spi, mky);
    pins->cs = true;
    pins->cs_ns = pins->rise_ns = pins->fall_ns = pins->mosi_ns = pins->byte_ns = LONG_AGO_NS;
    pins->wall_ns = host_now_ns();
    return pins;
}

void pins_free(struct pins *pins)
{
    sim_free(pins->spi.mky->sim);
    g_free(pins);
}

void pins_violate(struct pins *pins, const char *rule)
{
    if (pins->violation == NULL)
        pins->violation = rule;
}

void pins_follow_wall_clock(struct pins *pins)
{
    sim_advance(pins->spi.mky->sim, MIN(host_now_ns() - pins->wall_ns, CATCH_UP_MAX_NS));
    pins->wall_ns = host_now_ns();
}

static void follow_waveform(struct pins *pins)
{
    sim_advance(pins->spi.mky->sim, pins->now_ns - pins->chip_ns);
    pins->chip_ns = pins->now_ns;
}

static void require(struct pins *pins, int64_t since_ns, int64_t least_ns, const char *rule)
{
    if (pins->now_ns - since_ns < least_ns)
        pins_violate(pins, rule);
}

static uint8_t noise(struct pins *pins, uint32_t one_in, uint8_t spoil)
{
    struct pins_faults *faults = &pins->faults;
    if (faults->spoil_at == pins->transactions && faults->spoil_byte == pins->bits / 8)
        return spoil;
    if (one_in == 0 || sim_random_below(&faults->random, one_in) != 0)
        return 0;
    return (uint8_t)(1U << sim_random_below(&faults->random, 8));
}

static void cs_falls(struct pins *pins)
{
    require(pins, pins->cs_ns, pins->rest_ns, "tCSW");
    follow_waveform(pins);
    if (++pins->transactions == pins->faults.reset_at)
        sim_mky_reset(pins->spi.mky);
    pins->bits = 0;
    sim_spi_select(&pins->spi);
}

static void cs_rises(struct pins *pins)
{
    const struct spi_request *request = &pins->spi.request;
    require(pins, pins->fall_ns, 800, "tCSH");
    if (pins->bits % 8 != 0)
        pins_violate(pins, "CS rises within a byte");
    bool done = pins->spi.accepted && pins->bits / 8 >= spi_request_length(request);
    pins->start_ups += done && request->opcode == SPI_START_UP;
    pins->writes_done += done && spi_command_find(request->opcode)->writes;
    bool slow = done && request->opcode == SPI_BYTE_WRITE && request->size > 8 && request->address <= 0x361 &&
                request->address + request->size > 0x360;
    pins->rest_ns = slow ? 100000 : 32000;
    sim_spi_deselect(&pins->spi);
}

static void sck_rises(struct pins *pins)
{
    require(pins, pins->cs_ns, 6000, "tCSS");
    require(pins, pins->fall_ns, 400, "tCKL");
    require(pins, pins->rise_ns, 1000, "tCKP");
    pins->rise_ns = pins->now_ns;
    if (pins->bits % 8 == 0) {
        require(pins, pins->byte_ns, 10000, "tBT");
        pins->byte_ns = pins->now_ns;
        pins->out = sim_spi_peek(&pins->spi) ^ noise(pins, pins->faults.flip_miso, pins->faults.spoil_miso);
    }
}

static void sck_falls(struct pins *pins)
{
    require(pins, pins->rise_ns, 400, "tCKH");
    require(pins, pins->mosi_ns, 400, "tDIS");
    pins->fall_ns = pins->now_ns;
    pins->in = (uint8_t)(pins->in << 1 | pins->mosi);
    if (pins->bits % 8 == 7) {
        follow_waveform(pins);
        sim_spi_exchange(&pins->spi, pins->in ^ noise(pins, pins->faults.flip_mosi, pins->faults.spoil_mosi));
    }
    pins->bits++;
}

void pins_drive(struct pins *pins, bool cs, bool sck, bool mosi)
{
    if (mosi != pins->mosi) {
        require(pins, pins->fall_ns, 400, "tDIH");
        pins->mosi = mosi;
        pins->mosi_ns = pins->now_ns;
    }
    if (cs != pins->cs) {
        if (sck || pins->sck)
            pins_violate(pins, "SCK is not low while CS moves");
        (cs ? cs_rises : cs_falls)(pins);
        pins->cs = cs;
        pins->cs_ns = pins->now_ns;
    }
    if (sck && cs)
        pins_violate(pins, "SCK does not idle low");
    else if (sck != pins->sck)
        (sck ? sck_rises : sck_falls)(pins);
    pins->sck = sck;
}

bool pins_sample(struct pins *pins)
{
    const struct pins_faults *faults = &pins->faults;
    if (pins->cs || !pins->sck)
        pins_violate(pins, "MISO is read outside SCK's high half");
    require(pins, pins->rise_ns, 800, "tDOD");
    if (faults->miso == PINS_MISO_WORKS || pins->transactions < faults->miso_from ||
        (faults->miso_until != 0 && pins->transactions > faults->miso_until))
        return pins->out << pins->bits % 8 & 0x80;
    return faults->miso == PINS_MISO_LOOPED ? pins->mosi : faults->miso == PINS_MISO_HIGH;
}
