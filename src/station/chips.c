#include "src/station/chips.h"

#include "src/station/common/core.h"

static const struct chip_operations *const operations[CHIP_KINDS] = {
    [CHIP_MKY44_SPI] = &cunet_chip_operations,
    [CHIP_MKY43] = &cunet_chip_operations,
    [CHIP_MKY36] = &hls_chip_operations,
};

struct chip *chip_open(const struct chip_options *options, struct error *error)
{
    struct port *port = port_open(options->name, options->tapped, error);
    if (!port)
        return NULL;
    struct chip *chip = g_malloc0(operations[port->chip]->size);
    chip->operations = operations[port->chip];
    chip->port = port;
    chip->hooks = options->hooks;
    chip->dry_run = options->dry_run;
    chip->stay = options->stay;
    chip->restarts = port->restarts;
    return chip;
}
