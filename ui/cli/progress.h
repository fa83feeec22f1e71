/* A progress bar on standard error, for work that takes a while. It shows only on a terminal. */
#ifndef CLI_PROGRESS_H
#define CLI_PROGRESS_H

#include <stdint.h>

/*
 * Cheap enough for every step. `fraction` is the source's own, or negative; `limit_ns` is the source's time
 * at which the work ends anyway, or 0. With neither there is no bar.
 */
void progress_update(double fraction, int64_t now_ns, int64_t limit_ns);

/* Wipes the bar, so that other text can take its line. The next update draws it again. */
void progress_clear(void);

/* Results are about to go to standard output. */
void progress_before_results(void);

#endif
