/* Checks a whole text, and turns it into a flat list of steps in which each repeat knows its end. */
#include "src/io/text.h"
#include "ui/console/language.h"

#include <string.h>

struct parser {
    struct console_script *script;
    uint32_t line;
    struct operands operands;
    uint32_t depth;
    struct {
        uint32_t step;
        bool block; /* it waits for an `end`; otherwise it closes with the command after it */
    } open[LANGUAGE_MAX_DEPTH];
};

static void clear_step(void *element)
{
    const struct step *const step = element;
    g_free(step->text);
    if (step->bytes != NULL)
        g_string_free(step->bytes, TRUE);
}

static struct step *step_at(const struct parser *parser, uint32_t index)
{
    return &g_array_index(parser->script->steps, struct step, index);
}

static uint32_t column_of(const struct parser *parser, size_t byte)
{
    return (uint32_t)g_utf8_strlen(parser->operands.line, (gssize)byte) + 1;
}

bool script_blame(const struct console_script *script, uint32_t line, uint32_t column, struct error *error)
{
    return script->name != NULL && error_prefix(error, "%s:%u:%u: ", script->name, line, column);
}

static void close_repeat(struct parser *parser)
{
    static const struct verb end = {.name = "end", .flow = FLOW_END};
    const struct step step = {.verb = &end, .partner = parser->open[--parser->depth].step};
    step_at(parser, step.partner)->partner = parser->script->steps->len;
    g_array_append_val(parser->script->steps, step);
}

static bool open_repeat(struct parser *parser, bool force, struct error *error)
{
    const bool block = parser->operands.next == parser->operands.end;
    if (parser->depth == LANGUAGE_MAX_DEPTH)
        return error_set(error, ERROR_INPUT, "repeats can be nested only %u deep", LANGUAGE_MAX_DEPTH);
    if (block && force)
        return error_set(error, ERROR_INPUT, "force cannot cover a block; give it to each command");
    parser->open[parser->depth].step = parser->script->steps->len - 1;
    parser->open[parser->depth++].block = block;
    return true;
}

static bool refuse_command(const struct operands *operands, struct error *error)
{
    const char *const typed = operands->next->text->str;
    bool begun = false;
    for (const struct verb *verb = language_verbs; verb->name != NULL; verb++) {
        g_autofree char *first = g_strndup(verb->name, strcspn(verb->name, " "));
        if (!language_is(operands->next, first))
            continue;
        if (!begun)
            error_set(error, ERROR_INPUT, "write %s as: %s %s", first, verb->name, verb->usage);
        else
            error_append(error, ", or: %s %s", verb->name, verb->usage);
        begun = true;
    }
    if (begun)
        return false;
    error_set(error, ERROR_INPUT, "'%.60s' is no command", typed);
    return operands_suggest(typed, true, false, error);
}

/* Adds the step that the next words name, without its operands. */
static struct step *take_verb(struct parser *parser, bool *force, struct error *error)
{
    struct operands *const operands = &parser->operands;
    const size_t start = operands->next->start;
    const size_t length = operands->end[-1].end - start;
    const bool forced = language_is(operands->next, "force");
    operands->fault = start;
    operands->next += forced;
    if (operands->next == operands->end) {
        error_set(error, ERROR_INPUT, "force needs a command, as in: force resize 7");
        return NULL;
    }
    size_t used = 0;
    struct step step = {.verb =
                            language_find(operands->next, (size_t)(operands->end - operands->next), &used),
                        .line = parser->line,
                        .column = column_of(parser, start)};
    if (step.verb == NULL) {
        operands->fault = operands->next->start;
        refuse_command(operands, error);
        return NULL;
    }
    operands->next += used;
    const enum operand first = step.verb->operands[0];
    const bool trails = first != OPERAND_TEXT && first != OPERAND_TOPIC && first != OPERAND_COUNT &&
                        operands->next < operands->end && language_is(operands->end - 1, "force");
    operands->end -= trails;
    step.force = *force = *force || forced || trails;
    step.text = g_strndup(operands->line + start, length);
    step.reg = step.verb->reg != NULL ? chip_register_named(CHIP_KINDS, step.verb->reg) : NULL;
    step.reg_column = step.column;
    g_array_append_val(parser->script->steps, step);
    return step_at(parser, parser->script->steps->len - 1);
}

static bool parse_command(struct parser *parser, struct error *error)
{
    struct operands *const operands = &parser->operands;
    struct step *step = NULL;
    bool force = false;
    do {
        step = take_verb(parser, &force, error);
        if (step == NULL || !operands_take(operands, step, error) ||
            (step->verb->flow == FLOW_REPEAT && !open_repeat(parser, force, error)))
            return false;
    } while (step->verb->flow == FLOW_REPEAT && operands->next < operands->end);
    if (operands->next < operands->end) {
        operands->fault = operands->next->start;
        error_set(error, ERROR_INPUT, "'%.60s' is one word too many", operands->next->text->str);
        return operands_show_usage(step->verb, error);
    }
    if (step->verb->flow == FLOW_END) {
        if (parser->depth == 0 || !parser->open[parser->depth - 1].block)
            return error_set(error, ERROR_INPUT, "this end closes no block; 'repeat N' alone opens one");
        g_array_set_size(parser->script->steps, parser->script->steps->len - 1);
        close_repeat(parser);
    }
    while (parser->depth > 0 && !parser->open[parser->depth - 1].block)
        close_repeat(parser);
    return true;
}

static bool parse_line(struct parser *parser, const char *line, struct error *error)
{
    struct operands *const operands = &parser->operands;
    operands->line = line;
    g_autoptr(GArray) words = lexer_split(line, &operands->fault, error);
    bool parsed = words != NULL;
    for (guint first = 0, last = 0; parsed && first < words->len; first = ++last) {
        while (last < words->len && g_array_index(words, struct word, last).kind != WORD_SEMICOLON)
            last++;
        operands->next = &g_array_index(words, struct word, first);
        operands->end = operands->next + (last - first);
        parsed = first == last || parse_command(parser, error);
    }
    return parsed || script_blame(parser->script, parser->line, column_of(parser, operands->fault), error);
}

static struct console_script *parse(const char *name, const char *folder, const char *text, bool *open,
                                    struct error *error)
{
    struct console_script *script = g_new(struct console_script, 1);
    *script = (struct console_script){g_strdup(name), g_array_new(FALSE, FALSE, sizeof(struct step))};
    g_array_set_clear_func(script->steps, clear_step);
    struct parser parser = {.script = script, .operands.folder = folder};
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    bool parsed = true;
    while (parsed && lines[parser.line] != NULL)
        parsed = parse_line(&parser, lines[parser.line++], error);
    *open = parsed && parser.depth > 0;
    if (*open) {
        const struct step *const step = step_at(&parser, parser.open[parser.depth - 1].step);
        error_set(error, ERROR_INPUT, "this repeat has no end; add a line 'end' after its commands");
        script_blame(script, step->line, step->column, error);
    }
    if (!parsed || *open)
        g_clear_pointer(&script, console_script_free);
    return script;
}

struct console_script *console_script_read(const char *path, struct error *error)
{
    g_autofree char *text = text_read_file(path, error);
    g_autofree char *folder = g_path_get_dirname(path);
    bool open = false;
    return text != NULL ? parse(strcmp(path, "-") == 0 ? "stdin" : path, folder, text, &open, error) : NULL;
}

struct console_script *script_parse(const char *name, const char *given, bool *open, struct error *error)
{
    g_autofree char *text =
        text_decode(name != NULL ? name : "the line", (const uint8_t *)given, strlen(given), error);
    *open = false;
    return text != NULL ? parse(name, ".", text, open, error) : NULL;
}

struct console_script *console_script_of(const char *const *commands, struct error *error)
{
    g_autofree char *text = g_strjoinv("\n", (char **)commands);
    bool open = false;
    return script_parse("-c", text, &open, error);
}

void console_script_free(struct console_script *script)
{
    if (script == NULL)
        return;
    g_array_unref(script->steps);
    g_free(script->name);
    g_free(script);
}
