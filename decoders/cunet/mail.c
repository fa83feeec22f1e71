#include "decoders/cunet/mail.h"

#include "decoders/base/bits.h"

void cunet_mail_count(struct cunet_network *network, const struct cunet_mail *mail)
{
    network->mail[mail->result]++;
    network->mail_retries += mail->retries != CUNET_MAIL_UNKNOWN ? mail->retries : 0;
}

bool cunet_mail_readable(const struct layout *layout)
{
    static const enum layout_role needed[] = {ROLE_KIND,   ROLE_SA,     ROLE_ARG, ROLE_SEQ,
                                              ROLE_REPLY0, ROLE_REPLY1, ROLE_DATA};
    for (uint32_t i = 0; i < sizeof needed / sizeof *needed; i++)
        if (!layout_has(layout, needed[i]))
            return false;
    return true;
}

static bool is_mail(const struct packet *packet)
{
    const uint64_t kind =
        packet != NULL && packet->verdict == PACKET_GOOD && !bits_has(packet->absent, ROLE_ARG)
            ? packet->value[ROLE_KIND]
            : CODE_OTHER;
    return kind == KIND_MAIL_REQ || kind == KIND_MAIL_BLOCK || kind == KIND_MAIL_EOT;
}

static bool same_stations(const struct cunet_mail_transfer *transfer, const struct packet *packet)
{
    return is_mail(packet) && packet->value[ROLE_SA] == transfer->mail.src &&
           packet->value[ROLE_ARG] == transfer->mail.dst;
}

static bool at_eot(const struct cunet_mail_transfer *transfer)
{
    return transfer->sized && transfer->step > transfer->mail.blocks;
}

static uint32_t step_of(const struct cunet_mail_transfer *transfer, const struct packet *packet)
{
    switch (packet->value[ROLE_KIND]) {
    case KIND_MAIL_REQ:
        return 0;
    case KIND_MAIL_BLOCK:
        return (uint32_t)(packet->value[ROLE_SEQ] % CUNET_MAIL_BLOCKS) + 1;
    default:
        return transfer->mail.blocks + 1;
    }
}

static void take_packet(struct cunet_mail_transfer *transfer, const struct packet *packet)
{
    struct cunet_mail *const mail = &transfer->mail;
    const uint32_t step = step_of(transfer, packet);
    transfer->tries = step == transfer->step ? transfer->tries + 1 : 1;
    transfer->step = step;
    transfer->read_step = step;
    if (packet->value[ROLE_KIND] != KIND_MAIL_BLOCK) {
        if (step == 0)
            mail->blocks = (uint32_t)(packet->value[ROLE_SEQ] % CUNET_MAIL_BLOCKS) + 1;
        transfer->sized = true;
        return;
    }
    for (uint32_t i = 0; i < CUNET_BLOCK_BYTES; i++)
        mail->data[(step - 1) * CUNET_BLOCK_BYTES + i] = (uint8_t)(packet->value[ROLE_DATA] >> 8 * i);
    mail->known_blocks |= UINT32_C(1) << (step - 1);
    mail->blocks = step > mail->blocks ? step : mail->blocks;
}

static void begin(struct cunet_mail_transfer *transfer, const struct packet *packet)
{
    const uint32_t unreadable = transfer->unreadable;
    *transfer = (struct cunet_mail_transfer){
        .active = true,
        .mail = {.src = (uint8_t)packet->value[ROLE_SA], .dst = (uint8_t)packet->value[ROLE_ARG]},
    };
    take_packet(transfer, packet);
    const uint32_t most = transfer->step + CUNET_MAIL_REPEATS;
    const uint32_t before = unreadable < most ? unreadable : most;
    transfer->mail.partial = before < transfer->step;
    transfer->mail.cycles = (transfer->mail.partial ? transfer->step : before) + 1;
    transfer->tries += transfer->step == 0 ? before : 0;
}

static bool end(struct cunet_mail_transfer *transfer, enum cunet_mail_result result, struct cunet_mail *ended)
{
    *ended = transfer->mail;
    ended->result = result;
    ended->retries = ended->cycles > transfer->step ? ended->cycles - transfer->step - 1 : 0;
    ended->cycles++;
    transfer->active = false;
    transfer->just_ended = true;
    return true;
}

static bool goes_on(const struct cunet_mail_transfer *transfer, const struct layout *layout,
                    const struct packet *packet)
{
    if (!same_stations(transfer, packet) || step_of(transfer, packet) < transfer->read_step)
        return false;
    if (step_of(transfer, packet) == transfer->step && transfer->tries >= CUNET_MAIL_TRIES)
        return false;
    /* After a NAK, a REQ is a new mail unless the sender did not hear the destination. */
    return transfer->answer != ANSWER_NAK ||
           (packet_has(layout, packet, ROLE_STATUS) &&
            !bits_has(packet->value[ROLE_STATUS], transfer->mail.dst % 64U));
}

static bool follow(struct cunet_mail_transfer *transfer, const struct layout *layout,
                   const struct packet *packet, struct cunet_mail *ended)
{
    const bool unreadable = packet != NULL && packet->verdict != PACKET_GOOD;
    /* A sender that stops before its retries run out has read an answer that the tap could not read. */
    const bool satisfied =
        transfer->answer == ANSWER_UNREADABLE && !unreadable && transfer->tries < CUNET_MAIL_TRIES;
    if (goes_on(transfer, layout, packet))
        take_packet(transfer, packet);
    else if (transfer->answer == ANSWER_NAK || (satisfied && transfer->step == 0))
        return end(transfer, MAIL_NORDY, ended);
    else if (at_eot(transfer) && (transfer->answer == ANSWER_ACK || satisfied))
        return end(transfer, MAIL_OK, ended);
    else if ((packet != NULL && !unreadable) ||
             (transfer->answer != ANSWER_ACK && transfer->tries >= CUNET_MAIL_TRIES))
        return end(transfer, MAIL_NOEX, ended);
    else if (transfer->answer == ANSWER_ACK) {
        transfer->step++;
        transfer->tries = 1;
    } else
        transfer->tries++;
    transfer->mail.cycles++;
    transfer->answer = ANSWER_AWAITED;
    return false;
}

bool cunet_mail_public_frame(struct cunet_mail_transfer *transfer, const struct layout *layout,
                             const struct packet *packet, struct cunet_mail *ended)
{
    const bool over = transfer->active && follow(transfer, layout, packet, ended);
    if (transfer->active)
        return false;
    const bool late_repeat =
        transfer->just_ended && same_stations(transfer, packet) && packet->value[ROLE_KIND] == KIND_MAIL_EOT;
    if (is_mail(packet) && !late_repeat) {
        begin(transfer, packet);
    } else {
        transfer->unreadable =
            packet != NULL && packet->verdict != PACKET_GOOD ? transfer->unreadable + 1 : 0;
        transfer->just_ended &= packet != NULL;
    }
    return over;
}

void cunet_mail_answer(struct cunet_mail_transfer *transfer, const struct packet *packet,
                       enum layout_role reply)
{
    if (packet != NULL && packet->verdict != PACKET_GOOD)
        transfer->answer = ANSWER_UNREADABLE;
    else if (packet != NULL && packet->value[reply] == REPLY_ACK)
        transfer->answer = ANSWER_ACK;
    else
        transfer->answer = packet != NULL && packet->value[reply] == REPLY_NAK ? ANSWER_NAK : ANSWER_NONE;
}

bool cunet_mail_stop(struct cunet_mail_transfer *transfer, struct cunet_mail *ended)
{
    bool over = false;
    if (transfer->active && transfer->answer == ANSWER_NAK)
        over = end(transfer, MAIL_NORDY, ended);
    else if (transfer->active && transfer->answer == ANSWER_ACK && at_eot(transfer))
        over = end(transfer, MAIL_OK, ended);
    else if (transfer->active && transfer->answer == ANSWER_NONE && transfer->tries >= CUNET_MAIL_TRIES)
        over = end(transfer, MAIL_NOEX, ended);
    *transfer = (struct cunet_mail_transfer){0};
    return over;
}
