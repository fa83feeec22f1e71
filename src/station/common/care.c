/*
 * LCARE and MCARE totals. CCTR stops at 255, and a count that comes between reading and clearing it is lost.
 * So the totals follow its growth, and it is cleared seldom, early in this station's own cycle.
 * An MKY36's C1CR and C2CR are kept in the same way, as if they were the two halves of CCTR.
 */
#include "src/station/common/core.h"

#define CLEAR_FROM 128
#define COUNTER_MAX 255

static uint64_t growth(uint16_t before, uint16_t now, uint32_t mask)
{
    const uint32_t from = chip_get(before, mask);
    const uint32_t to = chip_get(now, mask);
    return to >= from ? to - from : to; /* less than before: it has been cleared */
}

static void add(struct chip *chip, uint16_t cctr)
{
    chip->care.lcare += growth(chip->counted, cctr, CCTR_LCC);
    chip->care.mcare += growth(chip->counted, cctr, CCTR_MCC);
    if (cctr != chip->counted &&
        (chip_get(cctr, CCTR_LCC) == COUNTER_MAX || chip_get(cctr, CCTR_MCC) == COUNTER_MAX))
        chip->care.saturated = true;
    chip->counted = cctr;
}

/* The chip judges its links when its own frame begins, so the time after that is free of counts. */
static bool wait_for_own_frame(struct chip *chip, struct error *error)
{
    uint16_t scr = 0;
    const int64_t start_ns = chip_now_ns(chip);
    if (!chip_read_word(chip, REG_SCR, &scr, error))
        return false;
    const uint32_t frames = cunet_cycle_frames(chip->state.fs);
    const uint32_t sa = chip_get(chip->state.bcr, BCR_SA);
    const uint32_t ahead = (sa + frames - chip_get(scr, SCR_ST) % frames) % frames;
    /* The next read will take as long as this one did. */
    const int64_t due_ns = cunet_chip_frames_ns(chip, ahead + 1) - (chip_now_ns(chip) - start_ns);
    const int64_t cycle_ns = chip_cycles_ns(chip, 1);
    if (scr & SCR_RUN)
        chip->port->operations->wait(chip->port, (due_ns % cycle_ns + cycle_ns) % cycle_ns);
    return true;
}

/* `which` is CCTR_CLEAR_LCC, CCTR_CLEAR_MCC or both. The last read and the write go out together. */
static bool drain(struct chip *chip, uint16_t which, struct error *error)
{
    uint8_t cctr[2];
    uint8_t clear[2];
    chip_store(clear, 2, which);
    const struct port_access accesses[] = {{PORT_READ, REG_CCTR, 2, cctr, false},
                                           {PORT_WRITE, REG_CCTR, 2, clear, false}};
    if (!wait_for_own_frame(chip, error) || !chip->port->operations->run(chip->port, accesses, 2, error))
        return false;
    add(chip, (uint16_t)chip_load(cctr, 2));
    chip->counted &= (uint16_t) ~(which * COUNTER_MAX);
    return true;
}

static bool drain_center(struct chip *chip, uint16_t which, struct error *error)
{
    for (uint32_t half = 0; half < 2; half++) {
        const uint16_t address = half == 0 ? MKY36_C1CR : MKY36_C2CR;
        const uint16_t mask = half == 0 ? CCTR_LCC : CCTR_MCC;
        uint8_t count[2];
        uint8_t clear[2] = {MKY36_COUNTER_CLEAR};
        const struct port_access accesses[] = {{PORT_READ, address, 2, count, false},
                                               {PORT_WRITE, address, 2, clear, false}};
        if ((which & mask) == 0)
            continue;
        if (!chip->port->operations->run(chip->port, accesses, 2, error))
            return false;
        add(chip, (uint16_t)((chip->counted & ~mask) | chip_put(mask, count[0])));
        chip->counted &= (uint16_t)~mask;
    }
    return true;
}

bool chip_count_care(struct chip *chip, uint16_t cctr, struct error *error)
{
    const bool grown = cctr != chip->counted;
    add(chip, cctr);
    const uint16_t which = (chip_get(cctr, CCTR_LCC) >= CLEAR_FROM ? CCTR_CLEAR_LCC : 0) |
                           (chip_get(cctr, CCTR_MCC) >= CLEAR_FROM ? CCTR_CLEAR_MCC : 0);
    if (!which || chip->dry_run)
        return true;
    /* Single scans leave SCR at 0 in between. One look at the chip is no reason to write to it. */
    if (chip_is_center(chip))
        return !chip->refreshed || !(grown || chip_running(chip)) || drain_center(chip, which, error);
    return !chip_running(chip) || drain(chip, which, error);
}

bool chip_care(struct chip *chip, bool clear, struct chip_care *care, struct error *error)
{
    if (!chip_refresh(chip, error))
        return false;
    const uint16_t both = CCTR_CLEAR_LCC | CCTR_CLEAR_MCC;
    if (clear && !(chip_is_center(chip) ? chip_write_word(chip, MKY36_C1CR, MKY36_COUNTER_CLEAR, error) &&
                                              chip_write_word(chip, MKY36_C2CR, MKY36_COUNTER_CLEAR, error)
                                        : chip_write_word(chip, REG_CCTR, both, error)))
        return false;
    *care = chip->care;
    if (clear) {
        chip->care = (struct chip_care){0};
        chip->counted = chip->dry_run ? chip->counted : 0;
    }
    return true;
}
