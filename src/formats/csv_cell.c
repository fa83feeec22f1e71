#include "src/formats/csv_cell.h"

#include "src/formats/vcd_levels.h"
#include "src/io/text_stream.h"

#include <glib.h>
#include <math.h>
#include <string.h>

#define MAX_DIGITS 18
#define EXACT_DIGITS 15 /* in a double */
#define MAX_EXPONENT 99
#define MAX_NAME_BYTES 200
#define UNIX_EPOCH_DAY 719163

static inline bool is_digit(char letter)
{
    return (uint8_t)(letter - '0') < 10;
}

static inline double power_of_ten(int exponent)
{
    static const double powers[] = {1e-24, 1e-23, 1e-22, 1e-21, 1e-20, 1e-19, 1e-18, 1e-17, 1e-16, 1e-15,
                                    1e-14, 1e-13, 1e-12, 1e-11, 1e-10, 1e-9,  1e-8,  1e-7,  1e-6,  1e-5,
                                    1e-4,  1e-3,  1e-2,  1e-1,  1,     1e1,   1e2,   1e3};
    const unsigned index = (unsigned)(exponent + 24);
    return index < G_N_ELEMENTS(powers) ? powers[index] : pow(10, exponent);
}

/* Digits past those that fit are counted in `dropped`. ScanaStudio puts a space after every third digit. */
static inline const char *take_digits(const char *at, int64_t *value, int *kept, int *dropped)
{
    int64_t sum = 0;
    int count = 0;
    for (;; at++) {
        for (; is_digit(*at); at++, count++)
            if (count < MAX_DIGITS)
                sum = sum * 10 + (*at - '0');
        if (*at != ' ' || count == 0 || !is_digit(at[1]) || !is_digit(at[2]) || !is_digit(at[3]))
            break;
    }
    *value = sum;
    *kept = MIN(count, MAX_DIGITS);
    *dropped = count - *kept;
    return at;
}

static const char *take_unit(const char *at, int *exponent, char *unit)
{
    /* Micro as u, as two UTF-8 characters, and in Windows-1252 and Shift-JIS. */
    static const struct {
        const char *text;
        int exponent;
    } prefixes[] = {{"m", -3},        {"u", -6},    {"n", -9},        {"p", -12}, {"\xc2\xb5", -6},
                    {"\xce\xbc", -6}, {"\xb5", -6}, {"\x83\xca", -6}, {"f", -15}, {"", 0}};
    for (size_t i = 0; i < G_N_ELEMENTS(prefixes); i++) {
        const char *prefix = prefixes[i].text, *after = at;
        for (; *prefix != '\0' && g_ascii_tolower(*after) == *prefix; after++)
            prefix++;
        if (*prefix == '\0' && (g_ascii_tolower(*after) == 's' || g_ascii_tolower(*after) == 'v')) {
            *exponent += prefixes[i].exponent;
            *unit = g_ascii_tolower(*after) == 's' ? 's' : 'V';
            return after + 1;
        }
    }
    return at;
}

static const char *take_exponent(const char *at, int *exponent)
{
    const char *digit = at + 1 + (at[1] == '-' || at[1] == '+');
    if (!is_digit(*digit))
        return at;
    int value = 0;
    for (; is_digit(*digit) && value <= MAX_EXPONENT; digit++)
        value = value * 10 + (*digit - '0');
    *exponent += at[1] == '-' ? -value : value;
    return value <= MAX_EXPONENT ? digit : at;
}

static bool fits(const char *at, const char *pattern)
{
    for (; *pattern != '\0'; at++, pattern++)
        if (*pattern == '9' ? !is_digit(*at) : *at != *pattern && !(*pattern == 'T' && *at == ' '))
            return false;
    return true;
}

static int two_digits(const char *at)
{
    return (at[0] - '0') * 10 + (at[1] - '0');
}

/* ISO 8601, as 2024-03-01T12:30:05.000000125+09:00. */
static const char *parse_date(const char *at, char separator, struct csv_number *number)
{
    static const char pattern[] = "9999-99-99T99:99:99";
    if (!fits(at, pattern))
        return NULL;
    const GDateYear year = (GDateYear)(two_digits(at) * 100 + two_digits(at + 2));
    const GDateMonth month = (GDateMonth)two_digits(at + 5);
    const GDateDay day = (GDateDay)two_digits(at + 8);
    if (!g_date_valid_dmy(day, month, year))
        return NULL;
    GDate date;
    g_date_clear(&date, 1);
    g_date_set_dmy(&date, day, month, year);
    int seconds = two_digits(at + 11) * 3600 + two_digits(at + 14) * 60 + two_digits(at + 17);
    int64_t fraction = 0;
    int places = 0, dropped = 0;
    at += strlen(pattern);
    if (*at == '.' || (*at == ',' && separator != ','))
        at = take_digits(at + 1, &fraction, &places, &dropped);
    if (fits(at, "+99:99") || fits(at, "-99:99")) {
        seconds += (*at == '+' ? -60 : 60) * (two_digits(at + 1) * 60 + two_digits(at + 4));
        at += strlen("+99:99");
    }
    *number = (struct csv_number){((double)g_date_get_julian(&date) - UNIX_EPOCH_DAY) * 86400 + seconds,
                                  (double)fraction * power_of_ten(-places), false, 's'};
    at = csv_skip_padding(at + (*at == 'Z'), separator);
    return csv_ends_cell(*at, separator) ? at : NULL;
}

static const char *parse_number(const char *at, char separator, struct csv_number *number)
{
    const char *const cell = at;
    const char *const first = at = is_digit(*at) ? at : csv_skip_padding(at, separator);
    const bool typeset_minus = at[0] == '\xe2' && at[1] == '\x88' && at[2] == '\x92';
    const double sign = *at == '-' || typeset_minus ? -1 : 1;
    at += typeset_minus ? 3 : *at == '-' || *at == '+';
    int64_t whole = 0, fraction = 0;
    int digits = 0, places = 0, excess = 0, dropped = 0, exponent = 0;
    const char *const whole_end = at = take_digits(at, &whole, &digits, &excess);
    if (*at == '.' || (*at == ',' && (separator != ',' || (first != cell && first[-1] == '"'))))
        at = take_digits(at + 1, &fraction, &places, &dropped);
    if (digits + places == 0 || excess > 1)
        return NULL;
    if (excess != 0) { /* Unix time in nanoseconds */
        fraction = whole_end[-1] - '0';
        places = exponent = 1;
    }
    if (*at == 'e' || *at == 'E')
        at = take_exponent(at, &exponent);
    number->integer = at == whole_end;
    number->unit = 0;
    if (!csv_ends_cell(*at, separator))
        at = csv_skip_padding(at, separator);
    if (!csv_ends_cell(*at, separator))
        at = csv_skip_padding(take_unit(at, &exponent, &number->unit), separator);
    if (!csv_ends_cell(*at, separator))
        return parse_date(first, separator, number);
    const int64_t low = digits > EXACT_DIGITS ? whole % 1000000 : 0;
    const double scale = sign * power_of_ten(exponent);
    number->whole = (double)(whole - low) * scale;
    number->fraction = ((double)low + (double)fraction * power_of_ten(-places)) * scale;
    return at;
}

static const char *parse_level(const char *at, char separator, uint8_t *level)
{
    at = csv_skip_padding(at, separator);
    if (*at == '0' || *at == 'L')
        *level = VCD_LOW;
    else if (*at == '1' || *at == 'H')
        *level = VCD_HIGH;
    else if (*at == 'X' || *at == 'x')
        *level = VCD_UNKNOWN;
    else
        return NULL;
    at = csv_skip_padding(at + 1, separator);
    return csv_ends_cell(*at, separator) ? at : NULL;
}

/* A line with the cell's full-width digits and no-break spaces as ASCII, or NULL if it is ASCII already. */
static char *fold(const char *at, char separator)
{
    const char *end = csv_cell_end(at, separator);
    for (const char *letter = at; letter != end; letter++)
        if ((uint8_t)*letter >= 0x80) {
            g_autofree char *text = csv_cell_text(at, separator);
            g_autofree char *plain = g_utf8_normalize(text, -1, G_NORMALIZE_NFKC);
            return g_strconcat(plain, "\n", NULL);
        }
    return NULL;
}

const char *csv_parse_number(const char *at, char separator, struct csv_number *number)
{
    const char *end = parse_number(at, separator, number);
    if (end != NULL)
        return end;
    g_autofree char *plain = fold(at, separator);
    return plain != NULL && parse_number(plain, '\n', number) != NULL ? csv_cell_end(at, separator) : NULL;
}

const char *csv_parse_level(const char *at, char separator, uint8_t *level)
{
    const char *end = parse_level(at, separator, level);
    if (end != NULL)
        return end;
    g_autofree char *plain = fold(at, separator);
    return plain != NULL && parse_level(plain, '\n', level) != NULL ? csv_cell_end(at, separator) : NULL;
}

const char *csv_cell_end(const char *at, char separator)
{
    while (*at == ' ')
        at++;
    const bool has_quotes = *at == '"';
    for (bool quoted = false; *at != '\n' && (quoted || *at != separator); at++)
        quoted ^= has_quotes && *at == '"';
    return at;
}

char *csv_cell_text(const char *at, char separator)
{
    const char *end = csv_cell_end(at, separator);
    at = csv_skip_padding(at, separator);
    while (end > at && (g_ascii_isspace(end[-1]) || end[-1] == '"'))
        end--;
    return g_strstrip(text_stream_name(at, (size_t)CLAMP(end - at, 0, MAX_NAME_BYTES)));
}

bool csv_line_is_blank(const char *at, char separator)
{
    at = csv_skip_padding(at, separator);
    if ((*at == '#' && (at[1] == ' ' || at[1] == '#')) ||
        (*at == ';' && (separator != ';' || (at[1] == ' ' && g_ascii_isalpha(at[2])))))
        return true;
    while (*at == separator && *at != '\n')
        at = csv_skip_padding(at + 1, separator);
    return *at == '\n' || *at == '\x1a';
}
