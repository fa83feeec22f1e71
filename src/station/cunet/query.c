/* Queries and PINGs, which share QCR. */
#include "src/station/cunet/core.h"

/* The manual allows "several cycles". */
#define LIMIT_CYCLES 8

/* Sets `bit` and waits for the chip to clear it. A request that is still open at the end is withdrawn. */
static bool request(struct chip *chip, const char *what, uint32_t sa, uint16_t bit, uint16_t *qcr,
                    struct error *error)
{
    if (!cunet_chip_need_run(chip, what, error) || !chip_check_sa(sa, error) ||
        !chip_read_word(chip, REG_QCR, qcr, error))
        return false;
    if (*qcr & (QCR_TQ | QCR_PING))
        return error_set(error, ERROR_CHECK,
                         "%s is refused: QCR is busy with an earlier request; `write QCR 0` ends it", what);
    if (!chip_write_word(chip, REG_QCR, chip_put(QCR_TS, sa) | bit, error))
        return false;
    const bool waited = chip_await(chip, REG_QCR, bit, 0, chip_cycles_ns(chip, LIMIT_CYCLES), qcr, error);
    if (!waited && error->kind == ERROR_DEVICE)
        return false;
    if ((*qcr & bit) && !chip_write_word(chip, REG_QCR, chip_put(QCR_TS, sa), error))
        return false;
    if (!waited || !chip_refresh(chip, error))
        return false;
    return chip_running(chip) || error_set(error, ERROR_CHECK, "%s failed: the chip stopped", what);
}

bool cunet_chip_query(struct chip *chip, uint32_t sa, bool *answered, uint32_t *type, struct error *error)
{
    static const uint8_t types[] = {
        [TYP_MEM] = STATION_MEM,    [TYP_MEM_LONG] = STATION_MEM, [TYP_IO] = STATION_IO,
        [TYP_IO_LONG] = STATION_IO, [TYP_OWNED] = STATION_OWNED,
    };
    uint16_t qcr = 0;
    if (!request(chip, "query", sa, QCR_TQ, &qcr, error))
        return false;
    *answered = !(qcr & QCR_TQ) && !chip->dry_run;
    *type = chip_get(qcr, QCR_TYP);
    cunet_of(chip)->types[sa] = *answered && *type < sizeof types ? types[*type] : STATION_UNKNOWN;
    return true;
}

bool cunet_chip_ping(struct chip *chip, uint32_t sa, struct error *error)
{
    uint16_t qcr = 0;
    if (!request(chip, "ping", sa, QCR_PING, &qcr, error))
        return false;
    if (qcr & QCR_PING)
        return error_set(error, ERROR_CHECK, "ping failed: the chip did not send it within %d cycles",
                         LIMIT_CYCLES);
    chip_emit(chip, (struct event){.kind = EVENT_PING,
                                   .sa = (int32_t)chip_get(chip->state.bcr, BCR_SA),
                                   .dst = (int32_t)sa});
    return true;
}
