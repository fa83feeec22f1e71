/* The reports, without a terminal: every row of the tables reaches every output, with the same value. */
#include "tests/unit/unit.h"

#include "decoders/base/bits.h"
#include "ui/report/comparison.h"
#include "ui/report/events.h"
#include "ui/report/measures.h"
#include "ui/report/metrics.h"
#include "ui/report/stations.h"
#include "ui/report/summary.h"

#include <math.h>

#define RUN_NS 100000000

static struct monitor *open_demo(enum bus bus, const char *layout)
{
    struct error error;
    struct monitor *const monitor =
        monitor_open(&(struct monitor_options){.source = "sim:demo", .bus = bus, .layout = layout}, &error);
    if (monitor == NULL)
        fail_msg("%s", error.message);
    return monitor;
}

static const struct monitor_state *run_until(struct monitor *monitor, int64_t until_ns)
{
    struct error error;
    enum monitor_status status = MONITOR_MORE;
    while (status == MONITOR_MORE)
        status = monitor_step(monitor, until_ns, &error);
    assert_int_equal(status, MONITOR_REACHED);
    return monitor_state(monitor);
}

static void assert_matches(const char *text, const char *format, const char *part)
{
    g_autoptr(GString) pattern = g_string_new(format);
    g_string_replace(pattern, "%s", part, 0);
    if (!g_regex_match_simple(pattern->str, text, G_REGEX_MULTILINE, 0))
        fail_msg("nothing matches %s", pattern->str);
}

static void assert_close(enum measure measure, double found, double wanted)
{
    if (!(fabs(found - wanted) <= 1e-5 * fabs(wanted)))
        fail_msg("%s is %g, not %g", measure_kinds[measure].key, found, wanted);
}

struct outputs {
    GString *text, *html, *metrics, *csv;
    json_t *json, *comparison;
};

static void check_json(const json_t *value, enum measure measure, double wanted)
{
    const struct measure_kind *const kind = &measure_kinds[measure];
    if (kind->type == MEASURE_WORD)
        assert_string_equal(json_string_value(value), kind->words[(size_t)wanted]);
    else if (kind->type == MEASURE_FLAG)
        assert_true(json_is_boolean(value) && json_is_true(value) == (wanted > 0));
    else
        assert_close(measure, json_is_number(value) ? json_number_value(value) : NAN, wanted);
}

/* The last row is the highest station's. */
static void check_csv(const GString *csv, enum measure measure, double wanted)
{
    g_auto(GStrv) lines = g_strsplit(csv->str, "\n", -1);
    g_auto(GStrv) keys = g_strsplit(lines[0], ",", -1);
    g_auto(GStrv) cells = g_strsplit(lines[g_strv_length(lines) - 2], ",", -1);
    assert_int_equal(g_strv_length(keys), g_strv_length(cells));
    size_t column = 0;
    while (keys[column] != NULL && !g_str_equal(keys[column], measure_kinds[measure].key))
        column++;
    assert_non_null(keys[column]);
    if (measure_kinds[measure].type == MEASURE_WORD)
        assert_string_equal(cells[column], measure_kinds[measure].words[(size_t)wanted]);
    else
        assert_close(measure, g_ascii_strtod(cells[column], NULL), wanted);
}

/* A family is found by its help, which a network's and its stations' share. */
static void check_metric(const GString *metrics, int32_t sa, enum measure measure, double wanted)
{
    const struct measure_kind *const kind = &measure_kinds[measure];
    g_autofree char *help = g_regex_escape_string(kind->help + 1, -1);
    g_autofree char *labels = sa >= 0 ? g_strdup_printf("sa=\"%d\"[^}]*", sa) : g_strdup("");
    g_autofree char *pattern =
        g_strdup_printf("# HELP (\\w+) .%s\\.\n(?:.*\n)*?\\1\\{%s\\} (\\S+)", help, labels);
    g_autoptr(GRegex) regex = g_regex_new(pattern, 0, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    if (!g_regex_match(regex, metrics->str, 0, &match))
        fail_msg("no metric for %s", kind->key);
    g_autofree char *name = g_match_info_fetch(match, 1);
    g_autofree char *value = g_match_info_fetch(match, 2);
    const double scale = g_str_has_suffix(name, "_seconds")  ? 1e9
                         : g_strcmp0(kind->unit, "ppm") == 0 ? 1e6
                                                             : 1;
    assert_close(measure, g_ascii_strtod(value, NULL) * scale, wanted);
}

static const json_t *last_of(const json_t *object)
{
    const json_t *const list =
        json_object_get(object, json_object_get(object, "stations") != NULL ? "stations" : "satellites");
    return json_array_get(list, json_array_size(list) - 1);
}

static void check_figure(const struct outputs *outputs, const struct monitor_state *state, int32_t sa,
                         enum measure measure)
{
    const struct measure_kind *const kind = &measure_kinds[measure];
    const double wanted = measures_get(state, sa, measure);
    const json_t *const compared =
        json_object_get(sa >= 0 ? last_of(outputs->comparison) : outputs->comparison, "figures");
    if (isnan(wanted))
        fail_msg("the demo gives no %s", kind->key);
    check_json(json_object_get(sa >= 0 ? last_of(outputs->json) : outputs->json, kind->key), measure, wanted);
    check_json(json_object_get(json_object_get(compared, kind->key), "after"), measure, wanted);
    check_metric(outputs->metrics, sa, measure, wanted);
    if (sa >= 0) {
        g_autofree char *heading = g_regex_escape_string(stations_column(measure).title, -1);
        g_autofree char *either = g_strdup_printf("(%s|%s)", kind->title, heading);
        assert_matches(outputs->text->str, "^SA.* %s( |$)", either);
        assert_matches(outputs->html->str, "<th>%s<", kind->title);
    } else if ((kind->flags & MEASURE_OF_STATION) == 0) {
        assert_matches(outputs->text->str, "(?i)\\b%s +[0-9]", kind->title);
        assert_matches(outputs->html->str, "(?i)\\b%s(</dt><dd>| is )[0-9]", kind->title);
    }
    if (sa >= 0 || (kind->flags & MEASURE_OF_STATION) == 0)
        check_csv(outputs->csv, measure, wanted);
}

static void check_outputs(const struct monitor_state *state)
{
    const struct summary summary = {state, SUMMARY_COMPLETE, .verbose = true};
    g_autofree struct interval_rows *rows = g_new0(struct interval_rows, 1);
    g_autoptr(GString) text = summary_text(&summary);
    g_autoptr(GString) html = html_report(&summary);
    g_autoptr(GString) metrics = metrics_text(&summary, &(struct metrics_labels){0}, 0);
    g_autoptr(GString) csv = g_string_new(NULL);
    json_auto_t *json = summary_json(&summary);
    json_auto_t *comparison = comparison_json(json, json);
    interval_rows_append_header(csv, state);
    interval_rows_append(csv, rows, state, state->now_ns);
    const struct outputs outputs = {text, html, metrics, csv, json, comparison};
    for (enum measure measure = 0; measure < MEASURES; measure++) {
        if (measures_has(state->bus, measure, MEASURE_OF_STATION))
            check_figure(&outputs, state, 63 - __builtin_clzll(measures_stations(state)), measure);
        if (measures_has(state->bus, measure, MEASURE_OF_NETWORK))
            check_figure(&outputs, state, MEASURES_BUS, measure);
    }
}

/* The text leaves out a count of the network's that is 0, so these tests set each. */
static void every_figure_of_cunet_is_in_every_output(void **unused G_GNUC_UNUSED)
{
    struct monitor *const monitor = open_demo(BUS_CUNET, NULL);
    struct monitor_state state = *run_until(monitor, RUN_NS);
    g_autofree struct cunet_network *network = g_memdup2(state.network, sizeof *network);
    network->off_grid = 1, network->resizes = 2, network->pings = 3, network->calls = 4, network->breaks = 5;
    state.gaps = 6;
    state.network = network;
    check_outputs(&state);
    monitor_close(monitor);
}

static void every_figure_of_hls_is_in_every_output(void **unused G_GNUC_UNUSED)
{
    struct monitor *const monitor = open_demo(BUS_HLS, NULL);
    struct monitor_state state = *run_until(monitor, RUN_NS);
    g_autofree struct hls_network *hls = g_memdup2(state.hls, sizeof *hls);
    hls->off_grid = 1, hls->resizes = 2;
    state.gaps = 3;
    state.hls = hls;
    check_outputs(&state);
    monitor_close(monitor);
}

static void the_released_csv_columns_keep_their_places(void **unused G_GNUC_UNUSED)
{
    g_autoptr(GString) csv = g_string_new(NULL);
    interval_rows_append_header(csv, &(struct monitor_state){.bus = BUS_CUNET});
    interval_rows_append_header(csv, &(struct monitor_state){.bus = BUS_HLS});
    static const char format[] =
        "^t,duration,time,sa,name,(member|answering),turns,errors,error_rate,error_rate_low,error_rate_high,"
        "longest_run,%s,good,rz,format,crc,jitter_ns,duty_ns,margin_ns,delay_ns,clock_ppm,clock_error_ppm,"
        "gaps,coverage,";
    assert_matches(csv->str, format, "lcare,mcare");
    assert_matches(csv->str, format, "check1,check2");
}

static void what_is_unknown_is_never_0(void **unused G_GNUC_UNUSED)
{
    struct monitor *const monitor = open_demo(BUS_CUNET, "none");
    const struct summary summary = {.state = run_until(monitor, RUN_NS)};
    g_autoptr(GString) metrics = metrics_text(&summary, &(struct metrics_labels){0}, 0);
    json_auto_t *json = summary_json(&summary);
    assert_true(json_is_null(json_object_get(last_of(json), "crc")));
    assert_true(json_is_null(json_object_get(json, "breaks")));
    assert_null(strstr(metrics->str, "crc_total"));
    assert_contains(metrics->str, "cunetmon_station_rz_total{");
    assert_string_equal(stations_figure(summary.state, 0, MEASURE_CRC, 4).text, "?");
    assert_true(isnan(measures_get(summary.state, 0, MEASURE_CHECK1)));
    monitor_close(monitor);
}

static void the_counts_of_intervals_add_up(void **unused G_GNUC_UNUSED)
{
    struct monitor *const monitor = open_demo(BUS_CUNET, NULL);
    g_autofree struct measures_mark *mark = g_new0(struct measures_mark, 1);
    struct measures sums = {{0}};
    for (int64_t end_ns = RUN_NS; end_ns <= INT64_C(3) * RUN_NS; end_ns += RUN_NS) {
        const struct measures part = measures_since(run_until(monitor, end_ns), 32, mark);
        for (enum measure measure = 0; measure < MEASURES; measure++)
            sums.of[measure] += part.of[measure];
    }
    const struct measures whole = measures_take(monitor_state(monitor), 32);
    assert_true(whole.of[MEASURE_ERRORS] > 0);
    for (enum measure measure = 0; measure < MEASURES; measure++)
        if (measure_kinds[measure].type == MEASURE_COUNT && !isnan(whole.of[measure]))
            assert_close(measure, sums.of[measure], whole.of[measure]);
    monitor_close(monitor);
}

static char *read_page(const char *name)
{
    g_autofree char *path =
        g_build_filename(g_getenv("srcdir") != NULL ? g_getenv("srcdir") : ".", "docs", name, NULL);
    char *text = NULL;
    assert_true(g_file_get_contents(path, &text, NULL, NULL));
    return text;
}

static void the_manual_lists_the_measurements(void **unused G_GNUC_UNUSED)
{
    g_autofree char *page = read_page("survey.md");
    g_autoptr(GString) table = g_string_new("|---|---|---|---|\n");
    for (const struct measure_kind *kind = measure_kinds; kind < measure_kinds + MEASURES; kind++)
        g_string_append_printf(table, "| `%s` | %s | %s%s | %s |\n", kind->key, kind->title,
                               (kind->flags & MEASURE_OF_NETWORK) == 0   ? "station"
                               : (kind->flags & MEASURE_OF_STATION) == 0 ? "network"
                                                                         : "both",
                               (kind->buses & BUS_BIT(BUS_HLS)) == 0     ? ", CUnet"
                               : (kind->buses & BUS_BIT(BUS_CUNET)) == 0 ? ", HLS"
                                                                         : "",
                               kind->help);
    if (strstr(page, g_string_append_c(table, '\n')->str) == NULL)
        fail_msg("docs/survey.md needs this table:\n%s", table->str);
}

static void every_event_can_be_named_and_is_in_the_manual(void **unused G_GNUC_UNUSED)
{
    g_autofree char *commands = read_page("commands.md");
    g_autofree char *hls = read_page("hls.md");
    for (enum event_kind kind = 0; kind < EVENT_KINDS; kind++) {
        struct error error;
        enum event_kind parsed = EVENT_KINDS;
        assert_true(event_parse(event_types[kind].name, &parsed, &error));
        assert_int_equal(parsed, kind);
        assert_matches(event_types[kind].buses == BUS_BIT(BUS_HLS) ? hls : commands, "^\\| [^|]*`%s`",
                       event_types[kind].name);
    }
}

static void an_event_is_written_as_its_row_says(void **unused G_GNUC_UNUSED)
{
    static const struct {
        struct event event;
        const char *written;
    } cases[] = {
        {{EVENT_GAP, 5, .sa = -1}, "0.000000005 gap{\"t\":0.000000005,\"event\":\"gap\"}"},
        {{EVENT_PING, 0, -1, .dst = 3},
         "0.000000000 ping   src=? dst=3{\"t\":0.000000000,\"event\":\"ping\",\"src\":null,\"dst\":3}"},
        {{EVENT_MCARE, 0, 2, .peers = 0x30},
         "0.000000000 mcare  sa=2 peers=4-5{\"t\":0.000000000,\"event\":\"mcare\",\"sa\":2,\"peers\":[4,5]}"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GString) out = g_string_new(NULL);
        struct record record;
        events_describe(&cases[i].event, NULL, &record);
        record_append_text(out, &record);
        record_append_json(out, &record);
        assert_string_equal(out->str, cases[i].written);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_figure_of_cunet_is_in_every_output),
        cmocka_unit_test(every_figure_of_hls_is_in_every_output),
        cmocka_unit_test(the_released_csv_columns_keep_their_places),
        cmocka_unit_test(what_is_unknown_is_never_0),
        cmocka_unit_test(the_counts_of_intervals_add_up),
        cmocka_unit_test(the_manual_lists_the_measurements),
        cmocka_unit_test(every_event_can_be_named_and_is_in_the_manual),
        cmocka_unit_test(an_event_is_written_as_its_row_says),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
