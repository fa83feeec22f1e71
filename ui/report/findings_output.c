/* The findings as they stand in the JSON and text summaries. */
#include "ui/report/findings.h"

#include "decoders/base/units.h"
#include "ui/report/json.h"
#include "ui/report/safe.h"

#include <math.h>

#define TEXT_COLUMNS 80
#define LABEL_COLUMNS 13

static json_t *finding_json(const struct monitor_state *state, const struct finding *finding)
{
    const struct findings_words words = findings_describe(state, finding);
    json_t *const object = json_object();
    json_put(object, "kind", json_text(finding_kind_name(finding->kind)));
    json_put(object, "sa", finding->sa >= 0 ? json_integer(finding->sa) : NULL);
    json_put(object, "stations",
             json_addresses(finding->stations | (finding->kind == FINDING_SEGMENT ? finding->others : 0)));
    json_put(object, "cause", json_text(words.cause));
    json_put(object, "evidence", json_text(words.evidence));
    json_put(object, "check", json_text(words.check));
    json_put(object, "count", json_count(finding->count));
    if (finding->kind == FINDING_SEGMENT)
        json_put(object, "groups",
                 json_pack("[o o]", json_addresses(finding->stations), json_addresses(finding->others)));
    if (finding->chances > 0)
        json_put(object, "rate", json_real((double)finding->count / (double)finding->chances));
    if (finding->log_chance < 0)
        json_put(object, "p", json_real(fmax(exp(finding->log_chance), 1e-300)));
    if (finding->period.period_ns > 0)
        json_put(object, "period", json_real(finding->period.period_ns / NS_PER_S));
    if (finding->time_ns >= 0)
        json_put(object, "t", json_real((double)finding->time_ns / NS_PER_S));
    return object;
}

void findings_put_json(json_t *summary, const struct monitor_state *state)
{
    g_autofree struct diagnosis *diagnosis = g_new(struct diagnosis, 1);
    g_autoptr(GPtrArray) unjudged = findings_unjudged(state);
    json_t *const findings = json_array();
    json_t *const limits = json_array();
    monitor_diagnose(state, diagnosis);
    for (uint32_t i = 0; i < diagnosis->count; i++)
        json_array_append_new(findings, finding_json(state, &diagnosis->findings[i]));
    for (guint i = 0; i < unjudged->len; i++)
        json_array_append_new(limits, json_text(g_ptr_array_index(unjudged, i)));
    json_put(summary, "verdict", json_text(findings_verdict(state, diagnosis)));
    json_put(summary, "findings", findings);
    json_put(summary, "unjudged", limits);
}

void findings_append_paragraph(GString *out, const char *label, const char *text)
{
    g_string_append_printf(out, "%-*s ", LABEL_COLUMNS - 1, label);
    safe_append_folded(out, text, LABEL_COLUMNS, TEXT_COLUMNS);
}

static void append_finding(GString *out, const struct monitor_state *state, const struct finding *finding)
{
    const struct findings_words words = findings_describe(state, finding);
    findings_append_paragraph(out, finding_kind_name(finding->kind), words.cause);
    findings_append_paragraph(out, "", words.evidence);
    findings_append_paragraph(out, "", words.check);
}

void findings_append_text(GString *out, const struct monitor_state *state)
{
    g_autofree struct diagnosis *diagnosis = g_new(struct diagnosis, 1);
    g_autoptr(GPtrArray) unjudged = findings_unjudged(state);
    monitor_diagnose(state, diagnosis);
    if (diagnosis->withheld) {
        g_autoptr(GString) warning = g_string_new(NULL);
        findings_append_paragraph(warning, "Warning", findings_verdict(state, diagnosis));
        findings_append_paragraph(warning, "", findings_describe(state, &diagnosis->findings[0]).check);
        g_string_prepend(out, g_string_append_c(warning, '\n')->str);
    }
    g_string_append_c(out, '\n');
    for (guint i = 0; i < unjudged->len; i++)
        findings_append_paragraph(out, i == 0 ? "Not judged" : "", g_ptr_array_index(unjudged, i));
    findings_append_paragraph(g_string_append(out, unjudged->len > 0 ? "\n" : ""), "Verdict",
                              findings_verdict(state, diagnosis));
    for (uint32_t i = 0; i < diagnosis->count; i++)
        append_finding(g_string_append_c(out, '\n'), state, &diagnosis->findings[i]);
}
