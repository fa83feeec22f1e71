/* A simulated chip's two ends of the mail exchange: REQ, blocks and EOT, each with its answer. */
#ifndef SIM_MAIL_H
#define SIM_MAIL_H

#include "src/sim/chip.h"

/* Up to 8 bytes as a block: first byte lowest, and 0 beyond them. */
uint64_t sim_block_of(const uint8_t *bytes, uint32_t count);

void sim_mail_post(struct sim_outbox *outbox, uint32_t destination, const uint8_t *bytes, uint32_t count);
/* Gives up the mail and its public frame, with no result. */
void sim_mail_release(struct sim_outbox *outbox);
void sim_mail_abort(struct sim_chip *chip);

/* In the sender's public frame, before it sends: ends the mail if its repeats are used up. */
void sim_mail_check_repeats(struct sim_outbox *outbox);
/* Turns a header into the mail's next packet, or the same one again. */
void sim_mail_send(struct sim_outbox *outbox, uint64_t value[ROLE_COUNT]);
void sim_mail_take_reply(struct sim_outbox *outbox, const uint64_t value[ROLE_COUNT]);

void sim_mail_receive(struct sim_inbox *inbox, const uint64_t value[ROLE_COUNT], uint32_t slot);
void sim_mail_add_replies(struct sim_inbox *inbox, uint64_t value[ROLE_COUNT]);

#endif
