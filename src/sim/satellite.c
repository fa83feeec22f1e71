#include "src/sim/satellite.h"

#include "src/sim/plant.h"

#include <string.h>

#define SERIAL_ID_AREA 7

int64_t sim_periods_passed(const struct sim_network *clock, struct sim_time period, int64_t *seen)
{
    const int64_t before = *seen;
    *seen = period.count != 0 ? sim_time_now(clock, period) / period.count : 0;
    return *seen - before;
}

uint16_t sim_word_move(struct sim_random *random, uint32_t values, uint16_t word, int64_t steps)
{
    if (values == SIM_VALUES_COUNTER || steps == 0)
        return (uint16_t)(word + steps);
    return (uint16_t)sim_values_move(random, (enum sim_values)values, word, 16);
}

void sim_terminal_init(struct sim_terminal *terminal, const struct sim_station *station)
{
    const struct sim_satellite *const given = &station->satellite;
    *terminal = (struct sim_terminal){.station = station,
                                      .di = (uint16_t)given->di,
                                      .serial_id = (uint16_t)given->serial_id,
                                      .dreq = given->dreq};
    for (uint32_t i = 0; i < SIM_COUNTERS; i++)
        terminal->counters[i] = (uint16_t)given->counters[i];
}

void sim_terminal_unpower(struct sim_terminal *terminal, const struct sim_network *clock)
{
    sim_periods_passed(clock, terminal->station->satellite.count, &terminal->counts);
    memset(terminal->counters, 0, sizeof terminal->counters);
    terminal->out = 0;
    terminal->dreq = false;
}

static uint16_t expanded_function(struct sim_terminal *terminal, uint32_t command)
{
    const uint32_t area = hls_area(command);
    if (area == SERIAL_ID_AREA) {
        terminal->dreq = false;
        return terminal->serial_id;
    }
    if (hls_clears(command))
        terminal->counters[area - 1] = 0;
    return terminal->counters[area - 1];
}

void sim_terminal_answer(struct sim_terminal *terminal, const struct sim_network *clock,
                         struct sim_random *random, struct sim_exchange *exchange)
{
    const struct sim_station *const station = terminal->station;
    const struct sim_satellite *const given = &station->satellite;
    const int64_t steps = sim_periods_passed(clock, station->update, &terminal->updates);
    terminal->di = station->values == SIM_VALUES_ECHO
                       ? terminal->out
                       : sim_word_move(random, station->values, terminal->di, steps);
    const int64_t counts = sim_periods_passed(clock, given->count, &terminal->counts);
    for (uint32_t i = 0; i < SIM_COUNTERS; i++)
        terminal->counters[i] = (uint16_t)(terminal->counters[i] + counts * (i + 1));

    terminal->out = exchange->out;
    if (given->chip == SIM_MKY35 ? exchange->command == 0 : hls_area(exchange->command) == 0)
        exchange->data = (uint16_t)(terminal->di & bits_mask(given->inputs));
    else
        exchange->data = given->chip == SIM_MKY34 ? expanded_function(terminal, exchange->command) : 0;
    exchange->dreq = terminal->dreq;
}
