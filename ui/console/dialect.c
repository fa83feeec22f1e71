/* What the command language says differently on each bus. */
#include "ui/console/language.h"

const struct dialect dialect_cunet = {
    .bus = BUS_CUNET,
    .chips = "CUnet",
    .prompt = "cunet> ",
    .joined_prompt = "cunet (joined)> ",
    .force_help =
        "force, as a command's first or last word, overrides a guard. It is needed for a resize that would\n"
        "cut stations off, for the long-frame option (only resetting every chip undoes it), for raw writes\n"
        "that transmit or do the same, for reserved addresses, for joining where nothing is heard, and for\n"
        "stopping a chip that another program started. It never allows joining an area that is in use.\n",
};

const struct dialect dialect_hls = {
    .bus = BUS_HLS,
    .chips = "an MKY36 on HLS",
    .prompt = "hls> ",
    .joined_prompt = "hls (scanning)> ",
    .force_help =
        "force, as a command's first or last word, overrides a guard. It is needed for reserved addresses,\n"
        "and to stop, change or fetch counters through a scan that another program started.\n",
};

const struct dialect *dialect_of(enum chip_kind chip)
{
    static const struct dialect *const dialects[] = {
        [CHIP_MKY44_SPI] = &dialect_cunet,
        [CHIP_MKY43] = &dialect_cunet,
        [CHIP_MKY36] = &dialect_hls,
        [CHIP_KINDS] = &dialect_cunet,
    };
    return dialects[chip];
}
