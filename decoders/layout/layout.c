#include "decoders/layout/layout.h"

#include "decoders/base/bits.h"
#include "decoders/base/ini.h"
#include "decoders/base/suggest.h"
#include "decoders/base/units.h"
#include "decoders/line/widths.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

struct role {
    const char *name;
    uint16_t min_width, max_width;
    const char *code_section;
    const char *meanings[LAYOUT_MAX_CODES + 1];
};

static const struct role roles[ROLE_COUNT] = {
    [ROLE_KIND] = {"kind", 1, 16, "kind", {"data", "call", "break", "mail-req", "mail-block", "mail-eot"}},
    [ROLE_SA] = {"sa", 1, 16, NULL, {NULL}},
    [ROLE_TYPE] = {"type", 1, 16, "type", {"mem", "mem-long", "io", "io-long", "owned"}},
    [ROLE_OP] = {"op", 1, 16, "op", {"none", "ping", "resize"}},
    [ROLE_ARG] = {"arg", 6, 16, NULL, {NULL}},
    [ROLE_SEQ] = {"seq", 5, 16, NULL, {NULL}},
    [ROLE_REPLY0] = {"reply0", 1, 16, "reply", {"none", "ack", "nak"}},
    [ROLE_REPLY1] = {"reply1", 1, 16, "reply", {"none", "ack", "nak"}},
    [ROLE_DATA] = {"data", 16, 64, NULL, {NULL}},
    [ROLE_STATUS] = {"status", 0, 0, NULL, {NULL}},
    [ROLE_CRC] = {"crc", 8, 16, NULL, {NULL}},
    [ROLE_DIRECTION] = {"direction", 1, 16, "direction", {"command", "response"}},
    [ROLE_COMMAND] = {"command", 4, 4, NULL, {NULL}},
    [ROLE_DREQ] = {"dreq", 1, 1, NULL, {NULL}},
};

const char *const layout_crc_inputs[] = {"wire-order", "reversed", "bytes-mirrored", NULL};

const char *layout_role_name(enum layout_role role)
{
    return role == ROLE_UNKNOWN ? "unknown" : roles[role].name;
}

const char *layout_code_name(enum layout_role role, uint32_t meaning)
{
    return roles[role].meanings[meaning];
}

/* A value that can be checked only once the whole file is read, and the line to blame. */
struct deferred {
    uint32_t line;
    uint64_t number;
    char text[LAYOUT_NAME_SIZE];
};

enum crc_key {
    CRC_POLYNOMIAL,
    CRC_INITIAL,
    CRC_FINAL_XOR,
    CRC_FROM,
    CRC_TO,
    CRC_INPUT,
    CRC_KEYS
};

struct parser {
    struct layout *layout;
    uint32_t layout_keys;
    uint32_t field_lines[LAYOUT_MAX_FIELDS];
    struct deferred crc[CRC_KEYS];
    struct deferred codes[ROLE_COUNT][LAYOUT_MAX_CODES];
    uint32_t line; /* to blame for an error found at the end, or 0 */
};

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
    for (uint32_t i = 1; i < start->pulse_count && run < LINE_IDLE_PULSES - 1; i++)
        run = bits_test(start->pulses, i) == bits_test(start->pulses, i - 1) ? run + 1 : 1;
    return run == LINE_IDLE_PULSES - 1;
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
                         LINE_IDLE_PULSES - 2);
    memcpy(layout->start, burst.pulses, sizeof layout->start);
    layout->start_pulses = burst.pulse_count;
    const int32_t pairing = line_burst_pairing(&burst, 0);
    layout->start_is_clean =
        line_burst_violation(&burst, 0) == LINE_NO_PULSE && (pairing < 0 || pairing == burst.pulse_count % 2);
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

static bool parse_layout_key(struct parser *parser, const struct ini_entry *entry, struct error *error)
{
    enum {
        FORMAT,
        NAME,
        START,
        START_IDLE,
        FS,
        BUS
    };
    static const char *const keys[] = {"format", "name", "start", "start-idle", "fs", "bus", NULL};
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
    if (key == BUS) {
        const bool known =
            units_parse_word(entry->value, (const char *const[]){"cunet", "hls", NULL}, &key, error);
        layout->bus = (enum layout_bus)key;
        return known || error_prefix(error, "bus: ");
    }
    if (key == NAME) {
        if (*entry->value == '\0' || strlen(entry->value) >= sizeof layout->name)
            return error_set(error, ERROR_INPUT, "a name has 1 to %zu bytes", sizeof layout->name - 1);
        snprintf(layout->name, sizeof layout->name, "%s", entry->value);
        return true;
    }
    if (!units_parse_integer(entry->value, 1, key == FS ? 63 : UINT32_MAX, &number, error))
        return error_prefix(error, "%s: ", entry->key);
    if (key == FS)
        layout->only_fs = (uint32_t)number;
    else if (number > LAYOUT_FORMAT)
        return error_set(error, ERROR_INPUT,
                         "format %.20s is newer than this program reads (%d); upgrade cunetmon", entry->value,
                         LAYOUT_FORMAT);
    return true;
}

static int32_t find_field(const struct layout *layout, const char *name)
{
    for (uint32_t i = 0; i < layout->field_count; i++)
        if (strcasecmp(layout->fields[i].name, name) == 0)
            return (int32_t)i;
    return -1;
}

/* A misspelt role would silently become an unknown field, so those must say that they are. */
static bool parse_role(const char *name, enum layout_role *role, struct error *error)
{
    for (*role = 0; *role < ROLE_COUNT; ++*role)
        if (strcmp(name, roles[*role].name) == 0)
            return true;
    if (strncmp(name, "unknown", strlen("unknown")) == 0 && strlen(name) < LAYOUT_NAME_SIZE)
        return true;
    error_set(error, ERROR_INPUT, "'%.60s' is no field; the fields are", name);
    struct suggestion suggestion = {.typed = name};
    for (uint32_t i = 0; i < ROLE_COUNT; i++) {
        error_append(error, " %s,", roles[i].name);
        suggest_offer(&suggestion, roles[i].name);
    }
    error_append(error, " and any short name that begins with 'unknown'");
    return suggest_append(&suggestion, error);
}

static bool parse_width(struct layout_field *field, const char *word, struct error *error)
{
    if (field->role == ROLE_STATUS)
        return strcasecmp(word, "fs+1") == 0 ||
               error_set(error, ERROR_INPUT, "the width of status is written fs+1, not '%.60s'", word);
    const bool known = field->role != ROLE_UNKNOWN;
    uint64_t width = 0;
    if (!units_parse_integer(word, known ? roles[field->role].min_width : 1,
                             known ? roles[field->role].max_width : LAYOUT_MAX_BITS, &width, error))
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

static bool parse_field_words(struct layout_field *field, const char *value, struct error *error)
{
    enum {
        MSB_FIRST,
        LSB_FIRST,
        LAST_BYTE_FIRST,
        INVERTED
    };
    static const char *const options[] = {"msb-first", "lsb-first", "last-byte-first", "inverted", NULL};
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
    if (field->lsb_first && bits_has(given, MSB_FIRST))
        return error_set(error, ERROR_INPUT, "%s cannot be both msb-first and lsb-first", field->name);
    if (field->last_byte_first && (field->width == 0 || field->width % 8 != 0))
        return error_set(error, ERROR_INPUT, "last-byte-first is for fields of whole bytes");
    return true;
}

static bool parse_field(struct parser *parser, const struct ini_entry *entry, struct error *error)
{
    struct layout *const layout = parser->layout;
    if (find_field(layout, entry->key) >= 0)
        return given_twice(entry, error);
    if (layout->field_count == LAYOUT_MAX_FIELDS)
        return error_set(error, ERROR_INPUT, "a layout has at most %d fields", LAYOUT_MAX_FIELDS);
    struct layout_field *const field = &layout->fields[layout->field_count];
    snprintf(field->name, sizeof field->name, "%s", entry->key);
    if (!parse_role(entry->key, &field->role, error) || !parse_field_words(field, entry->value, error))
        return false;
    field->offset = (uint16_t)layout->fixed_bits;
    field->after_status = layout_has(layout, ROLE_STATUS);
    layout->fixed_bits += field->width;
    if (field->role != ROLE_UNKNOWN)
        layout->by_role[field->role] = (int8_t)layout->field_count;
    parser->field_lines[layout->field_count++] = entry->line;
    return check_length(layout, error);
}

static bool parse_crc_key(struct parser *parser, const struct ini_entry *entry, struct error *error)
{
    static const char *const keys[] = {"polynomial", "initial", "final-xor", "from", "to", "input", NULL};
    uint32_t key = 0;
    if (!units_parse_word(entry->key, keys, &key, error))
        return error_prefix(error, "in [crc], ");
    struct deferred *const slot = &parser->crc[key];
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

static bool parse_code(struct deferred *codes, const struct role *role, const struct ini_entry *entry,
                       struct error *error)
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
    struct parser *const parser = context;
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
    bool known = false;
    for (uint32_t role = 0; role < ROLE_COUNT; role++) {
        if (roles[role].code_section == NULL || strcmp(entry->section, roles[role].code_section) != 0)
            continue;
        if (!opens && !parse_code(parser->codes[role], &roles[role], entry, error))
            return false;
        known = true;
    }
    return known || error_set(error, ERROR_INPUT,
                              "a layout's sections are [layout], [fields], [crc], [kind], [type], [op], "
                              "[reply] and [direction], not [%.60s]",
                              entry->section);
}

static bool finish_codes(struct parser *parser, struct layout_field *field, struct error *error)
{
    const struct role *const role = &roles[field->role];
    bool any = false;
    parser->line = parser->field_lines[field - parser->layout->fields];
    for (; role->meanings[field->code_count] != NULL; field->code_count++) {
        const struct deferred *const code = &parser->codes[field->role][field->code_count];
        if (code->number > bits_mask(field->width)) {
            parser->line = code->line;
            return error_set(error, ERROR_INPUT, "this code does not fit the %u bits of %s", field->width,
                             field->name);
        }
        field->codes[field->code_count] = code->line != 0 ? (int32_t)code->number : -1;
        any |= code->line != 0;
    }
    return any || role->code_section == NULL ||
           error_set(error, ERROR_INPUT, "the field %s needs a [%s] section that gives its codes",
                     field->name, role->code_section);
}

static bool finish_crc(struct parser *parser, struct error *error)
{
    struct layout *const layout = parser->layout;
    const struct deferred *const keys = parser->crc;
    if (!layout_has(layout, ROLE_CRC)) {
        parser->line = 0;
        for (uint32_t key = 0; key < CRC_KEYS && parser->line == 0; key++)
            parser->line = keys[key].line;
        return parser->line == 0 || error_set(error, ERROR_INPUT, "[crc] needs a crc field in [fields]");
    }
    parser->line = parser->field_lines[layout->by_role[ROLE_CRC]];
    if (keys[CRC_POLYNOMIAL].line == 0)
        return error_set(error, ERROR_INPUT, "the crc field needs a polynomial in [crc]");
    const uint32_t width = layout->fields[layout->by_role[ROLE_CRC]].width;
    uint32_t range[] = {0, layout->field_count - 1};
    for (uint32_t key = 0; key < CRC_INPUT; key++) {
        if (keys[key].line == 0)
            continue;
        parser->line = keys[key].line;
        if (keys[key].number > bits_mask(width))
            return error_set(error, ERROR_INPUT, "%s does not fit the %u bits of crc", keys[key].text, width);
        if (key < CRC_FROM)
            continue;
        const int32_t index = find_field(layout, keys[key].text);
        if (index < (int32_t)range[0])
            return error_set(error, ERROR_INPUT,
                             index < 0 ? "[fields] has no '%s'" : "'%s' stands before 'from'",
                             keys[key].text);
        range[key - CRC_FROM] = (uint32_t)index;
    }
    if (range[0] == range[1] && layout->fields[range[0]].role == ROLE_CRC)
        return error_set(error, ERROR_INPUT, "the CRC covers no field but its own; set 'from' and 'to'");
    parser->line = keys[CRC_POLYNOMIAL].line;
    if (keys[CRC_POLYNOMIAL].number == 0)
        return error_set(error, ERROR_INPUT, "a polynomial of 0 checks nothing");
    layout->crc_first = range[0];
    layout->crc_last = range[1];
    crc_init(&layout->crc, width, (uint16_t)keys[CRC_POLYNOMIAL].number, (uint16_t)keys[CRC_INITIAL].number,
             (uint16_t)keys[CRC_FINAL_XOR].number);
    return true;
}

static bool suits_bus(struct parser *parser, const struct layout_field *field, struct error *error)
{
    const bool hls = parser->layout->bus == LAYOUT_HLS;
    const bool shared = field->role == ROLE_SA || field->role == ROLE_DATA || field->role == ROLE_CRC;
    parser->line = parser->field_lines[field - parser->layout->fields];
    if (!shared && (field->role >= ROLE_DIRECTION) != hls)
        return error_set(error, ERROR_INPUT,
                         hls ? "HLS has no field %s" : "%s is a field of HLS; add 'bus = hls' to [layout]",
                         field->name);
    return field->role != ROLE_DATA || field->width == (hls ? 16 : 64) ||
           error_set(error, ERROR_INPUT, "the width of data is 64 for CUnet, and 16 with 'bus = hls'");
}

static bool finish(struct parser *parser, struct error *error)
{
    struct layout *const layout = parser->layout;
    if (layout->start_pulses == 0)
        return error_set(error, ERROR_INPUT, "there is no 'start' in [layout]; is this a layout file?");
    if (layout->field_count == 0)
        return error_set(error, ERROR_INPUT, "[fields] lists no field");
    for (uint32_t i = 0; i < layout->field_count; i++)
        if (layout->fields[i].role != ROLE_UNKNOWN && (!suits_bus(parser, &layout->fields[i], error) ||
                                                       !finish_codes(parser, &layout->fields[i], error)))
            return false;
    return finish_crc(parser, error);
}

bool layout_parse(struct layout *layout, const char *name, const char *text, struct error *error)
{
    struct parser parser = {.layout = layout};
    const char *const slash = strrchr(name, '/');
    memset(layout, 0, sizeof *layout);
    memset(layout->by_role, -1, sizeof layout->by_role);
    snprintf(layout->name, sizeof layout->name, "%s", slash != NULL ? slash + 1 : name);
    if (!ini_parse(name, text, parse_entry, &parser, error))
        return false;
    if (finish(&parser, error))
        return true;
    return parser.line != 0 ? error_prefix(error, "%s:%u: ", name, parser.line)
                            : error_prefix(error, "%s: ", name);
}
