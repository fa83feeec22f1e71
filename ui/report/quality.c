#include "ui/report/quality.h"

const struct stations_column quality_columns[QUALITY_COLUMNS] = {
    [QUALITY_SA] = {"SA", 3, false, MEASURES},
    [QUALITY_MARGIN] = {"Margin", 7, false, MEASURE_MARGIN},
    [QUALITY_GRADE] = {"Grade", -8, true, MEASURE_GRADE},
    [QUALITY_JITTER] = {"Jitter", 7, true, MEASURE_JITTER},
    [QUALITY_DUTY] = {"Duty", 7, true, MEASURE_DUTY},
    [QUALITY_DELAY] = {"Delay", 7, true, MEASURE_DELAY},
    [QUALITY_CLOCK] = {"Clock ppm", 10, true, MEASURE_CLOCK},
    [QUALITY_CLOCK_ERROR] = {"+-", 5, true, MEASURE_CLOCK_ERROR},
    [QUALITY_PULSES] = {"Pulses", 7, false, MEASURE_PULSES},
    [QUALITY_OUTSIDE] = {"Outside", 8, true, MEASURE_OUTSIDE},
};

void quality_row(const struct monitor_state *state, int32_t sa, struct stations_cell row[QUALITY_COLUMNS])
{
    const struct measures measures = measures_take(state, sa);
    for (uint32_t i = QUALITY_MARGIN; i < QUALITY_COLUMNS; i++)
        row[i] = stations_format(quality_columns[i].measure, measures.of[quality_columns[i].measure],
                                 quality_columns[i].width - 1);
    row[QUALITY_MARGIN].alarming = row[QUALITY_GRADE].alarming;
    row[QUALITY_SA] = sa == MEASURES_BUS              ? (struct stations_cell){"all", false, sa}
                      : stations_is_center(state, sa) ? stations_word("ctr", false)
                                                      : stations_count((uint64_t)sa, 2);
    if (sa == MEASURES_BUS || stations_is_center(state, sa))
        row[QUALITY_DELAY] = (struct stations_cell){"", false, -1};
}
