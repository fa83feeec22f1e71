#include "decoders/hls/poll.h"

#include "decoders/base/bits.h"
#include "decoders/chip/registers.h"

/*
 * The chip does not say which of C1 to C7 were ever filled, so a 0 counts as a value only while the command
 * requests it.
 */
static void take_data(struct hls_satellite *satellite, const struct hls_poll *poll, uint32_t sa, bool heard)
{
    const uint32_t asked = hls_area(chip_get(poll->words[HLS_POLL_CONTROL][sa], MKY36_CW_CMD));
    satellite->out = poll->words[HLS_POLL_DO][sa];
    satellite->known |= HLS_KNOWN_DO;
    for (uint32_t area = 0; heard && area < HLS_AREAS; area++) {
        satellite->areas[area] = poll->words[HLS_POLL_DI + area][sa];
        satellite->known |= area == asked || satellite->areas[area] != 0 ? UINT32_C(1) << area : 0;
    }
}

void hls_poll_supplement(struct hls_network *network, const struct hls_poll *poll,
                         const struct layout *layout)
{
    for (uint32_t sa = 1; sa <= poll->fs; sa++) {
        struct hls_satellite *const satellite = &network->satellites[sa];
        const uint16_t control = poll->words[HLS_POLL_CONTROL][sa];
        const bool heard = bits_has(network->heard, sa) || (control & MKY36_CW_NR) == 0;
        if (!layout_has(layout, ROLE_DATA))
            take_data(satellite, poll, sa, heard);
        if (!layout_has(layout, ROLE_COMMAND)) {
            satellite->command = (uint8_t)chip_get(control, MKY36_CW_CMD);
            satellite->known |= HLS_KNOWN_COMMAND;
        }
        if (heard && !layout_has(layout, ROLE_DREQ)) {
            satellite->dreq = (control & MKY36_CW_DREQ) != 0;
            satellite->known |= HLS_KNOWN_DREQ;
        }
    }
}

struct moment {
    struct hls_network *network;
    const struct event_sink *sink;
    int64_t time_ns;
    bool check1, check2; /* one was attributed to a satellite */
};

static void emit(const struct moment *moment, enum event_kind kind, int32_t sa)
{
    event_emit(
        moment->sink,
        &(struct event){
            .kind = kind, .time_ns = moment->time_ns, .sa = sa, .frame = -1, .fs = moment->network->fs});
}

/*
 * A poll sees one scan in many, so a satellite's own counts cover only the nonresponse runs that a poll saw.
 */
static void take_run(struct moment *moment, uint32_t sa, uint32_t run)
{
    struct hls_network *const network = moment->network;
    struct hls_satellite *const satellite = &network->satellites[sa];
    const uint32_t before = run >= satellite->nonresponse ? satellite->nonresponse : 0;
    const bool answering = bits_has(network->answering, sa);
    satellite->nonresponse = (uint8_t)run;
    if (run == 0) {
        satellite->heard_ns = moment->time_ns;
        network->heard |= bits_one(sa);
        network->answering |= bits_one(sa);
        if (!answering)
            emit(moment, EVENT_JOIN, (int32_t)sa);
    }
    if (before == 0 && run > 0) {
        satellite->check1++;
        moment->check1 = true;
        emit(moment, EVENT_CHECK1, (int32_t)sa);
    }
    if (before < HLS_CHECK2_RUN && run >= HLS_CHECK2_RUN) {
        satellite->check2++;
        moment->check2 = true;
        network->answering &= ~bits_one(sa);
        emit(moment, EVENT_CHECK2, (int32_t)sa);
        if (answering)
            emit(moment, EVENT_LEAVE, (int32_t)sa);
    }
}

static void take_fs(const struct moment *moment, uint32_t fs)
{
    struct hls_network *const network = moment->network;
    const bool resized = network->fs != 0 && network->fs != fs;
    network->fs = fs;
    network->answering &= bits_mask(fs + 1);
    network->resizes += resized;
    if (!resized)
        return;
    evidence_excuse(&network->evidence, ~bits_mask(fs + 1));
    emit(moment, EVENT_RESIZE, -1);
}

void hls_poll_apply(struct hls_network *network, const struct hls_poll *poll, int64_t time_ns,
                    const struct event_sink *sink)
{
    struct moment moment = {.network = network, .sink = sink, .time_ns = time_ns};
    const bool check1 = poll->check1 > network->check1;
    const bool check2 = poll->check2 > network->check2;
    uint64_t requested = 0;
    network->numbering = NUMBERING_STATION;
    if (hls_poll_tells_line(network, poll)) {
        network->duplex = (poll->bcr & MKY36_BCR_FH) != 0 ? HLS_FULL : HLS_HALF;
        network->lf = chip_get(poll->bcr, MKY36_BCR_LF);
    }
    network->lf_known = true;
    network->check1 = poll->check1;
    network->check2 = poll->check2;
    if (poll->fs == 0) {
        int64_t stop_ns = 0;
        for (uint64_t leaving = hls_network_note_silence(network, time_ns, &stop_ns); leaving != 0;)
            emit(&moment, EVENT_LEAVE, (int32_t)bits_pop(&leaving));
        return;
    }
    /* Polls miss most single scans, so only a continuous scan can be seen to stop. */
    if ((poll->scr & MKY36_SCR_FS) != 0)
        hls_network_note_activity(network, time_ns);
    network->command_ns = time_ns;
    take_fs(&moment, poll->fs);
    for (uint32_t sa = 1; sa <= poll->fs; sa++)
        requested |= network->satellites[sa].dreq ? bits_one(sa) : 0;
    hls_poll_supplement(network, poll, NULL);
    for (uint32_t sa = 1; sa <= poll->fs; sa++) {
        take_run(&moment, sa, chip_get(poll->words[HLS_POLL_CONTROL][sa], MKY36_CW_NR));
        if (network->satellites[sa].dreq && !bits_has(requested, sa))
            emit(&moment, EVENT_DREQ, (int32_t)sa);
    }
    if (check1 && !moment.check1)
        emit(&moment, EVENT_CHECK1, -1);
    if (check2 && !moment.check2)
        emit(&moment, EVENT_CHECK2, -1);
    evidence_presence(&network->evidence, network->answering, time_ns);
}
