#include "ui/tui/verdict.h"

#include "ui/report/coverage_text.h"
#include "ui/report/findings.h"
#include "ui/tui/panels.h"

#define REFRESH_US 1000000
#define KIND_COLUMNS 14
#define ROWS_A_FINDING 9 /* of the screen */

static void refresh_diagnosis(struct verdict *verdict, const struct view *view)
{
    const int64_t now_us = view->clock_us;
    if (verdict->made &&
        (verdict->made_ns == view->state->now_ns || (!view->still && now_us - verdict->made_us < REFRESH_US)))
        return;
    monitor_diagnose(view->state, &verdict->diagnosis);
    verdict->made = true;
    verdict->made_ns = view->state->now_ns;
    verdict->made_us = now_us;
}

static enum draw_style style_of(const struct finding *finding)
{
    return finding->kind >= FINDING_MARGIN || finding->kind == FINDING_COVERAGE ? STYLE_WARNING : STYLE_BAD;
}

void verdict_draw_lines(struct verdict *verdict, const struct view *view, struct draw_area *area)
{
    refresh_diagnosis(verdict, view);
    const struct diagnosis *const diagnosis = &verdict->diagnosis;
    if (area->height < ROWS_A_FINDING)
        return;
    const struct draw_area lines =
        draw_take_top(area, CLAMP((int)diagnosis->count, 1, area->height / ROWS_A_FINDING));
    if (diagnosis->count == 0)
        draw_line(lines, 0, 0, STYLE_GOOD, findings_verdict(view->state, diagnosis));
    for (int row = 0; row < MIN(lines.height, (int)diagnosis->count); row++) {
        const struct finding *const finding = &diagnosis->findings[row];
        const int more = row == lines.height - 1 ? (int)diagnosis->count - lines.height : 0;
        int column = more > 0 ? draw_text(lines, row, 0, STYLE_TITLE, "(%d more) ", more) : 0;
        column = draw_text(lines, row, column, style_of(finding), "%s: ", finding_kind_name(finding->kind));
        draw_line(lines, row, column, STYLE_PLAIN, findings_describe(view->state, finding).cause);
    }
}

static int draw_all(const struct diagnosis *diagnosis, const struct monitor_state *state,
                    struct draw_area area, int row)
{
    g_autoptr(GPtrArray) unjudged = findings_unjudged(state);
    row = draw_paragraph(area, row, STYLE_TITLE, findings_verdict(state, diagnosis));
    if (state->tapped)
        draw_text(area, row++, 0, STYLE_PLAIN, "Coverage %s", coverage_text_share(state).text);
    row++;
    const struct draw_area whole = area;
    const struct draw_area labels = draw_take_left(&area, KIND_COLUMNS);
    for (const struct finding *finding = diagnosis->findings;
         finding < diagnosis->findings + diagnosis->count; finding++) {
        const struct findings_words words = findings_describe(state, finding);
        draw_text(labels, row, 0, style_of(finding), "%s", finding_kind_name(finding->kind));
        row = draw_paragraph(area, row, STYLE_TITLE, words.cause);
        row = draw_paragraph(area, row, STYLE_PLAIN, words.evidence);
        row = draw_paragraph(area, row, STYLE_ACCENT, words.check) + 1;
    }
    draw_text(labels, row, 0, STYLE_TITLE, "%s", unjudged->len > 0 ? "Not judged" : "");
    for (guint i = 0; i < unjudged->len; i++)
        row = draw_paragraph(area, row, STYLE_PLAIN, g_ptr_array_index(unjudged, i));
    return panels_measures(whole, row + (unjudged->len > 0), state, MEASURES_BUS);
}

const char *verdict_draw_page(struct verdict *verdict, const struct view *view, struct draw_area area)
{
    refresh_diagnosis(verdict, view);
    const int rows = draw_all(&verdict->diagnosis, view->state, (struct draw_area){.width = area.width}, 0);
    list_place_page(&verdict->list, rows, &area, "Findings");
    draw_all(&verdict->diagnosis, view->state, area, -verdict->list.first);
    return "Up/Down scroll  Esc back";
}

bool verdict_press(struct verdict *verdict, const struct view *view, int key)
{
    if (key == 'f' || (verdict->open && key == KEY_ESCAPE)) {
        verdict->open = !verdict->open;
        return true;
    }
    return verdict->open && (list_press(&verdict->list, view, key) != LIST_IGNORED || key == KEY_RETURN);
}
