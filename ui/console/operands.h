/* Reads a command's operands, and checks all that can be checked without a chip. */
#ifndef CONSOLE_OPERANDS_H
#define CONSOLE_OPERANDS_H

#include "ui/console/language.h"

/* The words of one command. */
struct operands {
    const char *line;
    const char *folder; /* of @FILE */
    const struct word *next, *end;
    size_t fault; /* the byte of the line to blame for an error */
};

/* Fills the step by its verb's row. Words may be left over. */
bool operands_take(struct operands *operands, struct step *step, struct error *error);

/* Adds "; write it as: ..." to the error. Returns false. */
bool operands_show_usage(const struct verb *verb, struct error *error);

/* Adds the nearest of the commands, or of the registers, to the error. Returns false. */
bool operands_suggest(const char *typed, bool commands, bool registers, struct error *error);

#endif
