/* The simulated station: the real drivers, on a model of the chip. docs/simulator.md describes it. */
#ifndef STATION_SIM_LINK_H
#define STATION_SIM_LINK_H

#include "src/station/transport/port.h"

/* `scenario` is what follows "sim:", as for sim_mky_scenario(). sim_mky_of(port->sim) is then the model. */
struct port *sim_port_open(const char *scenario, const struct port_options *options, struct error *error);

#endif
