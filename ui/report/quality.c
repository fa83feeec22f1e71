#include "ui/report/quality.h"

#include "ui/report/measures.h"

#include <math.h>
#include <stdio.h>

const struct stations_column quality_columns[QUALITY_COLUMNS] = {
    [QUALITY_SA] = {"SA", 3, false},           [QUALITY_MARGIN] = {"Margin", 7, false},
    [QUALITY_GRADE] = {"Grade", -8, true},     [QUALITY_JITTER] = {"Jitter", 7, true},
    [QUALITY_DUTY] = {"Duty", 7, true},        [QUALITY_DELAY] = {"Delay", 7, true},
    [QUALITY_CLOCK] = {"Clock ppm", 10, true}, [QUALITY_CLOCK_ERROR] = {"+-", 5, true},
    [QUALITY_PULSES] = {"Pulses", 7, false},   [QUALITY_OUTSIDE] = {"Outside", 8, true},
};

void quality_measure(const struct monitor_state *state, int32_t sa, struct line_measure *measure)
{
    if (sa == QUALITY_WHOLE_LINE)
        monitor_signal(state, measure);
    else
        *measure = *measures_signal(state, (uint32_t)sa);
}

/* One with a sign sorts by its size. */
static struct stations_cell number_cell(double value, int decimals, bool sign)
{
    const double scale = pow(10, decimals);
    const double rounded = round(value * scale) / scale + 0.0; /* the sum turns -0 into 0 */
    struct stations_cell cell = {.value = sign ? fabs(rounded) : rounded};
    snprintf(cell.text, sizeof cell.text, "%s%.*f", sign && rounded > 0 ? "+" : "", decimals, rounded);
    return cell;
}

void quality_row(const struct monitor_state *state, int32_t sa, struct stations_cell row[QUALITY_COLUMNS])
{
    static const struct stations_cell grades[] = {
        [LINE_SOUND] = {"sound", false, LINE_SOUND},
        [LINE_MARGINAL] = {"marginal", true, LINE_MARGINAL},
        [LINE_OUT_OF_LIMITS] = {"failing", true, LINE_OUT_OF_LIMITS}};
    struct line_measure measure;
    quality_measure(state, sa, &measure);
    const struct line_quality quality = line_measure_quality(&measure, &state->line);
    for (uint32_t column = 0; column < QUALITY_COLUMNS; column++)
        row[column] = (struct stations_cell){.text = "?"};
    row[QUALITY_SA] =
        sa == QUALITY_WHOLE_LINE ? (struct stations_cell){"all", false, sa} : number_cell(sa, 0, false);
    row[QUALITY_PULSES] = stations_count(quality.runs, quality_columns[QUALITY_PULSES].width - 1);
    row[QUALITY_OUTSIDE] = stations_count(quality.outside, quality_columns[QUALITY_OUTSIDE].width - 1);
    row[QUALITY_OUTSIDE].alarming = quality.outside > 0;
    if (stations_is_center(state, sa))
        row[QUALITY_SA] = stations_word("ctr", false);
    if (sa == QUALITY_WHOLE_LINE || stations_is_center(state, sa))
        row[QUALITY_DELAY] = (struct stations_cell){"", false, -1};
    else if (!isnan(measures_delay_ns(state, (uint32_t)sa)))
        row[QUALITY_DELAY] = number_cell(measures_delay_ns(state, (uint32_t)sa), 0, false);
    if (quality.grade == LINE_UNMEASURED)
        return;
    const int decimals = state->line.baud >= 1000000 ? 1 : 0;
    row[QUALITY_GRADE] = grades[quality.grade];
    row[QUALITY_MARGIN] = number_cell(quality.margin_ns, decimals, false);
    row[QUALITY_MARGIN].alarming = row[QUALITY_GRADE].alarming;
    row[QUALITY_JITTER] = number_cell(quality.jitter_ns, decimals, false);
    row[QUALITY_DUTY] = number_cell(quality.duty_ns, decimals, true);
    if (quality.clock_known) {
        row[QUALITY_CLOCK] = number_cell(quality.clock_ppm, 0, true);
        row[QUALITY_CLOCK_ERROR] = number_cell(ceil(quality.clock_error_ppm), 0, false);
    }
}
