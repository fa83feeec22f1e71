/* The mail: a table, and the bytes of the selected one. */
#include "decoders/base/bits.h"
#include "decoders/base/units.h"
#include "ui/report/safe.h"
#include "ui/tui/entries.h"
#include "ui/tui/screens.h"

#define ROW_BYTES 16
#define TEXT_COLUMN (5 + 3 * ROW_BYTES + 2)
#define DUMP_COLUMNS (TEXT_COLUMN + ROW_BYTES)
#define TABLE_COLUMNS 72 /* at least, beside the bytes */
#define ROW_FORMAT "%c%12s %4s %4s %5s %6s %7s  "

struct mail {
    struct entries_cursor cursor;
    bool open; /* the bytes have the whole screen */
    struct history_entry opened;
    struct list page;
};

struct cell {
    char text[24];
};

static struct cell number_cell(uint32_t number, bool at_least)
{
    struct cell cell = {"?"};
    if (number != CUNET_MAIL_UNKNOWN)
        g_snprintf(cell.text, sizeof cell.text, "%u%s", number, at_least ? "+" : "");
    return cell;
}

static struct cell address_cell(uint8_t sa)
{
    return number_cell(sa < CUNET_STATIONS ? sa : CUNET_MAIL_UNKNOWN, false);
}

static struct cell result_cell(const struct cunet_mail *mail)
{
    struct cell cell = {"?"};
    if (mail->result != MAIL_UNTOLD)
        g_snprintf(cell.text, sizeof cell.text, "%s%s", mail->inferred ? "~" : "",
                   cunet_mail_result_name(mail->result));
    return cell;
}

static uint32_t size_of(const struct cunet_mail *mail)
{
    return MIN(mail->blocks * CUNET_BLOCK_BYTES, CUNET_MAIL_BYTES);
}

static int rows_of(const struct cunet_mail *mail)
{
    return mail->known_blocks != 0 ? (int)(size_of(mail) + ROW_BYTES - 1) / ROW_BYTES : 0;
}

static bool is_known(const struct cunet_mail *mail, uint32_t at)
{
    return bits_has(mail->known_blocks, at / CUNET_BLOCK_BYTES);
}

static void draw_row(struct draw_area area, int row, const struct history_entry *entry, bool selected)
{
    const struct cunet_mail *const mail = &entry->mail;
    const enum draw_style style = selected ? STYLE_BAR : STYLE_PLAIN;
    const uint32_t size = size_of(mail);
    char text[CUNET_MAIL_BYTES + 1] = "";
    for (uint32_t at = 0; at < size && mail->known_blocks != 0; at++)
        text[at] = (char)(is_known(mail, at) ? safe_byte(mail->data[at]) : '?');
    struct cell time;
    g_snprintf(time.text, sizeof time.text, "%.6f", (double)entry->event.time_ns / NS_PER_S);
    draw_fill(area, row, 0, style, " ");
    int column = draw_text(
        area, row, 0, style, ROW_FORMAT, selected ? '>' : ' ', time.text, address_cell(mail->src).text,
        address_cell(mail->dst).text, number_cell(size > 0 ? size : CUNET_MAIL_UNKNOWN, false).text,
        number_cell(mail->cycles, mail->partial).text, number_cell(mail->retries, mail->partial).text);
    column = draw_text(area, row, column,
                       selected                      ? style
                       : mail->result == MAIL_OK     ? STYLE_GOOD
                       : mail->result == MAIL_UNTOLD ? STYLE_FAINT
                                                     : STYLE_BAD,
                       "%-7s", result_cell(mail).text);
    draw_line(area, row, column, style, text);
}

static void draw_bytes(struct draw_area area, int row, const struct cunet_mail *mail, uint32_t first)
{
    draw_text(area, row, 1, STYLE_FAINT, "%02X", first);
    for (int i = 0; i < ROW_BYTES && first + (uint32_t)i < size_of(mail); i++) {
        const uint8_t byte = mail->data[first + (uint32_t)i];
        const int column = 5 + 3 * i + i / CUNET_BLOCK_BYTES;
        if (is_known(mail, first + (uint32_t)i)) {
            draw_text(area, row, column, byte != 0 ? STYLE_PLAIN : STYLE_FAINT, "%02x", byte);
            draw_text(area, row, TEXT_COLUMN + i, STYLE_ACCENT, "%c", safe_byte(byte));
        } else {
            draw_text(area, row, column, STYLE_FAINT, "??");
        }
    }
}

static void draw_content(struct list *page, const struct cunet_mail *mail, struct draw_area area)
{
    static const char *const results[] = {[MAIL_OK] = "delivered",
                                          [MAIL_NORDY] = "the destination had no buffer ready",
                                          [MAIL_NOEX] = "the destination did not answer",
                                          [MAIL_UNTOLD] = "the result cannot be told"};
    struct draw_area heading = draw_take_top(&area, 1);
    g_autofree char *title =
        g_strdup_printf("SA %s to SA %s: %s%s", address_cell(mail->src).text, address_cell(mail->dst).text,
                        results[mail->result], mail->inferred ? " (inferred)" : "");
    page->cursorless = true;
    list_place(page, rows_of(mail), area);
    g_autofree char *note = g_strdup_printf("rows %s", list_note(page).text);
    draw_heading(&heading, title, page->end - page->first < page->count ? note : "");
    for (int row = page->first; row < page->end; row++)
        draw_bytes(area, row - page->first, mail, (uint32_t)row * ROW_BYTES);
    if (page->count == 0)
        draw_line(area, 0, 1, STYLE_PLAIN, "None of its bytes were seen.");
}

static const char *why_none(const struct monitor_state *state)
{
    if (screens_of(state)->no_mail != NULL)
        return screens_of(state)->no_mail;
    if (!state->tapped)
        return "No mail so far. A station sees only its own mail, once it has joined; a tap on the line sees "
               "all.";
    return stations_know_mail(state) ? "No mail so far."
                                     : "Reading mail from the line needs a layout with the address and the "
                                       "data; see 'cunetmon learn'.";
}

static void draw_table(struct mail *self, const struct monitor_state *state, const struct entries *entries,
                       struct draw_area area)
{
    const struct list *const list = &self->cursor.list;
    const uint64_t *const totals = state->network->mail;
    struct draw_area head = draw_take_top(&area, 2);
    g_autoptr(GString) title = g_string_new("Mail");
    for (enum cunet_mail_result result = 0; result < MAIL_RESULTS; result++)
        g_string_append_printf(title, "  %" G_GUINT64_FORMAT " %s", totals[result],
                               cunet_mail_result_name(result));
    if (totals[MAIL_UNTOLD] > 0)
        g_string_append_printf(title, "  %" G_GUINT64_FORMAT " unknown", totals[MAIL_UNTOLD]);
    if (stations_infer_mail(state))
        g_string_append(title, "  ~ inferred");
    entries_place(&self->cursor, entries, area);
    draw_heading(&head, title->str, entries_note(&self->cursor).text);
    draw_text(head, 0, 0, STYLE_TITLE, ROW_FORMAT "Result Text", ' ', "Time", "From", "To", "Bytes", "Cycles",
              "Retries");
    for (int index = list->first; index < list->end; index++)
        draw_row(area, index - list->first, entries->rows[index], index == list->selected);
}

/* The most rows that any listed mail needs, so that the table keeps its height as the cursor moves. */
static int most_rows(const struct entries *entries)
{
    int rows = 1;
    for (int i = 0; i < entries->count; i++)
        rows = MAX(rows, rows_of(&entries->rows[i]->mail));
    return rows;
}

static const char *draw(struct view *view, void *own, struct draw_area area)
{
    struct mail *const self = own;
    if (self->open) {
        draw_content(&self->page, &self->opened.mail, area);
        return "Up/Down scroll  Esc back";
    }
    struct entries entries;
    entries_gather(&entries, view->state, EVENT_BIT(EVENT_MAIL), 0);
    if (entries.count == 0)
        return draw_empty(area, "Mail", why_none(view->state));
    const struct draw_area table =
        area.width >= TABLE_COLUMNS + DUMP_COLUMNS + 2
            ? draw_take_left(&area, area.width - DUMP_COLUMNS - 2)
            : draw_take_top(&area, area.height - MIN(area.height / 2, 1 + most_rows(&entries)));
    draw_take_left(&area, area.top == table.top ? 2 : 0);
    draw_table(self, view->state, &entries, table);
    draw_content(&(struct list){0}, &entries.rows[self->cursor.list.selected]->mail, area);
    return "Up/Down choose  Enter all bytes  t go there";
}

static bool press(struct view *view, void *own, int key)
{
    struct mail *const self = own;
    if (self->open) {
        self->open = key != KEY_ESCAPE && key != KEY_RETURN;
        return !self->open || list_press(&self->page, view, key) != LIST_IGNORED;
    }
    struct entries entries;
    entries_gather(&entries, view->state, EVENT_BIT(EVENT_MAIL), 0);
    const enum list_action action = entries_press(&self->cursor, &entries, view, key);
    if (action == LIST_OPENED) {
        self->open = true;
        self->opened = *entries.rows[self->cursor.list.selected];
        self->page = (struct list){0};
    }
    return action != LIST_IGNORED;
}

static const struct view_key help[] = {
    {"Enter", "give the mail's bytes the whole screen"},
    {"t", "take the replay to the end of the mail"},
    {"Home", "follow the newest"},
    {0},
};
const struct view_screen mail_screen = {'4', "Mail", help, sizeof(struct mail), draw, press, false};
