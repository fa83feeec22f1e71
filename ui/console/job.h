/* What a running command works with, and the commands themselves. Each gives both text and values. */
#ifndef CONSOLE_JOB_H
#define CONSOLE_JOB_H

#include "ui/console/language.h"

#include <jansson.h>

struct job {
    struct chip *chip;
    enum chip_kind kind;
    const struct console_options *options;
    bool held_back; /* a dry run has left out a write, so the chip is not as the script expects */
    GString *text;  /* whole lines */
    json_t *values;
};

void job_say(struct job *job, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* Takes over `value`. */
void job_put(struct job *job, const char *key, json_t *value);
void job_put_number(struct job *job, const char *key, uint64_t number);
/* As `data`, in hex and address order. */
void job_put_data(json_t *object, const uint8_t *bytes, size_t size);
/* "01 02 03". Free it with g_free(). */
char *job_hex(const uint8_t *bytes, size_t size);
/* With a dot for each byte that is not printable ASCII. Free it with g_free(). */
char *job_printable(const uint8_t *bytes, size_t size);

typedef bool job_command(struct job *job, const struct step *step, struct error *error);

job_command job_read, job_write, job_regs, job_expect, job_wait;
job_command job_peek, job_poke, job_gm, job_gpio;
job_command job_join, job_leave, job_query, job_ping, job_resize, job_care, job_mail_send, job_mail_receive;
job_command job_scan, job_do, job_di, job_send_command, job_counters;
job_command job_sleep, job_echo, job_help;

#endif
