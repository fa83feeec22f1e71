#include "decoders/cunet/placer.h"

#include "decoders/base/bits.h"
#include "decoders/cunet/run.h"

#include <math.h>

#define SILENT_CYCLES 8
#define FLYWHEEL_CYCLES 10000 /* how long the grid is held through noise, with no good packet */
#define READABLE_CYCLES 1.1
#define LENGTH_PULSES 4 /* how far a damaged packet's length may be from a good one's */
#define FRAGMENT_REPEATS 6
#define EDGE_PULSES 16 /* how far the ends of a packet may be from where they are due */

static bool is_readable(const struct cunet_placer *placer, int64_t time_ns)
{
    return time_ns - placer->good_ns < cunet_grid_cycles_ns(&placer->grid, READABLE_CYCLES);
}

bool cunet_placer_paused(const struct cunet_placer *placer, int64_t time_ns)
{
    return time_ns - placer->good_ns > cunet_grid_cycles_ns(&placer->grid, CUNET_PAUSE_CYCLES);
}

static void close_with(struct cunet_placer *placer, int64_t time_ns, const struct line_burst *burst,
                       const struct packet *packet)
{
    const uint32_t frame = placer->grid.next;
    if (frame <= placer->grid.fs && bits_has(placer->roster.doubtful, frame))
        cunet_roster_close(&placer->roster, &placer->frames, frame, time_ns, burst, packet,
                           is_readable(placer, time_ns));
    else
        cunet_frames_close(&placer->frames, frame, time_ns, burst, packet);
    placer->holding = false;
    cunet_grid_skip(&placer->grid, 1);
}

static bool has_packet_length(const struct cunet_grid *grid, const struct line_burst *burst)
{
    return fabs((double)burst->length_ps / 1000 - grid->packet_ns) <= LENGTH_PULSES * grid->pulse_ns;
}

/* Where no packet can be read, those that still have their place and length keep the grid from drifting. */
static void follow_damaged(struct cunet_placer *placer, const struct line_burst *burst)
{
    struct cunet_grid *const grid = &placer->grid;
    const struct cunet_place place = cunet_grid_place(grid, burst->start_ns);
    if (place.ahead != 0 || place.frame > grid->fs)
        return;
    if (!is_readable(placer, burst->start_ns) && cunet_grid_exact(grid, &place, burst->start_ns) &&
        cunet_grid_repeats(grid, place.frame, burst->start_ns) && has_packet_length(grid, burst))
        cunet_grid_follow(grid, &place, burst->start_ns);
    grid->start_ns[place.frame] = burst->start_ns;
}

static void close_frame(struct cunet_placer *placer)
{
    const struct packet_entry *const held = &placer->held;
    const int64_t time_ns = cunet_grid_open_ns(&placer->grid);
    placer->empty_frames = placer->holding ? 0 : placer->empty_frames + 1;
    if (placer->holding) {
        follow_damaged(placer, &held->burst);
        close_with(placer, time_ns, &held->burst, &held->packet);
    } else {
        close_with(placer, time_ns, NULL, NULL);
    }
    if (placer->empty_frames > SILENT_CYCLES * placer->grid.frames ||
        time_ns - placer->good_ns > cunet_grid_cycles_ns(&placer->grid, FLYWHEEL_CYCLES)) {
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
    const double after_ns = (double)(time_ns - cunet_grid_open_ns(grid));
    const double edge_ns = EDGE_PULSES * grid->pulse_ns;
    return placer->locked && (after_ns >= cunet_grid_due_ns(grid, grid->next) + grid->packet_ns + edge_ns ||
                              after_ns >= grid->frame_ns - edge_ns);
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

void cunet_placer_lock(struct cunet_placer *placer, const struct cunet_grid *grid, uint64_t senders)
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
    cunet_roster_start(&placer->roster, &placer->frames.network, senders, grid->addressed);
}

bool cunet_placer_belongs(const struct cunet_placer *placer, const struct packet *packet, uint32_t frame)
{
    const struct layout *const layout = placer->frames.layout;
    const struct cunet_roster *const roster = &placer->roster;
    if (packet->unusual != 0 || placer->senders.own_length != 0) {
        /* Anyone sends in a public frame, and mail packets have lengths of their own. */
        const bool public = frame > placer->grid.fs || bits_has(roster->doubtful & ~roster->listed, frame);
        if (!public && !cunet_senders_fit(&placer->senders, frame, packet))
            return false;
    }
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
    if (placer->holding && !placer->held.packet.fragment)
        cunet_frames_stray(&placer->frames, &placer->held.burst, &placer->held.packet, true);
    if (here.frame <= grid->fs) {
        cunet_grid_follow(grid, &here, burst->start_ns);
        placer->frames.network.stations[here.frame].delay_ns = grid->delay_ns[here.frame];
        placer->senders.settled |= bits_one(here.frame);
        placer->good_ns = burst->start_ns;
    }
    close_with(placer, burst->start_ns, burst, packet);
    placer->empty_frames = 0;
}

/* Bad packets in a row make a station, so they must stand out from noise: they keep their place, and either
 * have a packet's length or go on for long. */
static bool shows_station(struct cunet_placer *placer, const struct line_burst *burst)
{
    struct cunet_grid *const grid = &placer->grid;
    const uint32_t sa = grid->next;
    const int64_t since_ns = burst->start_ns - grid->start_ns[sa];
    if (since_ns >= 0 && since_ns < (int64_t)grid->frame_ns && grid->start_ns[sa] != 0)
        return false; /* only a frame's first piece is timed */
    const bool repeats = cunet_grid_repeats(grid, sa, burst->start_ns);
    const bool first = grid->start_ns[sa] == 0 || since_ns > cunet_grid_cycles_ns(grid, 1.5);
    grid->start_ns[sa] = burst->start_ns;
    placer->repeats[sa] = repeats ? placer->repeats[sa] + 1 : 0;
    return placer->repeats[sa] >= FRAGMENT_REPEATS || (has_packet_length(grid, burst) && (first || repeats));
}

/* Whether a bad burst can be what is left of the open frame's packet. */
static bool is_remains(struct cunet_placer *placer, const struct line_burst *burst,
                       const struct packet *packet)
{
    const struct cunet_grid *const grid = &placer->grid;
    const struct cunet_place start = cunet_grid_place(grid, burst->start_ns);
    const bool timely = start.ahead == 0 && cunet_grid_near(grid, &start);
    const bool sizeable = burst->pulse_count >= CUNET_FRAGMENT_PULSES;
    const uint32_t sa = grid->next;
    if (sa <= grid->fs && bits_has(placer->frames.network.seen | (grid->known & ~placer->roster.mailed), sa))
        return sizeable || (timely && fabs(start.late_ns - cunet_grid_due_ns(grid, sa)) <=
                                          CUNET_CABLE_PULSES * grid->pulse_ns);
    return timely && line_burst_has_code(burst) && is_readable(placer, burst->start_ns) &&
           (sa > grid->fs ? !packet->fragment : shows_station(placer, burst));
}

/* Returns false if the burst is no part of the open frame's packet. */
static bool hold(struct cunet_placer *placer, const struct line_burst *burst, const struct packet *packet)
{
    const struct cunet_grid *const grid = &placer->grid;
    const bool remains = is_remains(placer, burst, packet);
    if (remains || placer->holding)
        wreck_add(&placer->frames.wreck, burst, !placer->holding);
    if (!remains || (placer->holding && burst->pulse_count <= placer->held.burst.pulse_count))
        return placer->holding;
    placer->holding = true;
    line_burst_copy(&placer->held.burst, burst);
    placer->held.packet = *packet;
    /* The reader takes the FS from the length, so a packet of another length gets as far as the CRC. */
    if (packet->verdict == PACKET_GOOD ||
        (packet->verdict == PACKET_CRC && packet->fs != 0 && packet->fs != grid->fs))
        placer->held.packet.verdict = packet->bad_pulse != LINE_NO_PULSE ? PACKET_RZ : PACKET_FORMAT;
    return true;
}

/* Noise can join packets into one burst, which then spoils each packet whose middle it covers. */
static bool put_bad(struct cunet_placer *placer, const struct line_burst *burst, const struct packet *packet)
{
    const struct cunet_grid *const grid = &placer->grid;
    const int64_t length_ns = burst->length_ps / 1000;
    const int64_t lead_ns = (int64_t)fmin((double)length_ns, grid->packet_ns) / 2;
    const struct cunet_place start = cunet_grid_place(grid, burst->start_ns);
    /* A packet of which only the start is left is as near to the one before as to its own middle. */
    const int64_t ahead = cunet_grid_exact(grid, &start, burst->start_ns)
                              ? start.ahead
                              : cunet_grid_nearest_packet(grid, burst->start_ns + lead_ns);
    bool placed = ahead >= 0 && close_frames(placer, ahead) && hold(placer, burst, packet);
    for (int64_t next = ahead >= 0 ? 1 : 0;
         placer->locked && cunet_grid_packet_middle_ns(grid, next) < burst->start_ns + length_ns; next = 1)
        placed |= close_frames(placer, next) && hold(placer, burst, packet);
    return placed;
}

/* A call packet can fall in a frame by chance, but not again a cycle later. */
static bool may_be_call(const struct cunet_placer *placer, const struct line_burst *burst,
                        const struct cunet_place *place, const struct packet_queue *later)
{
    const struct cunet_grid *const grid = &placer->grid;
    const struct layout *const layout = placer->frames.layout;
    if (layout != NULL && layout_has(layout, ROLE_SA) && layout_has(layout, ROLE_KIND))
        return false;
    const bool paused = cunet_placer_paused(placer, burst->start_ns);
    if (place->frame > grid->fs)
        return paused && cunet_run_repeat(later, grid, burst->start_ns, 1) == NULL;
    if (!paused && layout != NULL && layout_has(layout, ROLE_SA))
        return false;
    return (paused || !cunet_grid_exact(grid, place, burst->start_ns)) &&
           !cunet_grid_repeats(grid, place->frame, burst->start_ns) &&
           cunet_run_repeat(later, grid, burst->start_ns, 1) == NULL;
}

/* As cunet_placer_belongs(), with the packets that follow to show what the station's are like. */
static bool proves_to_belong(struct cunet_placer *placer, const struct packet_entry *entry, uint32_t frame,
                             const struct packet_queue *later)
{
    if (cunet_placer_belongs(placer, &entry->packet, frame))
        return true;
    if (frame > placer->grid.fs || cunet_senders_fit(&placer->senders, frame, &entry->packet))
        return false;
    placer->senders.settled &= placer->frames.network.members;
    cunet_senders_learn(&placer->senders, &placer->grid, frame, entry, later);
    /* A chip ignores what follows a packet. Where the numbering may be wrong, a short one may end a mail. */
    return cunet_placer_belongs(placer, &entry->packet, frame) ||
           (entry->packet.unusual == PACKET_ODD_LENGTH &&
            entry->packet.bit_count > placer->senders.usual.bits &&
            bits_has(placer->senders.settled, frame)) ||
           (bits_has(placer->roster.doubtful, frame) &&
            cunet_run_repeat(later, &placer->grid, entry->burst.start_ns, 1) == NULL);
}

static bool put_good(struct cunet_placer *placer, const struct packet_entry *entry,
                     const struct packet_queue *later)
{
    const struct line_burst *const burst = &entry->burst;
    const struct packet *const packet = &entry->packet;
    const struct cunet_place place = cunet_grid_place(&placer->grid, burst->start_ns);
    if (place.ahead < 0 || !cunet_grid_near(&placer->grid, &place) || packet->value[ROLE_KIND] == KIND_CALL ||
        may_be_call(placer, burst, &place, later)) {
        if ((packet->unusual & PACKET_ODD_LENGTH) != 0)
            return put_bad(placer, burst, packet); /* it may be a piece */
        cunet_placer_pass(placer, burst->start_ns);
        return false;
    }
    if (!proves_to_belong(placer, entry, place.frame, later))
        return put_bad(placer, burst, packet);
    cunet_placer_put_at(placer, burst, packet, &place);
    return true;
}

void cunet_placer_put(struct cunet_placer *placer, const struct packet_entry *entry,
                      const struct packet_queue *later, bool running)
{
    const struct line_burst *const burst = &entry->burst;
    const struct packet *const packet = &entry->packet;
    const bool good = packet->verdict == PACKET_GOOD;
    if (!good && (packet->prelude || (burst->flags & (LINE_CUT_HEAD | LINE_CUT_TAIL)) != 0))
        return; /* no fault of the line's: the rest follows, or the capture cut it */
    const bool placed =
        placer->locked && (good ? put_good(placer, entry, later) : put_bad(placer, burst, packet));
    if (!placed && !packet->fragment)
        cunet_frames_stray(&placer->frames, burst, packet,
                           running && placer->locked && !cunet_placer_paused(placer, burst->start_ns));
}
