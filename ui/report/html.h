/* A survey as one printable page, which needs no other file and holds no script. */
#ifndef REPORT_HTML_H
#define REPORT_HTML_H

#include "ui/report/summary.h"

/* The caller frees the result. */
GString *html_report(const struct summary *summary);

#endif
