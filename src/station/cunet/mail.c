/* Sending and receiving mail. */
#include "src/station/cunet/core.h"

#include <string.h>

/* Beyond the chip's own limit, MSLR. */
#define SPARE_CYCLES 16

static void announce(struct chip *chip, const struct cunet_mail *mail)
{
    chip_emit(chip, (struct event){.kind = EVENT_MAIL, .sa = mail->src, .dst = mail->dst, .mail = mail});
}

/* A chip does not tell how often it tried, so `retries` is a lower bound. */
static struct cunet_mail new_mail(uint32_t src, uint32_t dst, uint32_t blocks)
{
    return (struct cunet_mail){.src = (uint8_t)src,
                               .dst = (uint8_t)dst,
                               .blocks = blocks,
                               .known_blocks = (uint32_t)bits_mask(blocks),
                               .partial = true};
}

static bool report_failure(struct chip *chip, struct cunet_mail *mail, uint16_t mesr, struct error *error)
{
    if (mesr & (MESR_NORDY | MESR_NOEX)) {
        mail->result = mesr & MESR_NORDY ? MAIL_NORDY : MAIL_NOEX;
        announce(chip, mail);
    }
    const struct chip_register *reg = chip_register_at(chip->port->chip, REG_MESR);
    error_set(error, ERROR_CHECK, "the mail to SA %u failed", mail->dst);
    for (size_t i = 0; i < reg->field_count; i++)
        if (chip_field_get(&reg->fields[i], mesr))
            error_append(error, ": %s, %s", reg->fields[i].name, reg->fields[i].help);
    return false;
}

static bool finish(struct chip *chip, struct cunet_mail *mail, struct error *error)
{
    uint16_t limit = 0;
    uint16_t mscr = 0;
    uint16_t mesr = 0;
    uint16_t msrr = 0;
    if (!chip_read_word(chip, REG_MSLR, &limit, error) ||
        !chip_await(chip, REG_MSCR, MSCR_SEND, 0,
                    chip_cycles_ns(chip, chip_get(limit, MSLR_LMT) + SPARE_CYCLES), &mscr, error) ||
        !chip_read_word(chip, REG_MESR, &mesr, error) || !chip_read_word(chip, REG_MSRR, &msrr, error) ||
        !chip_refresh(chip, error))
        return false;
    mail->cycles = chip_get(msrr, MSRR_RLT);
    if (mesr)
        return report_failure(chip, mail, mesr, error);
    if ((mscr & MSCR_SEND) || !chip_running(chip))
        return error_set(error, ERROR_CHECK, "the mail to SA %u has no result: the chip %s", mail->dst,
                         chip_running(chip) ? "is still sending it" : "stopped");
    announce(chip, mail);
    return true;
}

bool cunet_chip_mail_send(struct chip *chip, uint32_t sa, const uint8_t *bytes, uint32_t size,
                          struct cunet_mail *mail, struct error *error)
{
    uint16_t mscr = 0;
    if (!cunet_chip_need_run(chip, "mail", error) || !chip_check_sa(sa, error) ||
        !chip_read_word(chip, REG_MSCR, &mscr, error))
        return false;
    if (size == 0 || size > CUNET_MAIL_BYTES)
        return error_set(error, ERROR_CHECK, "a mail holds 1 to 256 bytes, not %u", size);
    if (mscr & MSCR_SEND)
        return error_set(error, ERROR_CHECK, "mail is refused: the chip is still sending an earlier one");
    *mail = new_mail(chip_get(chip->state.bcr, BCR_SA), sa,
                     (size + CHIP_MAIL_UNIT_BYTES - 1) / CHIP_MAIL_UNIT_BYTES);
    memcpy(mail->data, bytes, size);
    /* An error stays in MESR for the user to read, until it would block the next mail. */
    return (!(mscr & MSCR_ERR) || chip_write_word(chip, REG_MESR, 0, error)) &&
           chip_send(chip, PORT_WRITE, CHIP_MSB, mail->data, (uint16_t)(mail->blocks * CHIP_MAIL_UNIT_BYTES),
                     error) &&
           chip_write_word(chip, REG_MSCR,
                           chip_put(MSCR_SZ, mail->blocks) | chip_put(MSCR_DST, sa) | MSCR_SEND, error) &&
           finish(chip, mail, error);
}

static void drop_oldest(struct chip *chip)
{
    cunet_of(chip)->inbox_first = (cunet_of(chip)->inbox_first + 1) % INBOX_MAILS;
    cunet_of(chip)->inbox_count--;
}

static bool take(struct chip *chip, uint16_t buffer, uint16_t control, struct error *error)
{
    struct cunet_mail mail =
        new_mail(chip_get(control, MRCR_SRC), chip_get(chip->state.bcr, BCR_SA),
                 CLAMP(chip_get(control, MRCR_SZ), 1, CHIP_MAIL_BYTES / CHIP_MAIL_UNIT_BYTES));
    const struct port_access read = {PORT_READ, buffer, (uint16_t)(mail.blocks * CHIP_MAIL_UNIT_BYTES),
                                     mail.data, false};
    if (!chip_fetch(chip, &read, 1, error))
        return false;
    if (cunet_of(chip)->inbox_count == INBOX_MAILS)
        drop_oldest(chip);
    cunet_of(chip)->inbox[(cunet_of(chip)->inbox_first + cunet_of(chip)->inbox_count++) % INBOX_MAILS] = mail;
    announce(chip, &mail);
    return true;
}

bool cunet_chip_collect_mail(struct chip *chip, struct error *error)
{
    uint8_t bytes[4];
    if (!chip_fetch(chip, &(struct port_access){PORT_READ, REG_MR0CR, sizeof bytes, bytes, false}, 1, error))
        return false;
    /* With both open the chip fills MRB0 first, so that holds the older mail. */
    for (size_t i = 0; i < 2; i++) {
        const uint16_t control = (uint16_t)chip_load(bytes + 2 * i, 2);
        if ((control & MRCR_RCV) && !take(chip, i ? CHIP_MRB1 : CHIP_MRB0, control, error))
            return false;
        if (!(control & MRCR_RDY) && !chip_write_quietly(chip, i ? REG_MR1CR : REG_MR0CR, MRCR_RDY, error))
            return false;
    }
    return true;
}

bool cunet_chip_mail_receive(struct chip *chip, int64_t wait_ns, struct cunet_mail *mail, bool *found,
                             struct error *error)
{
    const int64_t start_ns = chip_now_ns(chip);
    *found = false;
    while (cunet_of(chip)->inbox_count == 0) {
        const int64_t left_ns = wait_ns - (chip_now_ns(chip) - start_ns);
        if (!cunet_chip_need_run(chip, "mail", error) || !cunet_chip_collect_mail(chip, error))
            return false;
        if (cunet_of(chip)->inbox_count > 0)
            break;
        if (left_ns <= 0 || chip->dry_run)
            return true;
        if (!chip_sleep(chip, MIN(left_ns, CHIP_MS), error))
            return false;
    }
    *mail = cunet_of(chip)->inbox[cunet_of(chip)->inbox_first];
    drop_oldest(chip);
    *found = true;
    return true;
}
