#include "src/sim/plant.h"

#include "decoders/chip/registers.h"

#include <glib.h>

#define NEVER INT64_MAX

static bool has_power(const struct sim_plant *plant, const struct sim_device *device,
                      const struct sim_network *network)
{
    if (device->cause != NULL)
        return sim_fault_active(device->cause, network, 0);
    for (uint32_t i = 0; i < plant->scenario->fault_count; i++) {
        const struct sim_fault *const fault = &plant->scenario->faults[i];
        if (fault->kind == SIM_FAULT_ABSENT && bits_has(fault->stations, device->station->chip.sa) &&
            sim_fault_active(fault, network, 0))
            return false;
    }
    return true;
}

/* Four little-endian 16-bit readings: the first counts up like a kWh register, and the rest wander. */
static uint64_t move_meter(struct sim_random *random, uint64_t block)
{
    uint64_t moved = (block + sim_random_below(random, 3)) & UINT16_MAX;
    for (uint32_t shift = 16; shift < 64; shift += 16) {
        const uint32_t reading = (uint32_t)(block >> shift & UINT16_MAX);
        const uint32_t level =
            reading < 100 || reading > 60000 ? 1000 + sim_random_below(random, 9000) : reading;
        moved |= (uint64_t)(level + sim_random_below(random, 7) - 3) << shift;
    }
    return moved;
}

uint64_t sim_values_move(struct sim_random *random, enum sim_values values, uint64_t block, uint32_t switches)
{
    switch (values) {
    case SIM_VALUES_FIXED:
    case SIM_VALUES_ECHO:
        break;
    case SIM_VALUES_COUNTER:
        return block + 1;
    case SIM_VALUES_RANDOM:
        return sim_random_next(random);
    case SIM_VALUES_METER:
        return move_meter(random, block);
    case SIM_VALUES_SWITCHES:
        return block ^ bits_one(sim_random_below(random, switches));
    }
    return block;
}

static void move_values(struct sim_plant *plant, struct sim_device *device, struct sim_chip *chip,
                        const struct sim_network *network)
{
    const struct sim_station *const station = device->station;
    const int64_t now = sim_time_now(network, station->update);
    if (now < device->next_update)
        return;
    device->next_update = now - now % station->update.count + station->update.count;
    for (uint32_t i = 0; i < chip->config.own; i++)
        sim_chip_write(chip, i,
                       sim_values_move(&plant->random, (enum sim_values)station->values,
                                       chip->gm[chip->config.sa + i], 32));
}

static bool send_mail(struct sim_plant *plant, struct sim_chip *chip, const struct sim_action *action)
{
    if (action->random_bytes == 0)
        return sim_chip_send_mail(chip, action->argument, action->data.bytes, action->data.count);
    if (chip->outbox.busy)
        return false;
    uint8_t bytes[CUNET_MAIL_BYTES];
    for (uint32_t i = 0; i < action->random_bytes; i++)
        bytes[i] = (uint8_t)sim_random_next(&plant->random);
    return sim_chip_send_mail(chip, action->argument, bytes, action->random_bytes);
}

static bool act(struct sim_plant *plant, struct sim_chip *chip, const struct sim_action *action)
{
    if (action->kind == SIM_ACTION_MAIL)
        return send_mail(plant, chip, action);
    return action->kind == SIM_ACTION_PING ? sim_chip_ping(chip, action->argument)
                                           : sim_chip_resize(chip, action->argument);
}

bool sim_action_due(const struct sim_action *action, const struct sim_network *clock, int64_t due)
{
    return sim_time_now(clock, action->every.count != 0 ? action->every : action->at) >= due;
}

int64_t sim_action_next(const struct sim_action *action, const struct sim_network *clock, int64_t due)
{
    const int64_t period = action->every.count;
    return period != 0 ? due + ((sim_time_now(clock, action->every) - due) / period + 1) * period : NEVER;
}

/* An action that is due waits until the chip takes it. */
static void run_actions(struct sim_plant *plant, struct sim_device *device, struct sim_chip *chip,
                        const struct sim_network *network)
{
    for (uint32_t i = 0; i < plant->scenario->action_count; i++) {
        const struct sim_action *const action = &plant->scenario->actions[i];
        if (sim_action_due(action, network, device->next_action[i]) && act(plant, chip, action))
            device->next_action[i] = sim_action_next(action, network, device->next_action[i]);
    }
}

static void restart_if_due(struct sim_device *device, struct sim_chip *chip,
                           const struct sim_network *network)
{
    const struct sim_time restart = device->station->restart;
    if (chip->phase != SIM_STOPPED || restart.count == 0) {
        device->restart_at = 0;
        return;
    }
    const int64_t now = sim_time_now(network, restart);
    if (device->restart_at == 0)
        device->restart_at = now + restart.count;
    else if (now >= device->restart_at)
        sim_chip_start(chip);
}

void sim_plant_run(struct sim_plant *plant, struct sim_network *network)
{
    for (uint32_t i = 0; i < plant->device_count; i++) {
        struct sim_device *const device = &plant->devices[i];
        struct sim_chip *const chip = &network->chips[i];
        const bool powered = has_power(plant, device, network);
        if (powered && !device->powered)
            sim_chip_start(chip);
        if (!powered && device->powered)
            sim_chip_stop(chip, SIM_STOP_ASKED);
        device->powered = powered;
        if (!powered)
            continue;
        restart_if_due(device, chip, network);
        move_values(plant, device, chip, network);
        chip->inbox.ready = !device->station->refuses_mail && !chip->config.io;
        run_actions(plant, device, chip, network);
    }
}

/* Stations that share a repeated action spread out over its period. */
static int64_t first_action_time(const struct sim_action *action, uint32_t sa)
{
    if (!bits_has(action->stations, sa))
        return NEVER;
    const int64_t rank = bits_count(action->stations & bits_mask(sa));
    return action->at.count + action->every.count * rank / bits_count(action->stations);
}

static uint64_t add_device(struct sim_plant *plant, struct sim_network *network, uint32_t sa,
                           const struct sim_fault *cause)
{
    const struct sim_scenario *const scenario = plant->scenario;
    const struct sim_station *const station = &scenario->stations[sa];
    struct sim_device *const device = &plant->devices[plant->device_count];
    struct sim_chip *const chip = sim_network_add(network, &station->chip);
    *device = (struct sim_device){.station = station, .cause = cause};
    /* The scenario's own data is sent before it first moves. */
    device->next_update = station->data.count != 0 ? station->update.count : 0;
    for (uint32_t at = 0; at < station->data.count; at += CUNET_BLOCK_BYTES)
        sim_chip_write(chip, at / CUNET_BLOCK_BYTES,
                       chip_load(station->data.bytes + at, MIN(station->data.count - at, CUNET_BLOCK_BYTES)));
    for (uint32_t i = 0; i < scenario->action_count; i++)
        device->next_action[i] = cause == NULL ? first_action_time(&scenario->actions[i], sa) : NEVER;
    return bits_one(plant->device_count++);
}

static bool adds_chips(const struct sim_fault *fault)
{
    return fault->kind == SIM_FAULT_JAMMER || fault->kind == SIM_FAULT_DUPLICATE;
}

static void add_devices(struct sim_plant *plant, struct sim_network *network, struct sim_faults *faults)
{
    const struct sim_scenario *const scenario = plant->scenario;
    for (uint32_t sa = 0; sa < CUNET_STATIONS; sa++) {
        uint64_t chips = bits_has(scenario->present, sa) ? add_device(plant, network, sa, NULL) : 0;
        for (uint32_t i = 0; i < scenario->fault_count; i++) {
            const struct sim_fault *const fault = &scenario->faults[i];
            if (adds_chips(fault) && bits_has(fault->stations, sa)) {
                const uint64_t added = add_device(plant, network, sa, fault);
                faults->chips[i] |= added;
                chips |= added;
            }
        }
        for (uint32_t i = 0; i < scenario->fault_count; i++)
            if (!adds_chips(&scenario->faults[i]) && bits_has(scenario->faults[i].stations, sa))
                faults->chips[i] |= chips;
    }
}

void sim_plant_init(struct sim_plant *plant, const struct sim_scenario *scenario, struct sim_network *network,
                    struct sim_faults *faults)
{
    plant->scenario = scenario;
    plant->random = sim_random_make(scenario->seed, SIM_STREAM_VALUES);
    plant->device_count = 0;
    add_devices(plant, network, faults);

    uint64_t running = 0;
    for (uint32_t i = 0; i < plant->device_count && !scenario->cold_start; i++) {
        struct sim_device *const device = &plant->devices[i];
        if (device->cause == NULL && sim_chip_fits(&device->station->chip, network->fs) &&
            has_power(plant, device, network))
            running |= bits_one(i);
    }
    sim_network_warm_up(network, running);
}
