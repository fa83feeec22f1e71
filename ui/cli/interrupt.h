/* Ctrl-C, SIGTERM and a hang-up ask the running command to finish, so that its results are still written. */
#ifndef CLI_INTERRUPT_H
#define CLI_INTERRUPT_H

#include <stdbool.h>

/* A further signal, some seconds after the first, kills a program that is stuck in a read or a write. */
void interrupt_catch(void);

bool interrupt_requested(void);

/* SIGUSR1 asks for an interim report. It is caught from the program's start, so that it never kills. */
void interrupt_catch_report(void);
/* True once for each time that it came. */
bool interrupt_take_report(void);

#endif
