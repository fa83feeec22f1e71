/* The `help` command, made from the tables of commands and registers. */
#include "ui/console/job.h"

#include <string.h>

static const char general[] =
    "\nNames are taken in any case, and numbers as 63, 0x3F or 3FH. ; separates commands, and # begins\n"
    "a comment. More: 'help COMMAND', 'help REG', 'help registers' and 'help force'.\n";

static void list_commands(GString *out, enum chip_kind chip)
{
    for (const struct verb *verb = language_verbs; verb->name != NULL; verb++) {
        g_autofree char *usage = g_strjoin(" ", verb->name, verb->usage, NULL);
        if (language_suits(verb, chip))
            g_string_append_printf(out, "%-32s %s\n", usage, verb->summary);
    }
    g_string_append(out, general);
}

/* "mail" gives both of its commands. */
static void describe_commands(GString *out, enum chip_kind chip, const char *topic)
{
    const size_t length = strlen(topic);
    for (const struct verb *verb = language_verbs; verb->name != NULL; verb++)
        if (language_suits(verb, chip) && g_ascii_strncasecmp(verb->name, topic, length) == 0 &&
            !g_ascii_isalpha(verb->name[length]))
            g_string_append_printf(out, "%s%s%s: %s\n%s", verb->name, *verb->usage != '\0' ? " " : "",
                                   verb->usage, verb->summary, verb->details != NULL ? verb->details : "");
}

static void describe_field(GString *out, const struct chip_field *field)
{
    char bits[16];
    g_snprintf(bits, sizeof bits, field->width > 1 ? "bits %u-%u" : "bit %u", field->shift,
               field->shift + field->width - 1U);
    g_string_append_printf(out, "  %-6s %-10s %s (%s)\n", field->name, bits, field->help,
                           chip_access_name(field->access));
    for (uint32_t code = 0; field->values != NULL && field->values[code] != NULL; code++)
        g_string_append_printf(out, "%20s%u: %s\n", "", code, field->values[code]);
}

static void describe_register(GString *out, enum chip_kind chip, const char *topic)
{
    g_auto(GStrv) names = g_strsplit(topic, ".", 2);
    const struct chip_register *reg = language_register(chip, names[0], names[1]);
    g_autofree char *first = g_strdup_printf("%.*s[1]", (int)strcspn(names[0], "["), names[0]);
    reg = reg != NULL ? reg : language_register(chip, first, names[1]);
    const struct chip_field *const only =
        reg != NULL && names[1] != NULL ? chip_field_named(reg, names[1]) : NULL;
    if (reg == NULL || (names[1] != NULL && only == NULL))
        return;
    g_string_append_printf(out, "%s, %u bits at 0x%03X, %s: %s\n", reg->name, 8U * reg->size, reg->address,
                           chip_access_name(reg->access), reg->help);
    for (size_t i = 0; i < reg->field_count; i++)
        if (only == NULL || only == &reg->fields[i])
            describe_field(out, &reg->fields[i]);
}

bool language_help(GString *out, enum chip_kind chip, const char *topic)
{
    const size_t before = out->len;
    if (*topic == '\0') {
        list_commands(out, chip);
    } else if (g_ascii_strcasecmp(topic, "force") == 0) {
        g_string_append(out, dialect_of(chip)->force_help);
    } else if (g_ascii_strcasecmp(topic, "registers") == 0) {
        for (const struct chip_register *reg = NULL; (reg = chip_register_next(chip, reg)) != NULL;)
            g_string_append_printf(out, "%-7s 0x%03X  %s\n", reg->name, reg->address, reg->help);
        for (const struct chip_register *area = NULL; (area = chip_words_next(chip, area)) != NULL;) {
            g_autofree char *name = g_strconcat(area->name, "[SA]", NULL);
            g_string_append_printf(out, "%-7s 0x%03X  %s\n", name, area->address, area->help);
        }
    } else {
        describe_commands(out, chip, g_ascii_strcasecmp(topic, "exit") == 0 ? "quit" : topic);
        describe_register(out, chip, topic);
    }
    return out->len > before;
}

bool job_help(struct job *job, const struct step *step, struct error *error)
{
    (void)error;
    const char *const topic = step->bytes != NULL ? step->bytes->str : "";
    if (!language_help(job->text, job->kind, topic))
        language_help(job->text, CHIP_KINDS, topic);
    job_put(job, "text", json_string(job->text->str));
    return true;
}
