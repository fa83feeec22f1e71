#include "src/formats/vcd_header.h"

#include "src/formats/formats.h"

#include <math.h>
#include <string.h>

#define MAX_SECTION_BYTES 4096 /* a comment may be longer, and the rest of it is dropped */
#define MAX_SCOPE_BYTES 4096
#define MAX_VARIABLES 1000000

struct parser {
    struct vcd_header *header;
    struct text_stream *stream;
    struct text_chunk *rest;
    GString *word, *section; /* a section's words, with one space between them */
    GString *scope;
    GArray *scope_lengths;
    const char *scope_text;
};

static bool next_word(struct parser *parser, struct error *error)
{
    struct text_chunk *rest = parser->rest;
    for (;;) {
        while (rest->begin != rest->end && vcd_is_space(*rest->begin))
            rest->begin++;
        if (rest->begin != rest->end)
            break;
        if (!text_stream_read(parser->stream, INPUT_FOREVER, rest, error))
            return false;
        if (rest->begin == rest->end)
            return text_stream_fail(
                parser->stream, rest->begin, error,
                "is truncated: it ends before $enddefinitions $end. Save or copy it again.");
    }
    const char *word = rest->begin;
    while (!vcd_is_space(*rest->begin))
        rest->begin++;
    g_string_append_len(g_string_truncate(parser->word, 0), word, rest->begin - word);
    return true;
}

static bool is_word(const char *word, const char *wanted)
{
    return g_ascii_strcasecmp(word, wanted) == 0;
}

static bool fail(const struct parser *parser, const char *cause, struct error *error)
{
    g_autofree char *text = text_stream_name(parser->section->str, MIN(parser->section->len, 80));
    return text_stream_fail(parser->stream, parser->rest->begin, error, "\"%s\" %s. " VCD_SAVE_AGAIN, text,
                            cause);
}

static bool read_section(struct parser *parser, bool free_text, struct error *error)
{
    GString *section = g_string_truncate(parser->section, 0);
    while (next_word(parser, error)) {
        if (is_word(parser->word->str, "$end"))
            return true;
        if (is_word(parser->word->str, "$enddefinitions") ||
            (!free_text && is_word(parser->word->str, "$var")))
            return fail(parser, "is not closed by $end", error);
        if (section->len + parser->word->len < MAX_SECTION_BYTES)
            g_string_append(g_string_append(section, section->len != 0 ? " " : ""), parser->word->str);
        else if (!free_text)
            return fail(parser, "begins a declaration of over 4096 bytes, which is the limit", error);
    }
    return false;
}

static bool take_timescale(struct parser *parser, struct error *error)
{
    static const char *const units[] = {"fs", "ps", "ns", "us", "ms", "s"};
    g_autofree char *text = text_stream_name(parser->section->str, parser->section->len);
    char *unit = NULL;
    double fs = g_ascii_strtod(g_strdelimit(text, ",", '.'), &unit);
    g_strstrip(unit);
    const char *plain = strcmp(unit, "µs") == 0 || strcmp(unit, "μs") == 0 ? "us"
                        : is_word(unit, "sec")                             ? "s"
                                                                           : unit;
    for (size_t i = 0; i < G_N_ELEMENTS(units); i++) {
        if (is_word(plain, units[i]) && fs >= 1 && fs <= 1e17) {
            parser->header->unit_fs = (uint64_t)llround(fs);
            return true;
        }
        fs *= 1000;
    }
    return fail(parser, "is no timescale from 1 fs to 100 s", error);
}

/* sigrok writes "Acquisition with 8/8 channels at 48 MHz". */
static bool take_comment(struct parser *parser, G_GNUC_UNUSED struct error *error)
{
    const char lead[] = " channels at ";
    const char *rate = strstr(parser->section->str, lead);
    const char *unit = rate == NULL ? NULL : strstr(rate, "Hz");
    if (unit == NULL || !g_str_has_prefix(parser->section->str, "Acquisition with "))
        return true;
    rate += strlen(lead);
    g_autofree char *text = g_strndup(rate, (size_t)(unit - rate) + strlen("Hz"));
    parser->header->rate_hz = capture_parse_rate(text);
    return true;
}

static bool take_scope(struct parser *parser, struct error *error)
{
    const char *space = strchr(parser->section->str, ' ');
    const char *bytes = space != NULL ? space + 1 : parser->section->str;
    g_autofree char *name = text_stream_name(bytes, strlen(bytes));
    g_array_append_val(parser->scope_lengths, parser->scope->len);
    g_string_append_c(g_string_append(parser->scope, name), '.');
    parser->scope_text = NULL;
    return parser->scope->len <= MAX_SCOPE_BYTES ||
           fail(parser, "makes a path of over 4096 bytes, which is the limit", error);
}

static bool take_upscope(struct parser *parser, G_GNUC_UNUSED struct error *error)
{
    GArray *lengths = parser->scope_lengths;
    if (lengths->len != 0) {
        g_string_truncate(parser->scope, g_array_index(lengths, gsize, lengths->len - 1));
        g_array_set_size(lengths, lengths->len - 1);
    }
    parser->scope_text = NULL;
    return true;
}

/* Cuts "[7:0]" off a vector's name, and joins "[3]" to a single bit's. */
static void take_range(char *name, struct vcd_variable *variable)
{
    char *bracket = strrchr(name, '[');
    if (bracket == NULL || bracket == name)
        return;
    char *end = NULL;
    const int64_t first = g_ascii_strtoll(bracket + 1, &end, 10);
    const bool is_range = *end == ':';
    const int64_t last = is_range ? g_ascii_strtoll(end + 1, &end, 10) : 0;
    if (is_range && strcmp(end, "]") == 0 && last > INT32_MIN && last < INT32_MAX) {
        variable->last_index = last;
        variable->index_step = first >= last ? 1 : -1;
        *bracket = '\0';
        g_strchomp(name);
    } else if (bracket[-1] == ' ') {
        memmove(bracket - 1, bracket, strlen(bracket) + 1);
    }
}

static struct vcd_signal *declare(struct vcd_header *header, const char *type, uint32_t width,
                                  const char *code)
{
    static const char *const others[] = {"real",   "realtime", "shortreal", "real_parameter",
                                         "string", "event",    NULL};
    struct vcd_signal *signal = g_hash_table_lookup(header->signals, code);
    if (signal != NULL)
        return signal;
    g_autofree char *lower = g_ascii_strdown(type, -1);
    signal = g_new0(struct vcd_signal, 1);
    signal->width = width;
    signal->is_logic = width != 0 && !g_strv_contains(others, lower);
    g_hash_table_insert(header->signals, g_string_chunk_insert(header->strings, code), signal);
    return signal;
}

static bool take_variable(struct parser *parser, struct error *error)
{
    struct vcd_header *header = parser->header;
    g_auto(GStrv) words = g_strsplit(parser->section->str, " ", 4);
    guint64 width = 0;
    if (g_strv_length(words) != 4 || !g_ascii_string_to_unsigned(words[1], 10, 0, UINT32_MAX, &width, NULL) ||
        strlen(words[2]) > VCD_MAX_CODE)
        return fail(parser, "is not the type, width, code and name that a $var needs", error);
    if (header->variables->len == MAX_VARIABLES)
        return text_stream_fail(parser->stream, parser->rest->begin, error,
                                "has over %d $var declarations, which is the limit. Dump fewer signals.",
                                MAX_VARIABLES);
    if (parser->scope_text == NULL)
        parser->scope_text = g_string_chunk_insert(header->strings, parser->scope->str);
    struct vcd_variable variable = {declare(header, words[0], (uint32_t)width, words[2]), parser->scope_text,
                                    NULL, 0, 1};
    if (variable.signal->is_logic && variable.signal->width != width)
        return fail(parser, "shares its code with a signal of another width", error);
    g_autofree char *name = text_stream_name(words[3], strlen(words[3]));
    take_range(name, &variable);
    variable.name = g_string_chunk_insert(header->strings, name);
    g_array_append_val(header->variables, variable);
    return true;
}

static const struct section {
    const char *keyword;
    bool (*take)(struct parser *parser, struct error *error);
    bool free_text;
} sections[] = {
    {"$var", take_variable, false},    {"$scope", take_scope, false},
    {"$upscope", take_upscope, false}, {"$timescale", take_timescale, false},
    {"$comment", take_comment, true},
};

static bool take_section(struct parser *parser, struct error *error)
{
    for (const struct section *section = sections; section < sections + G_N_ELEMENTS(sections); section++)
        if (is_word(parser->word->str, section->keyword))
            return read_section(parser, section->free_text, error) && section->take(parser, error);
    return is_word(parser->word->str, "$end") || read_section(parser, true, error);
}

/* Words before the first section are a title, such as the META line of sigrok-cli. */
static bool parse(struct parser *parser, struct error *error)
{
    bool begun = false;
    while (next_word(parser, error)) {
        if (is_word(parser->word->str, "$enddefinitions"))
            return true;
        if (parser->word->str[0] == '$') {
            begun = true;
            if (!take_section(parser, error))
                return false;
        } else if (begun) {
            g_string_assign(parser->section, parser->word->str);
            return fail(parser, "stands outside any declaration, before $enddefinitions", error);
        }
    }
    return false;
}

bool vcd_header_read(struct vcd_header *header, struct text_stream *stream, struct text_chunk *rest,
                     struct error *error)
{
    *header = (struct vcd_header){
        .strings = g_string_chunk_new(1 << 14),
        .variables = g_array_new(FALSE, FALSE, sizeof(struct vcd_variable)),
        .signals = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, g_free),
        .names = g_ptr_array_new(),
        .aliases = g_array_new(FALSE, FALSE, sizeof(struct capture_alias)),
    };
    g_autoptr(GString) word = g_string_new(NULL);
    g_autoptr(GString) section = g_string_new(NULL);
    g_autoptr(GString) scope = g_string_new(NULL);
    g_autoptr(GArray) lengths = g_array_new(FALSE, FALSE, sizeof(gsize));
    return parse(&(struct parser){header, stream, rest, word, section, scope, lengths, NULL}, error);
}

void vcd_header_clear(struct vcd_header *header)
{
    g_string_chunk_free(header->strings);
    g_array_unref(header->variables);
    g_hash_table_unref(header->signals);
    g_ptr_array_unref(header->names);
    g_array_unref(header->aliases);
}
