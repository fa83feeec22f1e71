#include "ui/report/coverage_text.h"

#include "ui/report/report_bus.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#define BUS_DIVIDE_PULSES 200 /* the packets of HLS are shorter, and those of CUnet longer */

struct units_text coverage_text_share(const struct monitor_state *state)
{
    const struct coverage coverage = monitor_coverage(state);
    struct units_text out = {"unknown"};
    if (coverage_total(&coverage) > 0)
        g_snprintf(out.text, sizeof out.text, "%g%%", floor(1000 * coverage_share(&coverage)) / 10);
    return out;
}

void coverage_text_problem(GString *out, const struct monitor_state *state)
{
    if (monitor_coverage(state).false_grid)
        g_string_append(out, "The packets were probably put in the wrong frames.");
    else
        g_string_append_printf(out, "The monitor understood %s of the traffic.",
                               coverage_text_share(state).text);
}

void coverage_text_evidence(GString *out, const struct monitor_state *state)
{
    const struct coverage coverage = monitor_coverage(state);
    if (coverage.false_grid) {
        g_string_append(out, "With no layout only timing places the packets, and the result contradicts the "
                             "options or --members.");
        return;
    }
    g_string_append_printf(out, "Of %" PRIu64 " bursts that look like packets, ", coverage_total(&coverage));
    if (coverage.unplaced > 0)
        g_string_append_printf(out, "%" PRIu64 " fit no frame%s", coverage.unplaced,
                               coverage.unread > 0 ? ", and " : "");
    if (coverage.unread > 0)
        g_string_append_printf(out, "%" PRIu64 " fail their tests with no sign that the stations lose them",
                               coverage.unread);
    g_string_append_c(out, '.');
}

static bool takes(const struct monitor_state *state, const char *option)
{
    return strstr(report_bus(state)->own_options, option) != NULL;
}

/* The options that replace a measurement, as "--a or --b". Returns their number. */
static uint32_t list_given(GString *out, const struct monitor_state *state)
{
    const struct monitor_options *const options = state->options;
    const struct {
        bool given;
        const char *name;
    } rows[] = {
        {takes(state, "--long-frame") && options->long_frame != CHOICE_AUTO, "--long-frame"},
        {options->fs != 0, "--fs"},
        {takes(state, "--lf") && options->lf_plus_1 != 0, "--lf"},
        {takes(state, "--duplex") && options->duplex != HLS_DUPLEX_UNKNOWN, "--duplex"},
        {options->baud != 0, "--baud"},
        {options->layout != NULL && strcmp(options->layout, "none") != 0, "--layout"},
        {options->polarity != LINE_POLARITY_AUTO, "--polarity"},
        {options->idle != LINE_IDLE_AUTO, "--idle"},
    };
    uint32_t count = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(rows); i++)
        if (rows[i].given)
            g_string_append_printf(out, "%s%s", count++ > 0 ? " or " : "", rows[i].name);
    return count;
}

void coverage_text_cause(GString *out, const struct monitor_state *state)
{
    const struct coverage coverage = monitor_coverage(state);
    const struct report_bus *const bus = report_bus(state);
    g_autoptr(GString) given = g_string_new(NULL);
    const uint32_t count = list_given(given, state);
    if (2 * coverage.unplaced > coverage_total(&coverage) &&
        (coverage.unplaced_pulses > BUS_DIVIDE_PULSES) == bus->short_packets)
        g_string_append_printf(
            out, "The packets have the length of %s's, so this is probably the wrong bus. Try --bus %s.",
            bus_words(bus->sister)->title, bus_words(bus->sister)->name);
    else if (count > 0)
        g_string_append_printf(out, "Probably %s does not fit this network. Run again without %s.",
                               given->str, count == 1 ? "it" : "them");
    else if (coverage.steady && coverage.unplaced < coverage.judged)
        g_string_append(out,
                        "Some packets miss the frames in most cycles. A station may be later at the tap than "
                        "the decoder allows: try a tap nearer to the lowest address. Or another device sends "
                        "on this line.");
    else if (state->layout != NULL && coverage.unread > coverage.unplaced)
        g_string_append(out,
                        "The layout may not fit these packets: try --layout none. Otherwise check the tap: "
                        "the probe, its ground, the threshold and the sample rate.");
    else
        g_string_append(out,
                        "Check the tap: the probe, its ground, the threshold and the sample rate. The signal "
                        "may also be another protocol's; --bus raw shows its bits.");
}
