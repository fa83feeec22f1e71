#include "ui/console/language.h"

#include "decoders/base/bits.h"
#include "decoders/base/suggest.h"
#include "decoders/base/units.h"
#include "src/io/input.h"

#include <string.h>

static const struct word *take(struct operands *operands)
{
    operands->fault = operands->next->start;
    return operands->next++;
}

/* The remaining words as one text, with a space wherever the line has any. */
static GString *take_rest(struct operands *operands)
{
    GString *const text = g_string_new(NULL);
    operands->fault = operands->next->start;
    for (const struct word *const first = operands->next; operands->next < operands->end; operands->next++) {
        const struct word *const word = operands->next;
        if (word > first && word[-1].end < word->start)
            g_string_append_c(text, ' ');
        g_string_append_len(text, word->text->str, (gssize)word->text->len);
    }
    return text;
}

/* Skips one of the operand's keywords, if more follows it. */
static void skip_keyword(struct operands *operands, enum operand operand)
{
    const struct word *const first = operands->next;
    for (const char *const *keyword = language_keywords(operand); *keyword != NULL; keyword++)
        if (first + 1 < operands->end && language_is(first, *keyword))
            operands->next = first + 1;
    if (operands->next + 1 < operands->end && language_is(operands->next, "="))
        operands->next++;
}

static bool take_number(struct operands *operands, const char *what, uint64_t low, uint64_t high,
                        uint64_t *number, struct error *error)
{
    return units_parse_integer(take(operands)->text->str, low, high, number, error) ||
           error_prefix(error, "%s: ", what);
}

bool operands_suggest(const char *typed, bool commands, bool registers, struct error *error)
{
    struct suggestion suggestion = {.typed = typed};
    for (const struct verb *verb = language_verbs; commands && verb->name != NULL; verb++)
        suggest_offer(&suggestion, verb->name);
    for (const struct chip_register *reg = NULL;
         registers && (reg = chip_register_next(CHIP_KINDS, reg)) != NULL;)
        suggest_offer(&suggestion, reg->name);
    if (suggestion.best == NULL)
        return error_append(error, "; 'help%s' lists them", commands ? "" : " registers");
    return suggest_append(&suggestion, error);
}

/* Adds `opening` and the names of the register's fields, or of those that can be written. */
static bool list_fields(const char *opening, const struct chip_register *reg, bool writable,
                        struct error *error)
{
    for (size_t i = 0; i < reg->field_count; i++) {
        if (writable && reg->fields[i].access == ACCESS_READ_ONLY)
            continue;
        error_append(error, "%s%s", opening, reg->fields[i].name);
        opening = ", ";
    }
    return false;
}

static bool take_register(struct operands *operands, struct step *step, struct error *error)
{
    const char *const text = take(operands)->text->str;
    const size_t length = strcspn(text, ".");
    g_autofree char *name = g_strndup(text, length);
    step->reg_column = (uint32_t)g_utf8_strlen(operands->line, (gssize)operands->fault) + 1;
    step->reg = text[length] != '\0' ? language_register(CHIP_KINDS, name, text + length + 1) : NULL;
    step->reg = step->reg != NULL ? step->reg : chip_register_named(CHIP_KINDS, name);
    if (step->reg == NULL) {
        error_set(error, ERROR_INPUT, "'%.60s' is no register", name);
        g_autofree char *word = g_strdup_printf("%.*s[1]", (int)strcspn(name, "["), name);
        if (chip_register_named(CHIP_KINDS, word) != NULL)
            return error_append(error, "; an MKY36 has such a word for each SA from 1 to 63, as in %s", word);
        return g_ascii_isdigit(*name) ? error_append(error, "; peek and poke take addresses")
                                      : operands_suggest(name, false, true, error);
    }
    if (text[length] == '\0' || (step->field = chip_field_named(step->reg, text + length + 1)) != NULL)
        return true;
    operands->fault += length + 1;
    error_set(error, ERROR_INPUT, "%s has no field '%.60s'", step->reg->name, text + length + 1);
    list_fields("; it has ", step->reg, false, error);
    for (enum chip_kind kind = 0; kind < CHIP_KINDS; kind++) {
        const struct chip_register *const other = chip_register_named(kind, name);
        g_autofree char *opening = g_strdup_printf("; or on an %s ", chip_name(kind));
        if (other != NULL && other != step->reg)
            list_fields(opening, other, false, error);
    }
    return false;
}

static bool take_writable(struct operands *operands, struct step *step, struct error *error)
{
    if (!take_register(operands, step, error))
        return false;
    if (operands->next < operands->end && language_is(operands->next, "="))
        operands->next++;
    if ((step->field != NULL ? step->field->access : step->reg->access) != ACCESS_READ_ONLY)
        return true;
    error_set(error, ERROR_INPUT, "%s%s%s is read-only", step->reg->name, step->field != NULL ? "." : "",
              step->field != NULL ? step->field->name : "");
    return list_fields("; these can be written: ", step->reg, true, error);
}

static bool take_comparison(struct operands *operands, struct step *step, struct error *error)
{
    static const struct {
        const char *sign;
        uint32_t outcomes;
    } comparisons[] = {
        {"==", OUTCOME_EQUAL},     {"=", OUTCOME_EQUAL},
        {"<", OUTCOME_LESS},       {"<=", OUTCOME_LESS | OUTCOME_EQUAL},
        {">", OUTCOME_GREATER},    {">=", OUTCOME_GREATER | OUTCOME_EQUAL},
        {"&", OUTCOME_SHARED_BIT}, {"!=", OUTCOME_LESS | OUTCOME_GREATER},
    };
    const struct word *const word = take(operands);
    for (size_t i = 0; i < G_N_ELEMENTS(comparisons); i++)
        if (language_is(word, comparisons[i].sign))
            step->outcomes = comparisons[i].outcomes;
    return step->outcomes != 0 ||
           error_set(error, ERROR_INPUT, "'%.60s' is no comparison; use ==, !=, <, <=, >, >= or &",
                     word->text->str);
}

static bool take_value(struct operands *operands, struct step *step, struct error *error)
{
    const struct word *const word = operands->next;
    const struct chip_register *const reg = step->reg;
    const uint32_t width = step->field != NULL ? step->field->width : 8U * reg->size;
    if (take_number(operands, step->field != NULL ? step->field->name : reg->name, 0, bits_mask(width),
                    &step->value, error))
        return true;
    if (reg->form != FORM_TEXT)
        return false;
    if (step->outcomes != OUTCOME_EQUAL && step->outcomes != (OUTCOME_LESS | OUTCOME_GREATER))
        return error_set(error, ERROR_INPUT, "text can only be compared with == or !=");
    if (word->text->len > reg->size)
        return error_set(error, ERROR_INPUT, "%s holds %u characters, such as \"%s\"", reg->name, reg->size,
                         chip_code(CHIP_MKY44_SPI));
    step->bytes = g_string_new(word->text->str);
    return true;
}

static bool take_time(struct operands *operands, struct step *step, struct error *error)
{
    g_autoptr(GString) text = take_rest(operands);
    return units_parse_duration(text->str, &step->time_ns, error);
}

static bool take_limit(struct operands *operands, struct step *step, struct error *error)
{
    skip_keyword(operands, OPERAND_LIMIT);
    return take_time(operands, step, error);
}

static bool take_size(struct operands *operands, struct step *step, struct error *error)
{
    return take_number(operands, "size", 1, CHIP_MEMORY_BYTES - step->place, &step->count, error);
}

/* A word is pairs of digits, or one byte as 5, 0x5 or 5FH. Commas may stand between bytes. */
static bool append_hex(GString *bytes, const char *text, struct error *error)
{
    g_auto(GStrv) parts = g_strsplit(text, ",", -1);
    for (char **part = parts; *part != NULL; part++) {
        uint8_t some[CHIP_MEMORY_BYTES];
        uint32_t count = 0;
        uint64_t byte = 0;
        const size_t length = strlen(*part);
        if (length == 0)
            continue;
        if (units_parse_hex(*part, some, sizeof some, &count, error)) {
            g_string_append_len(bytes, (const char *)some, count);
            continue;
        }
        /* 100 could be decimal or a typing error; one digit, or marked hex, is unambiguous. */
        g_autofree char *marked = length == 1 ? g_strconcat("0x", *part, NULL) : g_strdup(*part);
        struct error ignored;
        if (strpbrk(marked, "xXhH") == NULL || !units_parse_integer(marked, 0, UINT8_MAX, &byte, &ignored))
            return false;
        g_string_append_c(bytes, (char)byte);
    }
    return true;
}

/* Text in quotes and hex, in any mixture. */
static bool take_data(struct operands *operands, struct step *step, size_t most, struct error *error)
{
    const size_t start = operands->next->start;
    step->bytes = g_string_new(NULL);
    while (operands->next < operands->end) {
        const struct word *const word = take(operands);
        if (word->kind == WORD_QUOTED)
            g_string_append_len(step->bytes, word->text->str, (gssize)word->text->len);
        else if (!append_hex(step->bytes, word->text->str, error))
            return error_append(error, ", or put text in quotes");
    }
    operands->fault = start;
    return (step->bytes->len > 0 && step->bytes->len <= most) ||
           error_set(error, ERROR_INPUT, "these are %zu bytes, and 1 to %zu fit", step->bytes->len, most);
}

static bool take_bytes(struct operands *operands, struct step *step, struct error *error)
{
    return take_data(operands, step, CHIP_MEMORY_BYTES - step->place, error);
}

static bool take_blocks(struct operands *operands, struct step *step, struct error *error)
{
    return take_data(operands, step, CUNET_GM_BYTES - step->place * CUNET_BLOCK_BYTES, error) &&
           (step->bytes->len % CUNET_BLOCK_BYTES == 0 ||
            error_set(error, ERROR_INPUT, "these are %zu bytes; give whole blocks of 8 (16 hex digits each)",
                      step->bytes->len));
}

static bool read_mail(const char *path, GString *bytes, struct error *error)
{
    struct input *const input = input_open(path, error);
    if (input == NULL)
        return false;
    bool read = true;
    for (size_t count = 1; read && count > 0 && bytes->len <= CUNET_MAIL_BYTES;) {
        uint8_t some[CUNET_MAIL_BYTES];
        read = input_read(input, some, sizeof some, INPUT_FOREVER, &count, error);
        g_string_append_len(bytes, (const char *)some, read ? (gssize)count : 0);
    }
    input_close(input);
    return read && ((bytes->len > 0 && bytes->len <= CUNET_MAIL_BYTES) ||
                    error_set(error, ERROR_INPUT, "%s is %s, and a mail holds 1 to %u bytes", path,
                              bytes->len > 0 ? "too long" : "empty", CUNET_MAIL_BYTES));
}

static bool take_message(struct operands *operands, struct step *step, struct error *error)
{
    if (operands->next->kind != WORD_PLAIN || operands->next->text->str[0] != '@')
        return take_data(operands, step, CUNET_MAIL_BYTES, error);
    g_autoptr(GString) rest = take_rest(operands);
    const char *const name = rest->str + 1;
    if (*name == '\0')
        return error_set(error, ERROR_INPUT, "a file's name must follow the @");
    g_autofree char *path =
        g_path_is_absolute(name) ? g_strdup(name) : g_build_filename(operands->folder, name, NULL);
    step->bytes = g_string_new(NULL);
    return read_mail(path, step->bytes, error);
}

static bool take_sa_or_all(struct operands *operands, struct step *step, struct error *error)
{
    step->all = language_is(operands->next, "all");
    operands->next += step->all;
    return step->all || take_number(operands, "SA", 0, CUNET_STATIONS - 1, &step->place, error);
}

static bool take_own(struct operands *operands, struct step *step, struct error *error)
{
    skip_keyword(operands, OPERAND_OWN);
    if (language_is(operands->next, "own"))
        return error_set(error, ERROR_INPUT, "own needs a number of blocks");
    /* Whether the area ends beyond FS is for the join to check. BCR.OWN has 6 bits. */
    return take_number(operands, "own", 1, CUNET_STATIONS - 1, &step->count, error);
}

static bool take_scan(struct operands *operands, struct step *step, struct error *error)
{
    const bool stop = language_is(operands->next, "stop");
    step->once = language_is(operands->next, "once");
    if (stop || step->once)
        take(operands);
    if (step->once && operands->next == operands->end)
        return error_set(error, ERROR_INPUT, "scan once needs an FS");
    return stop || take_number(operands, "FS", 1, HLS_MAX_FS, &step->place, error) ||
           operands_show_usage(step->verb, error);
}

static bool take_clear(struct operands *operands, struct step *step, struct error *error)
{
    const struct word *const word = take(operands);
    step->clear = language_is(word, "clear");
    return step->clear || error_set(error, ERROR_INPUT, "'%.60s' is not 'clear'", word->text->str);
}

static bool take_text(struct operands *operands, struct step *step, struct error *error G_GNUC_UNUSED)
{
    step->bytes = take_rest(operands);
    return true;
}

static bool take_topic(struct operands *operands, struct step *step, struct error *error)
{
    g_autoptr(GString) help = g_string_new(NULL);
    step->bytes = take_rest(operands);
    if (language_help(help, CHIP_KINDS, step->bytes->str))
        return true;
    error_set(error, ERROR_INPUT, "'%.60s' is no command, register or field", step->bytes->str);
    return operands_suggest(step->bytes->str, true, true, error);
}

#define IN(member) offsetof(struct step, member)
static const struct operand_kind {
    bool (*take)(struct operands *operands, struct step *step, struct error *error); /* a word is left */
    const char *what;
    /* Where `take` is NULL it is a plain number, with this name, range and place in the step. */
    const char *name;
    uint64_t low, high;
    size_t offset;
} kinds[OPERANDS] = {
    [OPERAND_REGISTER] = {take_register, .what = "a register"},
    [OPERAND_WRITABLE] = {take_writable, .what = "a register"},
    [OPERAND_COMPARISON] = {take_comparison, .what = "a comparison"},
    [OPERAND_VALUE] = {take_value, .what = "a value"},
    [OPERAND_LIMIT] = {take_limit, .what = "a time"},
    [OPERAND_TIME] = {take_time, .what = "a time"},
    [OPERAND_ADDRESS] = {NULL, "an address", "address", 0, CHIP_MEMORY_BYTES - 1, IN(place)},
    [OPERAND_SIZE] = {take_size, .what = "a size"},
    [OPERAND_BYTES] = {take_bytes, .what = "bytes"},
    [OPERAND_BLOCKS] = {take_blocks, .what = "blocks"},
    [OPERAND_PINS] = {NULL, "a value", "outputs", 0, UINT8_MAX, IN(value)},
    [OPERAND_SA] = {NULL, "an SA", "SA", 0, CUNET_STATIONS - 1, IN(place)},
    [OPERAND_SA_OR_ALL] = {take_sa_or_all, .what = "an SA"},
    [OPERAND_OWN] = {take_own, .what = "a number of blocks"},
    [OPERAND_FS] = {NULL, "an FS", "FS", CUNET_MIN_FS, CUNET_MAX_FS, IN(place)},
    [OPERAND_SCAN] = {take_scan, .what = "an FS, or 'stop'"},
    [OPERAND_SATELLITE] = {NULL, "an SA", "SA", 1, HLS_MAX_FS, IN(place)},
    [OPERAND_OUTPUTS] = {NULL, "a value", "Do", 0, UINT16_MAX, IN(value)},
    [OPERAND_CODE] = {NULL, "a command's number", "command", 0, MKY36_CW_CMD, IN(value)},
    [OPERAND_MESSAGE] = {take_message, .what = "a message"},
    [OPERAND_CLEAR] = {take_clear, .what = "'clear'"},
    [OPERAND_COUNT] = {NULL, "a count", "repeat", 0, UINT32_MAX, IN(count)},
    [OPERAND_TEXT] = {take_text, .what = "text"},
    [OPERAND_TOPIC] = {take_topic, .what = "a topic"},
};

bool operands_show_usage(const struct verb *verb, struct error *error)
{
    return error_append(error, "; write it as: %s%s%s", verb->name, *verb->usage != '\0' ? " " : "",
                        verb->usage);
}

bool operands_take(struct operands *operands, struct step *step, struct error *error)
{
    const struct verb *const verb = step->verb;
    for (; verb->operands[step->given] != OPERAND_NONE && operands->next < operands->end; step->given++) {
        const struct operand_kind *const kind = &kinds[verb->operands[step->given]];
        uint64_t *const number = G_STRUCT_MEMBER_P(step, kind->offset);
        if (kind->take != NULL ? !kind->take(operands, step, error)
                               : !take_number(operands, kind->name, kind->low, kind->high, number, error))
            return false;
    }
    if (step->given >= verb->required)
        return true;
    operands->fault = operands->end[-1].end;
    error_set(error, ERROR_INPUT, "%s needs %s", verb->name, kinds[verb->operands[step->given]].what);
    return operands_show_usage(verb, error);
}
