/* The operations of the MKY44-SPI and the MKY43: raw writes, a dry run's effects, and the care counters. */
#include "src/station/cunet/core.h"

const struct cunet_model cunet_models[CHIP_KINDS] = {
    [CHIP_MKY44_SPI] = {.pending_bytes = 2},
    [CHIP_MKY43] = {.whole_words = true, .gm_read_writes = true, .pending_bytes = 4},
};

static bool is_alarm_register(uint16_t address)
{
    return address == REG_INT0CR || address == REG_IT0CR || address == REG_INT0SR;
}

/* A setting that the user has written is not restored on closing. */
static void note_user_write(struct chip *chip, const struct chip_change *change)
{
    const uint64_t set = change->value & change->mask;
    if (change->reg->address == REG_BCR) {
        cunet_of(chip)->borrowed.setup = false;
        cunet_of(chip)->long_frame_ok |= (set & BCR_LFS) != 0;
    } else if (change->reg->address == REG_CCTR && !chip->dry_run) {
        chip->counted &= (uint16_t) ~((set & (CCTR_CLEAR_LCC | CCTR_CLEAR_MCC)) * UINT8_MAX);
    }
}

/* Where the bus takes no single bytes, the rest of the register gets a value that leaves it unchanged. */
static bool send_change(struct chip *chip, const struct chip_change *change, uint64_t current,
                        struct error *error)
{
    const struct chip_register *reg = change->reg;
    if (!cunet_models[chip->port->chip].whole_words || (change->address % 2 == 0 && change->size % 2 == 0))
        return chip_send(chip, PORT_WRITE, change->address, change->bytes, change->size, error);
    uint8_t bytes[sizeof current];
    const uint64_t kept = current & chip_register_mask(reg, ACCESS_READ_WRITE) & ~change->mask;
    chip_store(bytes, reg->size, kept | change->value);
    return chip_send(chip, PORT_WRITE, reg->address, bytes, reg->size, error);
}

static bool write_register(struct chip *chip, const struct chip_change *change, const char **why,
                           struct error *error)
{
    const uint16_t address = change->reg->address;
    uint64_t value = 0;
    if ((is_alarm_register(address) && !cunet_chip_return_alarm(chip, error)) ||
        !chip_read(chip, change->reg, &value, error))
        return false;
    *why = cunet_chip_register_protection(chip, change, value);
    if (*why && chip->dry_run)
        return true;
    if (address == REG_SCR && (change->mask & SCR_START)) {
        if ((change->value & SCR_START) && cunet_of(chip)->borrowed.gmm &&
            !chip_write_quietly(chip, REG_SCR, 0, error))
            return false;
        cunet_chip_expect_scr(chip, (uint16_t)change->value);
    }
    if (!send_change(chip, change, value, error))
        return false;
    if (!*why)
        note_user_write(chip, change);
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

static bool write_memory(struct chip *chip, const struct chip_change *change, const char **why,
                         struct error *error)
{
    if (!cunet_chip_memory_protection(chip, change->address, change->size, why, error))
        return false;
    if (*why && chip->dry_run)
        return true;
    if (change->area.kind == AREA_GM && !chip_running(chip))
        cunet_of(chip)->filled = 0;
    return chip_send(chip, PORT_WRITE, change->address, change->bytes, change->size, error);
}

static bool read_for_field(struct chip *chip, const struct chip_register *reg, const struct chip_field *field,
                           uint64_t value, uint64_t *current, bool *needed, struct error *error)
{
    if ((is_alarm_register(reg->address) && !cunet_chip_return_alarm(chip, error)) ||
        !chip_read(chip, reg, current, error))
        return false;
    if (reg->address == REG_SCR && chip_field_mask(field) == SCR_GMM && (*current & SCR_START)) {
        /* Writing START back would start the chip again, had it stopped a moment ago. */
        *needed = false;
        return value == 0 ||
               error_set(error, ERROR_CHECK,
                         "the chip would ignore the write: SCR.GMM is write-protected while SCR.START is 1");
    }
    if (reg->address == REG_SCR && cunet_of(chip)->borrowed.gmm)
        *current &= ~(uint64_t)SCR_GMM;
    return true;
}

static void pretend(struct chip *chip, uint16_t address, uint64_t mask, uint64_t value)
{
    if (address == REG_SCR && (mask & SCR_START))
        chip_pretend(chip, REG_SCR, SCR_RUN | SCR_CALL | SCR_BRK | SCR_OC | SCR_SNF,
                     value & SCR_START ? SCR_RUN : 0);
    else if (address == REG_NFSR && (mask & NFSR_NFS))
        chip_pretend(chip, REG_FSR, FSR_FS, value);
}

/* The chip judges its links when its own frame begins, so clearing just after that loses no count. */
static bool wait_for_own_frame(struct chip *chip, struct error *error)
{
    uint16_t scr = 0;
    const int64_t start_ns = chip_now_ns(chip);
    if (!chip_read_word(chip, REG_SCR, &scr, error))
        return false;
    const uint32_t frames = cunet_cycle_frames(chip->state.fs);
    const uint32_t sa = chip_get(chip->state.bcr, BCR_SA);
    const uint32_t ahead = (sa + frames - chip_get(scr, SCR_ST) % frames) % frames;
    /* The next read will take as long as this one did. */
    const int64_t due_ns = cunet_chip_frames_ns(chip, ahead + 1) - (chip_now_ns(chip) - start_ns);
    const int64_t cycle_ns = chip_cycles_ns(chip, 1);
    if (scr & SCR_RUN)
        port_wait(chip->port, (due_ns % cycle_ns + cycle_ns) % cycle_ns);
    return true;
}

/* The last read and the write go out together. */
static bool drain_care(struct chip *chip, uint16_t which, bool grown G_GNUC_UNUSED, struct error *error)
{
    if (!chip_running(chip))
        return true;
    uint8_t cctr[2];
    uint8_t clear[2];
    chip_store(clear, 2, which);
    const struct port_access accesses[] = {{PORT_READ, REG_CCTR, 2, cctr, false},
                                           {PORT_WRITE, REG_CCTR, 2, clear, false}};
    if (!wait_for_own_frame(chip, error) || !chip->port->operations->run(chip->port, accesses, 2, error))
        return false;
    chip_add_care(chip, (uint16_t)chip_load(cctr, 2));
    chip->counted &= (uint16_t) ~(which * UINT8_MAX);
    return true;
}

static bool clear_care(struct chip *chip, struct error *error)
{
    return chip_write_word(chip, REG_CCTR, CCTR_CLEAR_LCC | CCTR_CLEAR_MCC, error);
}

static int64_t cycles_ns(const struct chip *chip, uint32_t cycles)
{
    return cunet_chip_frames_ns(chip, cycles * cunet_cycle_frames(chip->state.fs));
}

const struct chip_operations cunet_chip_operations = {
    .size = sizeof(struct cunet_chip),
    .scr = REG_SCR,
    .running = SCR_START,
    .still_running = "could not leave, so the chip may still be transmitting",
    .refresh = cunet_chip_refresh,
    .cycles_ns = cycles_ns,
    .poll = cunet_chip_poll,
    .restore = cunet_chip_restore,
    .guard = cunet_chip_guard,
    .write_register = write_register,
    .write_memory = write_memory,
    .read_for_field = read_for_field,
    .pretend = pretend,
    .drain_care = drain_care,
    .clear_care = clear_care,
};
