#include "ui/cli/interrupt.h"

#include <signal.h>
#include <stdatomic.h>
#include <time.h>

/* timeout(1) and service managers send a signal twice at once, which is no sign of impatience. */
#define GRACE_S 2

/* A signal handler can reach nothing but a global. */
static atomic_long requested_s;
static atomic_bool report_wanted;

static void on_signal(int number)
{
    const long now_s = (long)time(NULL);
    if (requested_s == 0) {
        requested_s = now_s | (now_s == 0);
    } else if (now_s - requested_s >= GRACE_S) {
        signal(number, SIG_DFL);
        raise(number);
    }
}

void interrupt_catch(void)
{
    const struct sigaction action = {.sa_handler = on_signal};
    struct sigaction hang_up;
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    /* nohup(1) has asked us to outlive the terminal. */
    if (sigaction(SIGHUP, NULL, &hang_up) == 0 && hang_up.sa_handler != SIG_IGN)
        sigaction(SIGHUP, &action, NULL);
}

bool interrupt_requested(void)
{
    return requested_s != 0;
}

static void on_report(int number)
{
    (void)number;
    report_wanted = true;
}

void interrupt_catch_report(void)
{
    sigaction(SIGUSR1, &(struct sigaction){.sa_handler = on_report, .sa_flags = SA_RESTART}, NULL);
}

bool interrupt_take_report(void)
{
    return atomic_exchange(&report_wanted, false);
}
