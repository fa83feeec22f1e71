/* Runs checked steps on the chip, and sends their output to the caller. */
#include "decoders/base/units.h"
#include "ui/console/job.h"
#include "ui/report/json.h"
#include "ui/report/safe.h"

#include <string.h>

void job_say(struct job *job, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_string_append_vprintf(job->text, format, arguments);
    va_end(arguments);
}

void job_put(struct job *job, const char *key, json_t *value)
{
    json_object_set_new(job->values, key, value);
}

void job_put_number(struct job *job, const char *key, uint64_t number)
{
    job_put(job, key, json_count(number));
}

void job_put_data(json_t *object, const uint8_t *bytes, size_t size)
{
    g_autoptr(GString) hex = g_string_new(NULL);
    for (size_t i = 0; i < size; i++)
        g_string_append_printf(hex, "%02x", bytes[i]);
    json_object_set_new(object, "data", json_string(hex->str));
}

char *job_hex(const uint8_t *bytes, size_t size)
{
    GString *const hex = g_string_new(NULL);
    for (size_t i = 0; i < size; i++)
        g_string_append_printf(hex, "%s%02X", i > 0 ? " " : "", bytes[i]);
    return g_string_free(hex, FALSE);
}

char *job_printable(const uint8_t *bytes, size_t size)
{
    char *const text = g_malloc0(size + 1);
    for (size_t i = 0; i < size; i++)
        text[i] = safe_byte(bytes[i]);
    return text;
}

bool job_echo(struct job *job, const struct step *step, struct error *error)
{
    (void)error;
    const char *const text = step->bytes != NULL ? step->bytes->str : "";
    job_say(job, "%s\n", text);
    job_put(job, "text", json_text(text));
    return true;
}

bool job_sleep(struct job *job, const struct step *step, struct error *error)
{
    job_put(job, "seconds", json_real((double)step->time_ns / NS_PER_S));
    return job->options->dry_run || chip_sleep(job->chip, step->time_ns, error);
}

static void show_write(void *context, uint16_t address, const uint8_t *bytes, uint16_t size)
{
    struct job *const job = context;
    const struct chip_area area = chip_area_at(job->kind, address);
    g_autofree char *hex = job_hex(bytes, size);
    job->held_back = true;
    if ((area.kind == AREA_REGISTERS || area.kind == AREA_WORDS) && area.address == address &&
        area.size == size)
        job_say(job, "would write %s = 0x%0*" G_GINT64_MODIFIER "X (0x%03X: %s)\n", area.name, 2 * size,
                chip_load(bytes, size), address, hex);
    else
        job_say(job, "would write %s (0x%03X: %s)\n", area.name, address, hex);
    json_t *const write = json_pack("{si ss}", "address", address, "name", area.name);
    job_put_data(write, bytes, size);
    json_array_append_new(json_object_get(job->values, "writes"), write);
}

static bool send_output(const struct job *job, struct error *error)
{
    const struct console_options *const options = job->options;
    if (options->json) {
        g_autofree char *line =
            json_dumps(job->values, JSON_COMPACT | JSON_ENSURE_ASCII | JSON_REAL_PRECISION(15));
        return options->output(options->context, line, error);
    }
    g_auto(GStrv) lines = g_strsplit(job->text->str, "\n", -1);
    for (size_t i = 0; lines[i] != NULL && lines[i + 1] != NULL; i++) {
        g_autoptr(GString) line = g_string_new(NULL);
        safe_append(line, lines[i]);
        if (!options->output(options->context, line->str, error))
            return false;
    }
    return true;
}

static bool run_step(struct job *job, const struct console_script *script, const struct step *step,
                     struct error *error)
{
    job->values = json_pack("{ss si sb}", "command", step->verb->name, "line", (int)step->line, "ok", true);
    g_string_truncate(job->text, 0);
    if (job->options->dry_run)
        job_put(job, "writes", json_array());
    const bool done = step->verb->run(job, step, error);
    chip_emit(job->chip, (struct event){.kind = EVENT_COMMAND, .sa = -1, .command = step->text, .ok = done});
    job_put(job, "t", json_real((double)chip_now_ns(job->chip) / NS_PER_S));
    struct error ignored; /* the command's own failure matters more */
    if (!done) {
        job_put(job, "ok", json_false());
        job_put(job, "error", json_text(error->message));
    }
    if (!done && script->name != NULL) {
        error_prefix(error, "%.100s: ", step->text);
        script_blame(script, step->line, step->column, error);
    }
    const bool sent = send_output(job, done ? error : &ignored);
    json_decref(job->values);
    job->values = NULL;
    return done && sent;
}

static bool run_steps(struct job *job, const struct console_script *script, bool *quit, struct error *error)
{
    uint64_t rounds[LANGUAGE_MAX_DEPTH + 1] = {0}; /* that are left, by depth */
    uint32_t depth = 0;
    for (guint at = 0; at < script->steps->len && !*quit; at++) {
        const struct step *const step = &g_array_index(script->steps, struct step, at);
        const enum flow flow = step->verb->flow;
        if (!chip_idle(job->chip, error)) {
            const struct step *const place =
                flow == FLOW_END ? &g_array_index(script->steps, struct step, step->partner) : step;
            if (error->kind == ERROR_CHECK)
                error_set(error, ERROR_CHECK, "interrupted");
            return script_blame(script, place->line, place->column, error);
        }
        if (flow == FLOW_NEXT && !run_step(job, script, step, error))
            return false;
        if (flow == FLOW_REPEAT && step->count > 0)
            rounds[++depth] = step->count;
        else if (flow == FLOW_REPEAT || (flow == FLOW_END && --rounds[depth] > 0))
            at = step->partner;
        else if (flow == FLOW_END)
            depth--;
        *quit = flow == FLOW_QUIT;
    }
    return true;
}

/* Chips share some names, so a step's register is settled only once the chip is known. */
static bool bind_register(struct step *step, enum chip_kind chip, struct error *error)
{
    const char *const field = step->field != NULL ? step->field->name : NULL;
    const struct chip_register *const reg = language_register(chip, step->reg->name, field);
    if (reg == NULL && chip_register_named(chip, step->reg->name) != NULL)
        return error_set(error, ERROR_INPUT,
                         "this chip is an %s, whose %s has no field %s; 'help %s' lists what it has",
                         chip_name(chip), step->reg->name, field, step->reg->name);
    if (reg == NULL)
        return error_set(error, ERROR_INPUT,
                         "this chip is an %s, which has no %s; 'help registers' lists what it has",
                         chip_name(chip), step->verb->reg != NULL ? step->verb->name : step->reg->name);
    step->reg = reg;
    step->field = field != NULL ? chip_field_named(reg, field) : NULL;
    return true;
}

static bool suits_chip(const struct console_script *script, enum chip_kind chip, struct error *error)
{
    for (guint at = 0; at < script->steps->len; at++) {
        struct step *const step = &g_array_index(script->steps, struct step, at);
        if (!language_suits(step->verb, chip)) {
            error_set(error, ERROR_INPUT,
                      "%s is for %s, and this chip is an %s, on %s; 'help' lists its commands",
                      step->verb->name, step->verb->only->chips, chip_name(chip),
                      bus_words(dialect_of(chip)->bus)->title);
            return script_blame(script, step->line, step->column, error);
        }
        if (step->reg != NULL && !bind_register(step, chip, error))
            return script_blame(script, step->line, step->reg_column, error);
    }
    return true;
}

static bool run_script(const struct console_script *script, struct chip *chip,
                       const struct console_options *options, bool *quit, struct error *error)
{
    struct job job = {.chip = chip, .kind = chip_port(chip)->chip, .options = options};
    if (!suits_chip(script, job.kind, error))
        return false;
    job.text = g_string_new(NULL);
    chip_log_writes(chip, (struct chip_write_log){options->dry_run ? show_write : NULL, &job});
    const bool done = run_steps(&job, script, quit, error);
    chip_log_writes(chip, (struct chip_write_log){0});
    g_string_free(job.text, TRUE);
    return done;
}

bool console_run(const struct console_script *script, struct chip *chip,
                 const struct console_options *options, struct error *error)
{
    bool quit = false;
    return run_script(script, chip, options, &quit, error);
}

bool console_run_line(GString *pending, const char *line, struct chip *chip,
                      const struct console_options *options, bool *quit, struct error *error)
{
    const size_t kept = pending->len;
    bool open = false;
    *quit = false;
    g_string_append_printf(pending, "%s\n", line);
    struct console_script *const script = script_parse(NULL, pending->str, &open, error);
    if (open)
        return true;
    /* A mistyped line in a block costs only that line. */
    g_string_truncate(pending, script != NULL ? 0 : kept);
    const bool done = script != NULL && run_script(script, chip, options, quit, error);
    console_script_free(script);
    return done;
}
