/* The rules that span several keys of a scenario. */
#include "src/sim/scenario.h"

#include "decoders/base/units.h"
#include "src/sim/bus.h"

#include <math.h>
#include <stdlib.h>

#define MIN_BAUD 1000
#define MAX_BAUD 100000000
#define MAX_RATE_HZ UINT64_C(100000000000)

static bool at(const struct sim_scenario *scenario, uint32_t line, struct error *error)
{
    return error_prefix(error, "%s:%u: ", scenario->name, line != 0 ? line : 1);
}

static bool check_data_bytes(const struct sim_scenario *scenario, const char *key, uint32_t bytes,
                             struct error *error)
{
    if (bytes == 0)
        return true;
    if (!layout_has(&scenario->layout, ROLE_DATA))
        return error_set(error, ERROR_INPUT, "%s needs a layout that has a data field", key);
    return (sim_bus(scenario->bus)->spare_pulses(scenario, bytes, 0) >= 0 &&
            sim_shape_pulses(scenario, CUNET_MAX_FS, bytes) <= 2 * LAYOUT_MAX_BITS) ||
           error_set(error, ERROR_INPUT, "%s: such packets do not fit in a frame; give fewer bytes%s", key,
                     sim_bus(scenario->bus)->longer_frame(scenario));
}

static bool check_baud(uint64_t baud, struct error *error)
{
    return (baud >= MIN_BAUD && baud <= MAX_BAUD) ||
           error_set(error, ERROR_INPUT, "baud: %s is out of range; give 1k to 100M, as in 12M",
                     units_rate((double)baud, "bps").text);
}

static bool check_network(const struct sim_scenario *scenario, struct error *error)
{
    const struct sim_bus *const bus = sim_bus(scenario->bus);
    if (scenario->present == 0 && !bus->has_center)
        return error_set(error, ERROR_INPUT, "there is no station; add a section such as [station 0-3]");
    if (scenario->layout.bus != scenario->bus)
        return error_set(error, ERROR_INPUT, "this scenario is of %s, and the layout is for the other bus",
                         bus_words(scenario->bus)->title);
    if (!check_baud(scenario->baud, error))
        return false;
    if (scenario->cold_start && scenario->fs != CUNET_MAX_FS)
        return error_set(error, ERROR_INPUT,
                         "chips start at FS 63; with start = cold, use a [resize] for fs");
    if (sim_bus(scenario->bus)->spare_pulses(scenario, 0, 0) < 0)
        return error_set(error, ERROR_INPUT,
                         "the layout's packets do not fit in a frame; use a shorter one%s%s",
                         scenario->stop.count != 0 ? ", a shorter stop" : "",
                         sim_bus(scenario->bus)->longer_frame(scenario));
    if (!check_data_bytes(scenario, "public-bytes", scenario->public_bytes, error))
        return false;
    if (MAX(scenario->hub_delay_ns, scenario->clock_error_ns) > NS_PER_S)
        return error_set(error, ERROR_INPUT, "hub-delay and clock-error must each be under a frame");
    return bus->check_fs(scenario, scenario->fs, error);
}

static bool check_edges(const struct sim_scenario *scenario, const struct sim_signal *signal,
                        struct error *error)
{
    const double pulse_ns = 1e9 / (double)scenario->baud;
    if ((double)(2 * signal->jitter_ns + llabs(signal->duty_ns)) >= pulse_ns)
        return error_set(error, ERROR_INPUT, "twice the jitter plus the duty must be under one pulse, %s",
                         units_duration(pulse_ns).text);
    return (double)signal->lead_ns <= SIM_MAX_LEAD_PULSES * pulse_ns ||
           error_set(error, ERROR_INPUT, "lead: give at most %d pulses, %s", SIM_MAX_LEAD_PULSES,
                     units_duration(SIM_MAX_LEAD_PULSES * pulse_ns).text);
}

/* `cable_ns` is what its place and the early drivers take of the frame. */
static bool check_delay(const struct sim_scenario *scenario, const struct sim_signal *signal,
                        uint32_t data_bytes, double cable_ns, struct error *error)
{
    const double spare_ns =
        sim_bus(scenario->bus)->spare_pulses(scenario, data_bytes, signal->ppm - scenario->signal.ppm) * 1e9 /
        (double)scenario->baud;
    if (cable_ns > 0 && cable_ns > spare_ns)
        return error_set(
            error, ERROR_INPUT,
            "the packet would run into the next frame; position, hubs, clock-error and lead take "
            "%s, and there is %s. Use less%s",
            units_duration(cable_ns).text, units_duration(fmax(spare_ns, 0)).text,
            sim_bus(scenario->bus)->longer_frame(scenario));
    return (double)signal->delay_ns <= spare_ns - cable_ns ||
           error_set(error, ERROR_INPUT, "the packet would run into the next frame; keep delay under %s%s",
                     units_duration(fmax(spare_ns - cable_ns, 0)).text,
                     sim_bus(scenario->bus)->has_center ? ", or raise lf" : "");
}

static bool check_timing(const struct sim_scenario *scenario, const struct sim_station *station,
                         struct error *error)
{
    const struct sim_signal signal = sim_signal_sum(&scenario->signal, &station->signal);
    struct sim_cable cable;
    sim_cable_init(&cable, scenario);
    const double cable_ns = (double)sim_cable_most_ps(&cable, station->chip.sa) / 1000;
    return check_edges(scenario, &signal, error) &&
           sim_bus(scenario->bus)->check_hubs(scenario, station->place.hubs, error) &&
           check_data_bytes(scenario, "data-bytes", station->data_bytes, error) &&
           check_delay(scenario, &signal, station->data_bytes, cable_ns, error) &&
           (sim_bus(scenario->bus)->has_center ||
            check_delay(scenario, &signal, scenario->public_bytes, cable_ns, error));
}

static bool check_line(const struct sim_scenario *scenario, struct error *error)
{
    const uint64_t rate_hz = sim_scenario_rate(scenario);
    if (rate_hz < scenario->baud || rate_hz > MAX_RATE_HZ)
        return error_set(
            error, ERROR_INPUT, "a rate of %s is out of range; give from %s (a sample a pulse) to 100G",
            units_rate((double)rate_hz, "S/s").text, units_rate((double)scenario->baud, "S/s").text);
    if (scenario->receiver.spikes_ns != 0 && scenario->receiver.toggle_ns != 0)
        return error_set(error, ERROR_INPUT, "a line that toggles has no spikes; keep one of the two keys");
    return check_edges(scenario, &scenario->signal, error) &&
           check_delay(scenario, &scenario->signal, 0, 0, error);
}

static bool check_present(const struct sim_scenario *scenario, uint64_t stations, struct error *error)
{
    const uint64_t missing = stations & ~scenario->present;
    const char *const noun = bus_words(scenario->bus)->station;
    return missing == 0 || error_set(error, ERROR_INPUT, "there is no %s %u; the %ss are %s", noun,
                                     bits_lowest(missing), noun, units_set(scenario->present).text);
}

static bool check_window(const struct sim_fault *fault, struct error *error)
{
    if (fault->until.count != 0 && fault->until.in_cycles == fault->from.in_cycles &&
        fault->until.count <= fault->from.count)
        return error_set(error, ERROR_INPUT, "'until' must come after 'from'");
    if ((fault->every.count == 0) != (fault->length.count == 0))
        return error_set(error, ERROR_INPUT, "'every' and 'for' go together; one span is 'from' and 'until'");
    if (fault->every.count == 0)
        return true;
    if (fault->every.in_cycles != fault->length.in_cycles ||
        (fault->from.count != 0 && fault->from.in_cycles != fault->every.in_cycles))
        return error_set(error, ERROR_INPUT,
                         "give 'from', 'every' and 'for' all in cycles or scans, or all as times");
    return fault->length.count < fault->every.count ||
           error_set(error, ERROR_INPUT, "'for' must be shorter than 'every'");
}

static bool check_fault(const struct sim_scenario *scenario, const struct sim_fault *fault, uint32_t *chips,
                        struct error *error)
{
    if (!sim_bus(scenario->bus)->has_center &&
        (fault->kind == SIM_FAULT_JAMMER || fault->kind == SIM_FAULT_DUPLICATE))
        *chips += bits_count(fault->stations);
    if (*chips > SIM_MAX_CHIPS)
        return error_set(error, ERROR_INPUT, "that makes %u chips, and a cable takes %d; remove a station",
                         *chips, SIM_MAX_CHIPS);
    const bool any_address = fault->kind == SIM_FAULT_JAMMER || fault->stations == UINT64_MAX;
    return (any_address || check_present(scenario, fault->stations, error)) &&
           (fault->senders == UINT64_MAX || check_present(scenario, fault->senders, error)) &&
           check_window(fault, error);
}

static bool check_action(const struct sim_scenario *scenario, const struct sim_action *action,
                         struct error *error)
{
    if (!check_present(scenario, action->stations, error))
        return false;
    if (action->every.count != 0 && action->at.count != 0 && action->at.in_cycles != action->every.in_cycles)
        return error_set(error, ERROR_INPUT,
                         "give 'at' and 'every' both in cycles or scans, or both as times");
    return sim_bus(scenario->bus)->check_action(scenario, action, error);
}

/* The line must be as possible at the new rate as at the first. */
static bool check_change(const struct sim_scenario *scenario, const struct sim_change *change,
                         struct error *error)
{
    if (change->baud == 0)
        return change->idle != SIM_UNSET || error_set(error, ERROR_INPUT, "[change] needs 'idle' or 'baud'");
    g_autofree struct sim_scenario *after = g_memdup2(scenario, sizeof *scenario);
    after->rate_hz = sim_scenario_rate(scenario);
    after->baud = change->baud;
    bool possible = check_baud(change->baud, error) && check_line(after, error);
    for (uint64_t rest = scenario->present; possible && rest != 0;)
        possible = check_timing(after, &after->stations[bits_pop(&rest)], error);
    return possible;
}

bool sim_scenario_check(const struct sim_scenario *scenario, struct error *error)
{
    const struct sim_bus *const bus = sim_bus(scenario->bus);
    if (!check_network(scenario, error))
        return at(scenario, scenario->network_line, error);
    if (!check_line(scenario, error))
        return at(scenario, scenario->signal_line, error);
    for (uint64_t rest = scenario->present; rest != 0;) {
        const struct sim_station *const station = &scenario->stations[bits_pop(&rest)];
        if (!bus->check_station(scenario, station, error) || !check_timing(scenario, station, error))
            return at(scenario, station->line, error);
    }
    for (uint32_t i = 0; i < scenario->change_count; i++)
        if (!check_change(scenario, &scenario->changes[i], error))
            return at(scenario, scenario->changes[i].line, error);
    uint32_t chips = bits_count(scenario->present);
    for (uint32_t i = 0; i < scenario->fault_count; i++)
        if (!check_fault(scenario, &scenario->faults[i], &chips, error))
            return at(scenario, scenario->faults[i].line, error);
    for (uint32_t i = 0; i < scenario->action_count; i++)
        if (!check_action(scenario, &scenario->actions[i], error))
            return at(scenario, scenario->actions[i].line, error);
    return bus->check_own_chip(scenario, chips, error) || at(scenario, scenario->monitor.line, error);
}
