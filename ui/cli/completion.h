/*
 * Answers the shells' completion scripts from the tables of commands and options.
 *
 * `cunetmon --complete WORD...` takes the words up to the cursor; the last may be empty. It prints a line
 * for each word that can stand there, with a tab before any description. A last line of ":files" says that
 * a file's name can too, after the word's last = or : if it has one.
 */
#ifndef CLI_COMPLETION_H
#define CLI_COMPLETION_H

#include "decoders/base/error.h"

#define COMPLETION_OPTION "--complete"

/* `words` ends with NULL. */
bool completion_print(char *const *words, struct error *error);

#endif
