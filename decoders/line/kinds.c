#include "decoders/line/kinds.h"

#include <glib.h>
#include <math.h>

#define STROBE_DUTY 0.1
#define UART_MIN_CHARACTERS 4

static int compare(const void *a, const void *b)
{
    return (*(const int64_t *)a > *(const int64_t *)b) - (*(const int64_t *)a < *(const int64_t *)b);
}

struct spread {
    double low, median, high; /* the 2nd, 50th and 98th percentile */
};

/* Of the times from every `step`th edge to the one `span` later. There must be one such pair. */
static struct spread spread_of(const struct line_probe_input *input, size_t first, size_t step, size_t span)
{
    g_autofree int64_t *ticks = g_new0(int64_t, input->count);
    size_t count = 0;
    for (size_t i = first; i + span < input->count; i += step)
        ticks[count++] = input->edges[i + span] - input->edges[i];
    qsort(ticks, count, sizeof *ticks, compare);
    const size_t middle = count / 2;
    const size_t outliers = count / 50;
    return (struct spread){(double)ticks[outliers], (double)ticks[middle],
                           (double)ticks[count - 1 - outliers]};
}

static bool is_even(struct spread spread, double resolution_ticks)
{
    return spread.high - spread.low <= 1.1 * resolution_ticks + spread.median / 10;
}

double line_clock_period(const struct line_probe_input *input)
{
    if (input->count < 4 || !is_even(spread_of(input, 0, 1, 2), input->resolution_ticks))
        return 0;
    const size_t periods = (input->count - 1) / 2;
    const double mean = (double)(input->edges[2 * periods] - input->edges[0]) / (double)periods;
    return mean < 1.05 * spread_of(input, 0, 1, 2).high ? mean : 0;
}

double line_strobe_period(const struct line_probe_input *input, double *width_ticks, bool *level)
{
    for (size_t first = 0; first < 2 && first + 4 <= input->count; first++) {
        const struct spread widths = spread_of(input, first, 2, 1);
        const struct spread periods = spread_of(input, first, 2, 2);
        if (is_even(widths, input->resolution_ticks) && widths.high < STROBE_DUTY * periods.low) {
            *width_ticks = widths.median;
            *level = input->start_level == (first != 0);
            return periods.median;
        }
    }
    return 0;
}

/* The bit time as the characters measure it, or 0 if they do not fit `bits`, start and stop included. */
static double fit_characters(const struct line_probe_input *input, double bit_ticks, double bits, bool idle)
{
    size_t good = 0;
    size_t bad = 0;
    double all_ticks = 0;
    double all_bits = 0;
    for (size_t start = input->start_level == idle ? 0 : 1, at; start < input->count; start = at) {
        bool fits = true;
        double last = 0;
        for (at = start + 1; at < input->count; at++) {
            const double place = (double)(input->edges[at] - input->edges[start]) / bit_ticks;
            if (place > bits - 0.5)
                break;
            fits = fits && fabs(place - round(place)) < 0.3 && round(place) > last;
            last = round(place);
        }
        /* The line must be back at its idle level for the stop bit. */
        fits = fits && (at - start) % 2 == 0;
        good += fits;
        bad += !fits && at < input->count;
        all_ticks += fits ? (double)(input->edges[at - 1] - input->edges[start]) : 0;
        all_bits += fits ? last : 0;
        at += (at - start) % 2;
    }
    return good >= UART_MIN_CHARACTERS && bad * 20 <= good && all_bits > 2 * (double)good
               ? all_ticks / all_bits
               : 0;
}

/* The mean of the runs that are one bit long. */
static double shortest_ticks(const struct line_probe_input *input)
{
    const double low = spread_of(input, 0, 1, 1).low;
    double sum = 0;
    double count = 0;
    for (size_t i = 1; i < input->count; i++) {
        const double run = (double)(input->edges[i] - input->edges[i - 1]);
        sum += run < 1.5 * low ? run : 0;
        count += run < 1.5 * low;
    }
    return count > 0 ? sum / count : 0;
}

double line_uart_baud(const struct line_probe_input *input)
{
    static const double usual[] = {300,   600,   1200,  2400,   4800,   9600,   14400,  19200, 31250,
                                   38400, 57600, 76800, 115200, 230400, 250000, 460800, 921600};
    const double guess_ticks = input->count >= 2 * (size_t)UART_MIN_CHARACTERS ? shortest_ticks(input) : 0;
    /* With fewer samples a bit, any signal has its edges on the grid. */
    if (guess_ticks < 3 * input->resolution_ticks)
        return 0;
    double bit_ticks = 0;
    for (uint32_t trial = 0; trial < 4 && bit_ticks == 0; trial++)
        bit_ticks = fit_characters(input, guess_ticks, 10 + trial % 2, trial < 2);
    if (bit_ticks == 0)
        return 0;
    const double baud = (double)input->tick_hz / bit_ticks;
    for (size_t i = 0; i < G_N_ELEMENTS(usual); i++)
        if (fabs(baud / usual[i] - 1) < 0.02)
            return usual[i];
    return baud;
}
