/* A simulated chip's two ends of the mail exchange: REQ, blocks and EOT, each with its answer. */
#include "decoders/chip/registers.h"
#include "src/sim/chip.h"

#include <glib.h>
#include <string.h>

void sim_mail_post(struct sim_outbox *outbox, uint32_t destination, const uint8_t *bytes, uint32_t count)
{
    outbox->mail = (struct sim_mail){.peer = destination};
    for (uint32_t at = 0; at < count; at += CUNET_BLOCK_BYTES)
        outbox->mail.data[outbox->mail.blocks++] = chip_load(bytes + at, MIN(count - at, CUNET_BLOCK_BYTES));
    outbox->busy = true;
    outbox->step = outbox->sends = outbox->retries = 0;
    outbox->cycles = 1; /* the last answer comes in a cycle of its own */
}

void sim_mail_release(struct sim_outbox *outbox)
{
    outbox->busy = false;
    outbox->slot = -1;
}

static void finish(struct sim_outbox *outbox, enum cunet_mail_result result)
{
    outbox->result = result;
    outbox->results[result]++;
    sim_mail_release(outbox);
}

void sim_mail_abort(struct sim_chip *chip)
{
    sim_mail_release(&chip->outbox);
    chip->inbox.accepted = false;
    memset(chip->inbox.replies, 0, sizeof chip->inbox.replies);
}

void sim_mail_check_repeats(struct sim_outbox *outbox)
{
    if (outbox->sends > CUNET_MAIL_REPEATS)
        finish(outbox, MAIL_NOEX);
}

void sim_mail_send(struct sim_outbox *outbox, uint64_t value[ROLE_COUNT])
{
    outbox->retries += outbox->sends > 0;
    outbox->sends++;
    outbox->cycles++;
    value[ROLE_ARG] = outbox->mail.peer;
    if (outbox->step == 0) {
        value[ROLE_KIND] = KIND_MAIL_REQ;
        value[ROLE_SEQ] = outbox->mail.blocks - 1;
    } else if (outbox->step <= outbox->mail.blocks) {
        value[ROLE_KIND] = KIND_MAIL_BLOCK;
        value[ROLE_SEQ] = outbox->step - 1;
        value[ROLE_DATA] = outbox->mail.data[outbox->step - 1];
    } else {
        value[ROLE_KIND] = KIND_MAIL_EOT;
    }
}

void sim_mail_take_reply(struct sim_outbox *outbox, const uint64_t value[ROLE_COUNT])
{
    if (outbox->sends == 0 || value[ROLE_SA] != outbox->mail.peer)
        return;
    const uint64_t reply = value[ROLE_REPLY0 + outbox->slot];
    if (reply == REPLY_NAK) {
        finish(outbox, MAIL_NORDY);
    } else if (reply == REPLY_ACK) {
        outbox->sends = 0;
        if (outbox->step++ > outbox->mail.blocks)
            finish(outbox, MAIL_OK);
    }
}

void sim_mail_receive(struct sim_inbox *inbox, const uint64_t value[ROLE_COUNT], uint32_t slot)
{
    if (value[ROLE_KIND] == KIND_MAIL_REQ) {
        inbox->accepted = inbox->ready;
        inbox->replies[slot] = inbox->ready ? REPLY_ACK : REPLY_NAK;
        if (inbox->ready) {
            inbox->mail.peer = (uint32_t)value[ROLE_SA];
            inbox->mail.blocks = (uint32_t)value[ROLE_SEQ] + 1;
            inbox->complete = false;
        }
        return;
    }
    if (!inbox->accepted || value[ROLE_SA] != inbox->mail.peer)
        return;
    inbox->replies[slot] = REPLY_ACK;
    if (value[ROLE_KIND] == KIND_MAIL_BLOCK) {
        inbox->mail.data[value[ROLE_SEQ]] = value[ROLE_DATA];
    } else if (!inbox->complete) { /* a repeated EOT is not a second mail */
        inbox->complete = true;
        inbox->ready = false;
        inbox->received++;
    }
}

void sim_mail_add_replies(struct sim_inbox *inbox, uint64_t value[ROLE_COUNT])
{
    for (uint32_t slot = 0; slot < CUNET_PUBLIC_FRAMES; slot++) {
        value[ROLE_REPLY0 + slot] = inbox->replies[slot];
        inbox->replies[slot] = REPLY_NONE;
    }
}
