#include "ui/tui/readings.h"

#include "src/station/chips.h"
#include "ui/tui/screens.h"

#define READ_EVERY_US 250000
#define LIT_US 1000000

void readings_add(struct readings *self, const struct chip_register *reg, uint64_t value, uint64_t known)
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

/* Reads have no side effects on any of the chips, so every register can be read. */
static void read_chip(struct readings *self, const struct monitor_state *state, struct chip *chip)
{
    const enum chip_kind kind = chip_port(chip)->chip;
    struct readings next = self->direct ? *self : (struct readings){.direct = true, .live = true};
    next.count = 0;
    self->failed = false;
    for (const struct chip_register *reg = NULL;
         (reg = screens_of(state)->next_register(state, kind, reg)) != NULL && next.count < READINGS_MAX;) {
        uint64_t value = 0;
        self->failed = !chip_read(chip, reg, &value, &self->failure);
        if (self->failed)
            return;
        readings_add(&next, reg, value, UINT64_MAX);
    }
    *self = next;
    self->failed = false;
    self->time_ns = state->now_ns;
}

void readings_update(struct readings *self, const struct monitor_state *state, struct chip *chip)
{
    self->live = chip != NULL;
    if (chip != NULL && g_get_monotonic_time() - self->tried_us >= READ_EVERY_US) {
        read_chip(self, state, chip);
        self->tried_us = g_get_monotonic_time();
    }
    if (self->direct)
        return;
    self->count = 0;
    self->time_ns = state->poll.time_ns;
    screens_of(state)->derive_registers(self, state);
}
