#include "src/sim/faults.h"

bool sim_fault_active(const struct sim_fault *fault, const struct sim_network *network, int64_t span_ns)
{
    if (sim_time_now(network, fault->from) + (fault->from.in_cycles ? 0 : span_ns) < fault->from.count)
        return false;
    if (fault->until.count != 0 && sim_time_reached(network, fault->until))
        return false;
    if (fault->every.count == 0)
        return true;
    const int64_t span = fault->every.in_cycles ? 0 : span_ns;
    const int64_t elapsed = sim_time_now(network, fault->every) + span - fault->from.count;
    return elapsed % fault->every.count < fault->length.count + span;
}

/* Each of these chips decides for itself. */
static uint64_t pick_chips(struct sim_faults *faults, uint64_t chips, double probability)
{
    uint64_t picked = 0;
    while (chips != 0) {
        const uint32_t chip = bits_pop(&chips);
        if (sim_random_chance(&faults->random, probability))
            picked |= bits_one(chip);
    }
    return picked;
}

static void apply_fault(struct sim_faults *faults, uint32_t index, const struct sim_network *network,
                        struct sim_packet *packet, struct sim_tap_view *tap)
{
    const struct sim_fault *const fault = &faults->scenario->faults[index];
    const uint64_t chips = faults->chips[index];
    const bool is_sender = bits_has(chips, packet->sender);
    switch (fault->kind) {
    case SIM_FAULT_GLITCH:
    case SIM_FAULT_FLIP:
    case SIM_FAULT_TRUNCATE:
    case SIM_FAULT_NOISE:
        if (is_sender && sim_random_chance(&faults->random, fault->probability)) {
            tap->damage = fault->kind;
            packet->spoilt |= fault->tap_only ? 0 : UINT64_MAX;
        }
        break;
    case SIM_FAULT_WEAK:
        if (!is_sender)
            break;
        packet->spoilt |= pick_chips(faults, bits_mask(network->chip_count), fault->probability);
        if (sim_random_chance(&faults->random, fault->probability))
            tap->damage = SIM_FAULT_NOISE;
        break;
    case SIM_FAULT_DEAF:
        if (bits_has(fault->senders, network->chips[packet->sender].config.sa))
            packet->spoilt |= pick_chips(faults, chips, fault->probability);
        break;
    case SIM_FAULT_CUT:
        packet->reach &= is_sender ? chips : ~chips;
        tap->arrives &= !is_sender;
        break;
    case SIM_FAULT_JAMMER:
        packet->spoilt |= chips; /* it can send, but not receive */
        break;
    case SIM_FAULT_ABSENT:
    case SIM_FAULT_DUPLICATE:
    case SIM_FAULT_NONE:
        break;
    }
}

struct sim_tap_view sim_faults_apply(struct sim_faults *faults, const struct sim_network *network,
                                     struct sim_packet *packet)
{
    struct sim_tap_view tap = {.arrives = true, .damage = SIM_FAULT_NONE};
    const int64_t span_ns = (packet->end_ps - network->now_ps) / 1000;
    packet->reach = UINT64_MAX;
    packet->spoilt = 0;
    for (uint32_t i = 0; i < faults->scenario->fault_count; i++) {
        const struct sim_fault *const fault = &faults->scenario->faults[i];
        /* A jammer is deaf for as long as it has power, which changes only between cycles. */
        if (fault->kind == SIM_FAULT_JAMMER || sim_fault_active(fault, network, span_ns))
            apply_fault(faults, i, network, packet, &tap);
    }
    return tap;
}

static void apply_hls_fault(struct sim_faults *faults, const struct sim_fault *fault, bool response,
                            struct sim_hls_fate *fate)
{
    const bool damages = fault->kind <= SIM_FAULT_NOISE;
    const bool on_responses = fault->kind == SIM_FAULT_WEAK || fault->kind == SIM_FAULT_DUPLICATE;
    if (damages ? fault->on == (response ? SIM_ON_COMMANDS : SIM_ON_RESPONSES) : on_responses != response)
        return;
    if (!sim_random_chance(&faults->random, fault->probability))
        return;
    if (damages || fault->kind == SIM_FAULT_WEAK)
        fate->damage = damages ? fault->kind : SIM_FAULT_NOISE;
    fate->lost |= !fault->tap_only;
    fate->unpowered |= fault->kind == SIM_FAULT_ABSENT;
    fate->doubled |= fault->kind == SIM_FAULT_DUPLICATE;
}

struct sim_hls_fate sim_faults_hls(struct sim_faults *faults, const struct sim_network *clock, uint32_t sa,
                                   enum packet_direction direction)
{
    struct sim_hls_fate fate = {.damage = SIM_FAULT_NONE};
    for (uint32_t i = 0; i < faults->scenario->fault_count; i++) {
        const struct sim_fault *const fault = &faults->scenario->faults[i];
        if (bits_has(fault->stations, sa) && sim_fault_active(fault, clock, 0))
            apply_hls_fault(faults, fault, direction == DIRECTION_RESPONSE, &fate);
    }
    return fate;
}
