#include "decoders/layout/parser.h"

#include "decoders/base/bits.h"
#include "decoders/base/ini.h"
#include "decoders/base/suggest.h"
#include "decoders/base/units.h"
#include "decoders/line/widths.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

static bool given_twice(const struct ini_entry *entry, struct error *error)
{
    return error_set(error, ERROR_INPUT, "'%.60s' is given twice in [%s]", entry->key, entry->section);
}

/* The line decoder would split a longer packet. */
static bool check_length(const struct layout *layout, struct error *error)
{
    _Static_assert(2 * LAYOUT_MAX_BITS < LINE_SPLIT_PULSES, "a packet is one burst");
    return layout->start_pulses + 2 * layout_bits(layout, 63) <= 2 * LAYOUT_MAX_BITS ||
           error_set(error, ERROR_INPUT,
                     "the start pattern and the fields come to more than %d bits at FS 63", LAYOUT_MAX_BITS);
}

/* The next pulse may have the level of the last, so there must be room for one more. */
static bool holds_a_rest(const struct line_burst *start)
{
    uint32_t run = 1;
    for (uint32_t i = 1; i < start->pulse_count && run < LINE_LONGEST_RUN; i++)
        run = bits_test(start->pulses, i) == bits_test(start->pulses, i - 1) ? run + 1 : 1;
    return run == LINE_LONGEST_RUN;
}

static bool parse_start(struct layout *layout, const char *text, struct error *error)
{
    struct line_burst burst = {0};
    for (; *text != '\0'; text++) {
        if (strchr(" \t_", *text) != NULL)
            continue;
        if ((*text != '0' && *text != '1') || burst.pulse_count == LAYOUT_MAX_START_PULSES)
            return error_set(error, ERROR_INPUT, "start is up to %d pulses, each written as 0 or 1",
                             LAYOUT_MAX_START_PULSES);
        bits_put(burst.pulses, burst.pulse_count++, 1, *text == '1');
    }
    const uint32_t high = bits_count(burst.pulses[0]) + bits_count(burst.pulses[1]);
    if (high == 0 || high == burst.pulse_count)
        return error_set(error, ERROR_INPUT, "start needs both a 0 and a 1, or it cannot be told from idle");
    if (holds_a_rest(&burst))
        return error_set(error, ERROR_INPUT, "start holds one level for over %d pulses, which reads as idle",
                         LINE_LONGEST_RUN - 1);
    layout_set_start(layout, burst.pulses, burst.pulse_count);
    return check_length(layout, error);
}

static bool parse_start_idle(struct layout *layout, const char *text, struct error *error)
{
    static const char *const levels[] = {"low", "high", NULL};
    uint32_t high = 0;
    if (!units_parse_word(text, levels, &high, error))
        return error_prefix(error, "start-idle: ");
    layout->start_idle = high ? LINE_IDLE_HIGH : LINE_IDLE_LOW;
    return true;
}

static bool parse_guessed(struct layout *layout, const char *value, struct error *error)
{
    const char *names[ROLE_COUNT + 1] = {NULL};
    for (uint32_t role = 0; role < ROLE_COUNT; role++)
        names[role] = layout_roles[role].name;
    char text[256];
    char *rest = NULL;
    snprintf(text, sizeof text, "%s", value);
    for (const char *word = strtok_r(text, " \t,", &rest); word != NULL;
         word = strtok_r(NULL, " \t,", &rest)) {
        uint32_t role = 0;
        if (!units_parse_word(word, names, &role, error))
            return error_prefix(error, "guessed: ");
        layout->guessed |= UINT32_C(1) << role;
    }
    return true;
}

static bool parse_layout_key(struct layout_parser *parser, const struct ini_entry *entry, struct error *error)
{
    enum {
        FORMAT,
        NAME,
        START,
        START_IDLE,
        FS,
        BUS,
        SEEN_FS,
        GUESSED
    };
    static const char *const keys[] = {"format", "name",    "start",   "start-idle", "fs",
                                       "bus",    "seen-fs", "guessed", NULL};
    struct layout *const layout = parser->layout;
    uint32_t key = 0;
    uint64_t number = 0;
    if (!units_parse_word(entry->key, keys, &key, error))
        return error_prefix(error, "in [layout], ");
    if (bits_has(parser->layout_keys, key))
        return given_twice(entry, error);
    parser->layout_keys |= UINT32_C(1) << key;
    if (key == START)
        return parse_start(layout, entry->value, error);
    if (key == START_IDLE)
        return parse_start_idle(layout, entry->value, error);
    if (key == GUESSED) {
        parser->guessed_line = entry->line;
        return parse_guessed(layout, entry->value, error);
    }
    if (key == BUS)
        return bus_parse_network(entry->value, &layout->bus, error) || error_prefix(error, "bus: ");
    if (key == NAME) {
        if (*entry->value == '\0' || strlen(entry->value) >= sizeof layout->name)
            return error_set(error, ERROR_INPUT, "a name has 1 to %zu bytes", sizeof layout->name - 1);
        snprintf(layout->name, sizeof layout->name, "%s", entry->value);
        return true;
    }
    if (!units_parse_integer(entry->value, 1, key == FORMAT ? UINT32_MAX : 63, &number, error))
        return error_prefix(error, "%s: ", entry->key);
    parser->seen_fs_line = key == SEEN_FS ? entry->line : parser->seen_fs_line;
    if (key != FORMAT)
        *(key == FS ? &layout->only_fs : &layout->seen_fs) = (uint32_t)number;
    else if (number > LAYOUT_FORMAT)
        return error_set(error, ERROR_INPUT,
                         "format %.20s is newer than this program reads (%d); upgrade cunetmon", entry->value,
                         LAYOUT_FORMAT);
    return true;
}

/* The fields that repeat a role, each of which must follow the one before it. */
static const struct {
    const char *name, *after;
    enum layout_role role;
} repeats[] = {{"sa2", "sa", ROLE_SA},
               {"data2", "data", ROLE_DATA},
               {"data3", "data2", ROLE_DATA},
               {"data4", "data3", ROLE_DATA}};

/* A misspelt role must not silently become an unknown field, so those have to be named "unknown...". */
static bool parse_role(const struct layout *layout, const char *name, enum layout_role *role,
                       struct error *error)
{
    for (size_t i = 0; i < sizeof repeats / sizeof *repeats; i++) {
        *role = repeats[i].role;
        if (strcmp(name, repeats[i].name) == 0)
            return layout_find_field(layout, repeats[i].after) >= 0 ||
                   error_set(error, ERROR_INPUT, "%s must come after %s", name, repeats[i].after);
    }
    for (*role = 0; *role < ROLE_COUNT; ++*role)
        if (strcmp(name, layout_roles[*role].name) == 0)
            return true;
    if (strncmp(name, "unknown", strlen("unknown")) == 0 && strlen(name) < LAYOUT_NAME_SIZE)
        return true;
    error_set(error, ERROR_INPUT, "'%.60s' is no field; the fields are", name);
    struct suggestion suggestion = {.typed = name};
    for (uint32_t i = 0; i < ROLE_COUNT; i++) {
        error_append(error, " %s,", layout_roles[i].name);
        suggest_offer(&suggestion, layout_roles[i].name);
    }
    error_append(error, " sa2, data2 to data4, and any short name that begins with 'unknown'");
    return suggest_append(&suggestion, error);
}

static bool parse_width(struct layout_field *field, const char *word, struct error *error)
{
    if (field->role == ROLE_STATUS && (*word < '0' || *word > '9'))
        return strcasecmp(word, "fs+1") == 0 ||
               error_set(error, ERROR_INPUT, "the width of status is written fs+1 or 64, not '%.60s'", word);
    const bool known = field->role != ROLE_UNKNOWN;
    uint64_t width = 0;
    if (!units_parse_integer(word, known ? layout_roles[field->role].min_width : 1,
                             known ? layout_roles[field->role].max_width : LAYOUT_MAX_BITS, &width, error))
        return error_prefix(error, "the width of %s: ", field->name);
    field->width = (uint16_t)width;
    return true;
}

/* So that "FS + 1", as the manuals write it, is one word. */
static void close_up_plus(char *text)
{
    char *plus = strchr(text, '+');
    if (plus == NULL)
        return;
    const char *const after = plus + 1 + strspn(plus + 1, " \t");
    while (plus > text && (plus[-1] == ' ' || plus[-1] == '\t'))
        plus--;
    *plus = '+';
    memmove(plus + 1, after, strlen(after) + 1);
}

static bool parse_field_words(struct layout_field *field, bool later_piece, const char *value,
                              struct error *error)
{
    enum {
        MSB_FIRST,
        LSB_FIRST,
        LAST_BYTE_FIRST,
        INVERTED,
        SWAP_16,
        SWAP_32
    };
    static const char *const options[] = {"msb-first", "lsb-first", "last-byte-first", "inverted", "swap-16",
                                          "swap-32",   NULL};
    char text[256];
    char *rest = NULL;
    snprintf(text, sizeof text, "%s", value);
    close_up_plus(text);
    const char *word = strtok_r(text, " \t,", &rest);
    if (!parse_width(field, word != NULL ? word : "", error))
        return false;
    uint64_t given = 0;
    while ((word = strtok_r(NULL, " \t,", &rest)) != NULL) {
        uint32_t option = 0;
        if (!units_parse_word(word, options, &option, error))
            return error_prefix(error, "%s: ", field->name);
        given |= bits_one(option);
    }
    field->lsb_first = bits_has(given, LSB_FIRST);
    field->last_byte_first = bits_has(given, LAST_BYTE_FIRST);
    field->inverted = bits_has(given, INVERTED);
    field->swap16 = bits_has(given, SWAP_16);
    field->swap32 = bits_has(given, SWAP_32);
    if (later_piece && given != 0)
        return error_set(error, ERROR_INPUT,
                         "the options of 'data' hold for all its pieces, so %s takes none", field->name);
    if ((field->swap16 || field->swap32) && field->role != ROLE_DATA)
        return error_set(error, ERROR_INPUT, "swap-16 and swap-32 are for data");
    if (field->lsb_first && bits_has(given, MSB_FIRST))
        return error_set(error, ERROR_INPUT, "%s cannot be both msb-first and lsb-first", field->name);
    if (field->last_byte_first && field->role != ROLE_DATA && (field->width == 0 || field->width % 8 != 0))
        return error_set(error, ERROR_INPUT, "last-byte-first is for fields of whole bytes");
    return true;
}

static bool parse_field(struct layout_parser *parser, const struct ini_entry *entry, struct error *error)
{
    struct layout *const layout = parser->layout;
    if (layout_find_field(layout, entry->key) >= 0)
        return given_twice(entry, error);
    struct layout_field field = {0};
    snprintf(field.name, sizeof field.name, "%s", entry->key);
    if (!parse_role(layout, entry->key, &field.role, error) ||
        !parse_field_words(&field, field.role == ROLE_DATA && layout_has(layout, ROLE_DATA), entry->value,
                           error))
        return false;
    if (layout_add_field(layout, &field) == NULL)
        return error_set(error, ERROR_INPUT, "a layout has at most %d fields", LAYOUT_MAX_FIELDS);
    parser->field_lines[layout->field_count - 1] = entry->line;
    return check_length(layout, error);
}

static bool parse_crc_key(struct layout_parser *parser, const struct ini_entry *entry, struct error *error)
{
    static const char *const keys[] = {"polynomial", "initial", "final-xor", "from", "to", "input", NULL};
    uint32_t key = 0;
    if (!units_parse_word(entry->key, keys, &key, error))
        return error_prefix(error, "in [crc], ");
    struct layout_deferred *const slot = &parser->crc[key];
    if (slot->line != 0)
        return given_twice(entry, error);
    slot->line = entry->line;
    snprintf(slot->text, sizeof slot->text, "%s", entry->value);
    if (key == CRC_INPUT) {
        uint32_t input = 0;
        if (!units_parse_word(entry->value, layout_crc_inputs, &input, error))
            return error_prefix(error, "input: ");
        parser->layout->crc_input = (enum layout_crc_input)input;
    }
    return key >= CRC_FROM || units_parse_integer(entry->value, 0, UINT16_MAX, &slot->number, error) ||
           error_prefix(error, "%s: ", entry->key);
}

static bool parse_code(struct layout_deferred *codes, const struct layout_role_rules *role,
                       const struct ini_entry *entry, struct error *error)
{
    uint32_t meaning = 0;
    if (!units_parse_word(entry->key, role->meanings, &meaning, error))
        return error_prefix(error, "in [%s], ", entry->section);
    if (codes[meaning].line != 0)
        return given_twice(entry, error);
    if (!units_parse_integer(entry->value, 0, UINT16_MAX, &codes[meaning].number, error))
        return error_prefix(error, "%s: ", entry->key);
    for (uint32_t other = 0; other < LAYOUT_MAX_CODES; other++)
        if (codes[other].line != 0 && codes[other].number == codes[meaning].number)
            return error_set(error, ERROR_INPUT, "%s has the same code as %s", entry->key,
                             role->meanings[other]);
    codes[meaning].line = entry->line;
    return true;
}

static bool parse_entry(void *context, const struct ini_entry *entry, struct error *error)
{
    struct layout_parser *const parser = context;
    const bool opens = entry->key == NULL;
    if (!opens && *entry->section == '\0')
        return error_set(error, ERROR_INPUT, "'%.60s' stands before any section; begin with [layout]",
                         entry->key);
    if (strcmp(entry->section, "layout") == 0)
        return opens || parse_layout_key(parser, entry, error);
    if (strcmp(entry->section, "fields") == 0)
        return opens || parse_field(parser, entry, error);
    if (strcmp(entry->section, "crc") == 0)
        return opens || parse_crc_key(parser, entry, error);
    bool known = layout_length_section(entry->section) != NULL;
    for (uint32_t role = 0; role < ROLE_COUNT; role++) {
        if (layout_roles[role].code_section == NULL ||
            strcmp(entry->section, layout_roles[role].code_section) != 0)
            continue;
        if (!opens && !parse_code(parser->codes[role], &layout_roles[role], entry, error))
            return false;
        known = true;
    }
    return known ||
           error_set(
               error, ERROR_INPUT,
               "a layout's sections are [layout], [fields], [packet NAME], [crc], [kind], [type], [op], "
               "[reply] and [direction], not [%.60s]",
               entry->section);
}

bool layout_parse(struct layout *layout, const char *name, const char *text, struct error *error)
{
    struct layout_parser parser = {.layout = layout};
    const char *const slash = strrchr(name, '/');
    layout_init(layout, BUS_CUNET, slash != NULL ? slash + 1 : name);
    if (!ini_parse(name, text, parse_entry, &parser, error))
        return false;
    if (layout_finish(&parser, error))
        return layout_parse_lengths(&parser, name, text, error);
    return parser.line != 0 ? error_prefix(error, "%s:%u: ", name, parser.line)
                            : error_prefix(error, "%s: ", name);
}
