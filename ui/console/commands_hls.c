/* The commands for an MKY36. The guards are in src/station. */
#include "ui/console/job.h"
#include "ui/report/register_text.h"

#include <inttypes.h>

static const struct chip_register *word_of(uint32_t area, const struct step *step)
{
    return chip_word_at(mky36_word(area, (uint32_t)step->place));
}

bool job_scan(struct job *job, const struct step *step, struct error *error)
{
    job_put(job, "mode", json_string(step->place == 0 ? "stop" : step->once ? "once" : "continuous"));
    job_put_number(job, "fs", step->place);
    if (!hls_chip_scan(job->chip, (uint32_t)step->place, step->once, step->force, error))
        return false;
    if (step->place != 0 && !job->options->dry_run)
        job_say(job, step->once ? "scanned SA 1 to %" PRIu64 " once\n" : "scanning SA 1 to %" PRIu64 "\n",
                step->place);
    return true;
}

/* It leaves the line open. */
static bool show_pins(struct job *job, const struct chip_register *reg, const char *key, struct error *error)
{
    uint64_t value = 0;
    if (!chip_read(job->chip, reg, &value, error))
        return false;
    job_put_number(job, key, value);
    register_text_line(job->text, reg, value);
    return true;
}

bool job_do(struct job *job, const struct step *step, struct error *error)
{
    job_put_number(job, "sa", step->place);
    if (step->given > 1) {
        job_put_number(job, "do", step->value);
        return chip_write(job->chip, word_of(MKY36_DO, step), NULL, step->value, step->force, error);
    }
    if (!show_pins(job, word_of(MKY36_DO, step), "do", error))
        return false;
    job_say(job, "\n");
    return true;
}

/* The chip keeps a silent satellite's last inputs, so reading them proves nothing. */
bool job_di(struct job *job, const struct step *step, struct error *error)
{
    uint64_t scr = 0;
    uint64_t control = 0;
    job_put_number(job, "sa", step->place);
    if (!chip_read(job->chip, chip_register_at(job->kind, MKY36_SCR), &scr, error) ||
        !chip_read(job->chip, word_of(MKY36_CONTROL, step), &control, error) ||
        !show_pins(job, word_of(MKY36_DI, step), "di", error))
        return false;
    const uint32_t run = chip_get(control, MKY36_CW_NR);
    const uint32_t command = chip_get(control, MKY36_CW_CMD);
    const bool scanned = step->place <= chip_get(scr, MKY36_SCR_FS);
    job_put_number(job, "nonresponse", run);
    job_put(job, "scanned", json_boolean(scanned));
    job_put(job, "dreq", json_boolean(control & MKY36_CW_DREQ));
    if (run > 0)
        job_say(job, "  (stale: %u%s nonresponse%s in a row)", run, run == HLS_LONGEST_RUN ? " or more" : "",
                run == 1 ? "" : "s");
    else if (!scanned)
        job_say(job, "  (as last stored: it is not being scanned now)");
    else if (hls_area(command) != 0 && !(control & MKY36_CW_ARF))
        job_say(job, "  (stale: command %u is set)", command);
    job_say(job, "%s\n", control & MKY36_CW_DREQ ? "  DREQ" : "");
    return true;
}

bool job_send_command(struct job *job, const struct step *step, struct error *error)
{
    const struct chip_register *const reg = word_of(MKY36_CONTROL, step);
    uint64_t control = 0;
    job_put_number(job, "sa", step->place);
    job_put_number(job, "code", step->value);
    return chip_read(job->chip, reg, &control, error) &&
           chip_write(job->chip, reg, NULL,
                      (control & ~(uint64_t)(MKY36_CW_CMD | MKY36_CW_ACF | MKY36_CW_ARF)) | step->value,
                      step->force, error);
}

bool job_counters(struct job *job, const struct step *step, struct error *error)
{
    const char *stale = NULL;
    uint64_t values[HLS_AREAS] = {0};
    job_put_number(job, "sa", step->place);
    if (!hls_chip_fetch_counters(job->chip, (uint32_t)step->place, step->force, &stale, error))
        return false;
    for (uint32_t area = 1; area < HLS_AREAS; area++)
        if (!chip_read(job->chip, chip_word_at(mky36_response_word(area, (uint32_t)step->place)),
                       &values[area], error))
            return false;
    json_t *const counters = json_array();
    job_put(job, "counters", counters);
    job_put_number(job, "c7", values[HLS_AREAS - 1]);
    job_put(job, "fresh", json_boolean(stale == NULL));
    job_say(job, "SA %" PRIu64 ":", step->place);
    for (uint32_t area = 1; area < HLS_AREAS - 1; area++) {
        json_array_append_new(counters, json_integer((json_int_t)values[area]));
        job_say(job, " C%u %" PRIu64 " ", area, values[area]);
    }
    job_say(job, " C7 0x%04" PRIX64 "\n", values[HLS_AREAS - 1]);
    if (stale != NULL)
        job_say(job, "  (as last stored: %s)\n", stale);
    return true;
}
