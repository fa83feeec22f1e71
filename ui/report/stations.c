#include "ui/report/stations.h"

#include "decoders/base/bits.h"
#include "decoders/cunet/mail_infer.h"
#include "ui/report/report_bus.h"

#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>

struct stations_cell stations_word(const char *word, bool alarming)
{
    struct stations_cell cell = {.alarming = alarming};
    snprintf(cell.text, sizeof cell.text, "%s", word != NULL ? word : "?");
    return cell;
}

struct stations_cell stations_count(uint64_t count, int width)
{
    struct stations_cell cell = {.value = (double)count};
    int length = snprintf(cell.text, sizeof cell.text, "%" PRIu64, count);
    for (const char *prefix = "kMGTPE"; *prefix != '\0' && length > width; prefix++) {
        count /= 1000;
        length = snprintf(cell.text, sizeof cell.text, "%" PRIu64 "%c", count, *prefix);
    }
    return cell;
}

struct stations_column stations_column(enum measure measure)
{
    const struct measure_kind *const kind = &measure_kinds[measure];
    const bool words = kind->type == MEASURE_FLAG || kind->type == MEASURE_WORD;
    const bool high_is_bad = kind->type == MEASURE_COUNT
                                 ? (kind->flags & MEASURE_FAULT) != 0
                                 : kind->type != MEASURE_FLAG && measure != MEASURE_MARGIN;
    return (struct stations_column){kind->heading != NULL ? kind->heading : kind->title,
                                    words ? -kind->width : kind->width, high_is_bad, measure};
}

static struct stations_cell real_cell(double value, int decimals, bool sign, int width)
{
    const double scale = pow(10, decimals);
    const double rounded = round(value * scale) / scale + 0.0; /* the sum turns -0 into 0 */
    struct stations_cell cell = {.value = sign ? fabs(rounded) : rounded};
    const char *const plus = sign && rounded > 0 ? "+" : "";
    if (snprintf(cell.text, sizeof cell.text, "%s%.*f", plus, decimals, rounded) > width)
        snprintf(cell.text, sizeof cell.text, "%s%.0f", plus, rounded);
    return cell;
}

struct stations_cell stations_format(enum measure measure, double value, int width)
{
    const struct measure_kind *const kind = &measure_kinds[measure];
    struct stations_cell cell = {.value = value};
    if (isnan(value))
        return stations_word(NULL, false);
    if (kind->type == MEASURE_FLAG)
        return stations_word(value > 0 ? "yes" : "no", value == 0);
    if (kind->type == MEASURE_WORD)
        g_strlcpy(cell.text, kind->words[(size_t)value], sizeof cell.text);
    else if (kind->type == MEASURE_SHARE)
        snprintf(cell.text, sizeof cell.text, value > 0 ? "%.1e" : "%.0f", value);
    else if (kind->type == MEASURE_REAL)
        cell = real_cell(value, kind->decimals, (kind->flags & MEASURE_SIGNED) != 0, width);
    else
        cell = stations_count((uint64_t)value, width);
    cell.alarming = value > 0 && (kind->type == MEASURE_WORD || (kind->flags & MEASURE_FAULT) != 0);
    return cell;
}

struct stations_cell stations_figure(const struct monitor_state *state, int32_t sa, enum measure measure,
                                     int width)
{
    struct stations_cell cell = stations_format(measure, measures_get(state, sa, measure), width);
    if (measure == MEASURE_MARGIN)
        cell.alarming = measures_get(state, sa, MEASURE_GRADE) > 0;
    if (cell.alarming && sa >= 0 && report_bus(state)->vacant != NULL)
        cell.alarming = !bits_has(report_bus(state)->vacant(state), (uint32_t)sa);
    return cell;
}

struct stations_cell stations_data(const struct cunet_network *network, uint32_t sa)
{
    struct stations_cell cell = {.text = "?"};
    for (size_t i = 0; i < CUNET_BLOCK_BYTES && bits_has(network->data_known, sa); i++)
        snprintf(cell.text + 2 * i, 3, "%02x", network->gm[(size_t)sa * CUNET_BLOCK_BYTES + i]);
    return cell;
}

bool stations_can_know(const struct monitor_state *state, enum layout_role role)
{
    return state->layout != NULL && layout_has(state->layout, role);
}

struct stations_table stations_table(const struct monitor_state *state)
{
    struct stations_table table = report_bus(state)->table;
    for (struct stations_column *column = table.columns; column < table.columns + table.count; column++) {
        if (column->title == NULL)
            *column = stations_column(column->measure);
        else
            column->measure = MEASURES;
    }
    return table;
}

void stations_row(const struct monitor_state *state, uint32_t sa, bool fit, struct stations_cell *row)
{
    const struct stations_table table = stations_table(state);
    row[0] = stations_count(sa, INT_MAX);
    report_bus(state)->fill_row(state, sa, row);
    for (uint32_t i = 0; i < table.count; i++)
        if (table.columns[i].measure != MEASURES)
            row[i] = stations_figure(state, (int32_t)sa, table.columns[i].measure,
                                     fit ? table.columns[i].width : INT_MAX);
}

uint64_t stations_listed(const struct monitor_state *state)
{
    return report_bus(state)->listed != NULL ? report_bus(state)->listed(state) : 0;
}

bool stations_is_center(const struct monitor_state *state, int32_t sa)
{
    return sa == 0 && report_bus(state)->has_center;
}

bool stations_link_is_cut(const struct cunet_network *network, uint32_t receiver, uint32_t sender)
{
    const struct cunet_station *const station = &network->stations[receiver];
    return receiver != sender && bits_has(network->received_known, receiver) &&
           !bits_has(station->received | station->members, sender);
}

bool stations_infer_mail(const struct monitor_state *state)
{
    return state->tapped && mail_infer_applies(state->layout);
}

bool stations_know_mail(const struct monitor_state *state)
{
    return cunet_mail_readable(state->layout) || stations_infer_mail(state) ||
           (!state->tapped && state->network->care_known != 0) ||
           state->network->mail[MAIL_OK] + state->network->mail[MAIL_NORDY] +
                   state->network->mail[MAIL_NOEX] >
               0;
}

double stations_alarm(const struct monitor_state *state, uint32_t alarm)
{
    return measures_get(state, MEASURES_BUS, measures_find(stations_words(state)->alarms[alarm].key));
}

const char *stations_care_source(const struct monitor_state *state)
{
    if (isnan(stations_alarm(state, 0)))
        return NULL;
    return !state->tapped ? "chip" : stations_can_know(state, ROLE_STATUS) ? "stations" : "tap";
}
