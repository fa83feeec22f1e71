/* Cells of CSV that a spreadsheet and a terminal take as plain text. */
#ifndef REPORT_CSV_H
#define REPORT_CSV_H

#include <glib.h>

/*
 * Appends one cell of text, with no separator. Control codes become \xNN, a text that would be taken for a
 * formula gets a ' in front, and quotes are added where needed. Write numbers directly: -1 would be text.
 */
void csv_append_text(GString *out, const char *text);

#endif
