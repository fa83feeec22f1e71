#include "decoders/hls/scan.h"

#include "decoders/base/bits.h"

static void emit(struct hls_scan *scan, struct event event)
{
    /* In full duplex a response can begin after the next command. */
    scan->event_ns = event.time_ns > scan->event_ns ? event.time_ns : scan->event_ns;
    event.time_ns = scan->event_ns;
    event.fs = scan->network.fs;
    event_emit(&scan->sink, &event);
}

static void emit_for(struct hls_scan *scan, enum event_kind kind, int64_t time_ns, uint32_t sa)
{
    emit(scan, (struct event){.kind = kind, .time_ns = time_ns, .sa = (int32_t)sa, .frame = -1});
}

static bool is_good(const struct hls_frame *frame, enum packet_direction direction)
{
    return frame->has[direction] && frame->packets[direction].packet.verdict == PACKET_GOOD;
}

static void take_command(struct hls_scan *scan, struct hls_satellite *satellite, const struct packet *packet)
{
    /* What the layout lacks may have come from a station. */
    if (layout_has(scan->layout, ROLE_DATA))
        satellite->out = (uint16_t)packet->value[ROLE_DATA];
    if (layout_has(scan->layout, ROLE_COMMAND))
        satellite->command = (uint8_t)packet->value[ROLE_COMMAND];
    satellite->known |= (layout_has(scan->layout, ROLE_DATA) ? HLS_KNOWN_DO : 0U) |
                        (layout_has(scan->layout, ROLE_COMMAND) ? HLS_KNOWN_COMMAND : 0U);
}

static void take_response(struct hls_scan *scan, const struct hls_frame *frame)
{
    struct hls_satellite *const satellite = &scan->network.satellites[frame->sa];
    const struct packet_entry *const response = &frame->packets[DIRECTION_RESPONSE];
    /* The center stores the data by the command that it sent. */
    const uint32_t command =
        (uint32_t)frame->packets[is_good(frame, DIRECTION_COMMAND) ? DIRECTION_COMMAND : DIRECTION_RESPONSE]
            .packet.value[ROLE_COMMAND];
    satellite->heard_ns = response->burst.start_ns;
    satellite->delay_ns = (double)(response->burst.start_ns - frame->start_ns);
    scan->usual_pulses = response->burst.pulse_count;
    if (layout_has(scan->layout, ROLE_DATA)) {
        satellite->areas[hls_area(command)] =
            hls_clears(command) ? 0 : (uint16_t)response->packet.value[ROLE_DATA];
        satellite->known |= UINT32_C(1) << hls_area(command);
    }
    if (!layout_has(scan->layout, ROLE_DREQ))
        return;
    const bool requested = satellite->dreq;
    satellite->dreq = response->packet.value[ROLE_DREQ] != 0;
    satellite->known |= HLS_KNOWN_DREQ;
    if (satellite->dreq && !requested)
        emit_for(scan, EVENT_DREQ, response->burst.start_ns, frame->sa);
}

static void take_packet(struct hls_scan *scan, const struct hls_frame *frame, enum packet_direction direction)
{
    struct hls_network *const network = &scan->network;
    struct hls_satellite *const satellite = &network->satellites[frame->sa];
    const struct packet_entry *const entry = &frame->packets[direction];
    const bool good = is_good(frame, direction);
    network->packets[entry->packet.verdict]++;
    analyser_add(&network->evidence.analyser, &entry->burst, &entry->packet);
    satellite->packets[direction][entry->packet.verdict]++;
    line_measure_add(&network->signals[direction == DIRECTION_COMMAND ? 0 : frame->sa], &entry->burst, good);
    if (good && direction == DIRECTION_COMMAND)
        take_command(scan, satellite, &entry->packet);
    else if (good)
        take_response(scan, frame);
    if (good && !layout_has(scan->layout, ROLE_DATA))
        packet_raw_keep(&satellite->raw[direction], &entry->packet);
    if (event_wanted(&scan->sink, good ? EVENT_PACKET : EVENT_ERROR))
        emit(scan,
             (struct event){.kind = good ? EVENT_PACKET : EVENT_ERROR,
                            .time_ns = entry->burst.start_ns,
                            .sa = (int32_t)frame->sa,
                            .frame = (int32_t)frame->sa,
                            .burst = &entry->burst,
                            .packet = &entry->packet,
                            .hls = direction == DIRECTION_COMMAND ? EVENT_HLS_COMMAND : EVENT_HLS_RESPONSE});
}

/* Counts one scan of a satellite, as the center does, and emits what follows from it. */
static void count_scan(struct hls_scan *scan, int64_t time_ns, uint32_t sa, bool answered)
{
    struct hls_network *const network = &scan->network;
    struct hls_satellite *const satellite = &network->satellites[sa];
    const bool answering = bits_has(network->answering, sa);
    satellite->scans++;
    if (answered) {
        satellite->nonresponse = 0;
        network->heard |= bits_one(sa);
        network->answering |= bits_one(sa);
        if (!answering)
            emit_for(scan, EVENT_JOIN, time_ns, sa);
        return;
    }
    satellite->unanswered++;
    if (satellite->nonresponse < HLS_LONGEST_RUN)
        satellite->nonresponse++;
    if (satellite->nonresponse == 1) {
        satellite->check1++;
        network->check1++;
        emit_for(scan, EVENT_CHECK1, time_ns, sa);
    } else if (satellite->nonresponse == HLS_CHECK2_RUN) {
        satellite->check2++;
        network->check2++;
        network->answering &= ~bits_one(sa);
        emit_for(scan, EVENT_CHECK2, time_ns, sa);
        if (answering)
            emit_for(scan, EVENT_LEAVE, time_ns, sa);
    }
}

static void feed_evidence(struct hls_scan *scan, const struct hls_frame *frame)
{
    struct evidence_exchange exchange = {frame->sa, frame->start_ns, TURN_EMPTY, TURN_EMPTY,
                                         !frame->cut && !scan->network.deaf};
    if (frame->has[DIRECTION_COMMAND])
        exchange.command = is_good(frame, DIRECTION_COMMAND) ? TURN_GOOD : TURN_BAD;
    if (is_good(frame, DIRECTION_RESPONSE))
        exchange.response = TURN_GOOD;
    else if (frame->has[DIRECTION_RESPONSE])
        exchange.response = damaged_packet_is_collision(&frame->damage, scan->pulse_ns, scan->usual_pulses)
                                ? TURN_COLLIDED
                                : TURN_BAD;
    evidence_exchange(&scan->network.evidence, &exchange);
}

void hls_scan_pass(struct hls_scan *scan, int64_t time_ns)
{
    int64_t stop_ns = 0;
    for (uint64_t leaving = hls_network_note_silence(&scan->network, time_ns, &stop_ns); leaving != 0;)
        emit_for(scan, EVENT_LEAVE, stop_ns, bits_pop(&leaving));
}

void hls_scan_interrupt(struct hls_scan *scan, int64_t time_ns)
{
    hls_scan_pass(scan, time_ns);
    scan->network.scanning = false;
    evidence_gap(&scan->network.evidence);
}

void hls_scan_close(struct hls_scan *scan, const struct hls_frame *frame)
{
    struct hls_network *const network = &scan->network;
    hls_scan_pass(scan, frame->start_ns);
    hls_network_note_activity(network, frame->start_ns);
    network->scans += frame->sa == 1;
    network->pauses += frame->paused;
    network->command_ns = frame->start_ns;
    for (enum packet_direction direction = 0; direction < DIRECTIONS; direction++)
        if (frame->has[direction])
            take_packet(scan, frame, direction);
    feed_evidence(scan, frame);
    if (frame->has[DIRECTION_RESPONSE] || (!frame->cut && !network->deaf))
        count_scan(scan, frame->start_ns, frame->sa, is_good(frame, DIRECTION_RESPONSE));
}

void hls_scan_stray(struct hls_scan *scan, const struct line_burst *burst)
{
    hls_scan_pass(scan, burst->start_ns);
    if (coverage_is_packet(burst, HLS_MIN_PACKET_PULSES)) {
        if (scan->network.scanning)
            hls_network_note_activity(&scan->network, burst->start_ns);
        coverage_add_stray(&scan->network.evidence.strays, burst, 0, 0);
    }
    scan->network.off_grid++;
    emit(scan, (struct event){
                   .kind = EVENT_STRAY, .time_ns = burst->start_ns, .sa = -1, .frame = -1, .burst = burst});
}

void hls_scan_set_fs(struct hls_scan *scan, int64_t time_ns, uint32_t fs, bool sure)
{
    struct hls_network *const network = &scan->network;
    const bool resized = sure && network->fs != fs;
    network->fs = fs;
    network->evidence.cycle_ns = fs * hls_frame_pulses(network->duplex, network->lf) * scan->pulse_ns;
    network->answering &= bits_mask(fs + 1);
    network->resizes += resized;
    if (resized)
        emit(scan, (struct event){.kind = EVENT_RESIZE, .time_ns = time_ns, .sa = -1, .frame = -1});
}
