/*
 * A packet layout: where each field stands, as data. The vendor publishes none, so no offset lives in C.
 * docs/layouts.md gives the file format.
 */
#ifndef LAYOUT_LAYOUT_H
#define LAYOUT_LAYOUT_H

#include "decoders/base/bus.h"
#include "decoders/base/error.h"
#include "decoders/layout/crc.h"
#include "decoders/line/config.h"

#include <stddef.h>

#define LAYOUT_FORMAT 2
#define LAYOUT_MAX_FIELDS 48
#define LAYOUT_MAX_START_PULSES 128
#define LAYOUT_MAX_BITS 448
#define LAYOUT_BIT_WORDS (LAYOUT_MAX_BITS / 64 + 1)
#define LAYOUT_NAME_SIZE 64
#define LAYOUT_MAX_PIECES 4 /* of the data */
#define LAYOUT_MAX_LENGTHS 8

/* What a field means to the monitor. A layout may lack any of them. */
enum layout_role {
    ROLE_KIND,
    ROLE_SA,
    ROLE_TYPE,
    ROLE_OP,
    ROLE_ARG,
    ROLE_SEQ,
    ROLE_REPLY0,
    ROLE_REPLY1,
    ROLE_DATA,
    ROLE_STATUS,
    ROLE_CRC,
    ROLE_DIRECTION, /* these three are HLS's */
    ROLE_COMMAND,
    ROLE_DREQ,
    ROLE_COUNT,
    ROLE_UNKNOWN = ROLE_COUNT,
};

/* The meanings of the coded fields. A layout says which number on the wire stands for each. */
enum packet_kind {
    KIND_DATA,
    KIND_CALL,
    KIND_BREAK,
    KIND_MAIL_REQ,
    KIND_MAIL_BLOCK,
    KIND_MAIL_EOT
};
enum packet_type {
    TYPE_MEM,
    TYPE_MEM_LONG,
    TYPE_IO,
    TYPE_IO_LONG,
    TYPE_OWNED
};
enum packet_op {
    OP_NONE,
    OP_PING,
    OP_RESIZE
};
enum packet_reply {
    REPLY_NONE,
    REPLY_ACK,
    REPLY_NAK
};
enum packet_direction {
    DIRECTION_COMMAND,
    DIRECTION_RESPONSE,
    DIRECTIONS
};
#define LAYOUT_MAX_CODES 6
#define CODE_OTHER 255 /* a number that the layout does not name */

/*
 * Two roles may have more than one field. A second ROLE_SA is a copy, with its own order and sense. Further
 * ROLE_DATA fields are pieces: they are joined in wire order, and the first has the order of the whole.
 */
struct layout_field {
    char name[LAYOUT_NAME_SIZE];
    enum layout_role role;
    uint16_t offset;   /* in bits after the start pattern, not counting a receive status before it */
    uint16_t width;    /* 0 for a receive status of FS + 1 bits */
    bool after_status; /* so FS + 1 is added to its offset */
    bool lsb_first;    /* of each byte in the data; in the status, SA 0 first */
    bool last_byte_first;
    bool swap16, swap32; /* in CUnet's data: the bytes of each such word come in the opposite order */
    bool inverted;
    uint8_t code_count;              /* 0 for a plain number */
    int32_t codes[LAYOUT_MAX_CODES]; /* by meaning; -1 where the layout gives none */
};

/* The order in which the covered bits enter the CRC. */
enum layout_crc_input {
    CRC_INPUT_WIRE,
    CRC_INPUT_REVERSED,
    CRC_INPUT_BYTES_MIRRORED
};

/* How packets of another length differ from the usual ones. All zeros is no difference. */
struct layout_length {
    char name[LAYOUT_NAME_SIZE];
    /* By field: how many more bits it has. Unknown fields and data may change; others but the CRC may go. */
    int16_t extra[LAYOUT_MAX_FIELDS];
    bool no_status; /* leaves out a status of FS + 1 bits */
};

struct layout {
    char name[LAYOUT_NAME_SIZE];
    enum bus bus;
    uint64_t start[LAYOUT_MAX_START_PULSES / 64]; /* as pulses, which may break the line code */
    uint32_t start_pulses;
    bool start_is_clean; /* it passes the RZ test */
    /* If given, any number of pulses at this level may precede the start pattern. */
    enum line_idle start_idle;
    uint32_t only_fs; /* the one FS that it holds for, or 0 for all */
    /*
     * With no status field: the FS at which the widths were seen, or 0. At another FS, packets may keep their
     * length, or an unknown field may hold the status and so follow FS.
     */
    uint32_t seen_fs;
    uint32_t guessed;    /* a bit for each role that is a guess; for the data, its order is not settled */
    uint32_t fixed_bits; /* after the start pattern, without a status of FS + 1 bits */
    uint32_t field_count;
    struct layout_field fields[LAYOUT_MAX_FIELDS]; /* in wire order */
    int8_t by_role[ROLE_COUNT];                    /* its first index in `fields`, or -1 */
    struct crc crc;
    uint32_t crc_first, crc_last; /* the fields that it covers, less its own */
    enum layout_crc_input crc_input;
    uint32_t length_count;
    struct layout_length lengths[LAYOUT_MAX_LENGTHS];
};

/*
 * To build a layout in code: layout_init(), layout_set_start(), layout_add_field() in wire order, and then
 * crc_init() on `crc`, with `crc_first`, `crc_last` and `crc_input`.
 */
void layout_init(struct layout *layout, enum bus bus, const char *name);
void layout_set_start(struct layout *layout, const uint64_t pulses[LAYOUT_MAX_START_PULSES / 64],
                      uint32_t count);
/* Sets the copy's offset, and its name if it has none. Returns it, or NULL if the layout is full. */
struct layout_field *layout_add_field(struct layout *layout, const struct layout_field *field);

/*
 * The orders that the data may have, as numbers from 0 with the commonest first. The second half are the
 * first half inverted. There are none without a data field.
 */
#define LAYOUT_MAX_ORDERS 32
#define LAYOUT_ORDER_TEXT_SIZE 64
uint32_t layout_order_count(const struct layout *layout);
uint32_t layout_order(const struct layout *layout); /* the one that it has */
void layout_set_order(struct layout *layout, uint32_t order);
/* The same for a field by itself, of which only the order and sense are set. */
void layout_field_set_order(struct layout_field *field, enum bus bus, uint32_t order);
/* A field's order as a file gives it, such as "msb-first swap-16". Returns `text`. */
const char *layout_order_text(const struct layout_field *field, char text[LAYOUT_ORDER_TEXT_SIZE]);

/* Comments for a file, each as whole lines that begin with '#', or NULL. */
struct layout_notes {
    const char *head, *start, *after_fields;
    const char *roles[ROLE_COUNT];
};

/*
 * Writes the file's text, in the oldest format that can hold it. `notes` may be NULL. As snprintf() does, it
 * returns the length that the whole text needs.
 */
size_t layout_write(const struct layout *layout, const struct layout_notes *notes, char *text, size_t size);

/* `name` is the file's, for messages. */
bool layout_parse(struct layout *layout, const char *name, const char *text, struct error *error);

/* This project's own layout, not the vendor's: data/layouts/reference.layout, built in. */
void layout_reference(struct layout *layout);
/* Likewise, from data/layouts/reference-hls.layout. */
void layout_reference_hls(struct layout *layout);

/* What a file calls a role, and each order of a CRC's input; the list ends with NULL. */
const char *layout_role_name(enum layout_role role);
extern const char *const layout_crc_inputs[];
/* Likewise for a coded field's meaning, which is below LAYOUT_MAX_CODES. */
const char *layout_code_name(enum layout_role role, uint32_t meaning);

/* `layout` may be NULL, which has no field. */
static inline bool layout_has(const struct layout *layout, enum layout_role role)
{
    return layout != NULL && layout->by_role[role] >= 0;
}

static inline uint32_t layout_field_offset(const struct layout_field *field, uint32_t fs)
{
    return field->offset + (field->after_status ? fs + 1 : 0);
}

static inline uint32_t layout_field_width(const struct layout_field *field, uint32_t fs)
{
    return field->width != 0 ? field->width : fs + 1;
}

static inline bool layout_is_guess(const struct layout *layout, enum layout_role role)
{
    return layout_has(layout, role) && (layout->guessed >> role & 1) != 0;
}

/* The [packet] section of that name, or NULL. */
const struct layout_length *layout_find_length(const struct layout *layout, const char *name);

/* Where the fields stand in one packet. */
struct layout_plan {
    uint16_t at[LAYOUT_MAX_FIELDS + 1]; /* each field's first bit, and then the packet's length */
    uint16_t absent;                    /* a bit for each role that it lacks, or whose place is not known */
};

/* `length` is NULL for the usual one. `fs` may be 0 where the length does not tell it. */
void layout_plan(const struct layout *layout, const struct layout_length *length, uint32_t fs,
                 struct layout_plan *plan);
/*
 * For a length that the layout does not list. The fields up to the address keep their distance from the
 * start, and those from the CRC on keep theirs from the end. Fails if there is no CRC, or too little room.
 */
bool layout_plan_unlisted(const struct layout *layout, uint32_t bits, struct layout_plan *plan);

/* A packet's length after the start pattern. */
uint32_t layout_length_bits(const struct layout *layout, const struct layout_length *length, uint32_t fs);
/* The FS of a packet with so many bits, 0 where the layout cannot tell, or -1 if no FS gives that many. */
int32_t layout_length_fs(const struct layout *layout, const struct layout_length *length, uint32_t bits);

static inline uint32_t layout_bits(const struct layout *layout, uint32_t fs)
{
    return layout_length_bits(layout, NULL, fs);
}

static inline int32_t layout_fs_of(const struct layout *layout, uint32_t bits)
{
    return layout_length_fs(layout, NULL, bits);
}

/* Whether it has a status of FS + 1 bits. */
static inline bool layout_follows_fs(const struct layout *layout)
{
    return layout_has(layout, ROLE_STATUS) && layout->fields[layout->by_role[ROLE_STATUS]].width == 0;
}

#endif
