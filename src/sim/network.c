#include "src/sim/network.h"

#include <string.h>

/* Two chips with one address are never exactly in step. */
#define TWIN_LAG_PULSES 3

struct sim_chip *sim_network_add(struct sim_network *network, const struct sim_chip_config *config)
{
    if (network->chip_count == SIM_MAX_CHIPS)
        return NULL;
    struct sim_chip *const chip = &network->chips[network->chip_count++];
    sim_chip_init(chip, config);
    return chip;
}

void sim_network_warm_up(struct sim_network *network, uint64_t chips)
{
    uint64_t gm[CUNET_STATIONS] = {0};
    uint64_t blocks = 0;
    for (uint64_t rest = chips; rest != 0;) {
        const struct sim_chip *const chip = &network->chips[bits_pop(&rest)];
        memcpy(gm + chip->config.sa, chip->gm + chip->config.sa, chip->config.own * sizeof *gm);
        blocks |= sim_chip_area(&chip->config);
    }
    for (uint64_t rest = chips; rest != 0;) {
        struct sim_chip *const chip = &network->chips[bits_pop(&rest)];
        chip->phase = SIM_RUN;
        chip->rfr = chip->lfr = chip->mfr = chip->earlier_links[0] = chip->earlier_links[1] = blocks;
        memcpy(chip->gm, gm, sizeof gm);
    }
}

static struct sim_packet *compose(struct sim_network *network, uint32_t sender, enum packet_kind kind)
{
    struct sim_packet *const packet = &network->air[network->air_count];
    packet->sender = sender;
    packet->offset_pulses = 0;
    sim_chip_header(&network->chips[sender], kind, network->long_frame, packet->value);
    return packet;
}

static void transmit(struct sim_network *network, struct sim_packet *packet)
{
    network->medium.carry(network->medium.context, network, packet);
    for (struct sim_packet *other = network->air; other != packet; other++) {
        if (other->start_ps < packet->end_ps && packet->start_ps < other->end_ps) {
            other->spoilt |= packet->reach;
            packet->spoilt |= other->reach;
        }
    }
    network->air_count++;
}

static void run_station_frame(struct sim_network *network)
{
    const uint32_t block = network->frame;
    uint32_t senders = 0;
    for (uint32_t i = 0; i < network->chip_count; i++) {
        struct sim_chip *const chip = &network->chips[i];
        if (block - chip->config.sa >= chip->config.own) {
            chip->rfr &= ~bits_one(block);
            chip->lfr &= ~bits_one(block);
        } else if (chip->phase == SIM_RUN) {
            struct sim_packet *const packet = compose(network, i, KIND_DATA);
            packet->offset_pulses = TWIN_LAG_PULSES * senders++;
            sim_chip_send_data(chip, block, packet->value);
            transmit(network, packet);
        }
    }
}

bool sim_network_is_mailing(const struct sim_network *network, uint32_t sa)
{
    for (uint32_t i = 0; i < network->chip_count; i++) {
        const struct sim_outbox *const outbox = &network->chips[i].outbox;
        if (outbox->slot >= 0 && outbox->mail.peer == sa)
            return true;
    }
    return false;
}

static bool waits_to_mail(const struct sim_network *network, const struct sim_chip *chip)
{
    return chip->outbox.busy && chip->outbox.slot < 0 &&
           !sim_network_is_mailing(network, chip->outbox.mail.peer);
}

static bool waits_to_break(const struct sim_network *network, const struct sim_chip *chip)
{
    (void)network;
    return chip->phase == SIM_BREAK;
}

/* The first waiting chip from `*turn` on, or -1. The turn passes to the chip after it. */
static int32_t take_turn(const struct sim_network *network, uint32_t *turn,
                         bool (*waits)(const struct sim_network *, const struct sim_chip *))
{
    for (uint32_t i = 0; i < network->chip_count; i++) {
        const uint32_t index = (*turn + i) % network->chip_count;
        if (waits(network, &network->chips[index])) {
            *turn = index + 1;
            return (int32_t)index;
        }
    }
    return -1;
}

static int32_t find_mailer(struct sim_network *network, int32_t slot)
{
    for (uint32_t i = 0; i < network->chip_count; i++) {
        struct sim_outbox *const outbox = &network->chips[i].outbox;
        if (outbox->slot != slot)
            continue;
        sim_mail_check_repeats(outbox);
        if (outbox->busy)
            return (int32_t)i;
    }
    return take_turn(network, &network->next_mailer, waits_to_mail);
}

static void run_public_frame(struct sim_network *network, int32_t slot)
{
    const int32_t mailer = find_mailer(network, slot);
    if (mailer >= 0) {
        struct sim_packet *const packet = compose(network, (uint32_t)mailer, KIND_MAIL_REQ);
        network->chips[mailer].outbox.slot = slot;
        sim_mail_send(&network->chips[mailer].outbox, packet->value);
        transmit(network, packet);
        return;
    }
    const int32_t breaker = take_turn(network, &network->next_breaker, waits_to_break);
    if (breaker >= 0)
        transmit(network, compose(network, (uint32_t)breaker, KIND_BREAK));
}

/* Every two to three cycles, by its address, so that two callers cannot collide twice in a row. */
static void run_callers(struct sim_network *network)
{
    const uint32_t frames = cunet_cycle_frames(network->fs);
    for (uint32_t i = 0; i < network->chip_count; i++) {
        struct sim_chip *const chip = &network->chips[i];
        if (chip->phase != SIM_CALL || chip->call_wait-- > 0)
            continue;
        chip->call_wait = 2 * frames + chip->config.sa % (frames - 1);
        struct sim_packet *const packet = compose(network, i, KIND_CALL);
        /* It has no grid to keep to, so each call falls elsewhere in the others' frame. */
        packet->offset_pulses = (uint32_t)((network->cycle * 89 + (int64_t)chip->config.sa * 37) %
                                           cunet_frame_pulses(network->fs, network->long_frame));
        transmit(network, packet);
    }
}

/* A packet arrives in the frame in which it ends, when all that could collide with it is known. */
static void deliver(struct sim_network *network, uint32_t slot)
{
    uint32_t kept = 0;
    for (uint32_t i = 0; i < network->air_count; i++) {
        const struct sim_packet *const packet = &network->air[i];
        if (packet->value[ROLE_KIND] == KIND_CALL && packet->end_ps > network->now_ps) {
            network->air[kept++] = *packet;
            continue;
        }
        network->medium.arrive(network->medium.context, packet);
        uint64_t readers = packet->reach & ~packet->spoilt & ~bits_one(packet->sender);
        for (readers &= bits_mask(network->chip_count); readers != 0;) {
            struct sim_chip *const chip = &network->chips[bits_pop(&readers)];
            if (chip->phase != SIM_STOPPED)
                sim_chip_receive(chip, packet->value, slot);
        }
    }
    network->air_count = kept;
}

static void end_cycle(struct sim_network *network)
{
    bool grid_is_kept = false;
    for (uint32_t i = network->chip_count; i-- > 0;) {
        struct sim_chip *const chip = &network->chips[i];
        grid_is_kept |= chip->phase == SIM_RUN || chip->phase == SIM_BREAK;
        if (chip->resize_sends == CUNET_RESIZE_CYCLES) {
            network->fs = chip->new_fs;
            network->resizes++;
            chip->new_fs = chip->resize_sends = 0;
        }
    }
    /* A chip starts with the largest FS, so a resize dies with the last chip that knew of it. */
    if (!grid_is_kept)
        network->fs = CUNET_MAX_FS;
    network->cycle++;
    network->frame = 0;
}

static void advance_clock(struct sim_network *network)
{
    const double frame_ps =
        cunet_frame_pulses(network->fs, network->long_frame) * network->pulse_ps + network->now_fraction_ps;
    const int64_t whole_ps = (int64_t)frame_ps;
    network->now_ps += whole_ps;
    network->now_fraction_ps = frame_ps - (double)whole_ps;
}

void sim_network_step(struct sim_network *network)
{
    if (network->frame == 0)
        for (uint32_t i = 0; i < network->chip_count; i++)
            sim_chip_begin_cycle(&network->chips[i], network->fs);

    const bool is_public = network->frame > network->fs;
    const uint32_t slot = is_public ? network->frame - network->fs - 1 : 0;
    if (is_public)
        run_public_frame(network, (int32_t)slot);
    else
        run_station_frame(network);
    run_callers(network);
    advance_clock(network);
    deliver(network, slot);
    if (++network->frame == cunet_cycle_frames(network->fs))
        end_cycle(network);
}
