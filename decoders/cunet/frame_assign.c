#include "decoders/cunet/frame_assign.h"

#include "decoders/base/bits.h"
#include "decoders/cunet/run.h"

#include <math.h>
#include <stdlib.h>

#define SILENT_CYCLES 8
#define HOLDOVER_CYCLES 10000 /* how long the grid is held through noise, with no good packet */
#define READABLE_CYCLES 1.1
#define LENGTH_PULSES 4 /* how far a damaged packet's length may be from a good one's */
#define MIN_OTHER_LENGTH_BITS 8
#define FRAGMENT_REPEATS 6
#define EDGE_PULSES 16 /* how far the ends of a packet may be from where they are due */

static bool is_readable(const struct cunet_frame_assign *assign, int64_t time_ns)
{
    return time_ns - assign->good_ns < cunet_grid_cycles_ns(&assign->grid, READABLE_CYCLES);
}

bool cunet_frame_assign_paused(const struct cunet_frame_assign *assign, int64_t time_ns)
{
    return time_ns - assign->good_ns > cunet_grid_cycles_ns(&assign->grid, CUNET_PAUSE_CYCLES);
}

static void close_with(struct cunet_frame_assign *assign, int64_t time_ns, const struct line_burst *burst,
                       const struct packet *packet)
{
    const uint32_t frame = assign->grid.next;
    if (frame <= assign->grid.fs && bits_has(assign->roles.doubtful, frame))
        cunet_frame_roles_close(&assign->roles, &assign->frames, frame, time_ns, burst, packet,
                                is_readable(assign, time_ns));
    else
        cunet_frames_close(&assign->frames, frame, time_ns, burst, packet);
    assign->holding = false;
    cunet_grid_skip(&assign->grid, 1);
}

static bool has_packet_length(const struct cunet_grid *grid, const struct line_burst *burst)
{
    return fabs((double)burst->length_ps / 1000 - grid->packet_ns) <= LENGTH_PULSES * grid->pulse_ns;
}

/*
 * While no packet can be read, damaged ones with the right position and length keep the grid from drifting.
 */
static void follow_damaged(struct cunet_frame_assign *assign, const struct line_burst *burst)
{
    struct cunet_grid *const grid = &assign->grid;
    const struct cunet_place place = cunet_grid_place(grid, burst->start_ns);
    if (place.ahead != 0 || place.frame > grid->fs)
        return;
    if (!is_readable(assign, burst->start_ns) && cunet_grid_exact(grid, &place, burst->start_ns) &&
        cunet_grid_repeats(grid, place.frame, burst->start_ns) && has_packet_length(grid, burst))
        cunet_grid_follow(grid, &place, burst->start_ns);
    grid->start_ns[place.frame] = burst->start_ns;
}

static void close_frame(struct cunet_frame_assign *assign)
{
    const struct packet_entry *const held = &assign->held;
    const int64_t time_ns = cunet_grid_open_ns(&assign->grid);
    assign->empty_frames = assign->holding ? 0 : assign->empty_frames + 1;
    if (assign->holding) {
        follow_damaged(assign, &held->burst);
        close_with(assign, time_ns, &held->burst, &held->packet);
    } else {
        close_with(assign, time_ns, NULL, NULL);
    }
    if (assign->empty_frames > SILENT_CYCLES * assign->grid.frames ||
        time_ns - assign->good_ns > cunet_grid_cycles_ns(&assign->grid, HOLDOVER_CYCLES)) {
        cunet_frames_silence(&assign->frames, time_ns);
        assign->locked = false;
    }
}

/* Returns whether the grid is still locked. */
static bool close_frames(struct cunet_frame_assign *assign, int64_t count)
{
    for (int64_t i = 0; i < count && assign->locked; i++)
        close_frame(assign);
    return assign->locked;
}

static bool is_over(const struct cunet_frame_assign *assign, int64_t time_ns)
{
    const struct cunet_grid *const grid = &assign->grid;
    const double after_ns = (double)(time_ns - cunet_grid_open_ns(grid));
    const double edge_ns = EDGE_PULSES * grid->pulse_ns;
    return assign->locked && (after_ns >= cunet_grid_due_ns(grid, grid->next) + grid->packet_ns + edge_ns ||
                              after_ns >= grid->frame_ns - edge_ns);
}

void cunet_frame_assign_pass(struct cunet_frame_assign *assign, int64_t time_ns)
{
    while (is_over(assign, time_ns))
        close_frame(assign);
}

void cunet_frame_assign_end_cycle(struct cunet_frame_assign *assign, int64_t time_ns)
{
    while (assign->locked && (assign->holding || (assign->grid.next != 0 && is_over(assign, time_ns))))
        close_frame(assign);
}

void cunet_frame_assign_lock(struct cunet_frame_assign *assign, const struct cunet_grid *grid,
                             uint64_t senders)
{
    if (assign->holding)
        close_frame(assign);
    assign->grid = *grid;
    assign->locked = true;
    assign->good_ns = cunet_grid_open_ns(grid);
    assign->empty_frames = 0;
    assign->frames.network.long_frame = grid->long_frame;
    assign->frames.pulse_ns = grid->pulse_ns;
    assign->frames.cycle_ns = grid->frame_ns * grid->frames;
    assign->frames.longest_cycle_ns =
        grid->pulse_ns * cunet_frame_pulses(CUNET_MAX_FS, grid->long_frame) * CUNET_MAX_FRAMES;
    cunet_frames_set_fs(&assign->frames, assign->good_ns, grid->fs);
    cunet_frame_roles_start(&assign->roles, &assign->frames.network, senders, grid->addressed);
}

/*
 * Many a CRC still holds when zeros at a packet's end are lost or added. So an unlisted length near the usual
 * one may be a damaged packet's, unless it is a shorter packet's with zeros for a tail.
 */
static bool may_be_usual(const struct cunet_frame_assign *assign, const struct packet *packet)
{
    const int32_t usual = assign->senders.usual.bits;
    if (abs(packet->bit_count - usual) >= MIN_OTHER_LENGTH_BITS)
        return false;
    struct packet shorter = *packet;
    shorter.bit_count = (uint16_t)(usual > MIN_OTHER_LENGTH_BITS ? usual - MIN_OTHER_LENGTH_BITS : 0);
    return packet_check_unlisted(assign->frames.layout, &shorter) != PACKET_GOOD;
}

bool cunet_frame_assign_belongs(const struct cunet_frame_assign *assign, const struct packet *packet,
                                uint32_t frame)
{
    const struct layout *const layout = assign->frames.layout;
    const struct cunet_frame_roles *const roles = &assign->roles;
    if (packet->unusual != 0 || assign->senders.own_length != 0) {
        /* Anyone sends in a public frame, and mail packets have lengths of their own. */
        const bool public = frame > assign->grid.fs || bits_has(roles->doubtful & ~roles->listed, frame);
        if (!public && !cunet_senders_fit(&assign->senders, frame, packet))
            return false;
    }
    if (layout == NULL)
        return true;
    if (packet->fs != 0 && packet->fs != assign->grid.fs)
        return false;
    const uint64_t kind = packet->value[ROLE_KIND];
    if (frame > assign->grid.fs && packet->length == PACKET_UNLISTED && may_be_usual(assign, packet))
        return false;
    if (frame > assign->grid.fs)
        return !packet_has(layout, packet, ROLE_KIND) || (kind != KIND_DATA && kind != KIND_CALL);
    return kind == KIND_DATA && (!packet_has(layout, packet, ROLE_SA) || packet->value[ROLE_SA] == frame);
}

void cunet_frame_assign_put_at(struct cunet_frame_assign *assign, const struct line_burst *burst,
                               const struct packet *packet, const struct cunet_place *place)
{
    struct cunet_grid *const grid = &assign->grid;
    struct cunet_place here = *place;
    if (place->ahead > 0) {
        if (!close_frames(assign, place->ahead)) {
            cunet_frames_stray(&assign->frames, burst, packet, false);
            return;
        }
        here = cunet_grid_place(grid, burst->start_ns); /* a new cycle moves the origin of the delays */
    }
    if (assign->holding && !assign->held.packet.fragment)
        cunet_frames_stray(&assign->frames, &assign->held.burst, &assign->held.packet, true);
    if (here.frame <= grid->fs) {
        cunet_grid_follow(grid, &here, burst->start_ns);
        assign->frames.network.stations[here.frame].delay_ns = grid->delay_ns[here.frame];
        assign->senders.settled |= bits_one(here.frame);
        assign->good_ns = burst->start_ns;
    }
    close_with(assign, burst->start_ns, burst, packet);
    assign->empty_frames = 0;
}

/*
 * Repeated bad packets count as a station, so they must differ from noise: they keep their position, and
 * either have a packet's length or repeat for a long time.
 */
static bool shows_station(struct cunet_frame_assign *assign, const struct line_burst *burst)
{
    struct cunet_grid *const grid = &assign->grid;
    const uint32_t sa = grid->next;
    const int64_t since_ns = burst->start_ns - grid->start_ns[sa];
    if (since_ns >= 0 && since_ns < (int64_t)grid->frame_ns && grid->start_ns[sa] != 0)
        return false; /* only a frame's first piece is timed */
    const bool repeats = cunet_grid_repeats(grid, sa, burst->start_ns);
    const bool first = grid->start_ns[sa] == 0 || since_ns > cunet_grid_cycles_ns(grid, 1.5);
    grid->start_ns[sa] = burst->start_ns;
    assign->repeats[sa] = repeats ? assign->repeats[sa] + 1 : 0;
    return assign->repeats[sa] >= FRAGMENT_REPEATS || (has_packet_length(grid, burst) && (first || repeats));
}

/* Whether a bad burst can be a fragment of the open frame's packet. */
static bool is_fragment(struct cunet_frame_assign *assign, const struct line_burst *burst,
                        const struct packet *packet)
{
    const struct cunet_grid *const grid = &assign->grid;
    const struct cunet_place start = cunet_grid_place(grid, burst->start_ns);
    const bool timely = start.ahead == 0 && cunet_grid_near(grid, &start);
    const bool sizeable = burst->pulse_count >= CUNET_FRAGMENT_PULSES;
    const uint32_t sa = grid->next;
    if (sa <= grid->fs && bits_has(assign->frames.network.seen | (grid->known & ~assign->roles.mailed), sa))
        return sizeable || (timely && fabs(start.late_ns - cunet_grid_due_ns(grid, sa)) <=
                                          CUNET_CABLE_PULSES * grid->pulse_ns);
    return timely && line_burst_has_code(burst) && is_readable(assign, burst->start_ns) &&
           (sa > grid->fs ? !packet->fragment : shows_station(assign, burst));
}

/* The test that a packet fails, given that it is not what the open frame's station sends. */
static enum packet_verdict bad_verdict(const struct cunet_frame_assign *assign, const struct packet *packet)
{
    const struct cunet_senders *const senders = &assign->senders;
    const uint32_t sa = assign->grid.next;
    const bool unlisted = packet->verdict == PACKET_GOOD && packet->length == PACKET_UNLISTED;
    const enum packet_verdict verdict = unlisted ? (enum packet_verdict)packet->if_listed : packet->verdict;
    if (verdict != PACKET_RZ && layout_has(assign->frames.layout, ROLE_CRC) && sa <= assign->grid.fs &&
        bits_has(senders->own_length, sa) && packet->bad_pulse == LINE_NO_PULSE &&
        packet->verdict != PACKET_GOOD && packet_length_fits(senders->lengths[sa], packet->bit_count))
        return PACKET_CRC;
    /* The reader derives FS from the length, so a packet of another length fails only at the CRC. */
    if (verdict == PACKET_GOOD || (verdict == PACKET_CRC && packet->fs != 0 && packet->fs != assign->grid.fs))
        return packet->bad_pulse != LINE_NO_PULSE ? PACKET_RZ : PACKET_FORMAT;
    return verdict;
}

/* Returns false if the burst is no part of the open frame's packet. */
static bool hold(struct cunet_frame_assign *assign, const struct line_burst *burst,
                 const struct packet *packet)
{
    const bool remains = is_fragment(assign, burst, packet);
    if (remains || assign->holding)
        damaged_packet_add(&assign->frames.damage, burst, !assign->holding);
    if (!remains || (assign->holding && burst->pulse_count <= assign->held.burst.pulse_count))
        return assign->holding;
    assign->holding = true;
    line_burst_copy(&assign->held.burst, burst);
    assign->held.packet = *packet;
    assign->held.packet.verdict = bad_verdict(assign, packet);
    return true;
}

/* Noise can join packets into one burst. Each packet whose midpoint it covers is then bad. */
static bool put_bad(struct cunet_frame_assign *assign, const struct line_burst *burst,
                    const struct packet *packet)
{
    const struct cunet_grid *const grid = &assign->grid;
    const int64_t length_ns = burst->length_ps / 1000;
    const int64_t lead_ns = (int64_t)fmin((double)length_ns, grid->packet_ns) / 2;
    const struct cunet_place start = cunet_grid_place(grid, burst->start_ns);
    /*
     * If only the start of a packet is left, it is as near to the previous packet's midpoint as to its own.
     */
    const int64_t ahead = cunet_grid_exact(grid, &start, burst->start_ns)
                              ? start.ahead
                              : cunet_grid_nearest_packet(grid, burst->start_ns + lead_ns);
    bool placed = ahead >= 0 && close_frames(assign, ahead) && hold(assign, burst, packet);
    for (int64_t next = ahead >= 0 ? 1 : 0;
         assign->locked && cunet_grid_packet_middle_ns(grid, next) < burst->start_ns + length_ns; next = 1)
        placed |= close_frames(assign, next) && hold(assign, burst, packet);
    return placed;
}

/* A call packet can fall in a frame by chance, but not again a cycle later. */
static bool may_be_call(const struct cunet_frame_assign *assign, const struct line_burst *burst,
                        const struct cunet_place *place, const struct packet_queue *later)
{
    const struct cunet_grid *const grid = &assign->grid;
    const struct layout *const layout = assign->frames.layout;
    if (layout_has(layout, ROLE_SA) && layout_has(layout, ROLE_KIND))
        return false;
    const bool paused = cunet_frame_assign_paused(assign, burst->start_ns);
    if (place->frame > grid->fs)
        return paused && cunet_run_repeat(later, grid, burst->start_ns, 1) == NULL;
    if (!paused && layout_has(layout, ROLE_SA))
        return false;
    return (paused || !cunet_grid_exact(grid, place, burst->start_ns)) &&
           !cunet_grid_repeats(grid, place->frame, burst->start_ns) &&
           cunet_run_repeat(later, grid, burst->start_ns, 1) == NULL;
}

/*
 * Like cunet_frame_assign_belongs(), but it first learns the station's packet shape from the packets that
 * follow.
 */
static bool proves_to_belong(struct cunet_frame_assign *assign, const struct packet_entry *entry,
                             uint32_t frame, const struct packet_queue *later)
{
    if (cunet_frame_assign_belongs(assign, &entry->packet, frame))
        return true;
    if (frame > assign->grid.fs || cunet_senders_fit(&assign->senders, frame, &entry->packet))
        return false;
    assign->senders.settled &= assign->frames.network.members;
    cunet_senders_learn(&assign->senders, &assign->grid, frame, entry, later);
    /*
     * A chip ignores what follows a packet. If the numbering may be wrong, a short packet may be the end of a
     * mail.
     */
    return cunet_frame_assign_belongs(assign, &entry->packet, frame) ||
           (entry->packet.unusual == PACKET_ODD_LENGTH && assign->frames.layout == NULL &&
            entry->packet.bit_count > assign->senders.usual.bits &&
            bits_has(assign->senders.settled, frame)) ||
           (bits_has(assign->roles.doubtful, frame) &&
            cunet_run_repeat(later, &assign->grid, entry->burst.start_ns, 1) == NULL);
}

/* Mail of an unlisted length can read as a call or break of another FS, if the kind stands after the status.
 */
static bool put_unlisted_mail(struct cunet_frame_assign *assign, const struct packet_entry *entry,
                              const struct cunet_place *place)
{
    const struct cunet_grid *const grid = &assign->grid;
    if (entry->packet.fs == 0 || entry->packet.fs == grid->fs || place->ahead < 0 ||
        place->frame <= grid->fs || !cunet_grid_near(grid, place) ||
        cunet_frame_assign_paused(assign, entry->burst.start_ns))
        return false;
    struct packet mail = entry->packet;
    if (packet_check_unlisted(assign->frames.layout, &mail) != PACKET_GOOD ||
        !bits_has(mail.absent, ROLE_KIND) || may_be_usual(assign, &mail))
        return false;
    cunet_frame_assign_put_at(assign, &entry->burst, &mail, place);
    return true;
}

static bool put_good(struct cunet_frame_assign *assign, const struct packet_entry *entry,
                     const struct packet_queue *later)
{
    const struct line_burst *const burst = &entry->burst;
    const struct packet *const packet = &entry->packet;
    const struct cunet_place place = cunet_grid_place(&assign->grid, burst->start_ns);
    if (put_unlisted_mail(assign, entry, &place))
        return true;
    if (place.ahead < 0 || !cunet_grid_near(&assign->grid, &place) || packet->value[ROLE_KIND] == KIND_CALL ||
        may_be_call(assign, burst, &place, later)) {
        if ((packet->unusual & PACKET_ODD_LENGTH) != 0 && assign->frames.layout == NULL)
            return put_bad(assign, burst, packet); /* it may be a fragment */
        cunet_frame_assign_pass(assign, burst->start_ns);
        return false;
    }
    if (!proves_to_belong(assign, entry, place.frame, later))
        return put_bad(assign, burst, packet);
    cunet_frame_assign_put_at(assign, burst, packet, &place);
    return true;
}

void cunet_frame_assign_put(struct cunet_frame_assign *assign, const struct packet_entry *entry,
                            const struct packet_queue *later, bool running)
{
    const struct line_burst *const burst = &entry->burst;
    const struct packet *const packet = &entry->packet;
    const bool good = packet->verdict == PACKET_GOOD;
    if (!good && (packet->start_only || (burst->flags & (LINE_CUT_HEAD | LINE_CUT_TAIL)) != 0))
        return; /* not a line fault: the rest follows, or the capture cut it off */
    const bool placed =
        assign->locked && (good ? put_good(assign, entry, later) : put_bad(assign, burst, packet));
    if (!placed && !packet->fragment)
        cunet_frames_stray(&assign->frames, burst, packet,
                           running && assign->locked && !cunet_frame_assign_paused(assign, burst->start_ns));
}
