/* HLS's published constants and timing equations. */
#ifndef HLS_TIMING_H
#define HLS_TIMING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define HLS_ADDRESSES 64 /* satellites have 1 to 63; 0 stands for the center */
#define HLS_MAX_FS 63
#define HLS_MAX_LF 7
#define HLS_AREAS 8 /* for a response's data: Di, then C1 to C7 */
#define HLS_CHECK2_RUN 3
#define HLS_LONGEST_RUN 7 /* the count of nonresponses stops here */

/* Our own bounds: the least that an address and 16 data bits need, and the least of a packet that is not
 * noise. */
#define HLS_MIN_PACKET_PULSES 56
#define HLS_MAX_PACKET_PULSES 182 /* the shortest frame */
#define HLS_FRAGMENT_PULSES 16
/* Ours too: from a command's start to its response's, in the reference layout. */
#define HLS_REFERENCE_RESPONSE_PULSES 144

enum hls_duplex {
    HLS_DUPLEX_UNKNOWN,
    HLS_HALF,
    HLS_FULL
};

/* In TBPS. */
static inline uint32_t hls_frame_pulses(enum hls_duplex duplex, uint32_t lf)
{
    if (lf == 0)
        return duplex == HLS_FULL ? 182 : 354;
    return (duplex == HLS_FULL ? 184 : 328) + 144 * lf;
}

/* What each scan takes longer while the DR2 interrupt is enabled. */
static inline uint32_t hls_dr2_pulses(enum hls_duplex duplex)
{
    return duplex == HLS_FULL ? 144 : 8;
}

static inline double hls_scan_ns(uint64_t baud, enum hls_duplex duplex, uint32_t lf, uint32_t fs)
{
    return hls_frame_pulses(duplex, lf) * fs * 1e9 / (double)baud;
}

/* Where the response to a command is stored. */
static inline uint32_t hls_area(uint32_t command)
{
    return command % HLS_AREAS;
}

/* Commands 9 to E clear their counter, and its word in the center. */
static inline bool hls_clears(uint32_t command)
{
    return command >= 9 && command <= 14;
}

#endif
