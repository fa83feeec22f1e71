/* Cuts a line of the command language into words. */
#ifndef CONSOLE_LEXER_H
#define CONSOLE_LEXER_H

#include "decoders/base/error.h"

#include <glib.h>
#include <stdint.h>

enum word_kind {
    WORD_PLAIN,
    WORD_QUOTED,    /* `text` lacks the quotes, and its escapes may have made any byte */
    WORD_OPERATOR,  /* a run of = ! < > &, which needs no spaces around it */
    WORD_SEMICOLON, /* ends a command */
};

struct word {
    enum word_kind kind;
    GString *text;
    size_t start, end; /* bytes of the line */
};

/*
 * `line` is UTF-8. Returns an array of struct word, without any comment. On failure it returns NULL, and
 * `fault` is the byte to blame.
 */
GArray *lexer_split(const char *line, size_t *fault, struct error *error);

#endif
