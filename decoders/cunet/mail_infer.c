#include "decoders/cunet/mail_infer.h"

#include "decoders/base/bits.h"

#include <string.h>

#define PIECE_BITS 32

bool mail_infer_applies(const struct layout *layout)
{
    return layout_has(layout, ROLE_SA) && layout_has(layout, ROLE_DATA) && !cunet_mail_readable(layout);
}

/* Packed, so that it is the same at any FS. More bits than it can hold are folded in. */
static struct mail_header header_of(const struct layout *layout, const struct packet *packet)
{
    struct mail_header header = {0};
    uint32_t at = 0;
    struct layout_plan plan;
    packet_plan(layout, packet, packet->fs, &plan);
    for (uint32_t i = 0; i < layout->field_count; i++) {
        const enum layout_role role = layout->fields[i].role;
        if (role == ROLE_SA || role == ROLE_DATA || role == ROLE_STATUS || role == ROLE_CRC)
            continue;
        for (uint32_t bit = plan.at[i]; bit < plan.at[i + 1]; bit += PIECE_BITS) {
            const uint32_t width = plan.at[i + 1] - bit < PIECE_BITS ? plan.at[i + 1] - bit : PIECE_BITS;
            at = at % 64 + width > 64 ? (at / 64 + 1) * 64 : at;
            header.words[at / 64 % MAIL_HEADER_WORDS] ^= bits_get(packet->bits, bit, width) << at % 64;
            at += width;
        }
    }
    return header;
}

static bool differ(const struct mail_header *a, const struct mail_header *b)
{
    return memcmp(a, b, sizeof *a) != 0;
}

/* Without a status field, the status is among the header's bits, and shows in the sender's own packets too.
 */
static void note_unsteady(const struct mail_inference *inference, const struct layout *layout,
                          struct mail_run *run)
{
    for (uint32_t i = 0; i < MAIL_HEADER_WORDS && !layout_has(layout, ROLE_STATUS); i++)
        run->unsteady.words[i] |=
            inference->latest[run->src].words[i] ^ inference->resting[run->src].words[i];
}

void mail_infer_station(struct mail_inference *inference, const struct layout *layout, uint32_t sa,
                        const struct packet *packet)
{
    const struct mail_header header = header_of(layout, packet);
    const bool idle = !mail_infer_is_busy(inference) && inference->frames[0].latest.sight == SIGHT_EMPTY &&
                      inference->frames[1].latest.sight == SIGHT_EMPTY;
    if (!bits_has(inference->known, sa) || (idle && !differ(&header, &inference->latest[sa])))
        inference->resting[sa] = header;
    inference->latest[sa] = header;
    inference->known |= bits_one(sa);
    inference->heard[0] |= bits_one(sa);
    inference->answers |= differ(&header, &inference->resting[sa]) ? bits_one(sa) : 0;
    for (uint32_t i = 0; i < CUNET_PUBLIC_FRAMES && !idle; i++) {
        struct mail_run *const run = &inference->frames[i].run;
        if (run->count > 0 && run->src == sa) {
            run->sender_stayed = true;
            note_unsteady(inference, layout, run);
        }
    }
}

static uint64_t running_stations(const struct mail_inference *inference)
{
    uint64_t running = 0;
    for (uint32_t i = 0; i < CUNET_MAIL_TRIES; i++)
        running |= inference->heard[i];
    return running;
}

static bool may_be_answered(const struct mail_frame *frame)
{
    return frame->latest.sight == SIGHT_DAMAGED ||
           (frame->latest.sight == SIGHT_GOOD && frame->run.count > 0);
}

/* The stations' frames have just passed, with any answers to the public frames before them. */
static void take_answers(struct mail_inference *inference)
{
    for (uint32_t i = 0; i < CUNET_PUBLIC_FRAMES; i++) {
        struct mail_frame *const frame = &inference->frames[i];
        struct mail_turn *const turn = &frame->latest;
        const uint64_t others = frame->run.count > 0 ? ~bits_one(frame->run.src) : UINT64_MAX;
        turn->answers = inference->answers & others;
        turn->unread = running_stations(inference) & ~inference->heard[0] & others;
        turn->answered = bits_count(inference->answers) > may_be_answered(&inference->frames[1 - i]);
        if (frame->run.count > 0)
            frame->run.turns[frame->run.count - 1] = *turn;
        /* A station that answered an empty frame, and now the first packet, got a REQ that the tap missed. */
        if (frame->run.count == 1 && (frame->unexplained & turn->answers) != 0)
            frame->run.start_seen = false;
        frame->unexplained = turn->sight == SIGHT_EMPTY && turn->answered ? turn->answers : 0;
        frame->start_seen &= turn->sight != SIGHT_DAMAGED || (turn->answers | turn->unread) == 0;
    }
}

static void end_cycle(struct mail_inference *inference)
{
    memmove(inference->heard + 1, inference->heard, sizeof inference->heard - sizeof *inference->heard);
    inference->heard[0] = inference->answers = 0;
}

/* Where the fields of a packet are not known, all its bits must tell whether it is a repeat. */
static uint64_t digest_of(const struct packet *packet)
{
    uint64_t digest = 0;
    for (uint32_t bit = 0; bit < packet->bit_count; bit++)
        digest ^= (uint64_t)bits_test(packet->bits, bit) << bit % 64;
    return digest;
}

static struct mail_turn turn_of(const struct layout *layout, const struct packet *packet)
{
    if (packet == NULL || packet->verdict != PACKET_GOOD)
        return (struct mail_turn){.sight = packet == NULL ? SIGHT_EMPTY : SIGHT_DAMAGED};
    const bool addressed = packet_has(layout, packet, ROLE_ARG) && packet->value[ROLE_ARG] < CUNET_STATIONS;
    return (struct mail_turn){.sight = SIGHT_GOOD,
                              .dst = addressed ? (uint8_t)packet->value[ROLE_ARG] : CUNET_MAIL_NO_STATION,
                              .header = header_of(layout, packet),
                              .has_data = packet_has(layout, packet, ROLE_DATA),
                              .data = packet->length == PACKET_UNLISTED ? digest_of(packet)
                                                                        : packet->value[ROLE_DATA]};
}

/* Break and call packets come from stations that do not send in a frame of their own. */
static bool may_be_mail(const struct mail_inference *inference, const struct layout *layout,
                        const struct packet *packet)
{
    const uint64_t sa = packet->value[ROLE_SA];
    return packet_has(layout, packet, ROLE_SA) && sa < CUNET_STATIONS &&
           bits_has(running_stations(inference), (uint32_t)sa) &&
           !(packet_has(layout, packet, ROLE_KIND) && packet->value[ROLE_KIND] <= KIND_BREAK);
}

static void begin_run(struct mail_frame *frame, uint8_t src)
{
    struct mail_run *const run = &frame->run;
    run->src = src;
    run->start_seen = frame->start_seen;
    run->start_shared = frame->start_shared || frame->damaged > (frame->start_seen ? CUNET_MAIL_REPEATS : 0);
    run->damaged_before = run->start_seen && !run->start_shared ? frame->damaged : 0;
    run->unsteady = (struct mail_header){0};
}

static bool end_run(struct mail_inference *inference, struct mail_run *run, struct cunet_mail *ended)
{
    const bool found = run->count > 0 && mail_shape_read(run, &inference->kinds, ended);
    run->count = 0;
    return found;
}

/* A station sends one mail at a time. */
static bool has_moved(const struct mail_run *run, const struct mail_frame *other)
{
    return other->run.count > 0 && other->run.src == run->src && other->latest.sight == SIGHT_GOOD;
}

static void note_turn(struct mail_frame *frame, const struct mail_turn *turn)
{
    const bool damaged = turn->sight == SIGHT_DAMAGED;
    frame->start_seen |= !damaged;
    frame->start_shared = damaged && (frame->start_shared || frame->latest.sight == SIGHT_GOOD);
    frame->latest = *turn;
    frame->damaged = damaged ? frame->damaged + 1 : 0;
    frame->overflowed &= turn->sight != SIGHT_EMPTY;
}

bool mail_infer_public(struct mail_inference *inference, const struct layout *layout, uint32_t index,
                       const struct packet *packet, struct cunet_mail *ended)
{
    struct mail_frame *const frame = &inference->frames[index];
    struct mail_run *const run = &frame->run;
    const struct mail_turn turn = turn_of(layout, packet);
    const bool good = turn.sight == SIGHT_GOOD;
    bool found = false;
    if (index == 0)
        take_answers(inference);
    if (run->count > 0 && good &&
        (packet->value[ROLE_SA] != run->src || !mail_shape_continues(run, &inference->kinds, &turn)))
        found = end_run(inference, run, ended);
    if (run->count == MAIL_MAX_TURNS) {
        run->count = 0;
        frame->overflowed = true;
    }
    const bool begins =
        run->count == 0 && good && !frame->overflowed && may_be_mail(inference, layout, packet);
    if (begins) {
        begin_run(frame, (uint8_t)packet->value[ROLE_SA]);
        note_unsteady(inference, layout, run);
    }
    if (begins || run->count > 0) {
        run->turns[run->count++] = turn;
        run->sender_stayed &= !good;
    }
    note_turn(frame, &turn);
    if (run->count > 0 && !good &&
        (mail_shape_is_over(run, &inference->kinds) || has_moved(run, &inference->frames[1 - index])))
        found = end_run(inference, run, ended);
    if (index == CUNET_PUBLIC_FRAMES - 1)
        end_cycle(inference);
    return found;
}

bool mail_infer_stop(struct mail_inference *inference, uint32_t index, struct cunet_mail *ended)
{
    struct mail_frame *const frame = &inference->frames[index];
    const bool paused = frame->latest.sight == SIGHT_EMPTY;
    frame->start_seen = frame->start_shared = false;
    frame->damaged = 0;
    return end_run(inference, &frame->run, ended) && paused && ended->result != MAIL_UNTOLD;
}
