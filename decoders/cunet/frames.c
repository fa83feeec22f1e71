#include "decoders/cunet/frames.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"

/* A break packet or a jammer's call after a pause this long starts a new run, and so is an event again. */
#define BREAK_PAUSE_CYCLES 8
#define JAM_PAUSE_NS NS_PER_S
#define RESIZE_PAUSE_CYCLES (CUNET_RESIZE_CYCLES + 1)
#define CALL_OVERHANG_PULSES 16
#define PACKET_LIKE_PULSES 100 /* longer than any tail, and short enough for the packets of HLS */

static void emit(struct cunet_frames *frames, struct event event)
{
    /* An empty frame is timed by the grid, which can put it a little before a burst that came earlier. */
    frames->event_ns = event.time_ns > frames->event_ns ? event.time_ns : frames->event_ns;
    event.time_ns = frames->event_ns;
    event.fs = event.kind == EVENT_RESIZE ? event.fs : frames->network.fs;
    event_emit(&frames->sink, &event);
}

static void emit_for(struct cunet_frames *frames, enum event_kind kind, int64_t time_ns, int32_t sa,
                     uint64_t peers)
{
    emit(frames, (struct event){.kind = kind, .time_ns = time_ns, .sa = sa, .frame = -1, .peers = peers});
}

static void update_members(struct cunet_frames *frames, int64_t time_ns)
{
    const uint64_t members = cunet_links_members(&frames->network);
    uint64_t changed = members ^ frames->network.members;
    frames->network.members = members;
    while (changed != 0) {
        const uint32_t sa = bits_pop(&changed);
        emit_for(frames, bits_has(members, sa) ? EVENT_JOIN : EVENT_LEAVE, time_ns, (int32_t)sa, 0);
    }
}

static void report_links(void *context, const struct cunet_link_change *change)
{
    struct cunet_frames *const frames = context;
    if (change->broken != 0)
        emit_for(frames, EVENT_LCARE, change->time_ns, (int32_t)change->sa, change->broken);
    if (change->dropped != 0)
        emit_for(frames, EVENT_MCARE, change->time_ns, (int32_t)change->sa, change->dropped);
    if (change->regrouped)
        update_members(frames, change->time_ns);
}

static struct cunet_link_count link_count(struct cunet_frames *frames)
{
    return (struct cunet_link_count){&frames->links, &frames->network,
                                     layout_has(frames->layout, ROLE_STATUS), report_links, frames};
}

static void emit_resize(struct cunet_frames *frames, int64_t time_ns, int32_t sa, uint32_t fs)
{
    frames->network.resizes++;
    emit(frames, (struct event){.kind = EVENT_RESIZE, .time_ns = time_ns, .sa = sa, .frame = -1, .fs = fs});
}

bool cunet_frames_resizing(const struct cunet_frames *frames)
{
    return frames->resize_packets > 0 && frames->network.cycles - frames->resize_cycle <= RESIZE_PAUSE_CYCLES;
}

static void take_operation(struct cunet_frames *frames, uint32_t sa, int64_t time_ns,
                           const struct packet *packet)
{
    const uint32_t argument = (uint32_t)packet->value[ROLE_ARG];
    if (packet->value[ROLE_OP] == OP_PING) {
        frames->network.pings++;
        emit(frames, (struct event){.kind = EVENT_PING,
                                    .time_ns = time_ns,
                                    .sa = (int32_t)sa,
                                    .dst = layout_has(frames->layout, ROLE_ARG) ? (int32_t)argument : -1,
                                    .frame = (int32_t)sa});
    } else if (packet->value[ROLE_OP] == OP_RESIZE) {
        const bool same = cunet_frames_resizing(frames) && frames->resize_fs == argument;
        if (same && frames->resize_cycle == frames->network.cycles)
            return;
        frames->resize_packets = same ? frames->resize_packets + 1 : 1;
        frames->resize_fs = argument;
        frames->resize_sa = (int32_t)sa;
        frames->resize_cycle = frames->network.cycles;
        if (frames->resize_packets == CUNET_RESIZE_CYCLES && layout_has(frames->layout, ROLE_ARG))
            emit_resize(frames, time_ns, (int32_t)sa, argument);
    }
}

static void take_data(struct cunet_frames *frames, uint32_t sa, int64_t time_ns, const struct packet *packet)
{
    static const enum cunet_station_type types[] = {[TYPE_MEM] = STATION_MEM,
                                                    [TYPE_MEM_LONG] = STATION_MEM,
                                                    [TYPE_IO] = STATION_IO,
                                                    [TYPE_IO_LONG] = STATION_IO,
                                                    [TYPE_OWNED] = STATION_OWNED};
    struct cunet_network *const network = &frames->network;
    if (!bits_has(network->heard, sa)) {
        network->seen |= bits_one(sa);
        network->heard |= bits_one(sa);
        network->received_known = network->linked_known = network->members_known = network->heard;
    }
    network->stations[sa].heard_ns = time_ns;
    if (packet_has(frames->layout, packet, ROLE_TYPE))
        network->stations[sa].type =
            packet->value[ROLE_TYPE] <= TYPE_OWNED ? types[packet->value[ROLE_TYPE]] : STATION_UNKNOWN;
    if (packet_has(frames->layout, packet, ROLE_DATA)) {
        const uint64_t data = packet->value[ROLE_DATA];
        uint8_t *const block = &network->gm[(uint64_t)sa * CUNET_BLOCK_BYTES];
        network->data_known |= bits_one(sa);
        for (uint32_t i = 0; i < CUNET_BLOCK_BYTES; i++)
            block[i] = (uint8_t)(data >> 8 * i);
    } else {
        network->data_known &= packet->absent != 0 ? ~bits_one(sa) : UINT64_MAX;
        packet_raw_keep(&network->raw[sa], packet);
    }
}

static void report_packet(struct cunet_frames *frames, int32_t frame, int32_t sa,
                          const struct line_burst *burst, const struct packet *packet)
{
    const enum event_kind kind = packet->verdict == PACKET_GOOD ? EVENT_PACKET : EVENT_ERROR;
    frames->network.packets[packet->verdict]++;
    analyser_add(&frames->network.evidence.analyser, burst, packet);
    if (event_wanted(&frames->sink, kind))
        emit(frames, (struct event){.kind = kind,
                                    .time_ns = burst->start_ns,
                                    .sa = sa,
                                    .frame = frame,
                                    .burst = burst,
                                    .packet = packet});
}

/* A bad burst, or a `stray` one, which may be a jammer's call. */
static void survey_burst(struct cunet_frames *frames, const struct line_burst *burst, bool stray)
{
    if (frames->usual_pulses != 0 &&
        burst->pulse_count >= (stray ? CUNET_MIN_PACKET_PULSES : frames->usual_pulses + CALL_OVERHANG_PULSES))
        evidence_intrusion(&frames->network.evidence, burst->start_ns, frames->longest_cycle_ns);
}

/* A burst in no frame, which is not known to be a call. */
static void survey_stray(struct cunet_frames *frames, const struct line_burst *burst)
{
    if (!coverage_is_packet(burst, PACKET_LIKE_PULSES))
        return;
    /* There may be no grid yet to give the pulse's length. */
    const double pulse_ns = (double)burst->length_ps / 1000 / burst->pulse_count;
    coverage_add_stray(&frames->network.evidence.strays, burst, frames->cycle_ns,
                       pulse_ns * cunet_frame_pulses(CUNET_MAX_FS, false) * CUNET_MAX_FRAMES);
}

/* A station's frame. `burst` and `packet` are NULL for an empty one. */
static void survey_frame(struct cunet_frames *frames, uint32_t sa, int64_t time_ns,
                         const struct line_burst *burst, const struct packet *packet)
{
    enum evidence_outcome outcome = TURN_EMPTY;
    const uint64_t *status = NULL;
    const struct evidence *const evidence = &frames->network.evidence;
    const bool sudden = !bits_has(evidence->present, sa) && evidence->stations[sa].outcome == TURN_EMPTY;
    if (packet != NULL && sudden &&
        (packet->verdict != PACKET_GOOD || !layout_has(frames->layout, ROLE_SA))) {
        /* It may be a call that fell in a free frame. If it is a station, its next packet shows that. */
        outcome = TURN_BAD;
        survey_burst(frames, burst, true);
    } else if (packet != NULL && packet->verdict == PACKET_GOOD) {
        outcome = TURN_GOOD;
        status = packet_has(frames->layout, packet, ROLE_STATUS) ? &packet->value[ROLE_STATUS] : NULL;
        /* One station's shorter packets must not make the others' packets look too long. */
        if (((packet->unusual & PACKET_ODD_LENGTH) == 0 && packet->length == 0) ||
            burst->pulse_count > frames->usual_pulses)
            frames->usual_pulses = burst->pulse_count;
    } else if (packet != NULL) {
        outcome = damaged_packet_is_collision(&frames->damage, frames->pulse_ns, frames->usual_pulses)
                      ? TURN_COLLIDED
                      : TURN_BAD;
        survey_burst(frames, burst, false);
    }
    evidence_turn(&frames->network.evidence, sa, time_ns, outcome, status,
                  cunet_network_chip(&frames->network, sa));
}

static void station_frame(struct cunet_frames *frames, uint32_t sa, int64_t time_ns,
                          const struct line_burst *burst, const struct packet *packet)
{
    struct cunet_network *const network = &frames->network;
    const bool good = packet != NULL && packet->verdict == PACKET_GOOD;
    const uint64_t bad = packet != NULL && !good ? bits_one(sa) : 0;
    /* One bad burst can be noise. Two in a row are a station that the tap cannot read. */
    network->seen |= frames->last_bad & bad;
    frames->last_bad = (frames->last_bad & ~bits_one(sa)) | bad;
    const struct cunet_link_count count = link_count(frames);
    const bool readable = good && !bits_has(packet->absent, ROLE_STATUS);
    if (readable)
        cunet_links_catch_up(&count, sa, packet->value[ROLE_STATUS]);
    if (good) {
        take_data(frames, sa, time_ns, packet);
        if (mail_infer_applies(frames->layout))
            mail_infer_station(&frames->inference, frames->layout, sa, packet);
    }
    if (packet != NULL) {
        network->stations[sa].packets[packet->verdict]++;
        line_measure_add(&network->signals[sa], burst, good);
        report_packet(frames, (int32_t)sa, (int32_t)sa, burst, packet);
    }
    survey_frame(frames, sa, time_ns, burst, packet);
    if (good && packet->value[ROLE_OP] != OP_NONE)
        take_operation(frames, sa, time_ns, packet);
    for (uint32_t i = 0; i < CUNET_PUBLIC_FRAMES; i++)
        if (frames->transfers[i].active && frames->transfers[i].mail.dst == sa)
            cunet_mail_answer(&frames->transfers[i], packet, i == 0 ? ROLE_REPLY0 : ROLE_REPLY1);

    if (readable)
        cunet_links_read(&count, sa, time_ns, packet->value[ROLE_STATUS]);
    else
        cunet_links_unread(&count, sa, time_ns, packet != NULL);
}

static void report_mail(struct cunet_frames *frames, int64_t time_ns, const struct cunet_mail *mail)
{
    if (mail->inferred && mail_echo_is_second(&frames->echoes, time_ns, mail))
        return;
    cunet_mail_count(&frames->network, mail);
    emit(frames, (struct event){.kind = EVENT_MAIL,
                                .time_ns = time_ns,
                                .sa = mail->src,
                                .dst = mail->dst < CUNET_STATIONS ? mail->dst : -1,
                                .frame = -1,
                                .mail = mail});
}

static int32_t sender_of(const struct cunet_frames *frames, const struct packet *packet)
{
    return packet->verdict == PACKET_GOOD && packet_has(frames->layout, packet, ROLE_SA)
               ? (int32_t)packet->value[ROLE_SA]
               : -1;
}

static void take_break(struct cunet_frames *frames, int64_t time_ns, const struct packet *packet)
{
    struct cunet_network *const network = &frames->network;
    const uint32_t sa = (uint32_t)packet->value[ROLE_SA];
    if (!bits_has(network->breakers, sa) || network->cycles - frames->break_cycle[sa] > BREAK_PAUSE_CYCLES)
        emit_for(frames, EVENT_BREAK, time_ns, sender_of(frames, packet), 0);
    network->breaks++;
    network->breakers |= bits_one(sa);
    frames->break_cycle[sa] = network->cycles;
}

static void public_frame(struct cunet_frames *frames, uint32_t transfer, int64_t time_ns,
                         const struct line_burst *burst, const struct packet *packet)
{
    struct cunet_network *const network = &frames->network;
    struct cunet_mail mail;
    if (cunet_mail_readable(frames->layout) &&
        cunet_mail_public_frame(&frames->transfers[transfer], frames->layout, packet, &mail))
        report_mail(frames, time_ns, &mail);
    if (mail_infer_applies(frames->layout) &&
        mail_infer_public(&frames->inference, frames->layout, transfer, packet, &mail))
        report_mail(frames, time_ns, &mail);
    network->cycles += transfer == CUNET_PUBLIC_FRAMES - 1;
    if (packet == NULL)
        return;
    network->public_packets[transfer]++;
    if (packet->verdict != PACKET_GOOD)
        survey_burst(frames, burst, false);
    line_measure_add(&network->signals[CUNET_STATIONS], burst, packet->verdict == PACKET_GOOD);
    report_packet(frames, (int32_t)(network->fs + 1 + transfer), sender_of(frames, packet), burst, packet);
    if (packet->verdict == PACKET_GOOD && !cunet_mail_readable(frames->layout))
        packet_raw_keep(&network->raw[CUNET_STATIONS + transfer], packet);
    if (packet->verdict == PACKET_GOOD && packet->value[ROLE_KIND] == KIND_BREAK)
        take_break(frames, time_ns, packet);
}

void cunet_frames_close(struct cunet_frames *frames, uint32_t frame, int64_t time_ns,
                        const struct line_burst *burst, const struct packet *packet)
{
    if (frame <= frames->network.fs)
        station_frame(frames, frame, time_ns, burst, packet);
    else
        public_frame(frames, frame - frames->network.fs - 1, time_ns, burst, packet);
}

void cunet_frames_stray(struct cunet_frames *frames, const struct line_burst *burst,
                        const struct packet *packet, bool running)
{
    struct cunet_network *const network = &frames->network;
    line_measure_add(&network->signals[CUNET_STATIONS], burst, packet->verdict == PACKET_GOOD);
    if (running)
        survey_burst(frames, burst, true);
    if (packet->verdict != PACKET_GOOD || packet->value[ROLE_KIND] != KIND_CALL) {
        network->off_grid++;
        survey_stray(frames, burst);
        emit(frames,
             (struct event){
                 .kind = EVENT_STRAY, .time_ns = burst->start_ns, .sa = -1, .frame = -1, .burst = burst});
        return;
    }
    const uint32_t sa = (uint32_t)packet->value[ROLE_SA];
    network->calls++;
    report_packet(frames, -1, sender_of(frames, packet), burst, packet);
    emit_for(frames, EVENT_CALL, burst->start_ns, sender_of(frames, packet), 0);
    if (!running)
        return;
    if (!bits_has(network->jammers, sa) || burst->start_ns - frames->jam_ns[sa] > JAM_PAUSE_NS)
        emit_for(frames, EVENT_JAMMER, burst->start_ns, sender_of(frames, packet), 0);
    else
        network->repeated_jammers |= bits_one(sa);
    network->jammers |= bits_one(sa);
    frames->jam_ns[sa] = burst->start_ns;
}

static void interrupt_links(struct cunet_frames *frames, bool silent)
{
    const struct cunet_link_count count = link_count(frames);
    cunet_links_interrupt(&count, silent);
}

void cunet_frames_set_fs(struct cunet_frames *frames, int64_t time_ns, uint32_t fs)
{
    struct cunet_network *const network = &frames->network;
    const uint32_t before = network->fs;
    network->fs = fs;
    network->care_known = UINT64_MAX;
    network->evidence.cycle_ns = frames->cycle_ns;
    if (before == 0 || before == fs)
        return;
    interrupt_links(frames, false);
    const bool announced = cunet_frames_resizing(frames) && frames->resize_fs == fs;
    if (!announced || frames->resize_packets < CUNET_RESIZE_CYCLES)
        emit_resize(frames, time_ns, announced ? frames->resize_sa : -1, fs);
    frames->resize_packets = 0;
    cunet_links_forget(&frames->links, network, ~bits_mask(fs + 1));
    evidence_gap(&network->evidence);
    evidence_excuse(&network->evidence, ~bits_mask(fs + 1));
    update_members(frames, time_ns);
}

void cunet_frames_interrupt(struct cunet_frames *frames, int64_t time_ns)
{
    struct cunet_mail mail;
    interrupt_links(frames, false);
    for (uint32_t i = 0; i < CUNET_PUBLIC_FRAMES; i++)
        if (cunet_mail_stop(&frames->transfers[i], &mail) || mail_infer_stop(&frames->inference, i, &mail))
            report_mail(frames, time_ns, &mail);
    evidence_gap(&frames->network.evidence);
}

void cunet_frames_gap(struct cunet_frames *frames, int64_t time_ns)
{
    cunet_frames_interrupt(frames, time_ns);
    frames->network.gaps++;
    emit_for(frames, EVENT_GAP, time_ns, -1, 0);
}

void cunet_frames_silence(struct cunet_frames *frames, int64_t time_ns)
{
    interrupt_links(frames, true);
    cunet_frames_interrupt(frames, time_ns);
    cunet_links_forget(&frames->links, &frames->network, UINT64_MAX);
    evidence_silence(&frames->network.evidence, time_ns);
    update_members(frames, time_ns);
}
