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

#define LAYOUT_FORMAT 1
#define LAYOUT_MAX_FIELDS 48
#define LAYOUT_MAX_START_PULSES 128
#define LAYOUT_MAX_BITS 448
#define LAYOUT_BIT_WORDS (LAYOUT_MAX_BITS / 64 + 1)
#define LAYOUT_NAME_SIZE 64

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

struct layout_field {
    char name[LAYOUT_NAME_SIZE];
    enum layout_role role;
    uint16_t offset;   /* in bits after the start pattern, not counting a receive status before it */
    uint16_t width;    /* 0 for the receive status, which has FS + 1 bits */
    bool after_status; /* so FS + 1 is added to its offset */
    bool lsb_first;    /* of each byte in the data; in the status, SA 0 first */
    bool last_byte_first;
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

struct layout {
    char name[LAYOUT_NAME_SIZE];
    enum bus bus;
    uint64_t start[LAYOUT_MAX_START_PULSES / 64]; /* as pulses, which may break the line code */
    uint32_t start_pulses;
    bool start_is_clean; /* it passes the RZ test */
    /* If given, any number of pulses at this level may precede the start pattern. */
    enum line_idle start_idle;
    uint32_t only_fs;    /* the one FS that it holds for, or 0 for all */
    uint32_t fixed_bits; /* after the start pattern, without the receive status */
    uint32_t field_count;
    struct layout_field fields[LAYOUT_MAX_FIELDS]; /* in wire order */
    int8_t by_role[ROLE_COUNT];                    /* an index into `fields`, or -1 */
    struct crc crc;
    uint32_t crc_first, crc_last; /* the fields that it covers, less its own */
    enum layout_crc_input crc_input;
};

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

/* A packet's length after the start pattern. */
static inline uint32_t layout_bits(const struct layout *layout, uint32_t fs)
{
    return layout->fixed_bits + (layout_has(layout, ROLE_STATUS) ? fs + 1 : 0);
}

/* The FS of a packet with so many bits, 0 where the layout cannot tell, or -1 for a length that it lacks. */
static inline int32_t layout_fs_of(const struct layout *layout, uint32_t bits)
{
    if (!layout_has(layout, ROLE_STATUS))
        return bits == layout->fixed_bits ? (int32_t)layout->only_fs : -1;
    const int32_t fs = (int32_t)bits - (int32_t)layout->fixed_bits - 1;
    return fs >= 1 && fs <= 63 && (layout->only_fs == 0 || fs == (int32_t)layout->only_fs) ? fs : -1;
}

#endif
