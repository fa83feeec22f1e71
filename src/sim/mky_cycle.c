/* What the cycle does to the chip model's flags and interrupts. */
#include "src/sim/mky.h"

#include <glib.h>
#include <string.h>

#define FREEZES_LINKS (INT_ALM | INT_MC | INT_LOK | INT_LNG)

struct interrupt_set {
    uint32_t control, timing, status;
};

static const struct interrupt_set sets[] = {{REG_INT0CR, REG_IT0CR, REG_INT0SR},
                                            {REG_INT1CR, REG_IT1CR, REG_INT1SR}};

static uint32_t set_count(const struct sim_mky *mky)
{
    return mky->kind == CHIP_MKY43 ? 2 : 1;
}

void mky_show_flags(struct sim_mky *mky)
{
    const struct mky_state *const state = &mky->state;
    uint32_t pending = 0;
    for (uint32_t i = 0; i < set_count(mky); i++)
        pending |= mky_word(mky, sets[i].status);
    if ((pending & FREEZES_LINKS) == 0) {
        mky_set_block(mky, REG_RFR, state->rfr);
        mky_set_block(mky, REG_LFR, state->lfr);
        mky_set_flag(mky, REG_SSR, SSR_LOK, state->link_ok);
    }
    if ((pending & INT_DR) == 0) {
        mky_set_block(mky, REG_DRFR, state->drfr);
        mky_set_flag(mky, REG_SSR, SSR_DR, state->drfr != 0);
    }
}

static void interrupt_on(struct sim_mky *mky, const struct interrupt_set *set, uint32_t source)
{
    if ((mky_word(mky, set->control) & source) == 0)
        return;
    mky_show_flags(mky);
    mky_set_flag(mky, set->status, source, true);
}

void mky_interrupt(struct sim_mky *mky, uint32_t source)
{
    for (uint32_t i = 0; i < set_count(mky); i++)
        interrupt_on(mky, &sets[i], source);
}

/* These flags interrupt only as they rise (5.2.3.6 and 5.5.7). */
static void set_status(struct sim_mky *mky, uint32_t flag, uint32_t source, bool on)
{
    if (on && (mky_word(mky, REG_SSR) & flag) == 0)
        mky_interrupt(mky, source);
    mky_set_flag(mky, REG_SSR, flag, on);
}

void mky_notice_phase(struct sim_mky *mky)
{
    struct mky_state *const state = &mky->state;
    const enum sim_phase phase = mky->chip->phase, before = state->phase;
    const uint64_t area = sim_chip_area(&mky->chip->config);
    if (phase == before)
        return;
    state->phase = phase;
    if (before == SIM_STOPPED) {
        state->rfr |= area;
        state->lfr |= area;
        state->long_frame |= (mky_word(mky, REG_BCR) & BCR_LFS) != 0;
    }
    if (phase == SIM_RUN)
        mky_interrupt(mky, INT_RSTR);
    if (phase == SIM_STOPPED) {
        state->rfr &= ~area;
        state->lfr = state->mfr = 0;
        state->link_ok = false;
        mky_mail_stop(mky);
        mky_interrupt(mky, INT_RSTP);
    }
}

static void check_link_group(struct sim_mky *mky)
{
    const uint64_t group = mky_block(mky, REG_LGR);
    if (mky->state.link_ok || group == 0 || (group & ~mky->state.lfr) != 0)
        return;
    mky->state.link_ok = true;
    mky_interrupt(mky, INT_LOK);
}

static void answer_query(struct sim_mky *mky, const uint64_t value[ROLE_COUNT])
{
    const uint32_t qcr = mky_word(mky, REG_QCR);
    if (mky->chip->phase == SIM_RUN && (qcr & QCR_TQ) != 0 && chip_get(qcr, QCR_TS) == value[ROLE_SA])
        mky_set_word(mky, REG_QCR, (qcr & QCR_TS) | chip_put(QCR_TYP, (uint32_t)value[ROLE_TYPE]));
}

static void take_packet(struct sim_mky *mky, const uint64_t value[ROLE_COUNT])
{
    struct mky_state *const state = &mky->state;
    const uint32_t block = (uint32_t)value[ROLE_SA];
    if (!state->gmm && bits_has(sim_chip_area(&mky->chip->config), block))
        return;
    state->rfr |= bits_one(block);
    if (!state->gmm && !mky_started(mky))
        return; /* it follows the cycle, but GM stays as it is (5.4.1) */
    if (mky_block(mky, block * CHIP_BLOCK_BYTES) != value[ROLE_DATA])
        state->drfr |= mky_block(mky, REG_DRCR) & bits_one(block);
    mky_set_block(mky, block * CHIP_BLOCK_BYTES, value[ROLE_DATA]);
    if (mky->chip->phase != SIM_RUN)
        return;
    state->lfr |= mky->chip->lfr & bits_one(block);
    check_link_group(mky);
    answer_query(mky, value);
}

void mky_before_frame(struct sim_mky *mky)
{
    struct mky_state *const state = &mky->state;
    struct sim_network *const network = &mky->sim->network;
    mky->frame = network->frame;
    if (sim_reset_due(mky->sim))
        sim_mky_reset(mky);
    if (state->has_packet)
        take_packet(mky, state->packet);
    state->has_packet = false;
    if (mky->frame <= CUNET_MAX_FS)
        mky->chip->gm[mky->frame] = mky_block(mky, mky->frame * CHIP_BLOCK_BYTES);
    if (mky->frame == 0 && mky->chip->phase == SIM_RUN)
        network->long_frame |= state->long_frame;
}

void mky_hear(struct sim_mky *mky, const struct sim_packet *packet)
{
    struct mky_state *const state = &mky->state;
    state->synchronised = true;
    state->long_frame |= mky->sim->network.long_frame;
    if (packet->value[ROLE_KIND] != KIND_DATA)
        return;
    state->has_packet = true;
    memcpy(state->packet, packet->value, sizeof state->packet);
    if (mky->chip->new_fs != 0 && packet->value[ROLE_OP] == OP_RESIZE &&
        packet->value[ROLE_SA] < mky->chip->config.sa) {
        state->asked_fs = 0;
        set_status(mky, SSR_RO, INT_RO, true);
    }
}

static void review_groups(struct sim_mky *mky)
{
    struct mky_state *const state = &mky->state;
    const uint64_t members = mky->chip->mfr, group = mky_block(mky, REG_MGR);
    const bool no_good = (mky_block(mky, REG_LGR) & ~state->lfr) != 0;
    mky_set_flag(mky, REG_SSR, SSR_LNG, no_good);
    if (no_good)
        mky_interrupt(mky, INT_LNG);
    mky_set_flag(mky, REG_SSR, SSR_NM, (members & ~state->mfr) != 0);
    mky_set_flag(mky, REG_SSR, SSR_MC, (state->mfr & ~members) != 0);
    if (members != state->mfr)
        mky_interrupt(mky, INT_MC);
    state->mfr = members;
    set_status(mky, SSR_MGNE, INT_MGNE, group != 0 && group != members);
    set_status(mky, SSR_MGNC, INT_MGNC, (group & ~members) != 0);
}

/* The origin of status management (5.2.3.2). */
static void pass_origin(struct sim_mky *mky)
{
    struct mky_state *const state = &mky->state;
    if (mky_started(mky))
        review_groups(mky);
    else
        mky_set_flag(mky, REG_SSR, SSR_LNG | SSR_NM | SSR_MC | SSR_MGNE | SSR_MGNC, false);
    state->rfr = state->lfr = mky_started(mky) ? sim_chip_area(&mky->chip->config) : 0;
    state->link_ok = false;
    check_link_group(mky);
}

static void pass_timers(struct sim_mky *mky)
{
    struct mky_state *const state = &mky->state;
    const bool second = set_count(mky) > 1 && (mky_word(mky, REG_INT1CR) & INT_DR) != 0;
    for (uint32_t i = 0; i < set_count(mky); i++) {
        const uint32_t timing = mky_word(mky, sets[i].timing);
        if (chip_get(timing, ITCR_ALM) == state->station_time)
            interrupt_on(mky, &sets[i], INT_ALM);
        if (chip_get(timing, ITCR_DR) == state->station_time && state->drfr != 0)
            interrupt_on(mky, &sets[i], INT_DR);
    }
    if (state->station_time == (state->gmm ? 0 : chip_get(mky_word(mky, sets[second].timing), ITCR_DR)))
        state->drfr = 0;
}

static bool grew(uint64_t *seen, uint64_t count)
{
    const bool more = count != *seen;
    *seen = count;
    return more;
}

static void follow_fs(struct sim_mky *mky)
{
    struct mky_state *const state = &mky->state;
    const uint32_t fs = mky->sim->network.fs;
    if (state->synchronised && fs != state->fs) {
        if (mky_started(mky) && fs != state->asked_fs)
            mky_interrupt(mky, INT_RC);
        state->fs = fs;
    }
    state->asked_fs = mky->chip->new_fs;
}

void mky_after_frame(struct sim_mky *mky)
{
    struct mky_state *const state = &mky->state;
    const struct sim_chip *const chip = mky->chip;
    state->station_time =
        state->synchronised ? mky->frame : (state->station_time + 1) % cunet_cycle_frames(state->fs);
    mky_notice_phase(mky);
    if (state->station_time == (state->gmm || chip->config.sa > state->fs ? 0 : chip->config.sa))
        pass_origin(mky);
    pass_timers(mky);
    follow_fs(mky);
    mky_mail_after_frame(mky);
    if (grew(&state->pings, chip->pings))
        mky_interrupt(mky, INT_PR);
    if (grew(&state->breaks, chip->breaks))
        set_status(mky, SSR_BD, INT_BD, true);
    if (grew(&state->jams, chip->jams))
        set_status(mky, SSR_JD, INT_JD, true);
}
