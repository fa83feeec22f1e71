/* The chip model's mail registers and buffers (5.3), over the exchange in mail.c. */
#include "src/sim/mky.h"

#include <glib.h>

#define MIN_LIMIT_CYCLES 4

void mky_mail_set_errors(struct sim_mky *mky, uint32_t errors)
{
    mky_set_word(mky, REG_MESR, errors);
    mky_set_flag(mky, REG_MSCR, MSCR_ERR, errors != 0);
    mky_set_flag(mky, REG_SSR, SSR_MSE, errors != 0);
}

static bool is_sending(const struct sim_mky *mky)
{
    return (mky_word(mky, REG_MSCR) & MSCR_SEND) != 0;
}

static void finish(struct sim_mky *mky, uint32_t errors)
{
    mky_set_flag(mky, REG_MSCR, MSCR_SEND, false);
    mky_set_word(mky, REG_MSRR, mky->state.mail_cycles);
    mky_mail_set_errors(mky, errors);
    mky_interrupt(mky, INT_MSF);
}

void mky_mail_write_mscr(struct sim_mky *mky, uint32_t value)
{
    if (mky->chip->phase != SIM_RUN || (mky_word(mky, REG_MSCR) & (MSCR_SEND | MSCR_ERR)) != 0)
        return;
    mky_set_word(mky, REG_MSCR, value & (MSCR_SZ | MSCR_DST | MSCR_SEND));
    if (!is_sending(mky))
        return;
    const uint32_t bytes = chip_get(value, MSCR_SZ) * CHIP_MAIL_UNIT_BYTES;
    const uint32_t errors = (bytes == 0 || bytes > CHIP_MAIL_BYTES ? MESR_SZFLT : 0U) |
                            (mky_word(mky, REG_MSLR) < MIN_LIMIT_CYCLES ? MESR_LMFLT : 0U);
    mky->state.mail_cycles = errors == 0;
    if (errors != 0)
        finish(mky, errors);
    else
        sim_mail_post(&mky->chip->outbox, chip_get(value, MSCR_DST), mky->memory + CHIP_MSB, bytes);
}

/* The control register of the buffer that takes the next mail, or 0. */
static uint32_t ready_buffer(const struct sim_mky *mky)
{
    if ((mky_word(mky, REG_MR0CR) & MRCR_RDY) != 0)
        return REG_MR0CR;
    return (mky_word(mky, REG_MR1CR) & MRCR_RDY) != 0 ? REG_MR1CR : 0;
}

static void set_mrcr(struct sim_mky *mky, uint32_t address, uint32_t value)
{
    mky_set_word(mky, address, value);
    mky_set_flag(mky, REG_SSR, SSR_MR,
                 ((mky_word(mky, REG_MR0CR) | mky_word(mky, REG_MR1CR)) & MRCR_RCV) != 0);
    mky->chip->inbox.ready = ready_buffer(mky) != 0;
}

void mky_mail_write_mrcr(struct sim_mky *mky, uint32_t address, uint32_t value)
{
    const struct sim_chip *const chip = mky->chip;
    const bool receiving = ready_buffer(mky) == address && chip->inbox.accepted && !chip->inbox.complete &&
                           sim_network_is_mailing(&mky->sim->network, chip->config.sa);
    const bool ready = receiving || ((value & MRCR_RDY) != 0 && mky_started(mky));
    set_mrcr(mky, address, ready ? MRCR_RDY : mky_word(mky, address) & value & MRCR_RCV);
}

static void store_mail(struct sim_mky *mky, const struct sim_mail *mail)
{
    const uint32_t control = ready_buffer(mky);
    if (control == 0)
        return;
    const uint32_t buffer = control == REG_MR0CR ? CHIP_MRB0 : CHIP_MRB1;
    for (uint32_t i = 0; i < mail->blocks; i++)
        mky_set_block(mky, buffer + i * CHIP_BLOCK_BYTES, mail->data[i]);
    set_mrcr(mky, control,
             (uint32_t)(MRCR_RCV | chip_put(MRCR_SZ, mail->blocks) | chip_put(MRCR_SRC, mail->peer)));
    mky_interrupt(mky, INT_MR);
}

static void follow_outbox(struct sim_mky *mky)
{
    static const uint32_t errors[MAIL_RESULTS] = {[MAIL_NORDY] = MESR_NORDY, [MAIL_NOEX] = MESR_NOEX};
    struct sim_outbox *const outbox = &mky->chip->outbox;
    const bool cycle_ends = mky->sim->network.frame == 0;
    if (!outbox->busy) {
        finish(mky, errors[outbox->result]);
    } else if (cycle_ends && mky->state.mail_cycles >= mky_word(mky, REG_MSLR)) {
        sim_mail_release(outbox);
        finish(mky, MESR_TOUT);
    } else {
        mky->state.mail_cycles += cycle_ends;
    }
}

void mky_mail_after_frame(struct sim_mky *mky)
{
    const struct sim_inbox *const inbox = &mky->chip->inbox;
    if (inbox->received != mky->state.mails)
        store_mail(mky, &inbox->mail);
    mky->state.mails = inbox->received;
    if (is_sending(mky))
        follow_outbox(mky);
}

void mky_mail_stop(struct sim_mky *mky)
{
    if (is_sending(mky))
        finish(mky, MESR_STOP);
    set_mrcr(mky, REG_MR0CR, mky_word(mky, REG_MR0CR) & ~(uint32_t)MRCR_RDY);
    set_mrcr(mky, REG_MR1CR, mky_word(mky, REG_MR1CR) & ~(uint32_t)MRCR_RDY);
}
