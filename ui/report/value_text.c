#include "ui/report/value_text.h"

#include <float.h>
#include <glib.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MOST_DECIMALS 9
#define EXACT_BELOW 1e15

/* More than MOST_DECIMALS where those are too few. */
static int decimals_of(double number)
{
    int decimals = 0;
    while (decimals <= MOST_DECIMALS && fabs(number - round(number)) > fabs(number) * 1e-14) {
        number *= 10;
        decimals++;
    }
    return decimals;
}

static struct value_text with_digits(double number, int digits)
{
    struct value_text out;
    g_snprintf(out.text, sizeof out.text, "%.*g", digits, number);
    return out;
}

/* With the fewest digits that give the same float back. */
static struct value_text float_text(double number, bool narrow)
{
    for (int digits = narrow ? FLT_DIG : DBL_DIG;; digits++) {
        const struct value_text out = with_digits(number, digits);
        const double back = strtod(out.text, NULL);
        if (digits == DBL_DECIMAL_DIG || (narrow ? (float)back == (float)number : back == number))
            return out;
    }
}

struct value_text value_text(const struct map_value *value, uint64_t raw)
{
    struct value_text out = {"nan"};
    const double number = map_number(value, raw);
    const bool unscaled = value->scale == 1 && value->offset == 0;
    const int decimals = MAX(decimals_of(value->scale), decimals_of(value->offset));
    if (isnan(number))
        return out;
    if (value->kind == MAP_FLOAT)
        return float_text(number,
                          value->size == sizeof(float) && fabs(number) <= FLT_MAX && value->offset == 0);
    if (unscaled && value->kind == MAP_UNSIGNED)
        g_snprintf(out.text, sizeof out.text, "%" G_GUINT64_FORMAT, raw);
    else if (unscaled && value->kind == MAP_SIGNED)
        g_snprintf(out.text, sizeof out.text, "%" G_GINT64_FORMAT, (int64_t)raw);
    else if (decimals <= MOST_DECIMALS && fabs(number) < EXACT_BELOW)
        g_snprintf(out.text, sizeof out.text, "%.*f", decimals, fabs(number) < 1e-10 ? 0 : number);
    else
        out = with_digits(number, DBL_DIG);
    return out;
}

struct value_text value_text_within(const struct map_value *value, uint64_t raw, int width)
{
    struct value_text out = value_text(value, raw);
    for (int digits = width; digits > 0 && (int)strlen(out.text) > width; digits--)
        out = with_digits(map_number(value, raw), digits);
    return out;
}
