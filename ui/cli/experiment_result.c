/* Keeps the tap's bursts, and places fields from them once the layout is learnt. */
#include "decoders/base/bits.h"
#include "ui/cli/experiment.h"

#include <string.h>

#define FRAME_BURSTS 512  /* kept of each frame, so that rare mail finds room */
#define MAX_BURSTS 131072 /* with an experiment, all are kept: a slow link makes the walk long */
#define START_SLACK_PULSES 12
#define MAIL_WAIT_CYCLES 20000

struct kept_burst {
    uint32_t capture, frame, fs;
    struct line_burst burst;
};

void experiment_take(struct experiment *experiment, uint32_t capture, const struct event *event)
{
    /* Of another station's mail, only what comes here is reported. */
    if (event->kind == EVENT_MAIL && experiment->running && event->sa == (int32_t)experiment->sa &&
        event->dst >= 0)
        experiment->mailed[event->sa] |= bits_one((uint32_t)event->dst);
    if (event->kind != EVENT_PACKET || event->frame < 0 || !experiment_is_asked(experiment))
        return;
    if (experiment->bursts == NULL)
        experiment->bursts = g_array_new(FALSE, FALSE, sizeof(struct kept_burst));
    if (experiment->bursts->len > 0 &&
        g_array_index(experiment->bursts, struct kept_burst, experiment->bursts->len - 1).capture != capture)
        memset(experiment->kept, 0, sizeof experiment->kept);
    if (experiment->bursts->len < MAX_BURSTS &&
        (experiment->running || experiment->kept[event->frame]++ < FRAME_BURSTS))
        g_array_append_vals(experiment->bursts,
                            &(struct kept_burst){capture, (uint32_t)event->frame, event->fs, *event->burst},
                            1);
}

bool experiment_wants_more(const struct experiment *experiment, const struct monitor_state *state)
{
    return experiment_is_asked(experiment) &&
           state->network->cycles < (experiment->wanted ? experiment->end_cycle : MAIL_WAIT_CYCLES);
}

void experiment_clear(struct experiment *experiment)
{
    g_clear_pointer(&experiment->bursts, g_array_unref);
}

/*
 * The burst was cut with no layout, so its start pattern may lack some of the layout's pulses, or have more.
 * The CRC tells where its bits begin. `hint` is the try that passed last.
 */
static bool read_burst(const struct layout *layout, const struct kept_burst *kept, uint32_t *hint,
                       struct packet *packet)
{
    const uint32_t tries = 2 * (2 * START_SLACK_PULSES + 1);
    const uint32_t bits = layout_bits(layout, kept->fs);
    for (uint32_t i = 0; i < tries; i++) {
        const uint32_t try = (*hint + i) % tries;
        const int32_t from = (int32_t)(layout->start_pulses + try / 2) - START_SLACK_PULSES;
        if (from < 0 || (uint32_t)from + 2 * bits > kept->burst.pulse_count + 1U)
            continue;
        packet_read_bits(&kept->burst, from, bits, try % 2 != 0, packet);
        if (packet_check_at(layout, kept->fs, packet) == PACKET_GOOD) {
            *hint = try;
            return packet->length == 0 && packet->value[ROLE_SA] < CUNET_STATIONS;
        }
    }
    return false;
}

/* The frame numbers may be a guess. The stations' own packets agree on how far they are from the addresses.
 */
struct turn {
    uint32_t capture, amount, fs;
};

static void read_bursts(const struct experiment *experiment, const struct layout *layout, GArray *packets,
                        GArray *turns)
{
    uint32_t hint = 2 * START_SLACK_PULSES;
    for (guint i = 0; experiment->bursts != NULL && i < experiment->bursts->len; i++) {
        const struct kept_burst *const kept = &g_array_index(experiment->bursts, struct kept_burst, i);
        const uint32_t frames = cunet_cycle_frames(kept->fs);
        struct packet read;
        if (!read_burst(layout, kept, &hint, &read))
            continue;
        struct place_packet packet = {.sa = (uint8_t)read.value[ROLE_SA]};
        bits_copy(packet.bits, 0, read.bits, 0, read.bit_count);
        const uint32_t amount = (kept->frame + frames - packet.sa % frames) % frames;
        g_array_append_vals(packets, &packet, 1);
        g_array_append_vals(turns, &(struct turn){kept->capture, amount, read.fs}, 1);
    }
}

/* Marks the public packets, and keeps those at the FS that has most of them, or else at the last FS. */
static struct place_traffic sort_packets(GArray *packets, const GArray *turns, bool by_mail)
{
    uint32_t votes[LEARN_MAX_GROUPS][CUNET_MAX_FRAMES] = {0}, usual[LEARN_MAX_GROUPS] = {0};
    uint32_t mails[CUNET_STATIONS] = {0};
    struct place_packet *const all = &g_array_index(packets, struct place_packet, 0);
    struct place_traffic traffic = {.packets = all};
    for (guint i = 0; i < turns->len; i++) {
        const struct turn turn = g_array_index(turns, struct turn, i);
        if (++votes[turn.capture][turn.amount] > votes[turn.capture][usual[turn.capture]])
            usual[turn.capture] = turn.amount;
    }
    for (guint i = 0; i < turns->len; i++) {
        const struct turn turn = g_array_index(turns, struct turn, i);
        all[i].is_public = turn.amount != usual[turn.capture];
        mails[turn.fs] += by_mail && all[i].is_public;
        traffic.fs = mails[turn.fs] >= mails[traffic.fs] ? turn.fs : traffic.fs;
    }
    for (guint i = 0; i < turns->len; i++)
        if (g_array_index(turns, struct turn, i).fs == traffic.fs)
            all[traffic.count++] = all[i];
    return traffic;
}

static bool miss(struct error *error, const char *what)
{
    if (error->kind == ERROR_NONE)
        return error_set(error, ERROR_CHECK, "the layout is written, but %s", what);
    return error_append(error, "; and %s", what);
}

static void apply_walk(const struct experiment *experiment, const struct place_traffic *traffic,
                       struct learn_result *result, struct error *error)
{
    const enum learn_outcome outcome = place_walked_data(&result->layout, traffic, experiment->sa);
    if (outcome == LEARN_FOUND) {
        result->proofs[ROLE_DATA] =
            "Found. The station set each of its 64 bits in turn, and all are read rightly.";
        result->fields.data.order_open = false;
    } else {
        miss(error, outcome == LEARN_NOT_FOUND
                        ? "the tap did not read the whole walk; it must be on the station's line, lose no "
                          "samples, and not end sooner by --duration or its source"
                        : "the walking bit showed an order of the data that a layout cannot describe");
    }
}

static void apply_type(const struct experiment *experiment, const struct place_traffic *traffic,
                       struct learn_result *result)
{
    const enum learn_outcome outcome = place_type(&result->layout, traffic, experiment->types);
    result->proofs[ROLE_TYPE] =
        outcome == LEARN_FOUND ? "A GUESS: the bits that follow the answers to the queries. A type that is "
                                 "not on this network may be misread."
        : outcome == LEARN_NOT_FOUND
            ? "Left out: no unknown bit follows the answers to the queries. It takes stations of two types."
            : "Left out: the bits that follow the answers to the queries are not one field. It takes more "
              "stations of each type.";
}

static bool apply_destination(const struct experiment *experiment, const struct place_traffic *traffic,
                              struct learn_result *result, struct error *error)
{
    uint64_t sent_to[CUNET_STATIONS], any = 0;
    for (uint32_t sa = 0; sa < CUNET_STATIONS; sa++) {
        sent_to[sa] = experiment->sent_to[sa] | (experiment->mailed[sa]);
        any |= sent_to[sa];
    }
    if (any == 0)
        return false;
    const enum learn_outcome outcome = place_destination(&result->layout, traffic, sent_to);
    if (outcome != LEARN_FOUND)
        return miss(
            error,
            outcome == LEARN_NOT_FOUND
                ? "the mail's destination was not found; each source must send mail in the capture, to "
                  "all the destinations given and to no other"
                : "the mail's destination fits in several places; add mail to another address");
    result->proofs[ROLE_ARG] =
        layout_is_guess(&result->layout, ROLE_ARG)
            ? "A GUESS: the likeliest of several places that hold the known mail's destination. Mail to "
              "a second address would decide it."
            : "Found. It alone holds the known mail's destination.";
    return true;
}

static void apply_ping(const struct experiment *experiment, const struct place_traffic *traffic,
                       struct learn_result *result, struct error *error)
{
    if (place_ping(&result->layout, traffic, experiment->sa, bits_lowest(experiment->ping_to)) == LEARN_FOUND)
        result->proofs[ROLE_OP] =
            "A GUESS: the bits that marked the station's PING. A resize may be misread.";
    else
        miss(error, "the PING could not be told from the station's other packets");
}

bool experiment_apply(const struct experiment *experiment, struct learn_result *result, struct error *error)
{
    *error = (struct error){0};
    if (!experiment_is_asked(experiment))
        return true;
    if (!layout_has(&result->layout, ROLE_SA) || !layout_has(&result->layout, ROLE_CRC))
        return miss(error, "with no address or no CRC, further fields cannot be placed");
    g_autoptr(GArray) packets = g_array_sized_new(FALSE, FALSE, sizeof(struct place_packet), 1);
    g_autoptr(GArray) turns = g_array_new(FALSE, FALSE, sizeof(struct turn));
    read_bursts(experiment, &result->layout, packets, turns);
    const struct place_traffic traffic = sort_packets(packets, turns, !experiment->done);
    if (experiment->done) {
        apply_walk(experiment, &traffic, result, error);
        apply_type(experiment, &traffic, result);
    }
    if (apply_destination(experiment, &traffic, result, error) && experiment->ping_to != 0)
        apply_ping(experiment, &traffic, result, error);
    return error->kind == ERROR_NONE;
}
