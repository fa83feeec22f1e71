/* Reads and writes by register or address. A write is guarded whole, then made and checked piece by piece. */
#include "src/station/common/core.h"

#include <glib.h>

/* The part of a write that falls in one register, one memory, or one run of reserved bytes. */
struct piece {
    struct chip_area area;
    uint16_t address, size;
    const uint8_t *bytes;
    struct chip_change change; /* `reg` is NULL outside the registers */
};

static struct piece piece_at(enum chip_kind chip, uint16_t address, const uint8_t *bytes, uint16_t left)
{
    struct piece piece = {.area = chip_area_at(chip, address), .address = address, .bytes = bytes};
    piece.size = (uint16_t)MIN(left, piece.area.address + piece.area.size - address);
    while (piece.area.kind == AREA_RESERVED && piece.size < left &&
           chip_reserved(chip, (uint32_t)address + piece.size, 1))
        piece.size++;
    const struct chip_register *reg = chip_register_at(chip, address);
    if (reg) {
        const uint32_t shift = 8U * (uint32_t)(address - reg->address);
        piece.change = (struct chip_change){reg, bits_mask(8U * piece.size) << shift,
                                            chip_load(bytes, piece.size) << shift};
    }
    return piece;
}

bool chip_peek(struct chip *chip, uint16_t address, uint8_t *bytes, uint16_t size, bool force,
               struct error *error)
{
    struct port_access read = {.action = PORT_READ, .address = address, .size = size};
    read.bytes = bytes;
    return chip_check_range(chip, address, size, force, error) && chip_fetch(chip, &read, 1, error) &&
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

static bool is_alarm_register(uint16_t address)
{
    return address == REG_INT0CR || address == REG_IT0CR || address == REG_INT0SR;
}

static uint64_t writable_bits(const struct chip_register *reg)
{
    uint64_t bits = chip_register_mask(reg, ACCESS_READ_WRITE);
    for (size_t i = 0; i < reg->field_count; i++)
        if (reg->fields[i].access != ACCESS_READ_ONLY)
            bits |= chip_field_mask(&reg->fields[i]);
    return bits;
}

/* What the user has written is the user's, and is not put back. */
static void take_note(struct chip *chip, const struct chip_change *change)
{
    const uint64_t set = change->value & change->mask;
    if (change->reg->address == REG_BCR) {
        chip->borrowed.setup = false;
        chip->long_frame_ok |= (set & BCR_LFS) != 0;
    } else if (change->reg->address == REG_CCTR && !chip->dry_run) {
        chip->counted &= (uint16_t) ~((set & (CCTR_CLEAR_LCC | CCTR_CLEAR_MCC)) * UINT8_MAX);
    }
}

/* An MKY43's bus takes no single bytes, so the rest of the register gets what leaves it as it is. */
static bool send_change(struct chip *chip, const struct piece *piece, uint64_t current, struct error *error)
{
    const struct chip_register *reg = piece->change.reg;
    if (chip->port->chip != CHIP_MKY43 || (piece->address % 2 == 0 && piece->size % 2 == 0))
        return chip_send(chip, PORT_WRITE, piece->address, piece->bytes, piece->size, error);
    uint8_t bytes[sizeof current];
    const uint64_t kept = current & chip_register_mask(reg, ACCESS_READ_WRITE) & ~piece->change.mask;
    chip_store(bytes, reg->size, kept | piece->change.value);
    return chip_send(chip, PORT_WRITE, reg->address, bytes, reg->size, error);
}

static bool write_register(struct chip *chip, const struct piece *piece, const char **why,
                           struct error *error)
{
    const struct chip_change *change = &piece->change;
    const uint16_t address = change->reg->address;
    uint64_t value = 0;
    if (!(change->mask & writable_bits(change->reg))) {
        *why = "it is read-only";
        return true;
    }
    if (chip_is_center(chip))
        return center_write(chip, change, why, error);
    if ((is_alarm_register(address) && !cunet_chip_return_alarm(chip, error)) ||
        !chip_read(chip, change->reg, &value, error))
        return false;
    *why = cunet_chip_register_protection(chip, change, value);
    if (*why && chip->dry_run)
        return true;
    if (address == REG_SCR && (change->mask & SCR_START)) {
        if ((change->value & SCR_START) && chip->borrowed.gmm && !chip_write_quietly(chip, REG_SCR, 0, error))
            return false;
        cunet_chip_expect_scr(chip, (uint16_t)change->value);
    }
    if (!send_change(chip, piece, value, error))
        return false;
    if (!*why)
        take_note(chip, change);
    if (!chip_read(chip, change->reg, &value, error))
        return false;
    if (address == REG_SCR && (value & SCR_GMM) && (change->value & SCR_START)) {
        cunet_chip_expect_scr(chip, SCR_GMM);
        *why = "it does not start while SCR.GMM is 1";
    }
    if (!chip_refresh(chip, error))
        return false;
    if (!*why && !cunet_chip_change_held(change, value))
        *why = address == REG_MSLR ? "MSLR is write-protected while a mail is being sent"
                                   : "it reads back another value, so it is write-protected at present";
    return true;
}

static bool write_memory(struct chip *chip, const struct piece *piece, const char **why, struct error *error)
{
    if (!chip_is_center(chip) && !cunet_chip_memory_protection(chip, piece->address, piece->size, why, error))
        return false;
    if (*why && chip->dry_run)
        return true;
    if (piece->area.kind == AREA_GM && !chip_running(chip))
        chip->filled = 0;
    return chip_send(chip, PORT_WRITE, piece->address, piece->bytes, piece->size, error);
}

bool chip_poke(struct chip *chip, uint16_t address, const uint8_t *bytes, uint16_t size, bool force,
               struct error *error)
{
    if (!chip_check_range(chip, address, size, force, error) || !chip_refresh(chip, error))
        return false;
    struct piece piece;
    for (uint16_t done = 0; !force && done < size; done += piece.size) {
        piece = piece_at(chip->port->chip, address + done, bytes + done, size - done);
        if (piece.change.reg && !(chip_is_center(chip) ? center_check_change
                                                       : cunet_chip_check_change)(chip, &piece.change, error))
            return false;
    }
    bool obeyed = true;
    for (uint16_t done = 0; done < size; done += piece.size) {
        const char *why = NULL;
        piece = piece_at(chip->port->chip, address + done, bytes + done, size - done);
        if (!(piece.change.reg ? write_register : write_memory)(chip, &piece, &why, error))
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
    if ((is_alarm_register(reg->address) && !cunet_chip_return_alarm(chip, error)) ||
        !chip_read(chip, reg, &current, error) || !check_neighbours(reg, field, current, error))
        return false;
    if (reg->address == REG_SCR && chip_field_mask(field) == SCR_GMM && (current & SCR_START)) {
        /* Writing START back would start the chip again, had it stopped a moment ago. */
        *needed = false;
        return *value == 0 ||
               error_set(error, ERROR_CHECK,
                         "the chip would ignore the write: SCR.GMM is write-protected while SCR.START is 1");
    }
    if (reg->address == REG_SCR && chip->borrowed.gmm)
        current &= ~(uint64_t)SCR_GMM;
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
