#include "ui/cli/command.h"

#include "src/sim/scenario.h"
#include "src/station/transport/transport.h"
#include "ui/cli/arguments.h"
#include "ui/cli/print.h"
#include "ui/console/language.h"
#include "ui/report/names.h"

#include <string.h>

#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

struct completion {
    GString *out;
    const char *word;
    const char *typed; /* the end of `word` that is being completed */
    bool files;
};

/* Each word must also pass the parser of the option, as commands differ in what they take. */
static const struct {
    const char *option;
    const char *const *words;
} choices[] = {
    {"bus", bus_names},
    {"duplex", names_duplex},
    {"idle", names_idle},
    {"polarity", names_polarity},
    {"baud", WORDS("3M", "6M", "12M")},
    {"keep", WORDS("all", "errors")},
    {"layout", WORDS("reference", "none")},
};

static void offer(struct completion *completion, const char *name, const char *description)
{
    if (g_str_has_prefix(name, completion->typed))
        g_string_append_printf(completion->out, "%.*s%s\t%s\n", (int)(completion->typed - completion->word),
                               completion->word, name, description);
}

static void offer_all(struct completion *completion, const char *const *names)
{
    for (; *names != NULL; names++)
        offer(completion, *names, "");
}

static void offer_options(struct completion *completion, const struct command *command, bool named)
{
    struct command_cursor cursor = {0};
    for (const struct option_row *row; (row = command_next_option(command, &cursor)) != NULL;) {
        g_autofree char *name = g_strconcat("--", row->name, NULL);
        offer(completion, name, row->help);
    }
    offer(completion, "--help", "the options, and an example");
    if (!named)
        offer(completion, "--version", "the version");
}

static bool accepts(const struct command *command, const struct option_row *row, const char *value)
{
    g_autofree void *member = g_malloc0(command->settings_size);
    return row->parse(value, member, &(struct error){0});
}

static void offer_values(struct completion *completion, const struct command *command,
                         const struct option_row *row)
{
    const char *const comma = strrchr(completion->typed, ',');
    if (comma != NULL && strcmp(row->value, "LIST") == 0)
        completion->typed = comma + 1;
    for (size_t i = 0; i < G_N_ELEMENTS(choices); i++)
        for (const char *const *word = choices[i].words; *word != NULL; word++)
            if (strcmp(choices[i].option, row->name) == 0 && accepts(command, row, *word))
                offer(completion, *word, "");
    for (size_t i = 0; i < EVENT_KINDS && strcmp(row->name, "event") == 0; i++)
        offer(completion, event_types[i].name, event_types[i].help);
    for (const struct transport *t = transports; t->name != NULL && strcmp(row->value, "STATION") == 0; t++) {
        g_autofree char *word = g_strconcat(t->name, t->arguments[0] == ':' ? ":" : "", NULL);
        offer(completion, word, "");
    }
    if (strcmp(row->value, "COMMAND") == 0)
        for (const struct verb *verb = language_verbs; verb->name != NULL; verb++)
            offer(completion, verb->name, verb->summary);
    completion->files = strcmp(row->value, "FILE") == 0 || strcmp(row->value, "LAYOUT") == 0 ||
                        (strcmp(row->value, "STATION") == 0 && strchr(completion->typed, ':') != NULL);
}

static void offer_operands(struct completion *completion, const struct command *command, bool named)
{
    for (size_t i = 0; !named && command_table[i] != NULL; i++)
        offer(completion, command_table[i]->name, command_table[i]->summary);
    if (command->operands == NULL || completion->out->len > 0)
        return;
    if (strstr(command->operands, "SOURCE") != NULL)
        offer_all(completion, WORDS("sigrok:", "sim:demo", ("sim:" SIM_DEMO_HLS)));
    if (strstr(command->operands, "SCENARIO") != NULL)
        offer_all(completion, WORDS("demo", SIM_DEMO_HLS));
    completion->files = true;
}

static void complete(struct completion *completion, char *const *before, guint count)
{
    bool named = false;
    const struct command *const command = arguments_command(before, &named);
    const struct option_row *const own = arguments_option(command, completion->word);
    const struct option_row *const last = count > 0 && strchr(before[count - 1], '=') == NULL
                                              ? arguments_option(command, before[count - 1])
                                              : NULL;
    const char *const equals = strchr(completion->word, '=');
    if (own != NULL && own->value != NULL && equals != NULL) {
        completion->typed = equals + 1;
        offer_values(completion, command, own);
    } else if (last != NULL && last->value != NULL) {
        offer_values(completion, command, last);
    } else if (completion->word[0] == '-') {
        offer_options(completion, command, named);
    } else {
        offer_operands(completion, command, named);
    }
}

bool completion_print(char *const *words, struct error *error)
{
    const guint count = g_strv_length((char **)words);
    if (count == 0)
        return error_set(error, ERROR_INPUT, COMPLETION_OPTION " needs the words up to the cursor");
    g_autofree char **before = g_new0(char *, count);
    memcpy((void *)before, (const void *)words, (count - 1) * sizeof *before);
    struct completion completion = {g_string_new(NULL), words[count - 1], words[count - 1], false};
    complete(&completion, before, count - 1);
    return print_text(g_string_append(completion.out, completion.files ? ":files\n" : ""), error);
}
