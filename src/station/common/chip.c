/* Closing a chip, its hooks, and the loop that waits and polls. */
#include "src/station/common/core.h"

#include <stdarg.h>

/* A care counter can gain one a cycle, so about 50 in this time on the fastest network. */
#define STEP_NS (5 * CHIP_MS)

bool chip_close(struct chip *chip, struct error *error)
{
    if (!chip)
        return true;
    chip->hooks.idle = NULL; /* leaving cannot be cancelled */
    chip->poll_period_ns = 0;
    const bool ok = chip->operations->restore(chip, error);
    if (!ok && chip->started && !chip->stay && !chip->dry_run)
        error_append(error, "; %s", chip->operations->still_running);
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
    return port_now_ns(chip->port);
}

struct chip_hooks chip_set_hooks(struct chip *chip, const struct chip_hooks *hooks)
{
    const struct chip_hooks before = chip->hooks;
    chip->hooks = *hooks;
    return before;
}

void chip_log_writes(struct chip *chip, struct chip_write_log log)
{
    chip->log = log;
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

void chip_poll_every(struct chip *chip, int64_t period_ns, int64_t rest_ns)
{
    chip->poll_period_ns = period_ns;
    chip->poll_rest_ns = rest_ns;
}

int64_t chip_next_poll_ns(const struct chip *chip)
{
    return chip->poll_period_ns > 0 ? chip->next_poll_ns : INT64_MAX;
}

bool chip_poll(struct chip *chip, struct error *error)
{
    g_assert(!chip->idling);
    const int64_t start_ns = chip_now_ns(chip);
    const bool polled = chip->operations->poll(chip, error);
    chip->next_poll_ns = MAX(start_ns + chip->poll_period_ns, chip_now_ns(chip) + chip->poll_rest_ns);
    return polled;
}

bool chip_idle(struct chip *chip, struct error *error)
{
    g_assert(!chip->idling);
    if (chip_now_ns(chip) >= chip_next_poll_ns(chip) && !chip_poll(chip, error))
        return false;
    chip->idling = true;
    const bool go_on = !chip->hooks.idle || chip->hooks.idle(chip->hooks.context);
    chip->idling = false;
    return go_on || error_set(error, ERROR_CHECK, "cancelled");
}

bool chip_sleep(struct chip *chip, int64_t ns, struct error *error)
{
    const int64_t start_ns = chip_now_ns(chip);
    int64_t left_ns = ns;
    do {
        if (left_ns > 0)
            port_wait(chip->port, MIN(left_ns, STEP_NS));
        if (!chip_refresh(chip, error) || !chip_idle(chip, error))
            return false;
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
