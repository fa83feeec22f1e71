#include "decoders/chip/registers.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"

#include <glib.h>
#include <string.h>

static const struct {
    const char *name, *code;
    enum bus bus;
    bool words; /* its RAM holds a word for each satellite, in place of GM and mail */
    bool pins;  /* general-purpose ones, from DI0 on */
} chips[CHIP_KINDS + 1] = {
    [CHIP_MKY44_SPI] = {"MKY44-SPI", "MKY44_v0", BUS_CUNET, .pins = true},
    [CHIP_MKY43] = {"MKY43", "MKY43_v0", .bus = BUS_CUNET},
    [CHIP_MKY36] = {"MKY36", "MKY36", BUS_HLS, .words = true},
};

static const struct chip_area memories[] = {
    {"GM", AREA_GM, CHIP_GM, CHIP_GM_BYTES},
    {"MSB", AREA_MSB, CHIP_MSB, CHIP_MAIL_BYTES},
    {"MRB0", AREA_MRB0, CHIP_MRB0, CHIP_MAIL_BYTES},
    {"MRB1", AREA_MRB1, CHIP_MRB1, CHIP_MAIL_BYTES},
};

const char *chip_name(enum chip_kind chip)
{
    return chips[chip].name;
}

enum bus chip_bus(enum chip_kind chip)
{
    return chips[chip].bus;
}

const char *chip_code(enum chip_kind chip)
{
    return chips[chip].code;
}

uint64_t chip_baud(uint32_t bps)
{
    static const uint64_t bauds[] = {[BPS_3M] = 3000000, [BPS_6M] = 6000000, [BPS_12M] = 12000000};
    return bauds[bps];
}

bool chip_identify(const uint8_t code[CHIP_CODE_BYTES], enum chip_kind *chip)
{
    for (enum chip_kind kind = 0; kind < CHIP_MKY36; kind++)
        if (memcmp(code, chips[kind].code, CHIP_CODE_BYTES - 1) == 0 &&
            g_ascii_isdigit(code[CHIP_CODE_BYTES - 1])) {
            *chip = kind;
            return true;
        }
    return false;
}

static bool same_name(const char *known, const char *given)
{
    for (; *known; known++, given++) {
        const char letter = g_ascii_toupper(*given);
        if (letter != g_ascii_toupper(*known) && !(letter == 'O' && *known == '0'))
            return false;
    }
    return *given == '\0';
}

/* Such as Di[3]. */
static const struct chip_register *word_named(enum chip_kind chip, const char *name)
{
    g_auto(GStrv) parts = g_strsplit_set(name, "[]", -1);
    uint64_t sa = 0;
    if (g_strv_length(parts) != 3 || !g_str_has_suffix(name, "]") ||
        !units_parse_integer(parts[1], 1, MKY36_AREA_BYTES / 2 - 1, &sa, &(struct error){0}))
        return NULL;
    for (const struct chip_register *area = NULL; (area = chip_words_next(chip, area)) != NULL;)
        if (same_name(area->name, parts[0]))
            return chip_word_at(mky36_word(area->address, (uint32_t)sa));
    return NULL;
}

const struct chip_register *chip_register_named(enum chip_kind chip, const char *name)
{
    if (strchr(name, '[') != NULL)
        return word_named(chip, name);
    const struct chip_register *reg = chip_register_next(chip, NULL);
    while (reg && !same_name(reg->name, name))
        reg = chip_register_next(chip, reg);
    return reg;
}

const struct chip_register *chip_register_at(enum chip_kind chip, uint32_t address)
{
    if (chips[chip].words && address < MKY36_RAM_BYTES)
        return chip_word_at(address);
    const struct chip_register *reg = chip_register_next(chip, NULL);
    while (reg && address - reg->address >= reg->size)
        reg = chip_register_next(chip, reg);
    return reg;
}

const struct chip_field *chip_field_named(const struct chip_register *reg, const char *name)
{
    for (size_t i = 0; i < reg->field_count; i++)
        if (same_name(reg->fields[i].name, name))
            return &reg->fields[i];
    return NULL;
}

uint64_t chip_field_mask(const struct chip_field *field)
{
    return bits_mask(field->width) << field->shift;
}

uint64_t chip_field_get(const struct chip_field *field, uint64_t value)
{
    return value >> field->shift & bits_mask(field->width);
}

const char *chip_field_value_name(const struct chip_field *field, uint64_t code)
{
    if (!field->values)
        return NULL;
    for (size_t i = 0; field->values[i]; i++)
        if (i == code)
            return field->values[i];
    return "reserved";
}

const char *chip_type_name(uint32_t code)
{
    return chip_field_value_name(chip_field_named(chip_register_at(CHIP_KINDS, REG_QCR), "TYP"), code);
}

const char *chip_access_name(enum chip_access access)
{
    static const char *const names[] = {
        [ACCESS_READ_ONLY] = "read-only",         [ACCESS_READ_WRITE] = "read-write",
        [ACCESS_1_CLEARS] = "write 1 to clear",   [ACCESS_1_STARTS] = "write 1 to start",
        [ACCESS_0_CLEARS] = "write 0 to clear",   [ACCESS_ANY_CLEARS] = "any write clears",
        [ACCESS_ANY_STARTS] = "any write starts",
    };
    return names[access];
}

uint64_t chip_register_mask(const struct chip_register *reg, enum chip_access access)
{
    uint64_t mask = reg->field_count == 0 && reg->access == access ? bits_mask(8U * reg->size) : 0;
    for (size_t i = 0; i < reg->field_count; i++)
        if (reg->fields[i].access == access)
            mask |= chip_field_mask(&reg->fields[i]);
    return mask;
}

uint64_t chip_field_write_value(const struct chip_register *reg, const struct chip_field *field,
                                uint64_t current, uint64_t number)
{
    const uint64_t kept =
        chip_register_mask(reg, ACCESS_READ_WRITE) | chip_register_mask(reg, ACCESS_0_CLEARS);
    const uint64_t mask = chip_field_mask(field);
    return (current & kept & ~mask) | (number << field->shift & mask);
}

uint64_t chip_load(const uint8_t *bytes, size_t size)
{
    uint64_t value = 0;
    while (size-- > 0)
        value = value << 8 | bytes[size];
    return value;
}

void chip_store(uint8_t *bytes, size_t size, uint64_t value)
{
    for (size_t i = 0; i < size; i++, value >>= 8)
        bytes[i] = (uint8_t)value;
}

struct chip_area chip_area_at(enum chip_kind chip, uint32_t address)
{
    for (size_t i = 0; !chips[chip].words && i < G_N_ELEMENTS(memories); i++)
        if (address - memories[i].address < memories[i].size)
            return memories[i];
    const struct chip_register *reg = chip_register_at(chip, address);
    if (!reg)
        return (struct chip_area){"reserved", AREA_RESERVED, (uint16_t)address, 1};
    if (chips[chip].words && address < MKY36_RAM_BYTES)
        return (struct chip_area){reg->name, AREA_WORDS, reg->address, reg->size};
    const bool pins = chips[chip].pins && address >= REG_DI0;
    return (struct chip_area){reg->name, pins ? AREA_GPIO : AREA_REGISTERS, reg->address, reg->size};
}

bool chip_reserved(enum chip_kind chip, uint32_t address, size_t size)
{
    for (size_t i = 0; i < size; i++)
        if (chip_area_at(chip, address + (uint32_t)i).kind == AREA_RESERVED)
            return true;
    return false;
}
