#include "ui/report/metrics.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"
#include "ui/report/safe.h"
#include "ui/report/stations.h"

#include <math.h>
#include <string.h>

#define LABEL_LETTERS G_CSET_a_2_z G_CSET_DIGITS "_"

struct family {
    const char *name, *help; /* a name that ends in _total is a counter's */
};

struct writer {
    GString *out;
    GString *labels; /* the user's, as written */
    char latest[64]; /* the family whose heading was written last */
};

bool metrics_has_label(const struct metrics_labels *labels, const char *name)
{
    g_autofree char *start = g_strconcat(name, "=", NULL);
    for (uint32_t i = 0; i < labels->count; i++)
        if (g_ascii_strncasecmp(labels->pairs[i], start, strlen(start)) == 0)
            return true;
    return false;
}

bool metrics_add_label(struct metrics_labels *labels, const char *pair, struct error *error)
{
    static const char *const taken[] = {"sa", "name", "kind", "stations", "le", "quantile", NULL};
    const size_t length = strcspn(pair, "=");
    g_autofree char *name = g_ascii_strdown(pair, (gssize)length);
    if (pair[length] != '=' || pair[length + 1] == '\0')
        return error_set(error, ERROR_INPUT, "give NAME=VALUE, such as site=north");
    if (!g_ascii_isalpha(name[0]) || strspn(name, LABEL_LETTERS) != length)
        return error_set(error, ERROR_INPUT, "a label's name is a letter, then letters, digits or _");
    if (g_strv_contains(taken, name) || metrics_has_label(labels, name))
        return error_set(error, ERROR_INPUT, "the label %s is in use already; choose another name", name);
    if (labels->count == METRICS_MAX_LABELS)
        return error_set(error, ERROR_INPUT, "at most %d labels can be given", METRICS_MAX_LABELS);
    labels->pairs[labels->count++] = pair;
    return true;
}

static void add_label(GString *labels, const char *name, const char *value)
{
    g_autoptr(GString) safe = g_string_new(NULL);
    safe_append(safe, value);
    g_string_replace(safe, "\\", "\\\\", 0);
    g_string_replace(safe, "\"", "\\\"", 0);
    g_string_append_printf(labels, "%s%s=\"%s\"", labels->len > 0 ? "," : "", name, safe->str);
}

/* The writer's labels, and a station's if `sa` is one. The caller frees them. */
static GString *labels_for(const struct writer *writer, const struct monitor_state *state, int32_t sa)
{
    GString *const labels = g_string_new(writer->labels->str);
    if (sa < 0)
        return labels;
    const char *const name = measures_name(state, (uint32_t)sa);
    add_label(labels, "sa", units_set(bits_one((uint32_t)sa)).text);
    if (name != NULL)
        add_label(labels, "name", name);
    return labels;
}

/* A family's samples must come together. */
static void add_sample(struct writer *writer, struct family family, const GString *labels, double value)
{
    if (isnan(value))
        return;
    if (g_strcmp0(writer->latest, family.name) != 0)
        g_string_append_printf(writer->out, "# HELP cunetmon_%s %s\n# TYPE cunetmon_%s %s\n", family.name,
                               family.help, family.name,
                               g_str_has_suffix(family.name, "_total") ? "counter" : "gauge");
    g_strlcpy(writer->latest, family.name, sizeof writer->latest);
    g_string_append_printf(writer->out, "cunetmon_%s{%s} %.15g\n", family.name, labels->str, value);
}

/* Prometheus wants base units, and their names as suffixes. */
static void add_measure(struct writer *writer, const char *prefix, const GString *labels,
                        enum measure measure, double value)
{
    const struct measure_kind *const kind = &measure_kinds[measure];
    g_autoptr(GString) name = g_string_new(kind->metric != NULL ? kind->metric : kind->key);
    g_autofree char *help = g_strdup_printf("%c%s.", g_ascii_toupper(kind->help[0]), kind->help + 1);
    g_string_replace(name, "_ns", "_seconds", 1);
    g_string_replace(name, "_ppm", "_ratio", 1);
    g_string_append(name, kind->type == MEASURE_COUNT   ? "_total"
                          : kind->type == MEASURE_SHARE ? "_ratio"
                                                        : "");
    const double scale = g_strcmp0(kind->unit, "ns") == 0    ? 1e-9
                         : g_strcmp0(kind->unit, "ppm") == 0 ? 1e-6
                                                             : 1;
    add_sample(writer, (struct family){g_string_prepend(name, prefix)->str, help}, labels, value * scale);
}

static void add_bus(struct writer *writer, const struct summary *summary, int64_t unix_s)
{
    const struct monitor_state *const state = summary->state;
    const struct measures bus = measures_take(state, MEASURES_BUS);
    const struct {
        struct family family;
        double value;
    } rows[] = {
        {{"running", "Whether the survey is still going on."}, summary->ending == SUMMARY_INTERIM},
        {{"report_timestamp_seconds", "When this report was written."}, (double)unix_s},
        {{"decoded_seconds_total", "How much of the source was decoded."}, (double)state->now_ns / NS_PER_S},
        {{"line_found", "Whether the tap has found the bus."},
         state->tapped ? (double)state->line_found : NAN},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(rows); i++)
        add_sample(writer, rows[i].family, writer->labels, rows[i].value);
    for (enum measure measure = 0; measure < MEASURES; measure++)
        add_measure(writer, "", writer->labels, measure, bus.of[measure]);
}

static void add_stations(struct writer *writer, const struct monitor_state *state)
{
    g_autofree char *prefix = g_strconcat(stations_words(state)->station, "_", NULL);
    struct measures measures[EVIDENCE_STATIONS];
    GString *labels[EVIDENCE_STATIONS];
    uint32_t count = 0;
    for (uint64_t rest = measures_stations(state); rest != 0; count++) {
        const uint32_t sa = bits_pop(&rest);
        measures[count] = measures_take(state, (int32_t)sa);
        labels[count] = labels_for(writer, state, (int32_t)sa);
    }
    for (enum measure measure = 0; measure < MEASURES; measure++)
        for (uint32_t row = 0; row < count; row++)
            add_measure(writer, prefix, labels[row], measure, measures[row].of[measure]);
    while (count > 0)
        g_string_free(labels[--count], TRUE);
}

static void add_findings(struct writer *writer, const struct monitor_state *state)
{
    static const struct family each = {"finding", "A cause that the evidence supports."};
    static const struct family all = {"findings", "The number of causes found."};
    g_autofree struct diagnosis *diagnosis = g_new(struct diagnosis, 1);
    g_autoptr(GHashTable) written = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    monitor_diagnose(state, diagnosis);
    add_sample(writer, all, writer->labels, diagnosis->count);
    for (uint32_t i = 0; i < diagnosis->count; i++) {
        const struct finding *const finding = &diagnosis->findings[i];
        g_autoptr(GString) labels = labels_for(writer, state, finding->sa);
        add_label(labels, "kind", finding_kind_name(finding->kind));
        if (finding->stations != 0)
            add_label(labels, "stations", units_set(finding->stations).text);
        /* Two samples with the same labels would spoil the whole file. */
        if (g_hash_table_add(written, g_strdup(labels->str)))
            add_sample(writer, each, labels, 1);
    }
}

GString *metrics_text(const struct summary *summary, const struct metrics_labels *labels, int64_t unix_s)
{
    g_autoptr(GString) common = g_string_new(NULL);
    struct writer writer = {.out = g_string_new(NULL), .labels = common};
    for (uint32_t i = 0; i < labels->count; i++) {
        const char *const pair = labels->pairs[i];
        const size_t length = strcspn(pair, "=");
        g_autofree char *name = g_ascii_strdown(pair, (gssize)length);
        add_label(common, name, pair + length + 1);
    }
    add_bus(&writer, summary, unix_s);
    add_stations(&writer, summary->state);
    if (monitor_evidence(summary->state) != NULL)
        add_findings(&writer, summary->state);
    return writer.out;
}
