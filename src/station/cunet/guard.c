/* What a raw write may not do without `force`. */
#include "src/station/cunet/core.h"

/* Bits that are dangerous to set whatever the chip is doing. */
static const struct {
    uint16_t address, bits;
    const char *danger;
} dangers[] = {
    {REG_BCR, BCR_LFS,
     "BCR.LFS spreads the long-frame option to every station, and only resetting all of them undoes it"},
    {REG_QCR, QCR_PING, "QCR.PING transmits a PING, which is often wired to a CPU's reset (see `ping`)"},
    {REG_QCR, QCR_TQ, "QCR.TQ puts a query to the network (see `query`)"},
    {REG_MSCR, MSCR_SEND, "MSCR.SEND transmits a mail (see `mail send`)"},
};

static bool refuse(const char *danger, struct error *error)
{
    return error_set(error, ERROR_CHECK, "refused: %s; add `force` to do it anyway", danger);
}

bool cunet_chip_guard(const struct chip *chip, const struct chip_change *change, struct error *error)
{
    const uint16_t address = change->reg->address;
    uint64_t set = change->value & change->mask;
    if (address == REG_BCR && cunet_of(chip)->long_frame_ok)
        set &= ~(uint64_t)(chip->state.bcr & BCR_LFS);
    for (size_t i = 0; i < sizeof dangers / sizeof *dangers; i++)
        if (address == dangers[i].address && (set & dangers[i].bits))
            return refuse(dangers[i].danger, error);
    if (address == REG_NFSR && (change->mask & NFSR_NFS))
        return refuse("a write to NFSR resizes the network, which can cut stations off (see `resize`)",
                      error);
    if (address != REG_SCR || !(change->mask & SCR_START) || chip->started)
        return true;
    if (set & SCR_START)
        return refuse("SCR.START makes the chip transmit, without the checks of `join`", error);
    return !chip_running(chip) ||
           refuse("clearing SCR.START stops a chip that another program started", error);
}
