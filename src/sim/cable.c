#include "src/sim/cable.h"

#include "src/sim/bus.h"
#include "src/sim/random.h"

#include <math.h>
#include <stdlib.h>

#define PS_PER_METRE 7000
/* Ours: the manuals give none. There and back through each hub, it fills most of what a longer frame adds. */
#define HUB_PULSES 48
#define CLOCK_ERROR_PULSES 2

static int64_t between_ps(const struct sim_cable *cable, struct sim_place from, struct sim_place to)
{
    return (int64_t)(fabs(from.metres - to.metres) * PS_PER_METRE) +
           abs((int32_t)from.hubs - (int32_t)to.hubs) * cable->hub_ps;
}

static bool has_places(const struct sim_scenario *scenario)
{
    for (uint32_t sa = 0; sa < CUNET_STATIONS; sa++)
        if (scenario->stations[sa].place.metres != 0 || scenario->stations[sa].place.hubs != 0)
            return true;
    return false;
}

static int64_t given_or(int64_t given_ns, uint32_t pulses, uint64_t baud)
{
    return given_ns >= 0 ? given_ns * 1000 : (int64_t)(pulses * sim_pulse_ps(baud, 0));
}

void sim_cable_set_baud(struct sim_cable *cable, uint64_t baud)
{
    const struct sim_scenario *const scenario = cable->scenario;
    const bool sets_clocks = !sim_bus(scenario->bus)->has_center && has_places(scenario);
    cable->hub_ps = given_or(scenario->hub_delay_ns, HUB_PULSES, baud);
    cable->clock_error_ps = given_or(scenario->clock_error_ns, sets_clocks ? CLOCK_ERROR_PULSES : 0, baud);
    cable->margin_ps = cable->clock_error_ps + sim_scenario_lead_ns(scenario) * 1000;
}

void sim_cable_init(struct sim_cable *cable, const struct sim_scenario *scenario)
{
    cable->scenario = scenario;
    cable->master = sim_bus(scenario->bus)->has_center ? 0 : bits_lowest(scenario->present);
    sim_cable_set_baud(cable, scenario->baud);
}

static int64_t clock_error_ps(const struct sim_cable *cable, uint32_t sa)
{
    struct sim_random own = sim_random_of(cable->scenario->seed, SIM_STREAM_CLOCKS, sa);
    const double share = (double)(sim_random_next(&own) >> 11) * 0x1p-52 - 1;
    return sa != cable->master ? (int64_t)(share * (double)cable->clock_error_ps) : 0;
}

int64_t sim_cable_late_ps(const struct sim_cable *cable, uint32_t sa)
{
    const struct sim_scenario *const scenario = cable->scenario;
    const struct sim_place master = scenario->stations[cable->master].place;
    const struct sim_place sender = scenario->stations[sa].place;
    return between_ps(cable, master, sender) + between_ps(cable, sender, scenario->tap) -
           between_ps(cable, master, scenario->tap) + clock_error_ps(cable, sa);
}

int64_t sim_cable_most_ps(const struct sim_cable *cable, uint32_t sa)
{
    const struct sim_scenario *const scenario = cable->scenario;
    const struct sim_place listener =
        sim_bus(scenario->bus)->has_center ? scenario->stations[0].place : scenario->tap;
    return 2 * between_ps(cable, scenario->stations[sa].place, listener) + cable->clock_error_ps +
           cable->margin_ps;
}
