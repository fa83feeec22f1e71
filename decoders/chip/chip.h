/* The chips that can serve as a station. */
#ifndef CHIP_CHIP_H
#define CHIP_CHIP_H

#include <stdint.h>

enum chip_kind {
    CHIP_MKY44_SPI,
    CHIP_MKY43,
    CHIP_MKY36, /* HLS's center */
    CHIP_KINDS
};

#endif
