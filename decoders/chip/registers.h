/* The chips' registers and memory maps, as tables from which names, fields, help and completion derive. */
#ifndef CHIP_REGISTERS_H
#define CHIP_REGISTERS_H

#include "decoders/base/bus.h"
#include "decoders/chip/addresses.h"
#include "decoders/chip/mky36.h"

#include <stdbool.h>
#include <stddef.h>

/* The chips that can serve as a station. */
enum chip_kind {
    CHIP_MKY44_SPI,
    CHIP_MKY43,
    CHIP_MKY36, /* HLS's center */
    CHIP_KINDS
};

#define CHIP_BIT(kind) (1U << (kind))

/* What a write does to a field. Bits in no field are reserved: they read 0 and ignore writes. */
enum chip_access {
    ACCESS_READ_ONLY,
    ACCESS_READ_WRITE,
    ACCESS_1_CLEARS, /* a 1 in the field's lowest bit clears the field: INT0SR, CCTR, SSR.JD */
    ACCESS_1_STARTS, /* 1 starts something, and the chip clears it at the end: MSCR.SEND, QCR.TQ, QCR.PING */
    ACCESS_0_CLEARS, /* the chip sets it and 0 clears it: MR0CR.RCV */
    ACCESS_ANY_CLEARS, /* any write clears all such fields of the register: MESR */
    ACCESS_ANY_STARTS  /* any write starts something with the value: NFSR, RHCR0, WHCR0 */
};

struct chip_field {
    const char *name;
    uint8_t shift, width;
    enum chip_access access;
    const char *help;
    const char *const *values; /* the names of codes 0, 1 ..., ended by NULL; or NULL for a plain number */
};

enum chip_form {
    FORM_FIELDS,
    FORM_STATIONS, /* bit n stands for SA n, or block n */
    FORM_TEXT,     /* ASCII in address order */
    FORM_BYTES,    /* data in address order */
    FORM_BITS,     /* a satellite's 16 pins */
    FORM_NUMBER
};

struct chip_register {
    const char *name;
    uint16_t address;
    uint8_t size;  /* in bytes: 1, 2, 6 or 8 */
    uint8_t chips; /* CHIP_BIT() of each chip that has it */
    enum chip_form form;
    enum chip_access access; /* of a register without fields; otherwise read-only if all its fields are */
    uint64_t reset;          /* CCR's is chip_code(); an MKY44-SPI takes BCR's SA and BPS from its pins */
    const char *help;
    const struct chip_field *fields; /* from bit 0 up */
    size_t field_count;
};

enum chip_area_kind {
    AREA_GM,
    AREA_MSB,
    AREA_REGISTERS,
    AREA_GPIO,
    AREA_MRB0,
    AREA_MRB1,
    AREA_WORDS, /* a satellite's word in one of the MKY36's areas */
    AREA_RESERVED
};

struct chip_area {
    const char *name;
    enum chip_area_kind kind;
    uint16_t address, size;
};

/* A field of a register's value, by its mask: chip_get(bcr, BCR_OWN). */
static inline uint32_t chip_get(uint64_t value, uint32_t mask)
{
    return (uint32_t)(value & mask) >> __builtin_ctz(mask);
}

/* A number moved into a field's place: chip_put(BCR_SA, 5) | chip_put(BCR_OWN, 2). */
static inline uint16_t chip_put(uint32_t mask, uint32_t number)
{
    return (uint16_t)(number << __builtin_ctz(mask) & mask);
}

/* "MKY44-SPI", and what its CCR reads: "MKY44_v0". */
const char *chip_name(enum chip_kind chip);
enum bus chip_bus(enum chip_kind chip);
const char *chip_code(enum chip_kind chip);

/* The rate for a value of BCR.BPS, or 0 for an external clock. */
uint64_t chip_baud(uint32_t bps);

/* Which CUnet chip has this CCR. The last character, the revision, may be any digit. */
bool chip_identify(const uint8_t code[CHIP_CODE_BYTES], enum chip_kind *chip);

/* In the lookups below, CHIP_KINDS stands for any chip. Each returns NULL if there is none. */

/* The chip's registers in address order: pass NULL for the first. */
const struct chip_register *chip_register_next(enum chip_kind chip, const struct chip_register *previous);
/* The MKY36's areas in address order, each as the pattern of its words. */
const struct chip_register *chip_words_next(enum chip_kind chip, const struct chip_register *previous);
/* A word of those areas, as a register with a name such as Di[3]. The next two lookups find these too. */
const struct chip_register *chip_word_at(uint32_t address);
/* In any letter case. The manual's spellings with O for 0, such as INTOSR, work too. */
const struct chip_register *chip_register_named(enum chip_kind chip, const char *name);
/* The register that holds this byte. */
const struct chip_register *chip_register_at(enum chip_kind chip, uint32_t address);
const struct chip_field *chip_field_named(const struct chip_register *reg, const char *name);

uint64_t chip_field_mask(const struct chip_field *field);
uint64_t chip_field_get(const struct chip_field *field, uint64_t value);
/* The name of a field's code, "reserved" past the known ones, or NULL if the field is a plain number. */
const char *chip_field_value_name(const struct chip_field *field, uint64_t code);
/* The same for QCR.TYP. */
const char *chip_type_name(uint32_t code);
const char *chip_access_name(enum chip_access access);

/* The bits of the register with this kind of access. */
uint64_t chip_register_mask(const struct chip_register *reg, enum chip_access access);

/* What to write to set one field of a register that reads `current`, without setting off any other field. */
uint64_t chip_field_write_value(const struct chip_register *reg, const struct chip_field *field,
                                uint64_t current, uint64_t number);

/* Up to 8 bytes in address order as a value, and back. */
uint64_t chip_load(const uint8_t *bytes, size_t size);
void chip_store(uint8_t *bytes, size_t size, uint64_t value);

/* The memory or the one register that holds this byte. Any other byte is an AREA_RESERVED of its own. */
struct chip_area chip_area_at(enum chip_kind chip, uint32_t address);

/* Whether any of these bytes is reserved, and so must be neither read nor written. */
bool chip_reserved(enum chip_kind chip, uint32_t address, size_t size);

#endif
