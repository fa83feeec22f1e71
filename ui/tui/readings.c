#include "ui/tui/readings.h"

#include "src/station/station.h"

#define READ_EVERY_US 250000
#define LIT_US 1000000

static void take(struct readings *self, const struct chip_register *reg, uint64_t value, uint64_t known)
{
    struct reading *const reading = &self->of[self->count++];
    const int64_t now_us = g_get_monotonic_time();
    const uint64_t changed = (reading->value ^ value) & reading->known & known;
    if (reading->reg != reg)
        *reading = (struct reading){.reg = reg};
    else if (changed != 0 || now_us - reading->changed_us > LIT_US)
        *reading = (struct reading){.reg = reg, .changed = changed, .changed_us = now_us};
    reading->value = value & known;
    reading->known = known;
}

/* An MKY36's registers are followed by the control words of SA 1 to `fs`. */
static const struct chip_register *listed_after(enum chip_kind chip, const struct chip_register *reg,
                                                uint32_t fs)
{
    const bool word = chip == CHIP_MKY36 && reg != NULL && reg->address < MKY36_DO;
    const struct chip_register *const next = word ? NULL : chip_register_next(chip, reg);
    const uint32_t sa = word ? reg->address / 2U + 1 : 1;
    return next == NULL && sa <= fs ? chip_word_at(mky36_word(MKY36_CONTROL, sa)) : next;
}

/* On every chip only writes clear or start anything, so every register in the table can be read. */
static void read_chip(struct readings *self, const struct view *view)
{
    const enum chip_kind chip = station_port(view->station)->chip;
    const uint32_t fs = view->state->hls != NULL ? MAX(view->state->hls->fs, view->state->center.fs) : 0;
    struct readings next = self->direct ? *self : (struct readings){.direct = true};
    next.count = 0;
    self->failed = false;
    for (const struct chip_register *reg = NULL;
         (reg = listed_after(chip, reg, fs)) != NULL && next.count < READINGS_MAX;) {
        uint64_t value = 0;
        self->failed = !station_read(view->station, reg, &value, &self->failure);
        if (self->failed)
            return;
        take(&next, reg, value, UINT64_MAX);
    }
    *self = next;
    self->failed = false;
    self->time_ns = view->state->now_ns;
}

static void take_part(struct readings *self, uint16_t address, uint64_t value, bool known, uint64_t mask)
{
    take(self, chip_register_at(CHIP_KINDS, address), value, known ? mask : 0);
}

static void read_poll(struct readings *self, const struct cunet_poll *poll)
{
    static const uint16_t phases[] = {[PHASE_MONITOR] = SCR_GMM,
                                      [PHASE_START] = SCR_START,
                                      [PHASE_CALL] = SCR_START | SCR_CALL,
                                      [PHASE_RUN] = SCR_START | SCR_RUN,
                                      [PHASE_BREAK] = SCR_START | SCR_BRK};
    const uint32_t rate = poll->baud == 12000000  ? BPS_12M
                          : poll->baud == 6000000 ? BPS_6M
                          : poll->baud == 3000000 ? BPS_3M
                                                  : 0;
    const bool grid = (poll->parts & POLL_GRID) != 0;
    self->count = 0;
    self->time_ns = poll->time_ns;
    if (poll->parts == 0 && poll->phase == PHASE_UNKNOWN)
        return;
    take_part(self, REG_RFR, poll->received, poll->parts & POLL_RECEIVED, UINT64_MAX);
    take_part(self, REG_LFR, poll->linked, poll->parts & POLL_LINKED, UINT64_MAX);
    take_part(self, REG_MFR, poll->members, poll->parts & POLL_MEMBERS, UINT64_MAX);
    take_part(self, REG_FSR, poll->fs, grid, UINT64_MAX);
    take_part(self, REG_BCR,
              chip_put(BCR_SA, poll->sa) | chip_put(BCR_BPS, rate) | chip_put(BCR_OWN, poll->own),
              poll->parts & POLL_SETUP, BCR_SA | BCR_BPS | BCR_OWN);
    take_part(self, REG_SCR, phases[poll->phase] | chip_put(SCR_LF, poll->long_frame),
              poll->phase != PHASE_UNKNOWN,
              SCR_GMM | SCR_START | SCR_CALL | SCR_RUN | SCR_BRK | chip_put(SCR_LF, grid));
}

static void read_center(struct readings *self, const struct monitor_state *state)
{
    const struct hls_poll *const poll = &state->center;
    self->count = 0;
    self->time_ns = state->poll.time_ns;
    if (state->polls == 0)
        return;
    take(self, chip_register_at(CHIP_MKY36, MKY36_SCR), poll->scr, UINT64_MAX);
    take(self, chip_register_at(CHIP_MKY36, MKY36_SSR), poll->ssr, UINT64_MAX);
    take(self, chip_register_at(CHIP_MKY36, MKY36_BCR), poll->bcr, UINT64_MAX);
    for (uint32_t sa = 1; sa <= poll->fs; sa++)
        take(self, chip_word_at(mky36_word(MKY36_CONTROL, sa)), poll->words[HLS_POLL_CONTROL][sa],
             UINT64_MAX);
}

void readings_update(struct readings *self, const struct view *view)
{
    if (view->station != NULL && g_get_monotonic_time() - self->tried_us >= READ_EVERY_US) {
        read_chip(self, view);
        self->tried_us = g_get_monotonic_time();
    }
    if (!self->direct && view->state->hls != NULL)
        read_center(self, view->state);
    else if (!self->direct)
        read_poll(self, &view->state->poll);
}
