/* Sending and receiving mail. */
#include "src/station/core.h"

#include <glib.h>
#include <string.h>

/* Beyond the chip's own limit, MSLR. */
#define SPARE_CYCLES 16

static void announce(struct station *station, const struct cunet_mail *mail)
{
    station_emit(station,
                 (struct event){.kind = EVENT_MAIL, .sa = mail->src, .dst = mail->dst, .mail = mail});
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

static bool report_failure(struct station *station, struct cunet_mail *mail, uint16_t mesr,
                           struct error *error)
{
    if (mesr & (MESR_NORDY | MESR_NOEX)) {
        mail->result = mesr & MESR_NORDY ? MAIL_NORDY : MAIL_NOEX;
        announce(station, mail);
    }
    const struct chip_register *reg = chip_register_at(station->port->chip, REG_MESR);
    error_set(error, ERROR_CHECK, "the mail to SA %u failed", mail->dst);
    for (size_t i = 0; i < reg->field_count; i++)
        if (chip_field_get(&reg->fields[i], mesr))
            error_append(error, ": %s, %s", reg->fields[i].name, reg->fields[i].help);
    return false;
}

static bool finish(struct station *station, struct cunet_mail *mail, struct error *error)
{
    uint16_t limit = 0;
    uint16_t mscr = 0;
    uint16_t mesr = 0;
    uint16_t msrr = 0;
    if (!station_get(station, REG_MSLR, &limit, error) ||
        !station_await(station, REG_MSCR, MSCR_SEND, 0,
                       station_cycles_ns(station, chip_get(limit, MSLR_LMT) + SPARE_CYCLES), &mscr, error) ||
        !station_get(station, REG_MESR, &mesr, error) || !station_get(station, REG_MSRR, &msrr, error) ||
        !station_refresh(station, error))
        return false;
    mail->cycles = chip_get(msrr, MSRR_RLT);
    if (mesr)
        return report_failure(station, mail, mesr, error);
    if ((mscr & MSCR_SEND) || !station_running(station))
        return error_set(error, ERROR_CHECK, "the mail to SA %u has no result: the chip %s", mail->dst,
                         station_running(station) ? "is still sending it" : "stopped");
    announce(station, mail);
    return true;
}

bool station_mail_send(struct station *station, uint32_t sa, const uint8_t *bytes, uint32_t size,
                       struct cunet_mail *mail, struct error *error)
{
    uint16_t mscr = 0;
    if (!station_need_run(station, "mail", error) || !station_check_sa(sa, error) ||
        !station_get(station, REG_MSCR, &mscr, error))
        return false;
    if (size == 0 || size > CUNET_MAIL_BYTES)
        return error_set(error, ERROR_CHECK, "a mail holds 1 to 256 bytes, not %u", size);
    if (mscr & MSCR_SEND)
        return error_set(error, ERROR_CHECK, "mail is refused: the chip is still sending an earlier one");
    *mail = new_mail(chip_get(station->state.bcr, BCR_SA), sa,
                     (size + CHIP_MAIL_UNIT_BYTES - 1) / CHIP_MAIL_UNIT_BYTES);
    memcpy(mail->data, bytes, size);
    /* An error stays in MESR for the user to read, until it would block the next mail. */
    return (!(mscr & MSCR_ERR) || station_put(station, REG_MESR, 0, error)) &&
           station_send(station, PORT_WRITE, CHIP_MSB, mail->data,
                        (uint16_t)(mail->blocks * CHIP_MAIL_UNIT_BYTES), error) &&
           station_put(station, REG_MSCR,
                       chip_put(MSCR_SZ, mail->blocks) | chip_put(MSCR_DST, sa) | MSCR_SEND, error) &&
           finish(station, mail, error);
}

static void drop_oldest(struct station *station)
{
    station->inbox_first = (station->inbox_first + 1) % STATION_INBOX;
    station->inbox_count--;
}

static bool take(struct station *station, uint16_t buffer, uint16_t control, struct error *error)
{
    struct cunet_mail mail =
        new_mail(chip_get(control, MRCR_SRC), chip_get(station->state.bcr, BCR_SA),
                 CLAMP(chip_get(control, MRCR_SZ), 1, CHIP_MAIL_BYTES / CHIP_MAIL_UNIT_BYTES));
    const struct port_access read = {PORT_READ, buffer, (uint16_t)(mail.blocks * CHIP_MAIL_UNIT_BYTES),
                                     mail.data, false};
    if (!station_fetch(station, &read, 1, error))
        return false;
    if (station->inbox_count == STATION_INBOX)
        drop_oldest(station);
    station->inbox[(station->inbox_first + station->inbox_count++) % STATION_INBOX] = mail;
    announce(station, &mail);
    return true;
}

bool station_collect_mail(struct station *station, struct error *error)
{
    uint8_t bytes[4];
    if (!station_fetch(station, &(struct port_access){PORT_READ, REG_MR0CR, sizeof bytes, bytes, false}, 1,
                       error))
        return false;
    /* With both open the chip fills MRB0 first, so that holds the older mail. */
    for (size_t i = 0; i < 2; i++) {
        const uint16_t control = (uint16_t)chip_load(bytes + 2 * i, 2);
        if ((control & MRCR_RCV) && !take(station, i ? CHIP_MRB1 : CHIP_MRB0, control, error))
            return false;
        if (!(control & MRCR_RDY) &&
            !station_put_quietly(station, i ? REG_MR1CR : REG_MR0CR, MRCR_RDY, error))
            return false;
    }
    return true;
}

bool station_mail_receive(struct station *station, int64_t wait_ns, struct cunet_mail *mail, bool *found,
                          struct error *error)
{
    const int64_t start_ns = station_now_ns(station);
    *found = false;
    while (station->inbox_count == 0) {
        const int64_t left_ns = wait_ns - (station_now_ns(station) - start_ns);
        if (!station_need_run(station, "mail", error) || !station_collect_mail(station, error))
            return false;
        if (station->inbox_count > 0)
            break;
        if (left_ns <= 0 || station->dry_run)
            return true;
        if (!station_sleep(station, MIN(left_ns, STATION_MS), error))
            return false;
    }
    *mail = station->inbox[station->inbox_first];
    drop_oldest(station);
    *found = true;
    return true;
}
