/* Turns the content of each frame, in order, into the network's state and its events. It uses no timing. */
#ifndef HLS_SCAN_H
#define HLS_SCAN_H

#include "decoders/base/event.h"
#include "decoders/hls/network.h"
#include "decoders/layout/queue.h"
#include "decoders/survey/damaged_packet.h"

/* A satellite's turn: the center's command, and the response to it. */
struct hls_frame {
    int64_t start_ns;
    uint32_t sa;
    bool paused; /* it begins a scan after a pause */
    bool cut;    /* the capture lacks part of it, so silence does not count as a nonresponse */
    bool has[DIRECTIONS];
    struct packet_entry packets[DIRECTIONS];
    struct damaged_packet damage; /* of a bad response */
};

struct hls_scan {
    struct event_sink sink;
    const struct layout *layout; /* NULL for none */
    double pulse_ns;
    uint32_t usual_pulses; /* in the latest good response */
    int64_t event_ns;
    struct hls_network network;
};

void hls_scan_close(struct hls_scan *scan, const struct hls_frame *frame);
void hls_scan_stray(struct hls_scan *scan, const struct line_burst *burst);
/* All that came before this time has been given. */
void hls_scan_pass(struct hls_scan *scan, int64_t time_ns);
/* The same, at a discontinuity: nothing is known from then until the next frame. */
void hls_scan_interrupt(struct hls_scan *scan, int64_t time_ns);
/* A change from an FS that was `sure` is a resize. */
void hls_scan_set_fs(struct hls_scan *scan, int64_t time_ns, uint32_t fs, bool sure);

#endif
