/* The HTML report's charts, as SVG: errors over time, the links, and pulse widths. */
#include "ui/report/html_parts.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"
#include "ui/report/measures.h"
#include "ui/report/stations.h"

#include <math.h>

#define PAGE_WIDTH 860.0
#define LEFT 48.0 /* for the labels of an axis */
#define TREND_BINS 120
#define TREND_TOP 8.0
#define TREND_BASE 72.0
#define SHADES 4
#define SPAN_PULSES 2.9
#define MOST_HISTOGRAMS 9

static void open_svg(GString *out, double width, double height, const char *label)
{
    g_string_append_printf(out, "<svg viewBox=\"0 0 %.0f %.0f\" role=\"img\" aria-label=\"%s\">\n", width,
                           height, label);
}

static void add_box(GString *out, const char *style, double x, double y, double width, double height)
{
    g_string_append_printf(out, "<rect class=\"%s\" x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\"/>\n",
                           style, x, y, width, height);
}

static void add_rule(GString *out, const char *style, double x, double y, double width, double height)
{
    g_string_append_printf(out, "<path class=\"%s\" d=\"M%.1f %.1fl%.1f %.1f\"/>\n", style, x, y, width,
                           height);
}

static void add_label(GString *out, const char *style, double x, double y, const char *text)
{
    g_string_append_printf(out, "<text class=\"%s\" x=\"%.1f\" y=\"%.1f\">", style, x, y);
    html_text(out, text);
    g_string_append(out, "</text>\n");
}

/* The least of 1, 2, 5, 10, 20... that is `value` or more. */
static double round_up(double value)
{
    const double power = pow(10, floor(log10(fmax(value, 1))));
    return power * (value <= power ? 1 : value <= 2 * power ? 2 : value <= 5 * power ? 5 : 10);
}

static void add_time_axis(GString *out, double span_ns)
{
    static const struct {
        double ns;
        const char *name;
    } units[] = {{1e3, "µs"}, {1e6, "ms"}, {1e9, "s"}, {60e9, "min"}, {3600e9, "h"}, {86400e9, "d"}};
    size_t unit = G_N_ELEMENTS(units) - 1;
    while (unit > 0 && span_ns < 3 * units[unit].ns)
        unit--;
    const double span = span_ns / units[unit].ns;
    const double step = round_up(span / 10);
    for (int32_t tick = 0; tick * step <= span; tick++) {
        const double x = LEFT + tick * step / span * (PAGE_WIDTH - 2 * LEFT);
        char text[32];
        g_snprintf(text, sizeof text, "%.0f %s", tick * step, units[unit].name);
        add_rule(out, "axis", x, TREND_BASE, 0, 4);
        add_label(out, "middle", x, TREND_BASE + 16, text);
    }
}

struct timeline {
    struct trend_counts totals, bins[TREND_BINS];
    uint32_t count;
    int64_t bin_ns;
};

static void add_series(GString *out, const struct timeline *timeline, enum trend_series series,
                       const char *title)
{
    g_string_append_printf(out, "<figure><figcaption>%s <span>", title);
    if (timeline->totals.of[series] == 0 && (series != TREND_BAD || timeline->totals.of[TREND_GAPS] == 0)) {
        g_string_append(out, "none</span></figcaption></figure>\n");
        return;
    }
    html_count(out, timeline->totals.of[series]);
    g_string_append(out, " in all</span></figcaption>\n");
    double most = 0;
    for (uint32_t i = 0; i < timeline->count; i++)
        most = fmax(most, (double)timeline->bins[i].of[series]);
    most = round_up(most);
    const double width = (PAGE_WIDTH - 2 * LEFT) / timeline->count;
    open_svg(out, PAGE_WIDTH, TREND_BASE + 22, title);
    add_rule(out, "rule", LEFT, TREND_TOP, PAGE_WIDTH - 2 * LEFT, 0);
    for (uint32_t i = 0; i < timeline->count; i++) {
        const uint64_t count = timeline->bins[i].of[series];
        const double height = fmax((double)count / most * (TREND_BASE - TREND_TOP), 1.5);
        if (timeline->bins[i].of[TREND_GAPS] > 0)
            add_box(out, "gap", LEFT + i * width, TREND_TOP, width, TREND_BASE - TREND_TOP);
        if (count > 0)
            add_box(out, "bad", LEFT + (i + 0.1) * width, TREND_BASE - height, 0.8 * width, height);
    }
    add_rule(out, "axis", LEFT, TREND_BASE, PAGE_WIDTH - 2 * LEFT, 0);
    add_label(out, "end", LEFT - 6, TREND_TOP + 4, stations_count((uint64_t)most, 5).text);
    add_label(out, "end", LEFT - 6, TREND_BASE, "0");
    add_time_axis(out, (double)timeline->bin_ns * timeline->count);
    g_string_append(out, "</svg></figure>\n");
}

void html_trend(GString *out, const struct monitor_state *state)
{
    const bool care = stations_care_source(state) != NULL;
    const bool packets = state->tapped && state->line_found;
    g_string_append(out, "<section id=\"trend\" class=\"whole\"><h2>Errors over time</h2>\n");
    if (state->trend == NULL || state->now_ns <= 0 || !(care || packets)) {
        g_string_append(out,
                        "<p>Unknown: this source gave neither packets nor error counts.</p></section>\n");
        return;
    }
    struct timeline timeline = {.totals = monitor_totals(state)};
    timeline.count = trend_bins(state->trend, state->now_ns, &timeline.totals, TREND_BINS, timeline.bins,
                                &timeline.bin_ns);
    if (packets)
        add_series(out, &timeline, TREND_BAD, "Damaged packets at the tap");
    if (care) {
        add_series(out, &timeline, TREND_LCARE, stations_words(state)->alarms[0].title);
        add_series(out, &timeline, TREND_MCARE, stations_words(state)->alarms[1].title);
    }
    const uint64_t *const totals = timeline.totals.of;
    if (totals[TREND_BAD] + totals[TREND_LCARE] + totals[TREND_MCARE] + totals[TREND_GAPS] > 0)
        g_string_append_printf(
            out,
            "<p class=\"note\">Time runs from the start. A bar covers %s, and the last may "
            "cover less.%s</p>",
            units_duration((double)timeline.bin_ns).text,
            totals[TREND_GAPS] > 0 ? " Yellow marks where samples were lost." : "");
    g_string_append(out, "</section>\n");
}

/* From one shade to the next. */
static uint64_t shade_step(const struct cunet_network *network)
{
    uint64_t worst = 0;
    uint64_t step = 3;
    for (uint32_t i = 0; i < CUNET_STATIONS * CUNET_STATIONS; i++)
        worst = MAX(worst, network->lost[i / CUNET_STATIONS][i % CUNET_STATIONS]);
    while (worst / step / step / step >= step)
        step = step == 3 ? 10 : step * 10;
    return step;
}

static void add_link(GString *out, const struct cunet_network *network, uint32_t receiver, uint32_t sender,
                     uint64_t step, double x, double y, double size)
{
    static const char *const shades[SHADES + 1] = {"s0", "s1", "s2", "s3", "s4"};
    const uint64_t lost = network->lost[sender][receiver];
    const bool known = bits_has(network->received_known, receiver) || lost > 0;
    const bool cut = stations_link_is_cut(network, receiver, sender);
    uint32_t shade = 0;
    for (uint64_t rest = lost; rest > 0; rest /= step)
        shade++;
    if (known)
        add_box(out, shades[shade], x, y, size - 1, size - 1);
    if (cut || !known || (lost > 0 && size >= 28))
        add_label(out, shade > SHADES / 2 ? "middle light" : "middle dark", x + size / 2, y + size / 2 + 3,
                  cut      ? "×"
                  : !known ? "?"
                           : stations_count(lost, 4).text);
}

static void add_shade_key(GString *out, uint64_t step, double x)
{
    uint64_t least = 1;
    add_label(out, "dark", x, 52, "Packets missed");
    add_box(out, "s0", x, 60, 14, 14);
    add_label(out, "", x + 20, 71, "none");
    for (int32_t shade = 1; shade <= SHADES; shade++, least *= step) {
        char style[8];
        char text[40];
        g_snprintf(style, sizeof style, "s%d", shade);
        g_snprintf(text, sizeof text, "%s or more", stations_count(least, 4).text);
        add_box(out, style, x, 60 + 18 * shade, 14, 14);
        add_label(out, "", x + 20, 71 + 18 * shade, text);
    }
}

void html_links(GString *out, const struct monitor_state *state)
{
    const struct cunet_network *const network = state->network;
    if (network == NULL || network->seen == 0)
        return;
    g_string_append(out, "<section id=\"links\" class=\"whole\"><h2>Links</h2>\n");
    if (!stations_know_losses(state)) {
        g_string_append(out,
                        "<p>Unknown: who missed whom shows only to a tap on the line, with a layout that "
                        "gives the receive status.</p></section>\n");
        return;
    }
    const uint32_t count = bits_count(network->seen);
    const double size = fmin(32, 680.0 / count);
    const uint64_t step = shade_step(network);
    open_svg(out, PAGE_WIDTH, fmax(40 + size * count, 150), "Packets missed, by sender and receiver");
    add_label(out, "dark", LEFT, 12, "Sender");
    g_string_append(out,
                    "<text class=\"end dark\" transform=\"translate(14 36) rotate(-90)\">Receiver</text>\n");
    uint32_t row = 0;
    for (uint64_t receivers = network->seen; receivers != 0; row++) {
        const uint32_t receiver = bits_pop(&receivers);
        if (size >= 15 || row % 2 == 0) {
            add_label(out, "middle", LEFT + (row + 0.5) * size, 30, stations_count(receiver, 2).text);
            add_label(out, "end", LEFT - 6, 39 + (row + 0.5) * size, stations_count(receiver, 2).text);
        }
        uint32_t column = 0;
        for (uint64_t senders = network->seen; senders != 0; column++) {
            const uint32_t sender = bits_pop(&senders);
            if (sender != receiver)
                add_link(out, network, receiver, sender, step, LEFT + column * size, 36 + row * size, size);
        }
    }
    add_shade_key(out, step, LEFT + size * count + 20);
    g_string_append(out,
                    "</svg>\n<p class=\"note\">As the stations themselves report. A dark column points to "
                    "that sender, a dark row to that receiver, and an even shade to the line. × is a link "
                    "that was down at the end, and ? a receiver that gave no report.</p></section>\n");
}

static void add_limits(GString *out, const struct line_config *line, double scale, double height)
{
    static const double zones[][2] = {
        {0, LINE_SHORT_MIN}, {LINE_SHORT_MAX, LINE_LONG_MIN}, {LINE_LONG_MAX, SPAN_PULSES}};
    static const double marks[] = {LINE_SHORT_MIN, 1, (LINE_SHORT_MAX + LINE_LONG_MIN) / 2, 2, LINE_LONG_MAX};
    const bool roomy = scale * SPAN_PULSES > PAGE_WIDTH / 2;
    for (size_t i = 0; i < G_N_ELEMENTS(zones); i++)
        add_box(out, "zone", zones[i][0] * scale, 0, (zones[i][1] - zones[i][0]) * scale, height);
    for (size_t i = 0; i < G_N_ELEMENTS(marks); i++) {
        char text[48];
        g_snprintf(text, sizeof text, "%s %s",
                   i % 2 == 0 ? "limit"
                   : i == 1   ? "short"
                              : "long",
                   units_duration(marks[i] * 1e9 / (double)line->baud).text);
        add_rule(out, i % 2 == 0 ? "limit" : "rule", marks[i] * scale, 0, 0, height);
        if (roomy || i % 2 == 1)
            add_label(out, "middle", marks[i] * scale, height + 13, text);
    }
    add_label(out, "", 4, 13, "high");
    add_label(out, "", 4, height - 5, "low");
}

/* High pulses stand above the axis and low ones hang below it. */
static void add_histogram(GString *out, const struct monitor_state *state, int32_t sa, double width,
                          double height)
{
    const struct line_config *const line = &state->line;
    struct line_measure measure;
    measures_signal(state, sa, &measure);
    g_string_append(out, "<figure><figcaption>");
    if (sa == MEASURES_BUS)
        g_string_append(out, "Whole line");
    else if (stations_is_center(state, sa))
        g_string_append(out, "Center");
    else
        html_station(out, state, (uint32_t)sa);
    g_string_append_printf(out, " <span>margin %s ns</span></figcaption>\n",
                           stations_figure(state, sa, MEASURE_MARGIN, INT_MAX).text);

    const double scale = width / SPAN_PULSES;
    const double bar = CLAMP(0.7 * line_measure_width(line, 1) * scale, 1, width / 30);
    uint64_t most = 1;
    for (uint32_t row = 0; row < line->bin_count; row++)
        most = MAX(most, MAX(measure.widths[row][0], measure.widths[row][1]));
    open_svg(out, width, height + 18, "Pulse widths");
    add_limits(out, line, scale, height);
    for (uint32_t i = 0; i < 2 * line->bin_count; i++) {
        const uint32_t row = i / 2;
        const double pulses = line_measure_width(line, row);
        const double length = log1p((double)measure.widths[row][i % 2]) / log1p((double)most) * 0.47 * height;
        if (length > 0)
            add_box(out,
                    line_measure_outside(line, row) ? "bad"
                    : pulses > LINE_WIDEST_PULSE    ? "other"
                                                    : "fine",
                    CLAMP(pulses * scale - bar / 2, 0, width - bar), height / 2 - (i % 2 != 0 ? length : 0),
                    bar, length);
    }
    add_rule(out, "axis", 0, height / 2, width, 0);
    g_string_append(out, "</svg></figure>\n");
}

/* The stations with the least margin. */
static uint64_t weakest_stations(const struct monitor_state *state)
{
    double margins[CUNET_STATIONS] = {0};
    uint64_t measured = 0;
    for (uint64_t rest = measures_stations(state); rest != 0;) {
        const uint32_t sa = bits_pop(&rest);
        struct line_measure measure;
        measures_signal(state, (int32_t)sa, &measure);
        const struct line_quality quality = line_measure_quality(&measure, &state->line);
        margins[sa] = quality.margin_ns;
        measured |= quality.grade != LINE_UNMEASURED ? bits_one(sa) : 0;
    }
    while (bits_count(measured) > MOST_HISTOGRAMS) {
        uint32_t best = bits_lowest(measured);
        for (uint64_t rest = measured; rest != 0;) {
            const uint32_t sa = bits_pop(&rest);
            best = margins[sa] >= margins[best] ? sa : best;
        }
        measured &= ~bits_one(best);
    }
    return measured;
}

void html_pulses(GString *out, const struct monitor_state *state)
{
    g_string_append(out, "<section id=\"pulses\" class=\"whole\"><h2>Pulse widths</h2>\n");
    if (!state->tapped || !state->line_found) {
        g_string_append(out, "<p>Unknown: only a logic analyser on the network's signal can measure its "
                             "pulses.</p></section>\n");
        return;
    }
    const uint64_t shown = weakest_stations(state);
    add_histogram(out, state, MEASURES_BUS, PAGE_WIDTH, 140);
    g_string_append(out, "<div class=\"small\">\n");
    for (uint64_t rest = shown; rest != 0;)
        add_histogram(out, state, (int32_t)bits_pop(&rest), PAGE_WIDTH / 3, 64);
    g_string_append(out,
                    "</div>\n<p class=\"note\">Counts are on a logarithmic scale, so that rare widths show. "
                    "Shaded widths lie outside the published limits. A bar is red if it is outside by more "
                    "than the analyser can resolve, and grey for a run too long to be a pulse.");
    if (shown != 0 && bits_count(measures_stations(state)) > MOST_HISTOGRAMS)
        g_string_append_printf(out, " The %u senders with the least margin are shown.", bits_count(shown));
    g_string_append(out, "</p></section>\n");
}
