/*
 * One line of output as named values, from which both its text and its JSON are made. A full bus gives
 * 28,000 of them a second, so they are formatted here and not by printf or a JSON library.
 */
#ifndef REPORT_RECORD_H
#define REPORT_RECORD_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

#define RECORD_MAX_FIELDS 16
#define RECORD_NOTE_BYTES 768

enum record_type {
    RECORD_UNKNOWN, /* null in JSON, ? in text */
    RECORD_NUMBER,  /* value */
    RECORD_ADDRESS, /* value, below 0x10000; text shows it in hex */
    RECORD_FLAG,    /* value; text shows the name alone, when it is set */
    RECORD_WORD,    /* data: a constant of the program's, which needs no escaping */
    RECORD_SET,     /* value: a mask of stations; an array in JSON, 0,2,4-9 in text */
    RECORD_MASK,    /* value, as 16 hex digits with the highest first */
    RECORD_BLOCK,   /* value, as 8 bytes in hex with the lowest first */
    RECORD_HEX,     /* data: `value` bytes */
    RECORD_TEXT,    /* data: `value` bytes from the bus, quoted, with dots for what is not ASCII */
    RECORD_BITS,    /* data: `value` bits in 64-bit words */
};

struct record_field {
    const char *name;
    enum record_type type;
    uint64_t value;
    const void *data;
};

struct record {
    int64_t time_ns;
    const char *event;
    uint32_t count;
    struct record_field fields[RECORD_MAX_FIELDS];
    char notes[2][RECORD_NOTE_BYTES]; /* room for text that is made for this record */
};

static inline void record_add(struct record *record, const char *name, enum record_type type, uint64_t value,
                              const void *data)
{
    g_assert(record->count < RECORD_MAX_FIELDS);
    record->fields[record->count++] = (struct record_field){name, type, value, data};
}

/* Both append printable ASCII, with no line end. */
void record_append_text(GString *out, const struct record *record);
void record_append_json(GString *out, const struct record *record);

#endif
