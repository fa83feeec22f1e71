/* The words for the lower floors' enums, which options and reports share. Each list ends with NULL. */
#ifndef REPORT_NAMES_H
#define REPORT_NAMES_H

#include "decoders/base/event.h"
#include "decoders/base/units.h"
#include "decoders/layout/layout.h"

#define NAMES_REFERENCE_NOTE "this project's own, not the vendor's"

extern const char *const names_duplex[];
extern const char *const names_idle[];     /* by enum line_idle */
extern const char *const names_polarity[]; /* by enum line_polarity */
extern const char *const names_numbering[];

/* As 2026-01-31T23:59:59.123456Z. */
struct units_text names_wall_time(int64_t unix_ns);

/* Whoever names this layout to a person adds NAMES_REFERENCE_NOTE. `layout` may be NULL. */
bool names_is_reference(const struct layout *layout);

#endif
