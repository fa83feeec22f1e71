/* The chip's own write protection. It ignores such a write in silence, so the reason has to come from us. */
#include "src/station/cunet/core.h"

static bool buffer_protection(struct chip *chip, uint16_t control, uint16_t locks, const char *reason,
                              const char **why, struct error *error)
{
    uint16_t value = 0;
    if (!chip_read_word(chip, control, &value, error))
        return false;
    *why = value & locks ? reason : NULL;
    return true;
}

bool cunet_chip_memory_protection(struct chip *chip, uint16_t address, uint16_t size, const char **why,
                                  struct error *error)
{
    const enum chip_area_kind kind = chip_area_at(chip->port->chip, address).kind;
    *why = NULL;
    if (kind == AREA_MSB)
        return buffer_protection(chip, REG_MSCR, MSCR_SEND,
                                 "MSB is write-protected while a mail is being sent", why, error);
    if (kind == AREA_MRB0 || kind == AREA_MRB1)
        return buffer_protection(chip, kind == AREA_MRB0 ? REG_MR0CR : REG_MR1CR, MRCR_RDY | MRCR_RCV,
                                 "a receive buffer is write-protected while its RDY or RCV is 1", why, error);
    if (kind == AREA_GM && chip_running(chip)) {
        const uint64_t blocks = bits_mask((address + size - 1U) / CHIP_BLOCK_BYTES + 1) &
                                ~bits_mask(address / (uint32_t)CHIP_BLOCK_BYTES);
        if (blocks & ~cunet_chip_area(chip->state.bcr))
            *why = "while SCR.START is 1, GM is write-protected outside this station's own area";
    }
    return true;
}

static const char *mail_protection(const struct chip *chip, uint64_t mscr)
{
    if (cunet_chip_phase(chip) != PHASE_RUN)
        return "MSCR is write-protected outside the run phase";
    if (mscr & MSCR_ERR)
        return "MSCR is write-protected while MSCR.ERR is 1; a write to MESR clears that";
    return mscr & MSCR_SEND ? "MSCR is write-protected while a mail is being sent" : NULL;
}

static const char *resize_protection(const struct chip *chip, uint32_t fs)
{
    if (cunet_chip_phase(chip) != PHASE_RUN)
        return "NFSR is write-protected outside the run phase";
    return fs < bits_highest(cunet_chip_area(chip->state.bcr))
               ? "NFSR is write-protected against an FS that leaves out this station's own area"
               : NULL;
}

const char *cunet_chip_register_protection(const struct chip *chip, const struct chip_change *change,
                                           uint64_t before)
{
    const uint64_t set = change->value & change->mask;
    const bool differs = !cunet_chip_change_held(change, before);
    switch (change->reg->address) {
    case REG_BCR:
        return differs && cunet_chip_phase(chip) != PHASE_MONITOR
                   ? "BCR is write-protected unless SCR.START is 0 and SCR.GMM is 1"
                   : NULL;
    case REG_SCR:
        return (set & SCR_GMM) && chip_running(chip) ? "SCR.GMM is write-protected while SCR.START is 1"
                                                     : NULL;
    case REG_MR0CR:
    case REG_MR1CR:
        return (set & MRCR_RDY) && !chip_running(chip) ? "RDY is write-protected while SCR.START is 0" : NULL;
    case REG_MSCR:
        return differs || (set & MSCR_SEND) ? mail_protection(chip, before) : NULL;
    case REG_NFSR:
        return change->mask & NFSR_NFS ? resize_protection(chip, chip_get(set, NFSR_NFS)) : NULL;
    case REG_QCR:
        if ((set & QCR_TQ) && (set & QCR_PING))
            return "QCR is write-protected against TQ and PING at once";
        return (set & (QCR_TQ | QCR_PING)) && cunet_chip_phase(chip) != PHASE_RUN
                   ? "a query or a PING needs the run phase"
                   : NULL;
    default:
        return NULL;
    }
}

bool cunet_chip_change_held(const struct chip_change *change, uint64_t after)
{
    const uint16_t address = change->reg->address;
    uint64_t plain = change->mask & chip_register_mask(change->reg, ACCESS_READ_WRITE);
    if (address == REG_BCR && !(change->value & BCR_OWN) && chip_get(after, BCR_OWN) <= 1)
        plain &= ~(uint64_t)BCR_OWN; /* 0 becomes 1 */
    if ((address == REG_MR0CR || address == REG_MR1CR) && (after & MRCR_RCV))
        plain &= ~(uint64_t)MRCR_RDY; /* a mail has come */
    return ((after ^ change->value) & plain) == 0;
}
