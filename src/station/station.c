/* Opening and closing a station, its hooks, and waiting. */
#include "src/station/core.h"

#include <glib.h>
#include <stdarg.h>

/* A care counter can gain one a cycle, so about 50 in this time on the fastest network. */
#define STEP_NS (5 * STATION_MS)

struct station *station_open(const struct station_options *options, struct error *error)
{
    struct port *port = port_open(options->name, &(struct port_options){.tapped = options->tapped}, error);
    if (!port)
        return NULL;
    struct station *station = g_new0(struct station, 1);
    station->port = port;
    station->hooks = options->hooks;
    station->dry_run = options->dry_run;
    station->stay = options->stay;
    station->restarts = port->restarts;
    return station;
}

static bool put_back(struct station *station, struct error *error)
{
    const struct station_borrowed *borrowed = &station->borrowed;
    if (!station->started && !borrowed->gmm && !borrowed->alarm && !borrowed->setup)
        return true;
    if (station_is_center(station))
        return station->stay || station_put(station, MKY36_SCR, 0, error);
    /* Stopping comes first, and needs no read to succeed. */
    if (station->started && !station->stay && !station_stop(station, error))
        return false;
    if (!station_refresh(station, error))
        return false;
    if (!station_return_alarm(station, error))
        return false;
    if (station_running(station))
        return true;
    if (borrowed->setup)
        return station_return_setup(station, error);
    return !borrowed->gmm || station_put_quietly(station, REG_SCR, 0, error);
}

bool station_close(struct station *station, struct error *error)
{
    if (!station)
        return true;
    station->hooks.idle = NULL; /* leaving cannot be cancelled */
    const bool ok = put_back(station, error);
    if (!ok && station->started && !station->stay && !station->dry_run)
        error_append(error, station_is_center(station)
                                ? "; could not stop the scan, so it may still be driving the outputs"
                                : "; could not leave, so the chip may still be transmitting");
    station->port->operations->close(station->port);
    g_free(station);
    return ok;
}

struct port *station_port(const struct station *station)
{
    return station->port;
}

int64_t station_now_ns(const struct station *station)
{
    return station->port->operations->now_ns(station->port);
}

struct station_hooks station_set_hooks(struct station *station, const struct station_hooks *hooks)
{
    const struct station_hooks before = station->hooks;
    station->hooks = *hooks;
    return before;
}

bool station_joined(const struct station *station)
{
    return station->started;
}

void station_notice(struct station *station, const char *format, ...)
{
    if (!station->hooks.notice)
        return;
    va_list arguments;
    va_start(arguments, format);
    char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    station->hooks.notice(station->hooks.context, message);
    g_free(message);
}

void station_emit(struct station *station, struct event event)
{
    event.time_ns = station_now_ns(station);
    event.frame = -1;
    event.fs = station->state.fs;
    if (station->hooks.event && !station->dry_run)
        station->hooks.event(station->hooks.context, &event);
}

bool station_sleep(struct station *station, int64_t ns, struct error *error)
{
    const int64_t start_ns = station_now_ns(station);
    int64_t left_ns = ns;
    do {
        if (left_ns > 0)
            station->port->operations->wait(station->port, MIN(left_ns, STEP_NS));
        if (!station_refresh(station, error))
            return false;
        if (station->hooks.idle && !station->hooks.idle(station->hooks.context))
            return error_set(error, ERROR_CHECK, "cancelled");
        left_ns = ns - (station_now_ns(station) - start_ns);
    } while (left_ns > 0);
    return true;
}

bool station_await(struct station *station, uint16_t address, uint16_t mask, uint16_t value, int64_t limit_ns,
                   uint16_t *last, struct error *error)
{
    const int64_t start_ns = station_now_ns(station);
    for (;;) {
        /* Judged before the read, so that a slow hook cannot make a finished operation look late. */
        const bool over = station_now_ns(station) - start_ns >= limit_ns || !station_running(station);
        if (!station_get(station, address, last, error))
            return false;
        if ((*last & mask) == value || over)
            return true;
        if (!station_sleep(station, station_cycles_ns(station, 1), error))
            return false;
    }
}
