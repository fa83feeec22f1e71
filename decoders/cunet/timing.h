/* CUnet's published constants and timing equations. */
#ifndef CUNET_TIMING_H
#define CUNET_TIMING_H

#include <stdbool.h>
#include <stdint.h>

#define CUNET_STATIONS 64
#define CUNET_MIN_FS 1
#define CUNET_MAX_FS 63
#define CUNET_PUBLIC_FRAMES 2
#define CUNET_MAX_FRAMES (CUNET_STATIONS + CUNET_PUBLIC_FRAMES)
#define CUNET_BLOCK_BYTES 8
#define CUNET_GM_BYTES 512
#define CUNET_MAIL_BYTES 256
#define CUNET_MAIL_REPEATS 3
#define CUNET_RESIZE_CYCLES 4

/* Our own bounds: the least that 64 data bits and a CRC need, and the least of a packet that is not noise. */
#define CUNET_MIN_PACKET_PULSES 160
#define CUNET_MAX_PACKET_PULSES 430 /* a frame at FS 63 */
#define CUNET_FRAGMENT_PULSES 24

/* In TBPS: (LOF + FS + 1) x 2. */
static inline uint32_t cunet_frame_pulses(uint32_t fs, bool long_frame)
{
    return ((long_frame ? 256U : 151U) + fs + 1) * 2;
}

static inline uint32_t cunet_cycle_frames(uint32_t fs)
{
    return fs + 1 + CUNET_PUBLIC_FRAMES;
}

static inline double cunet_frame_ns(uint64_t baud, uint32_t fs, bool long_frame)
{
    return cunet_frame_pulses(fs, long_frame) * 1e9 / (double)baud;
}

static inline double cunet_cycle_ns(uint64_t baud, uint32_t fs, bool long_frame)
{
    return cunet_frame_ns(baud, fs, long_frame) * cunet_cycle_frames(fs);
}

/* With no retry and no wait for a public frame. */
static inline uint32_t cunet_mail_cycles(uint32_t bytes)
{
    return (bytes + CUNET_BLOCK_BYTES - 1) / CUNET_BLOCK_BYTES + 3;
}

#endif
