/*
 * The totals of a chip's two alarm counters. Each stops at 255, and a count that comes between reading and
 * clearing it is lost. So the totals follow their growth, and they are cleared seldom. Both counters are
 * passed in one word, laid out as CCTR is; CCTR_CLEAR_LCC and CCTR_CLEAR_MCC select them.
 */
#include "src/station/common/core.h"

#define CLEAR_FROM 128

static uint64_t growth(uint16_t before, uint16_t now, uint32_t mask)
{
    const uint32_t from = chip_get(before, mask);
    const uint32_t to = chip_get(now, mask);
    return to >= from ? to - from : to; /* less than before: it has been cleared */
}

void chip_add_care(struct chip *chip, uint16_t counters)
{
    chip->care.counts[0] += growth(chip->counted, counters, CCTR_LCC);
    chip->care.counts[1] += growth(chip->counted, counters, CCTR_MCC);
    if (counters != chip->counted &&
        (chip_get(counters, CCTR_LCC) == UINT8_MAX || chip_get(counters, CCTR_MCC) == UINT8_MAX))
        chip->care.saturated = true;
    chip->counted = counters;
}

bool chip_count_care(struct chip *chip, uint16_t counters, struct error *error)
{
    const bool grown = counters != chip->counted;
    chip_add_care(chip, counters);
    const uint16_t which = (chip_get(counters, CCTR_LCC) >= CLEAR_FROM ? CCTR_CLEAR_LCC : 0) |
                           (chip_get(counters, CCTR_MCC) >= CLEAR_FROM ? CCTR_CLEAR_MCC : 0);
    return !which || chip->dry_run || chip->operations->drain_care(chip, which, grown, error);
}

bool chip_care(struct chip *chip, bool clear, struct chip_care *care, struct error *error)
{
    if (!chip_refresh(chip, error) || (clear && !chip->operations->clear_care(chip, error)))
        return false;
    *care = chip->care;
    if (clear) {
        chip->care = (struct chip_care){0};
        chip->counted = chip->dry_run ? chip->counted : 0;
    }
    return true;
}
