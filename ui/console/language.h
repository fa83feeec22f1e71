/* The table of commands, from which parsing, help and completion derive, and a command once it is checked. */
#ifndef CONSOLE_LANGUAGE_H
#define CONSOLE_LANGUAGE_H

#include "decoders/base/bus.h"
#include "ui/console/console.h"
#include "ui/console/lexer.h"

#define LANGUAGE_MAX_OPERANDS 4
#define LANGUAGE_MAX_DEPTH 16 /* of repeats */

enum operand {
    OPERAND_NONE,
    OPERAND_REGISTER,
    OPERAND_WRITABLE,
    OPERAND_COMPARISON,
    OPERAND_VALUE, /* for the register before it */
    OPERAND_LIMIT,
    OPERAND_TIME,
    OPERAND_ADDRESS,
    OPERAND_SIZE,
    OPERAND_BYTES,
    OPERAND_BLOCKS,
    OPERAND_PINS,
    OPERAND_SA,
    OPERAND_SA_OR_ALL,
    OPERAND_OWN,
    OPERAND_FS,
    OPERAND_SCAN,
    OPERAND_SATELLITE,
    OPERAND_OUTPUTS,
    OPERAND_CODE,
    OPERAND_MESSAGE,
    OPERAND_CLEAR,
    OPERAND_COUNT,
    OPERAND_TEXT,
    OPERAND_TOPIC,
    OPERANDS
};

/* The outcomes that satisfy a comparison. */
enum outcome {
    OUTCOME_LESS = 1,
    OUTCOME_EQUAL = 2,
    OUTCOME_GREATER = 4,
    OUTCOME_SHARED_BIT = 8,
};

enum flow {
    FLOW_NEXT,
    FLOW_REPEAT,
    FLOW_END,
    FLOW_QUIT
};

struct step {
    const struct verb *verb;
    uint32_t line, column;
    char *text;     /* as it was written */
    uint32_t given; /* operands */
    bool force;
    bool all, clear, once;
    const struct chip_register *reg;
    const struct chip_field *field;
    uint32_t reg_column;
    uint32_t outcomes;
    uint64_t value;
    uint64_t place; /* an address, an SA or an FS */
    uint64_t count; /* of bytes, blocks or rounds */
    int64_t time_ns;
    GString *bytes;   /* or text; NULL if there are none */
    uint32_t partner; /* the index of a repeat's end, and of an end's repeat */
};

struct console_script {
    char *name; /* NULL for typed lines, whose messages need no place */
    GArray *steps;
};

struct dialect {
    enum bus bus;
    const char *chips; /* completes "this command is for" */
    const char *prompt, *joined_prompt;
    const char *force_help;
};

extern const struct dialect dialect_cunet, dialect_hls;
const struct dialect *dialect_of(enum chip_kind chip);

struct job;

struct verb {
    const char *name; /* one word or two */
    const char *usage;
    const char *summary;
    bool (*run)(struct job *job, const struct step *step, struct error *error);
    uint32_t required;
    enum operand operands[LANGUAGE_MAX_OPERANDS + 1];
    enum flow flow;
    const struct dialect *only; /* NULL for a command of every bus */
    const char *reg;            /* the register that it needs, or NULL */
    const char *details;        /* lines for its help, or NULL */
};

/* Ends with a row of zeros. */
extern const struct verb language_verbs[];

/* The command that `count` words begin with, in any case, and how many of them name it. NULL for none. */
const struct verb *language_find(const struct word *words, size_t count, size_t *used);
/* CHIP_KINDS stands for any chip. */
bool language_suits(const struct verb *verb, enum chip_kind chip);
/* Chips share some names. This is the first register of that name that has `field`, which may be NULL. */
const struct chip_register *language_register(enum chip_kind chip, const char *name, const char *field);
bool language_is(const struct word *word, const char *keyword);
/* The words that can stand for, or before, an operand. The list ends with NULL. */
const char *const *language_keywords(enum operand operand);

/* Appends help on a command or a register, or for "" the list of commands. False if there is no such topic.
 */
bool language_help(GString *out, enum chip_kind chip, const char *topic);

/* `name` is NULL for typed lines. Sets `open` if the only fault is a block that lacks its end. */
struct console_script *script_parse(const char *name, const char *given, bool *open, struct error *error);
/* Puts the place in front of the message. Returns false. */
bool script_blame(const struct console_script *script, uint32_t line, uint32_t column, struct error *error);

/* Reads a command's operands, and checks all that can be checked without a chip. */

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
