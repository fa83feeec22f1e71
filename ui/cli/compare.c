/* `cunetmon compare`: whether a site changed between two surveys. */
#include "ui/cli/command.h"
#include "ui/cli/print.h"
#include "ui/report/comparison.h"
#include "ui/report/saved.h"

#include <string.h>

static bool run(void *context, const char *const *operands, struct error *error)
{
    const bool json = *(const bool *)context;
    json_auto_t *before = saved_read(operands[0], error);
    json_auto_t *after = before != NULL ? saved_read(operands[1], error) : NULL;
    if (after == NULL)
        return false;
    if (strcmp(saved_text(before, "bus"), saved_text(after, "bus")) != 0)
        return error_set(error, ERROR_INPUT,
                         "%s is of the bus '%s' and %s of '%s', so they cannot be compared", operands[0],
                         saved_text(before, "bus"), operands[1], saved_text(after, "bus"));
    json_auto_t *comparison = comparison_json(before, after);
    return json ? print_json(json_incref(comparison), error) : print_text(comparison_text(comparison), error);
}

const struct command command_compare = {
    .name = "compare",
    .operands = "BEFORE.json AFTER.json",
    .summary = "tell whether errors changed between two surveys",
    .details =
        "Each file is a summary from 'stats --json'. The two may differ in length. A change is reported "
        "only if it is more than chance.",
    .example = "compare old-cable.json new-cable.json",
    .min_operands = 2,
    .max_operands = 2,
    .settings_size = sizeof(bool),
    .groups = {{json_option, 0}},
    .run = run,
};
