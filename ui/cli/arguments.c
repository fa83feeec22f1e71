#include "ui/cli/arguments.h"

#include "decoders/base/suggest.h"

#include <glib.h>
#include <string.h>
#include <unistd.h>

/* An operand, or an option with its value. */
struct token {
    const char *word;
    bool is_option;
    char name[48];     /* with its dashes */
    const char *value; /* NULL if it has none */
};

static bool names_option(const struct token *token, const char *name, char letter)
{
    return token->name[1] == '-' ? g_ascii_strcasecmp(token->name + 2, name) == 0 : token->name[1] == letter;
}

static const struct option_row *find_option(const struct command *command, const struct token *token,
                                            struct command_cursor *cursor)
{
    const struct option_row *row = command_next_option(command, cursor);
    while (row != NULL && !names_option(token, row->name, row->letter))
        row = command_next_option(command, cursor);
    return row;
}

/* Before the subcommand is known, `command` is NULL, and any command that has the option will do. */
static const struct option_row *option_of(const struct command *command, const struct token *token)
{
    const struct option_row *row = NULL;
    for (size_t i = 0; row == NULL && command_table[i] != NULL; i++)
        if (command == NULL || command == command_table[i])
            row = find_option(command_table[i], token, &(struct command_cursor){0});
    return row;
}

static struct token split_option(const char *word)
{
    struct token token = {.word = word, .is_option = true};
    const bool is_long = word[1] == '-';
    const size_t length = is_long ? strcspn(word, "=") : 2;
    g_strlcpy(token.name, word, MIN(length + 1, sizeof token.name));
    if (word[length] != '\0')
        token.value = word + length + (word[length] == '=');
    return token;
}

/* Cuts the words into tokens, and takes out the subcommand and the options that every command has. */
static void scan(struct arguments *arguments, char *const *words, GArray *tokens)
{
    bool options_ended = false;
    bool first_operand = true;
    for (; *words != NULL; words++) {
        struct token token = {.word = *words};
        if (!options_ended && strcmp(*words, "--") == 0) {
            options_ended = true;
        } else if (!options_ended && token.word[0] == '-' && token.word[1] != '\0') {
            token = split_option(*words);
            arguments->help |= names_option(&token, "help", 'h');
            arguments->version |= names_option(&token, "version", 'V');
            const struct option_row *const row = option_of(arguments->command, &token);
            if (token.value == NULL && words[1] != NULL && !g_str_has_prefix(words[1], "--") && row != NULL &&
                row->value != NULL)
                token.value = *++words;
            g_array_append_val(tokens, token);
        } else if (first_operand && strcmp(*words, "help") == 0) {
            arguments->help = true;
        } else {
            if (first_operand)
                arguments->command = command_find(*words);
            if (!first_operand || arguments->command == NULL)
                g_array_append_val(tokens, token);
            first_operand = false;
        }
    }
}

static bool refuse_command(const char *word, struct error *error)
{
    struct suggestion suggestion = {.typed = word};
    for (size_t i = 0; command_table[i] != NULL; i++)
        suggest_offer(&suggestion, command_table[i]->name);
    suggest_offer(&suggestion, "help");
    error_set(error, ERROR_INPUT, "'%.200s' is neither a command nor a file; ", word);
    return suggestion.best != NULL ? error_append(error, "did you mean '%s'?", suggestion.best)
                                   : error_append(error, "'cunetmon --help' lists the commands");
}

/* With no subcommand, the first operand must look like a source. */
static bool check_first_operand(const GArray *tokens, struct error *error)
{
    for (guint i = 0; i < tokens->len; i++) {
        const struct token *const token = &g_array_index(tokens, struct token, i);
        if (token->is_option && option_of(NULL, token) == NULL && !names_option(token, "help", 'h'))
            break; /* the option is the first fault, and what follows may be its value */
        if (token->is_option)
            continue;
        if (strcmp(token->word, "-") == 0 || strpbrk(token->word, "./:") != NULL ||
            access(token->word, F_OK) == 0)
            break;
        return refuse_command(token->word, error);
    }
    return true;
}

static bool refuse_option(const struct command *command, const struct token *token, struct error *error)
{
    const bool is_long = token->name[1] == '-';
    struct suggestion suggestion = {.typed = is_long ? token->name + 2 : token->word + 1};
    struct command_cursor cursor = {0};
    for (const struct option_row *row; (row = command_next_option(command, &cursor)) != NULL;)
        suggest_offer(&suggestion, row->name);
    suggest_offer(&suggestion, "help");
    suggest_offer(&suggestion, "version");
    error_set(error, ERROR_INPUT, "%s has no option %.60s; ", command->name,
              is_long ? token->name : token->word);
    return suggestion.best != NULL
               ? error_append(error, "did you mean --%s?", suggestion.best)
               : error_append(error, "'cunetmon %s --help' lists its options", command->name);
}

static bool apply_option(const struct arguments *arguments, const struct token *token, struct error *error)
{
    struct command_cursor cursor = {0};
    const struct option_row *const row = find_option(arguments->command, token, &cursor);
    if (row == NULL)
        return refuse_option(arguments->command, token, error);
    if (row->value != NULL && token->value == NULL)
        return error_set(error, ERROR_INPUT, "%s needs a value: %s %s", token->name, token->name, row->value);
    char *const group = (char *)arguments->settings + arguments->command->groups[cursor.group].offset;
    return row->parse(token->value, group + row->offset, error) || error_prefix(error, "%s: ", token->name);
}

static bool apply(struct arguments *arguments, const GArray *tokens, struct error *error)
{
    const struct command *const command = arguments->command;
    uint32_t count = 0;
    arguments->settings = g_malloc0(command->settings_size);
    arguments->operands = g_new0(const char *, tokens->len + 1);
    for (guint i = 0; i < tokens->len; i++) {
        const struct token *const token = &g_array_index(tokens, struct token, i);
        if (!token->is_option)
            arguments->operands[count++] = token->word;
        else if (!apply_option(arguments, token, error))
            return false;
    }
    if (count > command->max_operands)
        return error_set(error, ERROR_INPUT, "'%.200s' is one operand too many; write it as: cunetmon %s",
                         arguments->operands[command->max_operands], command->example);
    if (count < command->min_operands)
        return error_set(error, ERROR_INPUT, "%s needs %s, as in: cunetmon %s", command->name,
                         command->operands, command->example);
    return true;
}

bool arguments_parse(struct arguments *arguments, char *const *words, struct error *error)
{
    g_autoptr(GArray) tokens = g_array_new(FALSE, FALSE, sizeof(struct token));
    *arguments = (struct arguments){0};
    scan(arguments, words, tokens);
    if (arguments->command == NULL && !arguments->version && !check_first_operand(tokens, error))
        return false;
    if (arguments->help || arguments->version)
        return true;
    if (arguments->command == NULL && tokens->len == 0)
        return error_set(
            error, ERROR_INPUT,
            "give a command or a source; try 'cunetmon demo', or 'cunetmon --help' for the list");
    if (arguments->command == NULL)
        arguments->command = &command_watch;
    return apply(arguments, tokens, error);
}

const struct command *arguments_command(char *const *words, bool *named)
{
    g_autoptr(GArray) tokens = g_array_new(FALSE, FALSE, sizeof(struct token));
    struct arguments arguments = {0};
    scan(&arguments, words, tokens);
    *named = arguments.command != NULL;
    return *named ? arguments.command : &command_watch;
}

const struct option_row *arguments_option(const struct command *command, const char *word)
{
    if (word[0] != '-' || word[1] == '\0')
        return NULL;
    const struct token token = split_option(word);
    return option_of(command, &token);
}

void arguments_free(struct arguments *arguments)
{
    g_free(arguments->settings);
    g_free((void *)arguments->operands);
}
