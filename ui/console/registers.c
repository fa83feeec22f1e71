/* The commands on registers: read, write, regs, care, check, expect and wait. */
#include "decoders/base/units.h"
#include "ui/console/job.h"
#include "ui/report/register_text.h"

#define DEFAULT_LIMIT_NS (5 * NS_PER_S)
#define LOOK_EVERY_NS (NS_PER_S / 1000)

/* `value` is the whole register's. */
static void put_value(struct job *job, const struct step *step, uint64_t value)
{
    if (step->field == NULL) {
        json_object_update_new(job->values, register_json(step->reg, value));
        return;
    }
    const uint64_t number = chip_field_get(step->field, value);
    job_put(job, "register", json_string(step->reg->name));
    job_put(job, "field", json_string(step->field->name));
    job_put_number(job, "value", number);
    if (step->field->values != NULL)
        job_put(job, "meaning", json_string(chip_field_value_name(step->field, number)));
}

bool job_read(struct job *job, const struct step *step, struct error *error)
{
    uint64_t value = 0;
    if (!chip_read(job->chip, step->reg, &value, error))
        return false;
    put_value(job, step, value);
    if (step->field == NULL) {
        register_text_table(job->text, step->reg, value);
    } else {
        register_text_field(job->text, step->reg, step->field, value);
        job_say(job, "\n");
    }
    return true;
}

bool job_write(struct job *job, const struct step *step, struct error *error)
{
    put_value(job, step, step->value << (step->field != NULL ? step->field->shift : 0));
    return chip_write(job->chip, step->reg, step->field, step->value, step->force, error);
}

bool job_regs(struct job *job, const struct step *step, struct error *error)
{
    (void)step;
    json_t *const registers = json_array();
    job_put(job, "registers", registers);
    for (const struct chip_register *reg = NULL; (reg = chip_register_next(job->kind, reg)) != NULL;) {
        uint64_t value = 0;
        if (!chip_read(job->chip, reg, &value, error))
            return false;
        json_array_append_new(registers, register_json(reg, value));
        job_say(job, "0x%03X  ", reg->address);
        register_text_line(job->text, reg, value);
        job_say(job, "\n");
    }
    return true;
}

bool job_care(struct job *job, const struct step *step, struct error *error)
{
    const struct bus_words *const words = bus_words(dialect_of(job->kind)->bus);
    struct chip_care care;
    if (!chip_care(job->chip, step->clear, &care, error))
        return false;
    for (size_t i = 0; i < G_N_ELEMENTS(care.counts); i++) {
        job_say(job, "%s%s %" G_GUINT64_FORMAT, i > 0 ? "  " : "", words->alarms[i].title, care.counts[i]);
        job_put_number(job, words->alarms[i].key, care.counts[i]);
    }
    job_say(job, "%s%s\n", care.saturated ? "  (at least: a counter stood at 255)" : "",
            step->clear ? "  (now cleared)" : "");
    job_put(job, "saturated", json_boolean(care.saturated));
    return true;
}

static bool holds(const struct step *step, uint64_t value)
{
    if (step->bytes != NULL) {
        char text[sizeof value + 1] = {0};
        chip_store((uint8_t *)text, sizeof value, value);
        const bool same = g_ascii_strcasecmp(g_strchomp(text), step->bytes->str) == 0;
        return same == (step->outcomes == OUTCOME_EQUAL);
    }
    const uint64_t number = step->field != NULL ? chip_field_get(step->field, value) : value;
    const uint32_t order = number < step->value   ? OUTCOME_LESS
                           : number > step->value ? OUTCOME_GREATER
                                                  : OUTCOME_EQUAL;
    return ((order | ((number & step->value) != 0 ? OUTCOME_SHARED_BIT : 0)) & step->outcomes) != 0;
}

/* Reads until the comparison holds, and a last time at the limit. */
static bool compare_within(struct job *job, const struct step *step, int64_t limit_ns, struct error *error)
{
    if (job->held_back) {
        job_say(job, "not checked in a dry run: %s\n", step->text);
        job_put(job, "checked", json_false());
        return true;
    }
    const int64_t start_ns = chip_now_ns(job->chip);
    uint64_t value = 0;
    for (int64_t left_ns = limit_ns;;) {
        if (!chip_read(job->chip, step->reg, &value, error))
            return false;
        if (holds(step, value) || left_ns <= 0)
            break;
        if (!chip_sleep(job->chip, MIN(left_ns, LOOK_EVERY_NS), error))
            return false;
        left_ns = limit_ns - (chip_now_ns(job->chip) - start_ns);
    }
    put_value(job, step, value);
    if (holds(step, value))
        return true;
    g_autoptr(GString) found = g_string_new(NULL);
    if (step->field != NULL)
        register_text_field(found, step->reg, step->field, value);
    else
        register_text_line(found, step->reg, value);
    return limit_ns > 0 ? error_set(error, ERROR_CHECK, "timed out after %s, with %s",
                                    units_duration((double)limit_ns).text, found->str)
                        : error_set(error, ERROR_CHECK, "failed, as %s", found->str);
}

bool job_expect(struct job *job, const struct step *step, struct error *error)
{
    return compare_within(job, step, 0, error);
}

bool job_wait(struct job *job, const struct step *step, struct error *error)
{
    const bool limited = step->given > step->verb->required;
    return compare_within(job, step, limited ? step->time_ns : DEFAULT_LIMIT_NS, error);
}
