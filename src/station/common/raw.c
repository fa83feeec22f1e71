/* Reads and writes by register or address. A write is guarded whole, then made and checked piece by piece. */
#include "src/station/common/core.h"

static struct chip_change piece_at(enum chip_kind chip, uint16_t address, const uint8_t *bytes, uint16_t left)
{
    struct chip_change piece = {.area = chip_area_at(chip, address), .address = address, .bytes = bytes};
    piece.size = (uint16_t)MIN(left, piece.area.address + piece.area.size - address);
    while (piece.area.kind == AREA_RESERVED && piece.size < left &&
           chip_reserved(chip, (uint32_t)address + piece.size, 1))
        piece.size++;
    const struct chip_register *reg = chip_register_at(chip, address);
    if (reg) {
        const uint32_t shift = 8U * (uint32_t)(address - reg->address);
        piece.reg = reg;
        piece.mask = bits_mask(8U * piece.size) << shift;
        piece.value = chip_load(bytes, piece.size) << shift;
    }
    return piece;
}

static bool check_range(const struct chip *chip, uint16_t address, uint16_t size, bool force,
                        struct error *error)
{
    if (size == 0 || address + size > CHIP_MEMORY_BYTES)
        return error_set(error, ERROR_CHECK, "%u bytes from %03XH do not fit in the chip, which ends at 7FFH",
                         size, address);
    for (uint32_t at = address; !force && at < (uint32_t)address + size; at++)
        if (chip_reserved(chip->port->chip, at, 1))
            return error_set(
                error, ERROR_CHECK,
                "refused: %03XH is reserved on the %s, and the maker forbids reading or writing it; "
                "add `force` to do it anyway",
                at, chip_name(chip->port->chip));
    return true;
}

bool chip_check_sa(uint32_t sa, struct error *error)
{
    return sa < CUNET_STATIONS ||
           error_set(error, ERROR_CHECK, "there is no SA %u: addresses are 0 to 63", sa);
}

bool chip_peek(struct chip *chip, uint16_t address, uint8_t *bytes, uint16_t size, bool force,
               struct error *error)
{
    struct port_access read = {.action = PORT_READ, .address = address, .size = size};
    read.bytes = bytes;
    return check_range(chip, address, size, force, error) && chip_fetch(chip, &read, 1, error) &&
           (!chip_was_reset(chip) || chip_refresh(chip, error));
}

static bool check_chip(const struct chip *chip, const struct chip_register *reg, struct error *error)
{
    return (reg->chips & CHIP_BIT(chip->port->chip)) ||
           error_set(error, ERROR_CHECK, "the %s has no register %s", chip_name(chip->port->chip), reg->name);
}

bool chip_read(struct chip *chip, const struct chip_register *reg, uint64_t *value, struct error *error)
{
    uint8_t bytes[sizeof *value] = {0};
    if (!check_chip(chip, reg, error) || !chip_peek(chip, reg->address, bytes, reg->size, false, error))
        return false;
    *value = chip_load(bytes, reg->size);
    return true;
}

static uint64_t writable_bits(const struct chip_register *reg)
{
    uint64_t bits = chip_register_mask(reg, ACCESS_READ_WRITE);
    for (size_t i = 0; i < reg->field_count; i++)
        if (reg->fields[i].access != ACCESS_READ_ONLY)
            bits |= chip_field_mask(&reg->fields[i]);
    return bits;
}

bool chip_poke(struct chip *chip, uint16_t address, const uint8_t *bytes, uint16_t size, bool force,
               struct error *error)
{
    if (!check_range(chip, address, size, force, error) || !chip_refresh(chip, error))
        return false;
    struct chip_change piece;
    for (uint16_t done = 0; !force && done < size; done += piece.size) {
        piece = piece_at(chip->port->chip, address + done, bytes + done, size - done);
        if (piece.reg && !chip->operations->guard(chip, &piece, error))
            return false;
    }
    bool obeyed = true;
    for (uint16_t done = 0; done < size; done += piece.size) {
        const char *why = NULL;
        piece = piece_at(chip->port->chip, address + done, bytes + done, size - done);
        if (piece.reg && !(piece.mask & writable_bits(piece.reg)))
            why = "it is read-only";
        else if (!(piece.reg ? chip->operations->write_register
                             : chip->operations->write_memory)(chip, &piece, &why, error))
            return false;
        if (why && obeyed)
            obeyed =
                error_set(error, ERROR_CHECK, "the chip ignored the write to %s: %s", piece.area.name, why);
    }
    return obeyed;
}

/* A register is written whole, so some of its fields cannot be written alone at some times. */
static bool check_neighbours(const struct chip_register *reg, const struct chip_field *field,
                             uint64_t current, struct error *error)
{
    for (const struct chip_field *other = reg->fields; other < reg->fields + reg->field_count; other++)
        if (other != field && chip_field_get(other, current) &&
            (other->access == ACCESS_1_STARTS || other->access == ACCESS_ANY_CLEARS))
            return error_set(
                error, ERROR_CHECK,
                "refused: %s.%s is 1, and a write to %s.%s would disturb it; write the whole of %s",
                reg->name, other->name, reg->name, field->name, reg->name);
    return true;
}

/* Turns a field's value into the register's. `needed` is false if there is nothing to write. */
static bool merge_field(struct chip *chip, const struct chip_register *reg, const struct chip_field *field,
                        uint64_t *value, bool *needed, struct error *error)
{
    uint64_t current = 0;
    if (field->access == ACCESS_READ_ONLY)
        return error_set(error, ERROR_CHECK, "the chip would ignore the write: %s.%s is read-only", reg->name,
                         field->name);
    if (field->access == ACCESS_1_CLEARS && *value > 1)
        return error_set(error, ERROR_CHECK, "%s.%s cannot be set: write 1 to clear it", reg->name,
                         field->name);
    const bool read =
        chip->operations->read_for_field
            ? chip->operations->read_for_field(chip, reg, field, *value, &current, needed, error)
            : chip_read(chip, reg, &current, error);
    if (!read || !check_neighbours(reg, field, current, error))
        return false;
    *value = chip_field_write_value(reg, field, current, *value);
    return true;
}

bool chip_write(struct chip *chip, const struct chip_register *reg, const struct chip_field *field,
                uint64_t value, bool force, struct error *error)
{
    const uint32_t width = field ? field->width : 8U * reg->size;
    if (value > bits_mask(width))
        return error_set(error, ERROR_CHECK, "%" G_GUINT64_FORMAT " does not fit in the %u bits of %s", value,
                         width, field ? field->name : reg->name);
    bool needed = true;
    if (!check_chip(chip, reg, error) || (field && !merge_field(chip, reg, field, &value, &needed, error)))
        return false;
    uint8_t bytes[sizeof value];
    chip_store(bytes, reg->size, value);
    return !needed || chip_poke(chip, reg->address, bytes, reg->size, force, error);
}
