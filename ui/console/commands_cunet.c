/* The commands that act on a CUnet. The guards are in src/station. */
#include "decoders/base/units.h"
#include "ui/console/job.h"

#include <inttypes.h>

/* A dry run shows its writes instead. */
static bool say_done(struct job *job, const char *what, uint64_t number)
{
    if (!job->options->dry_run)
        job_say(job, "%s %" PRIu64 "\n", what, number);
    return true;
}

bool job_join(struct job *job, const struct step *step, struct error *error)
{
    const uint32_t own = (uint32_t)MAX(step->count, 1);
    job_put_number(job, "sa", step->place);
    job_put_number(job, "own", own);
    return cunet_chip_join(job->chip, (uint32_t)step->place, own, step->force, error) &&
           say_done(job, "joined as SA", step->place);
}

bool job_leave(struct job *job, const struct step *step, struct error *error)
{
    return cunet_chip_leave(job->chip, step->force, error);
}

/* `answer` is NULL if there was none. */
static bool ask(struct job *job, uint32_t sa, json_t **answer, struct error *error)
{
    bool answered = false;
    uint32_t type = 0;
    *answer = NULL;
    if (!cunet_chip_query(job->chip, sa, &answered, &type, error))
        return false;
    if (answered && !job->options->dry_run) {
        job_say(job, "SA %2u: %s (type %u)\n", sa, chip_type_name(type), type);
        *answer = json_pack("{si si ss}", "sa", (int)sa, "type", (int)type, "meaning", chip_type_name(type));
    }
    return true;
}

static bool query_all(struct job *job, struct error *error)
{
    uint64_t fs = 0;
    if (!chip_read(job->chip, chip_register_at(job->kind, REG_FSR), &fs, error))
        return false;
    json_t *const stations = json_array();
    job_put(job, "stations", stations);
    for (uint32_t sa = 0; sa <= chip_get(fs, FSR_FS); sa++) {
        json_t *answer = NULL;
        if (!ask(job, sa, &answer, error))
            return false;
        if (answer != NULL)
            json_array_append_new(stations, answer);
    }
    return say_done(job, "addresses that answered:", json_array_size(stations));
}

bool job_query(struct job *job, const struct step *step, struct error *error)
{
    if (step->all)
        return query_all(job, error);
    json_t *answer = NULL;
    job_put_number(job, "sa", step->place);
    if (!ask(job, (uint32_t)step->place, &answer, error))
        return false;
    if (answer != NULL)
        json_object_update_new(job->values, answer);
    return answer != NULL || job->options->dry_run ||
           error_set(error, ERROR_CHECK, "SA %" PRIu64 " gave no answer; 'query all' lists those that do",
                     step->place);
}

bool job_ping(struct job *job, const struct step *step, struct error *error)
{
    job_put_number(job, "sa", step->place);
    return cunet_chip_ping(job->chip, (uint32_t)step->place, error) &&
           say_done(job, "sent PING to SA", step->place);
}

bool job_resize(struct job *job, const struct step *step, struct error *error)
{
    job_put_number(job, "fs", step->place);
    return cunet_chip_resize(job->chip, (uint32_t)step->place, step->force, error) &&
           say_done(job, "resized to FS", step->place);
}

bool job_mail_send(struct job *job, const struct step *step, struct error *error)
{
    struct cunet_mail mail = {0};
    const uint32_t size = (uint32_t)step->bytes->len;
    job_put_number(job, "dst", step->place);
    job_put_number(job, "bytes", size);
    if (!cunet_chip_mail_send(job->chip, (uint32_t)step->place, (const uint8_t *)step->bytes->str, size,
                              &mail, error))
        return false;
    if (job->options->dry_run)
        return true;
    job_say(job, "mail to SA %" PRIu64 ": ok, %u byte%s in %u cycles\n", step->place, size,
            size == 1 ? "" : "s", mail.cycles);
    job_put_number(job, "cycles", mail.cycles);
    return true;
}

bool job_mail_receive(struct job *job, const struct step *step, struct error *error)
{
    struct cunet_mail mail;
    bool found = false;
    const int64_t wait_ns = job->held_back ? 0 : step->time_ns;
    if (!cunet_chip_mail_receive(job->chip, wait_ns, &mail, &found, error))
        return false;
    job_put(job, "found", json_boolean(found));
    if (!found && wait_ns > 0)
        return error_set(error, ERROR_CHECK, "no mail came within %s", units_duration((double)wait_ns).text);
    if (!found) {
        job_say(job, "no mail\n");
        return true;
    }
    const uint32_t size = MIN(mail.blocks * CUNET_BLOCK_BYTES, CUNET_MAIL_BYTES);
    uint32_t length = size; /* without the zeros that fill the last block */
    while (length > 0 && mail.data[length - 1] == 0)
        length--;
    g_autofree char *text = job_printable(mail.data, length);
    g_autofree char *hex = job_hex(mail.data, size);
    job_say(job, "mail from SA %u, %u bytes: \"%s\"\n  %s\n", mail.src, size, text, hex);
    job_put_number(job, "src", mail.src);
    job_put_number(job, "bytes", size);
    job_put(job, "text", json_string(text));
    job_put_data(job->values, mail.data, size);
    return true;
}
