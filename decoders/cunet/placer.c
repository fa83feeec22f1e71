#include "decoders/cunet/placer.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"

#define SILENT_CYCLES 8
#define FLYWHEEL_NS NS_PER_S /* how long the grid is trusted through noise, with no good packet */
#define PACKET_MIDDLE 0.4    /* of a frame */

static void close_frame(struct cunet_placer *placer)
{
    const struct packet_entry *const held = &placer->held;
    const int64_t time_ns = cunet_grid_open_ns(&placer->grid);
    if (placer->holding)
        cunet_frames_close(&placer->frames, placer->grid.next, time_ns, &held->burst, &held->packet);
    else
        cunet_frames_close(&placer->frames, placer->grid.next, time_ns, NULL, NULL);
    placer->empty_frames = placer->holding ? 0 : placer->empty_frames + 1;
    placer->holding = false;
    cunet_grid_skip(&placer->grid, 1);
    if (placer->empty_frames > SILENT_CYCLES * placer->grid.frames ||
        time_ns - placer->good_ns > FLYWHEEL_NS) {
        cunet_frames_silence(&placer->frames, time_ns);
        placer->locked = false;
    }
}

/* Returns whether the lock has lasted. */
static bool close_frames(struct cunet_placer *placer, int64_t count)
{
    for (int64_t i = 0; i < count && placer->locked; i++)
        close_frame(placer);
    return placer->locked;
}

static bool is_over(const struct cunet_placer *placer, int64_t time_ns)
{
    const struct cunet_grid *const grid = &placer->grid;
    return placer->locked &&
           (double)(time_ns - cunet_grid_open_ns(grid)) >= grid->frame_ns - cunet_grid_spread_ns(grid);
}

void cunet_placer_pass(struct cunet_placer *placer, int64_t time_ns)
{
    while (is_over(placer, time_ns))
        close_frame(placer);
}

void cunet_placer_end_cycle(struct cunet_placer *placer, int64_t time_ns)
{
    while (placer->locked && (placer->holding || (placer->grid.next != 0 && is_over(placer, time_ns))))
        close_frame(placer);
}

void cunet_placer_lock(struct cunet_placer *placer, const struct cunet_grid *grid)
{
    if (placer->holding)
        close_frame(placer);
    placer->grid = *grid;
    placer->locked = true;
    placer->good_ns = cunet_grid_open_ns(grid);
    placer->empty_frames = 0;
    placer->frames.network.long_frame = grid->long_frame;
    placer->frames.pulse_ns = grid->pulse_ns;
    placer->frames.cycle_ns = grid->frame_ns * grid->frames;
    placer->frames.longest_cycle_ns =
        grid->pulse_ns * cunet_frame_pulses(CUNET_MAX_FS, grid->long_frame) * CUNET_MAX_FRAMES;
    cunet_frames_set_fs(&placer->frames, placer->good_ns, grid->fs);
}

bool cunet_placer_belongs(const struct cunet_placer *placer, const struct packet *packet, uint32_t frame)
{
    const struct layout *const layout = placer->frames.layout;
    if (layout == NULL)
        return true;
    if (packet->fs != 0 && packet->fs != placer->grid.fs)
        return false;
    const uint64_t kind = packet->value[ROLE_KIND];
    if (frame > placer->grid.fs)
        return !layout_has(layout, ROLE_KIND) || (kind != KIND_DATA && kind != KIND_CALL);
    return kind == KIND_DATA && (!layout_has(layout, ROLE_SA) || packet->value[ROLE_SA] == frame);
}

void cunet_placer_put_at(struct cunet_placer *placer, const struct line_burst *burst,
                         const struct packet *packet, const struct cunet_place *place)
{
    struct cunet_grid *const grid = &placer->grid;
    struct cunet_place here = *place;
    if (place->ahead > 0) {
        if (!close_frames(placer, place->ahead)) {
            cunet_frames_stray(&placer->frames, burst, packet, false);
            return;
        }
        here = cunet_grid_place(grid, burst->start_ns); /* a new cycle moves the origin of the delays */
    }
    if (placer->holding)
        cunet_frames_stray(&placer->frames, &placer->held.burst, &placer->held.packet, true);
    if (here.frame <= grid->fs) {
        cunet_grid_follow(grid, &here, burst->start_ns,
                          placer->frames.layout != NULL && layout_has(placer->frames.layout, ROLE_SA));
        placer->frames.network.stations[here.frame].delay_ns = grid->delay_ns[here.frame];
    }
    cunet_frames_close(&placer->frames, grid->next, burst->start_ns, burst, packet);
    cunet_grid_skip(grid, 1);
    placer->holding = false;
    placer->good_ns = burst->start_ns;
    placer->empty_frames = 0;
}

/* Returns false if the burst cannot be what is left of the open frame's packet. */
static bool hold(struct cunet_placer *placer, const struct line_burst *burst, const struct packet *packet)
{
    const struct cunet_grid *const grid = &placer->grid;
    const struct cunet_place start = cunet_grid_place(grid, burst->start_ns);
    const uint32_t signs = (uint32_t)(start.ahead == 0 && cunet_grid_near(grid, &start)) +
                           (burst->pulse_count >= CUNET_FRAGMENT_PULSES) +
                           (grid->next <= grid->fs && bits_has(placer->frames.network.heard, grid->next));
    if (signs >= 2 || placer->holding)
        wreck_add(&placer->frames.wreck, burst, !placer->holding);
    if (signs < 2 || (placer->holding && burst->pulse_count <= placer->held.burst.pulse_count))
        return placer->holding;
    placer->holding = true;
    line_burst_copy(&placer->held.burst, burst);
    placer->held.packet = *packet;
    /* The reader takes the FS from the length, so a packet of another length gets as far as the CRC. */
    if (packet->verdict == PACKET_GOOD ||
        (packet->verdict == PACKET_CRC && packet->fs != 0 && packet->fs != grid->fs))
        placer->held.packet.verdict = PACKET_FORMAT;
    return true;
}

/* Noise can join packets into one burst, which then spoils each frame whose middle it covers. */
static bool put_bad(struct cunet_placer *placer, const struct line_burst *burst, const struct packet *packet)
{
    const struct cunet_grid *const grid = &placer->grid;
    const int64_t length_ns = burst->length_ps / 1000;
    const int64_t middle_ns = (int64_t)(grid->frame_ns * PACKET_MIDDLE);
    const int64_t lead_ns = length_ns / 2 < middle_ns ? length_ns / 2 : middle_ns;
    const int64_t ahead = cunet_grid_place(grid, burst->start_ns + lead_ns - middle_ns).ahead;
    bool placed = ahead >= 0 && close_frames(placer, ahead) && hold(placer, burst, packet);
    for (int64_t next = ahead >= 0 ? 1 : 0;
         placer->locked &&
         cunet_grid_open_ns(grid) + next * (int64_t)grid->frame_ns + middle_ns < burst->start_ns + length_ns;
         next = 1)
        placed |= close_frames(placer, next) && hold(placer, burst, packet);
    return placed;
}

static bool put_good(struct cunet_placer *placer, const struct line_burst *burst, const struct packet *packet)
{
    const struct cunet_place place = cunet_grid_place(&placer->grid, burst->start_ns);
    if (place.ahead < 0 || !cunet_grid_near(&placer->grid, &place) || packet->value[ROLE_KIND] == KIND_CALL) {
        cunet_placer_pass(placer, burst->start_ns);
        return false;
    }
    if (!cunet_placer_belongs(placer, packet, place.frame))
        return put_bad(placer, burst, packet);
    cunet_placer_put_at(placer, burst, packet, &place);
    return true;
}

void cunet_placer_put(struct cunet_placer *placer, const struct line_burst *burst,
                      const struct packet *packet, bool running)
{
    const bool good = packet->verdict == PACKET_GOOD;
    if (!good && (burst->flags & (LINE_CUT_HEAD | LINE_CUT_TAIL)) != 0)
        return; /* the capture spoilt it, not the line */
    if (!placer->locked || !(good ? put_good(placer, burst, packet) : put_bad(placer, burst, packet)))
        cunet_frames_stray(&placer->frames, burst, packet, running && placer->locked);
}
