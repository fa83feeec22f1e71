/* Turns the content of each frame, in order, into the network's state and its events. It uses no timing. */
#ifndef CUNET_FRAMES_H
#define CUNET_FRAMES_H

#include "decoders/base/event.h"
#include "decoders/cunet/links.h"
#include "decoders/cunet/mail_echo.h"
#include "decoders/cunet/mail_infer.h"
#include "decoders/survey/damaged_packet.h"

struct cunet_frames {
    struct event_sink sink;
    const struct layout *layout; /* NULL for none */
    struct cunet_network network;
    struct cunet_links links;
    struct cunet_mail_transfer transfers[CUNET_PUBLIC_FRAMES];
    struct mail_inference inference;
    struct mail_echoes echoes;
    int64_t event_ns;
    struct damaged_packet damage;                /* the open frame's */
    double pulse_ns, cycle_ns, longest_cycle_ns; /* from the timing equations */
    uint32_t usual_pulses;                       /* in the latest good packet */
    uint64_t last_bad;                           /* frames whose latest packet was bad */

    /* The resize that is being announced. */
    uint32_t resize_fs, resize_packets;
    int32_t resize_sa;
    uint64_t resize_cycle;

    uint64_t break_cycle[CUNET_STATIONS]; /* of each station's latest break packet */
    int64_t jam_ns[CUNET_STATIONS];
};

/* `burst` and `packet` are NULL for an empty frame. */
void cunet_frames_close(struct cunet_frames *frames, uint32_t frame, int64_t time_ns,
                        const struct line_burst *burst, const struct packet *packet);

/* A burst that is no frame's packet. `running` says that stations sent before and after it. */
void cunet_frames_stray(struct cunet_frames *frames, const struct line_burst *burst,
                        const struct packet *packet, bool running);

/* The FS of a grid that was just found. A change is a resize. */
void cunet_frames_set_fs(struct cunet_frames *frames, int64_t time_ns, uint32_t fs);
bool cunet_frames_resizing(const struct cunet_frames *frames);

void cunet_frames_gap(struct cunet_frames *frames, int64_t time_ns);
/* The bus has stopped, so no station has members. */
void cunet_frames_silence(struct cunet_frames *frames, int64_t time_ns);
/* At a discontinuity. Reports mail whose result is already known, and drops the rest. */
void cunet_frames_interrupt(struct cunet_frames *frames, int64_t time_ns);

#endif
