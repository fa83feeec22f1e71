#include "decoders/hls/network.h"

#include <glib.h>

/* A center's program may pause between scans for as long as it likes, so these bounds are our own. */
#define LEAST_SILENCE_NS INT64_C(50000000)
#define LEAST_SILENCE_PAUSES 10 /* times the longest so far */
#define LEAST_SILENCE_SCANS 8
#define LEAST_SCANS 3 /* needed to learn how long its pauses are */

/* Packets that fit no frame still count as activity. */
static int64_t active_ns(const struct hls_network *network)
{
    return MAX(network->command_ns, network->evidence.strays.latest_ns);
}

void hls_network_note_activity(struct hls_network *network, int64_t time_ns)
{
    if (network->scanning)
        network->longest_pause_ns = MAX(network->longest_pause_ns, time_ns - active_ns(network));
    network->scanning = true;
}

uint64_t hls_network_note_silence(struct hls_network *network, int64_t time_ns, int64_t *stop_ns)
{
    const int64_t silent_ns = time_ns - active_ns(network);
    if (!network->scanning || silent_ns <= LEAST_SILENCE_NS)
        return 0;
    const int64_t patience_ns = MAX(MAX(LEAST_SILENCE_NS, LEAST_SILENCE_PAUSES * network->longest_pause_ns),
                                    (int64_t)(LEAST_SILENCE_SCANS * network->evidence.cycle_ns));
    const bool pauses_known = network->scans >= LEAST_SCANS || network->numbering == NUMBERING_STATION;
    if (!pauses_known || silent_ns <= patience_ns)
        return 0;
    const uint64_t leaving = network->answering;
    *stop_ns = active_ns(network) + patience_ns;
    evidence_silence(&network->evidence, active_ns(network));
    network->answering = 0;
    network->scanning = false;
    return leaving;
}
