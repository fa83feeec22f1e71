/* What an MKY36 says of its line at one moment. */
#ifndef HLS_POLL_H
#define HLS_POLL_H

#include "decoders/hls/scan.h"

/* The chip's areas, in address order. */
enum {
    HLS_POLL_CONTROL,
    HLS_POLL_DO,
    HLS_POLL_DI, /* C1 to C7 follow */
    HLS_POLL_AREAS = HLS_POLL_DI + HLS_AREAS
};

struct hls_poll {
    uint16_t scr, ssr, bcr;
    uint32_t fs;    /* of the scans since the poll before, or 0 if there was none. `words` go this far. */
    bool saturated; /* a counter stood at 255, so the totals are lower bounds */
    uint64_t check1, check2; /* totals, which go on past 255 */
    uint16_t words[HLS_POLL_AREAS][HLS_ADDRESSES];
};

/* After a stop, BCR may be reset or changed, and the results remain those of the last scan. */
static inline bool hls_poll_tells_line(const struct hls_network *network, const struct hls_poll *poll)
{
    return network->fs == 0 || poll->fs != 0;
}

/* Updates the network, and emits join, leave, check1, check2, dreq and resize. */
void hls_poll_apply(struct hls_network *network, const struct hls_poll *poll, int64_t time_ns,
                    const struct event_sink *sink);

/* Beside a tap: adds only what the tap's layout, which may be NULL, does not give. */
void hls_poll_supplement(struct hls_network *network, const struct hls_poll *poll,
                         const struct layout *layout);

#endif
