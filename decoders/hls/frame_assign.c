/* Assigns bursts to frames, by their timing and by their addresses if those are known. */
#include "decoders/hls/decoder.h"

#define NEAR_PULSES 16 /* a bad command begins this near to its time */
#define LEAD_PULSES 96 /* on its own channel, a response begins at least this long after its command */
#define SAME_DELAY_PULSES 12
#define ANSWER_PULSES 32 /* a response is missing if it has not begun this long after it was due */
#define MOST_MISFITS 2
#define MOST_BLIND_FRAMES 3 /* that are counted across the end of a continuous scan, up to a bad command */

static struct hls_frame *frame_at(struct hls_decoder *decoder, uint32_t index)
{
    return &decoder->frames[(decoder->first + index) % HLS_OPEN_FRAMES];
}

static void withdraw_last(struct hls_decoder *decoder)
{
    if (!decoder->last_in_doubt)
        return;
    const struct hls_frame *const frame = frame_at(decoder, --decoder->count);
    if (frame->has[DIRECTION_COMMAND] && !frame->packets[DIRECTION_COMMAND].packet.fragment)
        hls_scan_stray(&decoder->scan, &frame->packets[DIRECTION_COMMAND].burst);
    decoder->last_in_doubt = false;
    decoder->sa = decoder->scan.network.fs;
    decoder->lock.grid.command_ns = decoder->sure_ns;
}

static void close_first(struct hls_decoder *decoder, int64_t known_ns)
{
    const struct hls_grid *const grid = &decoder->lock.grid;
    struct hls_frame *const frame = frame_at(decoder, 0);
    if (decoder->last_in_doubt && decoder->count == 1) {
        withdraw_last(decoder);
        return;
    }
    const double answer_ns =
        decoder->answer_ns > 0 ? decoder->answer_ns : HLS_REFERENCE_RESPONSE_PULSES * grid->pulse_ns;
    frame->cut |= (double)(known_ns - frame->start_ns) < answer_ns + ANSWER_PULSES * grid->pulse_ns;
    hls_scan_close(&decoder->scan, frame);
    decoder->first = (decoder->first + 1) % HLS_OPEN_FRAMES;
    decoder->count--;
}

void hls_close_frames(struct hls_decoder *decoder, int64_t before_ns, int64_t known_ns)
{
    while (decoder->count > 0 && frame_at(decoder, 0)->start_ns < before_ns)
        close_first(decoder, known_ns);
}

static struct hls_frame *open_frame(struct hls_decoder *decoder, int64_t start_ns, uint32_t sa)
{
    if (decoder->count == HLS_OPEN_FRAMES)
        close_first(decoder, INT64_MAX);
    struct hls_frame *const frame = frame_at(decoder, decoder->count++);
    frame->start_ns = start_ns;
    frame->sa = sa;
    frame->paused = frame->cut = frame->has[DIRECTION_COMMAND] = frame->has[DIRECTION_RESPONSE] = false;
    decoder->lock.grid.command_ns = start_ns;
    decoder->sa = sa;
    decoder->last_in_doubt = false;
    decoder->rough_time = true;
    return frame;
}

/* A frame has one verdict each way: a good packet, or else the longest piece. */
static void keep(struct hls_frame *frame, enum packet_direction direction, const struct line_burst *burst,
                 const struct packet *packet)
{
    struct packet_entry *const entry = &frame->packets[direction];
    const bool good = packet->verdict == PACKET_GOOD;
    if (!good && (burst->flags & (LINE_CUT_HEAD | LINE_CUT_TAIL)) != 0) {
        frame->cut = true;
        return;
    }
    if (!good && direction == DIRECTION_RESPONSE)
        damaged_packet_add(&frame->damage, burst, !frame->has[direction]);
    if (frame->has[direction] &&
        (entry->packet.verdict == PACKET_GOOD || (!good && burst->pulse_count <= entry->burst.pulse_count)))
        return;
    frame->has[direction] = true;
    line_burst_copy(&entry->burst, burst);
    entry->packet = *packet;
}

static uint32_t counted(const struct hls_decoder *decoder, uint32_t frames)
{
    const uint32_t known = decoder->lock.addresses.fs_sure ? decoder->scan.network.fs : 0;
    const uint32_t fs = known != 0 ? known : HLS_MAX_FS;
    return (decoder->sa - 1 + frames) % fs + 1;
}

static struct hls_frame *open_counted(struct hls_decoder *decoder, uint32_t frames)
{
    const struct hls_grid *const grid = &decoder->lock.grid;
    return open_frame(decoder, grid->command_ns + (int64_t)(frames * grid->frame_ns),
                      counted(decoder, frames));
}

static bool is_at_scan_end(const struct hls_decoder *decoder)
{
    return decoder->sa >= decoder->scan.network.fs;
}

static bool is_continuous(const struct hls_decoder *decoder)
{
    return decoder->scan.network.pauses == 0 && decoder->scan.network.scans > 2;
}

static void set_fs(struct hls_decoder *decoder, int64_t time_ns, uint32_t fs)
{
    if (fs != decoder->scan.network.fs)
        hls_scan_set_fs(&decoder->scan, time_ns, fs, decoder->lock.addresses.fs_sure);
}

/* Whether a good command for `sa` can follow the latest. It notes a scan that has ended or grown. */
static bool follows(struct hls_decoder *decoder, int64_t time_ns, uint32_t sa, uint32_t frames)
{
    const bool room = !hls_grid_within_frame(&decoder->lock.grid, time_ns) || !decoder->lock.lf_known;
    if (decoder->sa == 0 || (frames > 0 && sa == decoder->sa + frames)) {
        /* Once a scan goes past its FS, its end is unknown again. */
        if (sa > decoder->scan.network.fs) {
            decoder->grown |= decoder->lock.addresses.fs_sure;
            decoder->lock.addresses.fs_sure = false;
            set_fs(decoder, time_ns, sa);
        }
        return true;
    }
    if (sa == 1 && room && frames <= 1) {
        if (decoder->grown)
            decoder->scan.network.fs = 0;
        decoder->lock.addresses.fs_sure |= decoder->grown;
        set_fs(decoder, time_ns, decoder->sa);
        decoder->lock.addresses.fs_sure = true;
        decoder->grown = false;
        return true;
    }
    if (frames > 0 && sa == counted(decoder, frames))
        return true;
    return (is_at_scan_end(decoder) &&
            (double)(time_ns - decoder->lock.grid.command_ns) > sa * decoder->lock.grid.frame_ns) ||
           (sa == 1 && frames > 1);
}

static bool put_good_command(struct hls_decoder *decoder, const struct line_burst *burst,
                             struct packet *packet)
{
    const struct hls_lock *const lock = &decoder->lock;
    if (decoder->last_in_doubt && (hls_grid_frames(&lock->grid, burst->start_ns, NEAR_PULSES) != 1 ||
                                   (lock->addresses.source != ADDRESS_COUNTED &&
                                    hls_address_of(&lock->addresses, packet) != counted(decoder, 1))))
        withdraw_last(decoder);
    const uint32_t frames = decoder->sa != 0
                                ? hls_grid_frames(&lock->grid, burst->start_ns,
                                                  decoder->rough_time ? NEAR_PULSES : HLS_EXACT_PULSES)
                                : 0;
    uint32_t sa = decoder->sa == 0                                           ? lock->addresses.first
                  : frames != 0 && (frames == 1 || !is_at_scan_end(decoder)) ? counted(decoder, frames)
                                                                             : 1;
    if (lock->addresses.source != ADDRESS_COUNTED)
        sa = hls_address_of(&lock->addresses, packet);
    const bool paused = decoder->sa != 0 && sa == 1 && frames != 1;
    if (sa == 0 || !follows(decoder, burst->start_ns, sa, frames)) {
        /* With no CRC, a flipped bit can be in the address, and a damaged start can move all the bits. */
        const bool moved = decoder->sa != 0 && sa != counted(decoder, 1) &&
                           hls_grid_frames(&lock->grid, burst->start_ns, NEAR_PULSES) == 1;
        if ((frames != 1 && !moved) || packet_reader_has(&lock->readers[DIRECTION_COMMAND], ROLE_CRC) ||
            ++decoder->misfits > MOST_MISFITS)
            return false;
        packet->verdict = PACKET_FORMAT;
        keep(open_counted(decoder, 1), DIRECTION_COMMAND, burst, packet);
        return true;
    }
    decoder->misfits = 0;
    decoder->last_in_doubt = false;
    /* On its own channel, the response to the previous frame may still be to come. */
    const double lead_ns = lock->grid.split ? LEAD_PULSES * lock->grid.pulse_ns + lock->grid.frame_ns : 0;
    hls_close_frames(decoder, burst->start_ns - (int64_t)lead_ns, INT64_MAX);
    struct hls_frame *const frame = open_frame(decoder, burst->start_ns, sa);
    frame->paused = paused;
    decoder->rough_time = false;
    keep(frame, DIRECTION_COMMAND, burst, packet);
    return true;
}

/* Outside the frames, only what a chip may have sent is reported. */
static bool is_stray(const struct line_burst *burst, const struct packet *packet)
{
    return !packet->fragment && (burst->flags & (LINE_CUT_HEAD | LINE_CUT_TAIL)) == 0;
}

static void put_bad_command(struct hls_decoder *decoder, const struct line_burst *burst,
                            const struct packet *packet)
{
    const struct hls_grid *const grid = &decoder->lock.grid;
    const double after = (double)(burst->start_ns - grid->command_ns) / grid->frame_ns;
    /* A fragment can begin anywhere in its packet, and noise a little before it. */
    const uint32_t frames = (uint32_t)fmin(after + NEAR_PULSES * grid->pulse_ns / grid->frame_ns, HLS_MAX_FS);
    const bool in_place = (after - frames) * grid->frame_ns < LEAD_PULSES * grid->pulse_ns;
    const bool due =
        frames > 0 && (decoder->sa + frames <= decoder->scan.network.fs ||
                       (is_continuous(decoder) && frames <= MOST_BLIND_FRAMES) ||
                       (frames == 1 && hls_grid_frames(grid, burst->start_ns, NEAR_PULSES) == 1));
    if (frames == 0 && in_place && decoder->count > 0) {
        keep(frame_at(decoder, decoder->count - 1), DIRECTION_COMMAND, burst, packet);
    } else if (burst->pulse_count >= HLS_FRAGMENT_PULSES && in_place && due) {
        keep(open_counted(decoder, frames), DIRECTION_COMMAND, burst, packet);
    } else if (burst->pulse_count >= HLS_FRAGMENT_PULSES &&
               (is_at_scan_end(decoder) || decoder->last_in_doubt) && frames > 0 && !is_continuous(decoder)) {
        withdraw_last(decoder);
        decoder->sure_ns = grid->command_ns;
        struct hls_frame *const frame = open_frame(decoder, burst->start_ns, 1);
        keep(frame, DIRECTION_COMMAND, burst, packet);
        frame->paused = decoder->last_in_doubt = true;
    } else if (is_stray(burst, packet)) {
        hls_scan_stray(&decoder->scan, burst);
    }
}

static struct hls_frame *frame_answered(struct hls_decoder *decoder, int64_t time_ns)
{
    const struct hls_grid *const grid = &decoder->lock.grid;
    const double lead_ns = grid->split ? LEAD_PULSES * grid->pulse_ns : 0;
    for (uint32_t i = decoder->count; i-- > 0;) {
        const double after_ns = (double)(time_ns - frame_at(decoder, i)->start_ns) - lead_ns;
        if (after_ns >= 0)
            return after_ns < grid->frame_ns ? frame_at(decoder, i) : NULL;
    }
    return NULL;
}

/* Whether noise lies where a satellite that has been heard would answer. */
static bool covers_answer(const struct hls_decoder *decoder, const struct hls_frame *frame,
                          const struct line_burst *burst)
{
    const double after_ns = (double)(burst->start_ns - frame->start_ns) - decoder->answer_ns;
    return bits_has(decoder->scan.network.heard, frame->sa) &&
           after_ns + (double)burst->length_ps / 1000 > 0 &&
           after_ns < HLS_MAX_PACKET_PULSES * decoder->lock.grid.pulse_ns;
}

static bool put_response(struct hls_decoder *decoder, const struct line_burst *burst, struct packet *packet)
{
    const struct hls_grid *const grid = &decoder->lock.grid;
    const struct packet_reader *const reader = &decoder->lock.readers[DIRECTION_RESPONSE];
    const bool good = packet->verdict == PACKET_GOOD;
    struct hls_frame *frame = frame_answered(decoder, burst->start_ns);
    if (frame == NULL && good &&
        (double)(burst->start_ns - grid->command_ns) <
            2 * grid->frame_ns + (grid->split ? LEAD_PULSES * grid->pulse_ns : 0) &&
        burst->start_ns - grid->command_ns > (int64_t)grid->frame_ns) {
        /* The tap missed its command. If that happens twice in a row, the grid has probably slipped. */
        if (decoder->count > 0 && !frame_at(decoder, decoder->count - 1)->has[DIRECTION_COMMAND])
            return false;
        frame = open_counted(decoder, 1);
    }
    if (frame == NULL ||
        (packet->fragment && !covers_answer(decoder, frame, burst) && !frame->has[DIRECTION_RESPONSE] &&
         (burst->flags & (LINE_CUT_HEAD | LINE_CUT_TAIL)) == 0)) {
        if (is_stray(burst, packet) && decoder->scan.network.scans > 0)
            hls_scan_stray(&decoder->scan, burst);
        return true;
    }
    if (good && packet_reader_has(reader, ROLE_SA) && packet->value[ROLE_SA] != frame->sa)
        packet->verdict = PACKET_FORMAT;
    if (packet->verdict == PACKET_GOOD)
        decoder->answer_ns = (double)(burst->start_ns - frame->start_ns);
    decoder->last_in_doubt &= !good || frame != frame_at(decoder, decoder->count - 1);
    keep(frame, DIRECTION_RESPONSE, burst, packet);
    return true;
}

static enum packet_direction direction_by_time(const struct hls_decoder *decoder,
                                               const struct line_burst *burst)
{
    const struct hls_grid *const grid = &decoder->lock.grid;
    const double after_ns = (double)(burst->start_ns - grid->command_ns);
    if (decoder->sa == 0 || after_ns < LEAD_PULSES * grid->pulse_ns ||
        hls_grid_frames(grid, burst->start_ns, NEAR_PULSES) != 0)
        return DIRECTION_COMMAND;
    const int64_t from_ns = grid->command_ns + (int64_t)grid->frame_ns;
    /* It may answer a command that the tap missed, unless a pause could end here. */
    const bool late_answer =
        (!is_at_scan_end(decoder) || is_continuous(decoder)) && decoder->answer_ns > 0 &&
        fabs((double)(burst->start_ns - from_ns) - decoder->answer_ns) < SAME_DELAY_PULSES * grid->pulse_ns;
    return hls_grid_within_frame(grid, burst->start_ns) || late_answer ? DIRECTION_RESPONSE
                                                                       : DIRECTION_COMMAND;
}

/* Learns the shape of responses from the first ones, if there were none when the grid was found. */
static void learn_response(struct hls_decoder *decoder, const struct line_burst *burst)
{
    struct packet_reader reader;
    packet_reader_init(&reader, &decoder->setup.reader);
    decoder->scratch.count = decoder->early_responses;
    packet_queue_push(&decoder->scratch, burst, NULL);
    if (!packet_reader_survey(&reader, &decoder->scratch, true) || reader.layout != decoder->scan.layout)
        return;
    decoder->lock.readers[DIRECTION_RESPONSE] = reader;
    decoder->early_responses++;
}

/* Returns the packet's direction. In half duplex, only its start time shows that. */
static enum packet_direction read_packet(struct hls_decoder *decoder, bool apart,
                                         const struct line_burst *burst, struct packet_entry *read)
{
    const struct hls_lock *const lock = &decoder->lock;
    enum packet_direction direction = apart ? DIRECTION_RESPONSE : DIRECTION_COMMAND;
    if (!apart) {
        packet_reader_read(&lock->readers[direction], burst, read);
        direction = lock->grid.split ? direction : direction_by_time(decoder, &read->burst);
    }
    if (direction == DIRECTION_RESPONSE) {
        if (decoder->early_responses < HLS_MET_RESPONSES &&
            burst->code_end - burst->code_first >= LINE_SURE_PULSES)
            learn_response(decoder, burst);
        packet_reader_read(&lock->readers[direction], burst, read);
    }
    const struct packet *const packet = &read->packet;
    return packet->verdict == PACKET_GOOD && packet_reader_has(&lock->readers[direction], ROLE_DIRECTION) &&
                   packet->value[ROLE_DIRECTION] < DIRECTIONS
               ? (enum packet_direction)packet->value[ROLE_DIRECTION]
               : direction;
}

bool hls_place(struct hls_decoder *decoder, uint8_t channel, const struct line_burst *burst)
{
    struct hls_lock *const lock = &decoder->lock;
    const bool apart = channel != lock->grid.command_channel;
    /* Frames of this length fit either duplex. The first response on the other channel decides. */
    if (apart && !lock->grid.split)
        return decoder->scan.network.heard != 0 || burst->code_end - burst->code_first < LINE_SURE_PULSES ||
               lock->duplicated;
    struct packet_entry read;
    const enum packet_direction direction = read_packet(decoder, apart, burst, &read);
    decoder->usual_lead =
        direction == DIRECTION_COMMAND && read.packet.verdict == PACKET_GOOD && read.packet.usual_lead;
    if (read.packet.start_only)
        return true;
    if (direction == DIRECTION_RESPONSE)
        return put_response(decoder, &read.burst, &read.packet);
    if (read.packet.verdict == PACKET_GOOD)
        return put_good_command(decoder, &read.burst, &read.packet);
    put_bad_command(decoder, &read.burst, &read.packet);
    return true;
}
