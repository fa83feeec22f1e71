#include "ui/report/html_parts.h"

#include "ui/report/safe.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

void html_text(GString *out, const char *text)
{
    g_autoptr(GString) safe = g_string_new(NULL);
    safe_append(safe, text != NULL ? text : "");
    g_autofree char *escaped = g_markup_escape_text(safe->str, -1);
    g_string_append(out, escaped);
}

void html_count(GString *out, uint64_t count)
{
    char digits[24];
    const int length = g_snprintf(digits, sizeof digits, "%" PRIu64, count);
    for (int i = 0; i < length; i++) {
        if (i > 0 && (length - i) % 3 == 0)
            g_string_append_c(out, ',');
        g_string_append_c(out, digits[i]);
    }
}

void html_rate(GString *out, double rate)
{
    if (rate <= 0) {
        g_string_append_c(out, '0');
    } else if (rate >= 1e-5) {
        g_string_append_printf(out, rate >= 0.1 ? "%.0f%%" : "%.2g%%", 100 * rate);
    } else {
        char text[16];
        g_snprintf(text, sizeof text, "%.1e", rate);
        g_string_append_printf(out, "%.3s×10<sup>−%ld</sup>", text, strtol(text + strlen("1.0e-"), NULL, 10));
    }
}

void html_station(GString *out, const struct monitor_state *state, uint32_t sa)
{
    const char *const name = map_station_name(state->map, sa);
    g_string_append_printf(out, "SA %u%s", sa, name != NULL ? " " : "");
    html_text(out, name);
}

const char html_style[] =
    "@page{margin:15mm 14mm;@bottom-right{content:counter(page) ' / ' counter(pages);font:9px sans-serif}}\n"
    "*{box-sizing:border-box;-webkit-print-color-adjust:exact;print-color-adjust:exact}\n"
    "body{font:14px/1.45 system-ui,'Segoe UI',Helvetica,Arial,sans-serif;color:#1c2530;background:#fff;"
    "max-width:900px;margin:0 auto;padding:28px 20px;overflow-wrap:anywhere}\n"
    "h1{font-size:1.9em;margin:0;line-height:1.2}\n"
    "h2{font-size:1.2em;margin:1.6em 0 .5em;padding-bottom:.2em;border-bottom:1px solid #c9d1da;"
    "break-after:avoid}\n"
    "p,ul{margin:.45em 0}ul{padding-left:1.2em}sup{line-height:0}\n"
    ".note,header p,footer{color:#55616e}.note,footer{font-size:.88em}.note{break-before:avoid}\n"
    "footer{margin-top:2em;border-top:1px solid #c9d1da;padding-top:.4em}\n"
    ".verdict{margin:1em 0;padding:.7em 1em;border-left:6px solid #9a6700;background:#fff6dd}\n"
    ".verdict b{font-size:1.35em}.verdict p{margin:.15em 0 0}\n"
    ".verdict.good{border-color:#1a7f45;background:#e9f7ee}\n"
    ".verdict.fault{border-color:#b42318;background:#fdeeec}\n"
    ".tiles{display:flex;flex-wrap:wrap;gap:8px}\n"
    ".tiles div{flex:1 1 auto;border:1px solid #dde3e9;border-radius:4px;padding:.4em .7em}\n"
    ".tiles b{display:block;font-size:1.3em}.tiles span{color:#55616e;font-size:.85em}\n"
    "article{border:1px solid #dde3e9;border-radius:4px;padding:.6em .9em;margin:.6em 0}\n"
    "article h3{font-size:1em;margin:0 0 .3em}\n"
    ".kind{background:#b42318;color:#fff;border-radius:3px;padding:.1em .5em;margin-right:.4em;"
    "font-size:.85em}\n"
    "dl{display:grid;grid-template-columns:8.5em 1fr;gap:.2em .8em;margin:0}dt{color:#55616e}dd{margin:0}\n"
    "article dl{grid-template-columns:5em 1fr}\n"
    ".wide{overflow-x:auto}\n"
    "table{border-collapse:collapse;width:100%;font-size:.9em;font-variant-numeric:tabular-nums}\n"
    "th,td{text-align:right;padding:.25em .5em;border-bottom:1px solid #e6eaee;overflow-wrap:normal}\n"
    "td{white-space:nowrap}th{vertical-align:bottom;border-color:#8b96a2;line-height:1.2}\n"
    ".words{text-align:left}td.name{text-align:left;white-space:normal;overflow-wrap:anywhere;"
    "min-width:7em}\n"
    "tr.blamed{background:#fdeeec}.alarm{color:#b42318;font-weight:600}\n"
    "tr,article,figure,li,.whole{break-inside:avoid}\n"
    "figure{margin:.5em 0}figcaption{font-size:.9em;font-weight:600}\n"
    "figcaption span{white-space:nowrap;font-weight:400;color:#55616e}\n"
    ".small{display:grid;grid-template-columns:repeat(3,1fr);gap:0 14px}.small figure{align-self:end}\n"
    "svg{display:block;width:100%;height:auto;font-size:11px}svg text{fill:#55616e}\n"
    ".middle{text-anchor:middle}.end{text-anchor:end}svg .light{fill:#fff}svg .dark{fill:#1c2530}\n"
    ".axis{stroke:#8b96a2}.rule{stroke:#e6eaee}.limit{stroke:#b42318;stroke-dasharray:3 2}\n"
    ".bad{fill:#b42318}.fine{fill:#2563a8}.other{fill:#aab3bd}.zone{fill:#fdeeec}.gap{fill:#f3d98b}\n"
    ".s0{fill:#eef1f4}.s1{fill:#fcd9b0}.s2{fill:#f5a05a}.s3{fill:#d1492a}.s4{fill:#7f1710}\n"
    "@media print{body{font-size:11.5px;padding:0;max-width:none}.wide{overflow:visible}}\n";
