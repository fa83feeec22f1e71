#include "ui/cli/command.h"

#include <glib.h>

#define COMMAND_ROW(name) &command_##name,
const struct command *const command_table[] = {COMMANDS(COMMAND_ROW) NULL};

const struct command *command_find(const char *name)
{
    for (size_t i = 0; command_table[i] != NULL; i++)
        if (g_ascii_strcasecmp(name, command_table[i]->name) == 0)
            return command_table[i];
    return NULL;
}

const struct option_row *command_next_option(const struct command *command, struct command_cursor *cursor)
{
    for (; cursor->group < COMMAND_MAX_GROUPS; cursor->group++, cursor->row = 0) {
        const struct option_row *const rows = command->groups[cursor->group].rows;
        if (rows != NULL && rows[cursor->row].name != NULL)
            return &rows[cursor->row++];
    }
    return NULL;
}
