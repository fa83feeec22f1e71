#include "src/sim/chip.h"

#include <string.h>

/* The MKY46's inputs for each IOS setting (published). That they are the lower pins is our reading. */
static uint32_t input_mask(const struct sim_chip_config *config)
{
    static const uint8_t inputs[SIM_IOS_MAX + 1] = {32, 28, 24, 20, 16, 12, 8, 0};
    return (uint32_t)bits_mask(inputs[config->ios]);
}

static void enter(struct sim_chip *chip, enum sim_phase phase)
{
    chip->phase = phase;
    chip->phase_cycles = 0;
    chip->lonely_cycles = 0;
    chip->heard = false;
}

void sim_chip_init(struct sim_chip *chip, const struct sim_chip_config *config)
{
    *chip = (struct sim_chip){.config = *config, .ping_target = -1, .outbox.slot = -1};
}

void sim_chip_start(struct sim_chip *chip)
{
    if (chip->phase != SIM_STOPPED)
        return;
    chip->stop = SIM_STOP_ASKED;
    chip->rfr = chip->lfr = sim_chip_area(&chip->config);
    enter(chip, SIM_START);
}

void sim_chip_stop(struct sim_chip *chip, enum sim_stop reason)
{
    enter(chip, SIM_STOPPED);
    chip->stop = reason;
    chip->rfr = chip->lfr = chip->mfr = 0;
    memset(chip->earlier_links, 0, sizeof chip->earlier_links);
    chip->ping_target = -1;
    chip->new_fs = chip->resize_sends = 0;
    sim_mail_abort(chip);
}

void sim_chip_write(struct sim_chip *chip, uint32_t index, uint64_t data)
{
    if (index < chip->config.own)
        chip->gm[chip->config.sa + index] = chip->config.io ? data & input_mask(&chip->config) : data;
}

static bool takes_orders(const struct sim_chip *chip)
{
    return chip->phase == SIM_RUN && !chip->config.io;
}

bool sim_chip_ping(struct sim_chip *chip, uint32_t target)
{
    if (!takes_orders(chip) || chip->ping_target >= 0 || target >= CUNET_STATIONS)
        return false;
    chip->ping_target = (int32_t)target;
    return true;
}

bool sim_chip_resize(struct sim_chip *chip, uint32_t fs)
{
    if (!takes_orders(chip) || chip->new_fs != 0 || fs < CUNET_MIN_FS || fs > CUNET_MAX_FS ||
        !sim_chip_fits(&chip->config, fs))
        return false;
    chip->new_fs = fs;
    chip->resize_sends = 0;
    return true;
}

bool sim_chip_send_mail(struct sim_chip *chip, uint32_t destination, const uint8_t *bytes, uint32_t count)
{
    if (!takes_orders(chip) || chip->outbox.busy || destination >= CUNET_STATIONS || count == 0 ||
        count > CUNET_MAIL_BYTES)
        return false;
    sim_mail_post(&chip->outbox, destination, bytes, count);
    return true;
}

static void count_loneliness(struct sim_chip *chip, bool has_company)
{
    chip->lonely_cycles = has_company ? 0 : chip->lonely_cycles + 1;
    if (chip->lonely_cycles >= SIM_SNF_CYCLES)
        sim_chip_stop(chip, SIM_STOP_SNF);
}

void sim_chip_begin_cycle(struct sim_chip *chip, uint32_t fs)
{
    const bool fits = sim_chip_fits(&chip->config, fs);
    chip->rfr &= bits_mask(fs + 1) | sim_chip_area(&chip->config);
    chip->lfr &= chip->rfr;
    switch (chip->phase) {
    case SIM_STOPPED:
        break;
    case SIM_START:
    case SIM_CALL:
        if (chip->phase == SIM_START && chip->phase_cycles < SIM_START_CYCLES)
            break;
        if (chip->heard) {
            enter(chip, fits ? SIM_RUN : SIM_BREAK);
        } else if (chip->phase == SIM_START) {
            enter(chip, SIM_CALL);
            chip->call_wait = 2 * chip->config.sa;
        }
        break;
    case SIM_RUN:
        if (!fits)
            sim_chip_stop(chip, SIM_STOP_OC);
        else
            count_loneliness(chip, (chip->lfr & ~sim_chip_area(&chip->config)) != 0);
        break;
    case SIM_BREAK:
        if (fits)
            enter(chip, SIM_RUN);
        else
            count_loneliness(chip, chip->heard);
        chip->heard = false;
        break;
    }
    chip->phase_cycles++;
}

void sim_chip_header(const struct sim_chip *chip, enum packet_kind kind, bool long_frame,
                     uint64_t value[ROLE_COUNT])
{
    static const enum packet_type types[2][2] = {{TYPE_MEM, TYPE_MEM_LONG}, {TYPE_IO, TYPE_IO_LONG}};
    memset(value, 0, ROLE_COUNT * sizeof *value);
    value[ROLE_KIND] = kind;
    value[ROLE_SA] = chip->config.sa;
    value[ROLE_TYPE] = types[chip->config.io][long_frame];
    value[ROLE_STATUS] = chip->rfr;
}

/* Three cycles in a row make a member, and three unmake one. */
static void review_links(struct sim_chip *chip)
{
    const uint64_t always = chip->lfr & chip->earlier_links[0] & chip->earlier_links[1];
    const uint64_t ever = chip->lfr | chip->earlier_links[0] | chip->earlier_links[1];
    chip->lcare += (chip->mfr & ~chip->lfr) != 0;
    chip->mcare += (chip->mfr & ~ever) != 0;
    chip->mfr = (chip->mfr & ever) | always;
    chip->earlier_links[1] = chip->earlier_links[0];
    chip->earlier_links[0] = chip->lfr;
}

static void add_order(struct sim_chip *chip, uint64_t value[ROLE_COUNT])
{
    if (chip->new_fs != 0) {
        value[ROLE_OP] = OP_RESIZE;
        value[ROLE_ARG] = chip->new_fs;
        chip->resize_sends++;
    } else if (chip->ping_target >= 0) {
        value[ROLE_OP] = OP_PING;
        value[ROLE_ARG] = (uint64_t)chip->ping_target;
        chip->ping_target = -1;
    }
}

void sim_chip_send_data(struct sim_chip *chip, uint32_t block, uint64_t value[ROLE_COUNT])
{
    value[ROLE_SA] = block;
    value[ROLE_DATA] = chip->gm[block];
    if (block != chip->config.sa) {
        value[ROLE_TYPE] = TYPE_OWNED;
        return;
    }
    review_links(chip);
    add_order(chip, value);
    sim_mail_add_replies(&chip->inbox, value);
}

static void receive_data(struct sim_chip *chip, const uint64_t value[ROLE_COUNT])
{
    const struct sim_chip_config *const config = &chip->config;
    const uint32_t block = (uint32_t)value[ROLE_SA];
    if (block - config->sa < config->own)
        return;
    chip->gm[block] = value[ROLE_DATA];
    chip->rfr |= bits_one(block);
    chip->lfr |= (value[ROLE_STATUS] >> config->sa & 1) << block;
    if (config->io && block == config->dosa)
        chip->outputs = (uint32_t)(value[ROLE_DATA] >> (config->dohl ? 32 : 0)) & ~input_mask(config);
    if (value[ROLE_OP] == OP_PING && value[ROLE_ARG] == config->sa)
        chip->pings++;
    /* Of two resizes at once, the lower address wins. */
    if (value[ROLE_OP] == OP_RESIZE && block < config->sa)
        chip->new_fs = chip->resize_sends = 0;
    if (chip->outbox.busy)
        sim_mail_take_reply(&chip->outbox, value);
}

void sim_chip_receive(struct sim_chip *chip, const uint64_t value[ROLE_COUNT], uint32_t slot)
{
    chip->heard = true;
    if (value[ROLE_KIND] == KIND_DATA)
        receive_data(chip, value);
    else if (chip->phase != SIM_RUN)
        return;
    else if (value[ROLE_KIND] == KIND_CALL)
        chip->jams++;
    else if (value[ROLE_KIND] == KIND_BREAK)
        chip->breaks++;
    else if (value[ROLE_ARG] == chip->config.sa)
        sim_mail_receive(&chip->inbox, value, slot);
}
