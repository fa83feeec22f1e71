/* Opening and closing a station, its hooks, and waiting. */
#include "src/station/common/core.h"

#include <glib.h>
#include <stdarg.h>

/* A care counter can gain one a cycle, so about 50 in this time on the fastest network. */
#define STEP_NS (5 * CHIP_MS)

struct chip *chip_open(const struct chip_options *options, struct error *error)
{
    struct port *port = port_open(options->name, &(struct port_options){.tapped = options->tapped}, error);
    if (!port)
        return NULL;
    struct chip *chip = g_new0(struct chip, 1);
    chip->port = port;
    chip->hooks = options->hooks;
    chip->dry_run = options->dry_run;
    chip->stay = options->stay;
    chip->restarts = port->restarts;
    return chip;
}

static bool put_back(struct chip *chip, struct error *error)
{
    const struct chip_borrowed *borrowed = &chip->borrowed;
    if (!chip->started && !borrowed->gmm && !borrowed->alarm && !borrowed->setup)
        return true;
    if (chip_is_center(chip))
        return chip->stay || chip_write_word(chip, MKY36_SCR, 0, error);
    /* Stopping comes first, and needs no read to succeed. */
    if (chip->started && !chip->stay && !cunet_chip_stop(chip, error))
        return false;
    if (!chip_refresh(chip, error))
        return false;
    if (!cunet_chip_return_alarm(chip, error))
        return false;
    if (chip_running(chip))
        return true;
    if (borrowed->setup)
        return cunet_chip_return_setup(chip, error);
    return !borrowed->gmm || chip_write_quietly(chip, REG_SCR, 0, error);
}

bool chip_close(struct chip *chip, struct error *error)
{
    if (!chip)
        return true;
    chip->hooks.idle = NULL; /* leaving cannot be cancelled */
    const bool ok = put_back(chip, error);
    if (!ok && chip->started && !chip->stay && !chip->dry_run)
        error_append(error, chip_is_center(chip)
                                ? "; could not stop the scan, so it may still be driving the outputs"
                                : "; could not leave, so the chip may still be transmitting");
    chip->port->operations->close(chip->port);
    g_free(chip);
    return ok;
}

struct port *chip_port(const struct chip *chip)
{
    return chip->port;
}

int64_t chip_now_ns(const struct chip *chip)
{
    return chip->port->operations->now_ns(chip->port);
}

struct chip_hooks chip_set_hooks(struct chip *chip, const struct chip_hooks *hooks)
{
    const struct chip_hooks before = chip->hooks;
    chip->hooks = *hooks;
    return before;
}

bool chip_joined(const struct chip *chip)
{
    return chip->started;
}

void chip_notice(struct chip *chip, const char *format, ...)
{
    if (!chip->hooks.notice)
        return;
    va_list arguments;
    va_start(arguments, format);
    char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    chip->hooks.notice(chip->hooks.context, message);
    g_free(message);
}

void chip_emit(struct chip *chip, struct event event)
{
    event.time_ns = chip_now_ns(chip);
    event.frame = -1;
    event.fs = chip->state.fs;
    if (chip->hooks.event && !chip->dry_run)
        chip->hooks.event(chip->hooks.context, &event);
}

bool chip_sleep(struct chip *chip, int64_t ns, struct error *error)
{
    const int64_t start_ns = chip_now_ns(chip);
    int64_t left_ns = ns;
    do {
        if (left_ns > 0)
            chip->port->operations->wait(chip->port, MIN(left_ns, STEP_NS));
        if (!chip_refresh(chip, error))
            return false;
        if (chip->hooks.idle && !chip->hooks.idle(chip->hooks.context))
            return error_set(error, ERROR_CHECK, "cancelled");
        left_ns = ns - (chip_now_ns(chip) - start_ns);
    } while (left_ns > 0);
    return true;
}

bool chip_await(struct chip *chip, uint16_t address, uint16_t mask, uint16_t value, int64_t limit_ns,
                uint16_t *last, struct error *error)
{
    const int64_t start_ns = chip_now_ns(chip);
    for (;;) {
        /* Judged before the read, so that a slow hook cannot make a finished operation look late. */
        const bool over = chip_now_ns(chip) - start_ns >= limit_ns || !chip_running(chip);
        if (!chip_read_word(chip, address, last, error))
            return false;
        if ((*last & mask) == value || over)
            return true;
        if (!chip_sleep(chip, chip_cycles_ns(chip, 1), error))
            return false;
    }
}
