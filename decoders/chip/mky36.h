/* The addresses of the MKY36's memory and registers, and the masks of their fields. Words are little-endian.
 */
#ifndef CHIP_MKY36_H
#define CHIP_MKY36_H

#include <stdint.h>

/* Each area has a word for each SA. That of SA 0 is spare RAM. */
enum {
    MKY36_CONTROL = 0x000,
    MKY36_DO = 0x080,
    MKY36_DI = 0x100, /* C1 to C7 follow it */
    MKY36_C1 = 0x180,
    MKY36_DRC = 0x500,
    MKY36_AREA_BYTES = 0x80,
    MKY36_RAM_BYTES = 0x580,
    MKY36_CODE_BYTES = 6
};

enum {
    MKY36_SCR = 0x580,
    MKY36_SSR = 0x582,
    MKY36_HPR = 0x584,
    MKY36_INT0R = 0x586,
    MKY36_INT1R = 0x588,
    MKY36_C1CR = 0x58A,
    MKY36_C2CR = 0x58C,
    MKY36_BCR = 0x58E,
    MKY36_CCR = 0x590,
    MKY36_RESERVED = 0x596
};

/* Field masks, for chip_get() and chip_put(). */
enum {
    /* A control word */
    MKY36_CW_CMD = 0x000F,
    MKY36_CW_ACF = 0x0010,
    MKY36_CW_ARF = 0x0020,
    MKY36_CW_SPARE = 0x00C0,
    MKY36_CW_DREQ = 0x0100,
    MKY36_CW_DR = 0x0200,
    MKY36_CW_CHK1 = 0x0400,
    MKY36_CW_CHK2 = 0x0800,
    MKY36_CW_NR = 0x7000,

    MKY36_SCR_FS = 0x003F,
    MKY36_SCR_SFS = 0x3F00,

    MKY36_SSR_FT = 0x003F,
    MKY36_SSR_SCAN = 0x0080,
    MKY36_SSR_DRF = 0x0100,
    MKY36_SSR_DREQF = 0x0200,
    MKY36_SSR_ESF = 0x0400,

    MKY36_HPR_RPA = 0x0001,
    MKY36_HPR_RPE = 0x0010,
    MKY36_HPR_WPA = 0x0100,
    MKY36_HPR_WPE = 0x1000,

    /* INT0R and INT1R: what is pending. The enabling bits are 8 higher. */
    MKY36_INT_DR0 = 0x0001,
    MKY36_INT_DR1 = 0x0002,
    MKY36_INT_DR2 = 0x0004,
    MKY36_INT_SCANR = 0x0008,
    MKY36_INT_DREQ = 0x0010,
    MKY36_INT_CHK1 = 0x0020,
    MKY36_INT_CHK2 = 0x0040,
    MKY36_INT_SSTOP = 0x0080,
    MKY36_INT_ENABLE_SHIFT = 8,

    MKY36_C1CR_C1C = 0x00FF,
    MKY36_C2CR_C2C = 0x00FF,
    MKY36_COUNTER_CLEAR = 0x0001,

    MKY36_BCR_BPS = 0x0003, /* coded as on the CUnet chips */
    MKY36_BCR_FH = 0x0010,
    MKY36_BCR_LF = 0x0700
};

static inline uint16_t mky36_word(uint32_t area, uint32_t sa)
{
    return (uint16_t)(area + 2 * sa);
}

/* `index` is 0 for Di, or 1 to 7 for C1 to C7. */
static inline uint16_t mky36_response_word(uint32_t index, uint32_t sa)
{
    return mky36_word(MKY36_DI + index * MKY36_AREA_BYTES, sa);
}

#endif
