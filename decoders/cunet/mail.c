#include "decoders/cunet/mail.h"

#include "decoders/base/bits.h"

#define MAX_TRIES (CUNET_MAIL_REPEATS + 1)
#define MAX_BLOCKS (CUNET_MAIL_BYTES / CUNET_BLOCK_BYTES)

bool cunet_mail_readable(const struct layout *layout)
{
    static const enum layout_role needed[] = {ROLE_KIND,   ROLE_SA,     ROLE_ARG, ROLE_SEQ,
                                              ROLE_REPLY0, ROLE_REPLY1, ROLE_DATA};
    for (uint32_t i = 0; layout != NULL && i < sizeof needed / sizeof *needed; i++)
        if (!layout_has(layout, needed[i]))
            return false;
    return layout != NULL;
}

static bool is_mail(const struct packet *packet)
{
    const uint64_t kind =
        packet != NULL && packet->verdict == PACKET_GOOD ? packet->value[ROLE_KIND] : CODE_OTHER;
    return kind == KIND_MAIL_REQ || kind == KIND_MAIL_BLOCK || kind == KIND_MAIL_EOT;
}

static bool same_parties(const struct cunet_mail_lane *lane, const struct packet *packet)
{
    return is_mail(packet) && packet->value[ROLE_SA] == lane->mail.src &&
           packet->value[ROLE_ARG] == lane->mail.dst;
}

static bool at_eot(const struct cunet_mail_lane *lane)
{
    return lane->sized && lane->step > lane->mail.blocks;
}

static uint32_t step_of(const struct cunet_mail_lane *lane, const struct packet *packet)
{
    switch (packet->value[ROLE_KIND]) {
    case KIND_MAIL_REQ:
        return 0;
    case KIND_MAIL_BLOCK:
        return (uint32_t)(packet->value[ROLE_SEQ] % MAX_BLOCKS) + 1;
    default:
        return lane->mail.blocks + 1;
    }
}

static void take_packet(struct cunet_mail_lane *lane, const struct packet *packet)
{
    struct cunet_mail *const mail = &lane->mail;
    const uint32_t step = step_of(lane, packet);
    lane->tries = step == lane->step ? lane->tries + 1 : 1;
    lane->step = step;
    lane->read_step = step;
    if (packet->value[ROLE_KIND] != KIND_MAIL_BLOCK) {
        if (step == 0)
            mail->blocks = (uint32_t)(packet->value[ROLE_SEQ] % MAX_BLOCKS) + 1;
        lane->sized = true;
        return;
    }
    for (uint32_t i = 0; i < CUNET_BLOCK_BYTES; i++)
        mail->data[(step - 1) * CUNET_BLOCK_BYTES + i] = (uint8_t)(packet->value[ROLE_DATA] >> 8 * i);
    mail->known_blocks |= UINT32_C(1) << (step - 1);
    mail->blocks = step > mail->blocks ? step : mail->blocks;
}

static void begin(struct cunet_mail_lane *lane, const struct packet *packet)
{
    const uint32_t unreadable = lane->unreadable;
    *lane = (struct cunet_mail_lane){
        .active = true,
        .mail = {.src = (uint8_t)packet->value[ROLE_SA], .dst = (uint8_t)packet->value[ROLE_ARG]},
    };
    take_packet(lane, packet);
    const uint32_t most = lane->step + CUNET_MAIL_REPEATS;
    const uint32_t before = unreadable < most ? unreadable : most;
    lane->mail.partial = before < lane->step;
    lane->mail.cycles = (lane->mail.partial ? lane->step : before) + 1;
    lane->tries += lane->step == 0 ? before : 0;
}

static bool end(struct cunet_mail_lane *lane, enum cunet_mail_result result, struct cunet_mail *ended)
{
    *ended = lane->mail;
    ended->result = result;
    ended->retries = ended->cycles > lane->step ? ended->cycles - lane->step - 1 : 0;
    ended->cycles++;
    lane->active = false;
    lane->just_ended = true;
    return true;
}

static bool goes_on(const struct cunet_mail_lane *lane, const struct layout *layout,
                    const struct packet *packet)
{
    if (!same_parties(lane, packet) || step_of(lane, packet) < lane->read_step)
        return false;
    if (step_of(lane, packet) == lane->step && lane->tries >= MAX_TRIES)
        return false;
    /* After a NAK, a REQ is a new mail unless the sender did not hear the destination. */
    return lane->answer != ANSWER_NAK ||
           (layout_has(layout, ROLE_STATUS) && !bits_has(packet->value[ROLE_STATUS], lane->mail.dst % 64U));
}

static bool follow(struct cunet_mail_lane *lane, const struct layout *layout, const struct packet *packet,
                   struct cunet_mail *ended)
{
    const bool unreadable = packet != NULL && packet->verdict != PACKET_GOOD;
    /* A sender that stops with tries to spare has read an answer that the tap could not. */
    const bool satisfied = lane->answer == ANSWER_UNREADABLE && !unreadable && lane->tries < MAX_TRIES;
    if (goes_on(lane, layout, packet))
        take_packet(lane, packet);
    else if (lane->answer == ANSWER_NAK || (satisfied && lane->step == 0))
        return end(lane, MAIL_NORDY, ended);
    else if (at_eot(lane) && (lane->answer == ANSWER_ACK || satisfied))
        return end(lane, MAIL_OK, ended);
    else if ((packet != NULL && !unreadable) || (lane->answer != ANSWER_ACK && lane->tries >= MAX_TRIES))
        return end(lane, MAIL_NOEX, ended);
    else if (lane->answer == ANSWER_ACK) {
        lane->step++;
        lane->tries = 1;
    } else
        lane->tries++;
    lane->mail.cycles++;
    lane->answer = ANSWER_AWAITED;
    return false;
}

bool cunet_mail_public_frame(struct cunet_mail_lane *lane, const struct layout *layout,
                             const struct packet *packet, struct cunet_mail *ended)
{
    const bool over = lane->active && follow(lane, layout, packet, ended);
    if (lane->active)
        return false;
    const bool late_repeat =
        lane->just_ended && same_parties(lane, packet) && packet->value[ROLE_KIND] == KIND_MAIL_EOT;
    if (is_mail(packet) && !late_repeat) {
        begin(lane, packet);
    } else {
        lane->unreadable = packet != NULL && packet->verdict != PACKET_GOOD ? lane->unreadable + 1 : 0;
        lane->just_ended &= packet != NULL;
    }
    return over;
}

void cunet_mail_answer(struct cunet_mail_lane *lane, const struct packet *packet, enum layout_role reply)
{
    if (packet != NULL && packet->verdict != PACKET_GOOD)
        lane->answer = ANSWER_UNREADABLE;
    else if (packet != NULL && packet->value[reply] == REPLY_ACK)
        lane->answer = ANSWER_ACK;
    else
        lane->answer = packet != NULL && packet->value[reply] == REPLY_NAK ? ANSWER_NAK : ANSWER_NONE;
}

bool cunet_mail_stop(struct cunet_mail_lane *lane, struct cunet_mail *ended)
{
    bool over = false;
    if (lane->active && lane->answer == ANSWER_NAK)
        over = end(lane, MAIL_NORDY, ended);
    else if (lane->active && lane->answer == ANSWER_ACK && at_eot(lane))
        over = end(lane, MAIL_OK, ended);
    else if (lane->active && lane->answer == ANSWER_NONE && lane->tries >= MAX_TRIES)
        over = end(lane, MAIL_NOEX, ended);
    *lane = (struct cunet_mail_lane){0};
    return over;
}
