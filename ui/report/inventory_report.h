/* What a capture holds, as text and as JSON. */
#ifndef REPORT_INVENTORY_REPORT_H
#define REPORT_INVENTORY_REPORT_H

#include "src/frontend/inventory.h"

#include <jansson.h>

/* `whole` says that the source was read to its end. */
GString *inventory_text(const struct inventory *inventory, bool whole);
json_t *inventory_json(const struct inventory *inventory, bool whole);

#endif
