/* The commands on memory and pins: peek, poke, gm and gpio. */
#include "ui/console/job.h"

#define ROW_BYTES 16

static void say_row(struct job *job, const uint8_t *bytes, size_t size, int columns)
{
    g_autofree char *hex = job_hex(bytes, size);
    g_autofree char *text = job_printable(bytes, size);
    job_say(job, "%-*s  |%s|\n", 3 * columns - 1, hex, text);
}

bool job_peek(struct job *job, const struct step *step, struct error *error)
{
    uint8_t bytes[CHIP_MEMORY_BYTES];
    const uint16_t size = (uint16_t)MAX(step->count, 1);
    job_put_number(job, "address", step->place);
    if (!chip_peek(job->chip, (uint16_t)step->place, bytes, size, step->force, error))
        return false;
    job_put_data(job->values, bytes, size);
    for (uint32_t at = 0; at < size; at += ROW_BYTES) {
        job_say(job, "0x%03X: ", (uint32_t)step->place + at);
        say_row(job, bytes + at, MIN(size - at, ROW_BYTES), MIN(size, ROW_BYTES));
    }
    return true;
}

bool job_poke(struct job *job, const struct step *step, struct error *error)
{
    const uint8_t *const bytes = (const uint8_t *)step->bytes->str;
    job_put_number(job, "address", step->place);
    job_put_data(job->values, bytes, step->bytes->len);
    return chip_poke(job->chip, (uint16_t)step->place, bytes, (uint16_t)step->bytes->len, step->force, error);
}

bool job_gm(struct job *job, const struct step *step, struct error *error)
{
    const uint32_t sa = (uint32_t)step->place;
    job_put_number(job, "sa", sa);
    if (step->bytes != NULL) {
        const uint8_t *const given = (const uint8_t *)step->bytes->str;
        job_put_data(job->values, given, step->bytes->len);
        return cunet_chip_gm_write(job->chip, sa, (uint32_t)step->bytes->len / CUNET_BLOCK_BYTES, given,
                                   error);
    }
    uint8_t bytes[CUNET_GM_BYTES];
    const uint32_t count = step->given > 0 ? 1 : CUNET_STATIONS;
    if (!cunet_chip_gm_read(job->chip, sa, count, bytes, error))
        return false;
    job_put_data(job->values, bytes, count * CUNET_BLOCK_BYTES);
    for (uint32_t i = 0; i < count; i++) {
        job_say(job, "SA %2u: ", sa + i);
        say_row(job, bytes + i * CUNET_BLOCK_BYTES, CUNET_BLOCK_BYTES, CUNET_BLOCK_BYTES);
    }
    return true;
}

bool job_gpio(struct job *job, const struct step *step, struct error *error)
{
    if (step->given > 0) {
        job_put_number(job, "do", step->value);
        return chip_write(job->chip, step->reg, NULL, step->value, step->force, error);
    }
    uint8_t inputs[3];
    uint64_t outputs = 0;
    if (!chip_peek(job->chip, REG_DI0, inputs, sizeof inputs, false, error) ||
        !chip_read(job->chip, step->reg, &outputs, error))
        return false;
    job_say(job, "DI0 = 0x%02X  DI1 = 0x%02X  DI2 = 0x%02X  DO = 0x%02X\n", inputs[0], inputs[1], inputs[2],
            (uint32_t)outputs);
    job_put_number(job, "di", chip_load(inputs, sizeof inputs));
    job_put_number(job, "do", outputs);
    return true;
}
