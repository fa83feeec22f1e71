/* The state of an HLS as far as it is known. It holds no pointer, so a copy is a snapshot. */
#ifndef HLS_NETWORK_H
#define HLS_NETWORK_H

#include "decoders/base/bus.h"
#include "decoders/hls/timing.h"
#include "decoders/layout/packet.h"
#include "decoders/line/measure.h"
#include "decoders/survey/evidence.h"

/* Bits of hls_satellite.known. The lowest 8 are for `areas`. */
enum hls_known {
    HLS_KNOWN_DI = 1,
    HLS_KNOWN_DO = 1 << HLS_AREAS,
    HLS_KNOWN_COMMAND = HLS_KNOWN_DO << 1,
    HLS_KNOWN_DREQ = HLS_KNOWN_DO << 2,
};

struct hls_satellite {
    uint32_t known;
    uint16_t out;              /* Do */
    uint16_t areas[HLS_AREAS]; /* Di, then C1 to C7 */
    uint8_t command;
    bool dreq;
    uint8_t nonresponse; /* the current run */
    uint64_t check1, check2;
    uint64_t scans, unanswered;
    uint64_t packets[DIRECTIONS][PACKET_VERDICTS]; /* at a tap */
    int64_t heard_ns;                              /* its latest good response */
    double delay_ns;                               /* from its command's start to that response's */
    struct packet_raw raw[DIRECTIONS];             /* where no layout gives the data */
};

struct hls_network {
    uint32_t fs; /* 0 until a scan is found */
    enum hls_duplex duplex;
    bool lf_known;
    uint32_t lf;
    /*
     * NUMBERING_PACKETS by a layout's address field, NUMBERING_TIMING by one that was found without a layout.
     */
    enum numbering numbering;
    bool deaf;          /* a full-duplex line whose responses are not captured, so none is counted */
    uint64_t scans;     /* that have begun */
    uint64_t pauses;    /* of those, the ones that did not follow straight on */
    int64_t command_ns; /* the latest */
    bool scanning;      /* the line has been watched since that command, so a silence would be noticed */
    int64_t longest_pause_ns;

    uint64_t heard;     /* satellites that have ever answered */
    uint64_t answering; /* and have not missed three scans since */
    uint64_t check1, check2;
    struct hls_satellite satellites[HLS_ADDRESSES];

    uint64_t packets[PACKET_VERDICTS]; /* both ways */
    uint64_t off_grid, resizes;

    struct line_measure signals[HLS_ADDRESSES]; /* the center's commands, then each satellite's responses */
    struct evidence evidence;                   /* likewise */
};

/* The center is known to be running. Call it before that time is stored. */
void hls_network_note_activity(struct hls_network *network, int64_t time_ns);
/* Nothing has come up to `time_ns`. If that is too long for a pause, the center has stopped, and the
 * satellites leave. Returns those that do, and sets `stop_ns`. */
uint64_t hls_network_note_silence(struct hls_network *network, int64_t time_ns, int64_t *stop_ns);

#endif
