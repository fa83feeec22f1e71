#include "decoders/layout/reader.h"

#include "decoders/base/bits.h"

/* The first pulses of an inferred pattern, which are seldom part of a field. */
#define HEAD_PULSES 16
/* The most code before a packet of unusual length; with more, the match is probably chance. */
#define ODD_LEAD_PULSES 24
#define NOISY_SURE_PULSES 88 /* an idle line that toggles can imitate more valid code than a spike can */
#define SPLIT_SPARE_PULSES 12
#define MIN_SEARCH_CRC_BITS 12 /* a shorter one would pass at some length of many a damaged packet */

/* A packet as it stands in a burst. */
struct reading {
    const struct packet_reader *reader;
    const struct line_burst *burst;
    struct packet *packet;
    struct start_match match;
    int32_t from;        /* the pulse of the first bit */
    uint32_t valid_bits; /* that follow */
    int32_t bad_pulse;   /* to blame, or LINE_NO_PULSE */
};

void packet_reader_init(struct packet_reader *reader, const struct packet_reader_options *options)
{
    *reader = (struct packet_reader){.options = *options, .polarity = options->polarity};
}

static int32_t valid_end(const struct reading *reading)
{
    return reading->from + 2 * (int32_t)reading->valid_bits;
}

/* Whether the valid code can be a whole packet: no more follows than a tail makes. */
static bool ends_cleanly(const struct reading *reading)
{
    const struct line_burst *const burst = reading->burst;
    const uint32_t tail = reading->reader->shape.length.tail;
    return (burst->flags & (LINE_CUT_TAIL | LINE_CONTINUES)) == 0 &&
           (tail == 0 ? burst->pulse_count : burst->code_end - 2 * (int32_t)tail) <= valid_end(reading);
}

/*
 * The same for a packet far shorter than the rest. Its sender may leave a tail where the others leave none.
 */
static bool ends_early(const struct reading *reading)
{
    const struct line_burst *const burst = reading->burst;
    return (burst->flags & (LINE_CUT_TAIL | LINE_CONTINUES)) == 0 &&
           burst->code_end <= valid_end(reading) + 2 * SHAPE_TAIL_BITS &&
           burst->pulse_count + 2 * SHAPE_DOUBT_BITS < reading->from + 2 * reading->reader->shape.length.bits;
}

static void take_bits(const struct reading *reading, uint32_t count)
{
    packet_read_bits(reading->burst, reading->from, count,
                     reading->reader->polarity == LINE_POLARITY_INVERTED, reading->packet);
}

/* The code breaks off early: by a violation, or because the burst ends. */
static enum packet_verdict fall_short(struct reading *reading)
{
    const struct line_burst *const burst = reading->burst;
    const int32_t end = valid_end(reading);
    const uint32_t shown = (uint32_t)(burst->pulse_count - reading->from + 1) / 2;
    const uint32_t usual = reading->reader->shape.length.bits;
    take_bits(reading, shown < usual || reading->reader->shape.length.tail == 0 ? shown : usual);
    if (end >= burst->pulse_count)
        return PACKET_FORMAT;
    reading->bad_pulse = burst->bad_pulse >= end && burst->bad_pulse <= end + 1 ? burst->bad_pulse : end + 1;
    return PACKET_RZ;
}

static enum packet_verdict judge_by_shape(struct reading *reading)
{
    const struct packet_reader *const reader = reading->reader;
    const struct packet_length length = reader->shape.length;
    const bool fits = packet_length_fits(length, reading->valid_bits);
    const bool longer = reading->valid_bits > length.bits;
    if (fits || (longer && !reader->options.any_sender)) {
        take_bits(reading, length.bits);
        return PACKET_GOOD;
    }
    if (!reader->options.any_sender || (reading->burst->flags & LINE_CUT_HEAD) != 0 ||
        (!longer && !ends_cleanly(reading) && !ends_early(reading)) ||
        valid_end(reading) - reading->match.at < LINE_SURE_PULSES ||
        reading->match.at > reading->burst->code_first + ODD_LEAD_PULSES)
        return fall_short(reading);
    reading->packet->unusual |= PACKET_ODD_LENGTH;
    reading->bad_pulse =
        valid_end(reading) < reading->burst->pulse_count && !longer ? valid_end(reading) + 1 : LINE_NO_PULSE;
    take_bits(reading, reading->valid_bits);
    return PACKET_GOOD;
}

static enum packet_verdict try_length(const struct reading *reading, uint32_t bits)
{
    take_bits(reading, bits);
    return packet_check_at(reading->reader->layout, reading->reader->fs, reading->packet);
}

/*
 * The layout's other lengths, as far as a tail can follow them. Returns one that passes, or else the longest,
 * or 0 if the valid code fits none.
 */
static uint32_t other_listed_length(const struct reading *reading)
{
    const struct packet_reader *const reader = reading->reader;
    uint32_t longest = 0;
    for (uint32_t i = 0; i < reader->layout->length_count; i++) {
        const uint32_t bits = layout_length_bits(reader->layout, &reader->layout->lengths[i], reader->fs);
        if (bits > reading->valid_bits)
            continue;
        if (try_length(reading, bits) == PACKET_GOOD &&
            (layout_has(reader->layout, ROLE_CRC) || ends_cleanly(reading)))
            return bits;
        longest = bits > longest && reading->valid_bits <= bits + reader->shape.length.tail ? bits : longest;
    }
    return longest;
}

/* A station that is not yet in the network, or one that has been resized, sends another FS. */
static enum packet_verdict judge_by_listed(struct reading *reading)
{
    const struct layout *const layout = reading->reader->layout;
    const struct packet_length length = reading->reader->shape.length;
    const uint32_t valid = reading->valid_bits;
    const bool clean = ends_cleanly(reading);
    if (clean && length.tail == 0) {
        const enum packet_verdict verdict = try_length(reading, valid);
        if (verdict == PACKET_GOOD || valid <= length.bits || !layout_has(layout, ROLE_CRC))
            return verdict;
        return try_length(reading, length.bits) == PACKET_GOOD ? PACKET_GOOD : try_length(reading, valid);
    }
    if (valid >= length.bits && length.bits != 0 && try_length(reading, length.bits) == PACKET_GOOD)
        return PACKET_GOOD;
    const uint32_t listed = length.bits != 0 ? other_listed_length(reading) : 0;
    if (listed != 0 && try_length(reading, listed) == PACKET_GOOD)
        return PACKET_GOOD;
    const bool other = clean && layout_has(layout, ROLE_CRC) && !packet_length_fits(length, valid);
    for (uint32_t fewer = 0; other && fewer <= length.tail && fewer < valid; fewer++)
        if (try_length(reading, valid - fewer) == PACKET_GOOD &&
            (reading->packet->fs != 0 || reading->packet->length != 0))
            return PACKET_GOOD;
    if (listed != 0 && (valid < length.bits || listed > length.bits))
        return try_length(reading, listed);
    return valid >= length.bits && length.bits != 0 ? try_length(reading, length.bits) : fall_short(reading);
}

/* Leaves the packet as it is unless the CRC holds at some length from `most` down to `least`. */
static bool try_unlisted(struct reading *reading, uint32_t least, uint32_t most,
                         enum packet_verdict if_listed)
{
    const struct packet_reader *const reader = reading->reader;
    struct packet trial = *reading->packet;
    for (uint32_t bits = most; bits >= least && bits > 0; bits--) {
        packet_read_bits(reading->burst, reading->from, bits, reader->polarity == LINE_POLARITY_INVERTED,
                         &trial);
        if (bits == reader->shape.length.bits || packet_check_unlisted(reader->layout, &trial) != PACKET_GOOD)
            continue;
        trial.unusual |= PACKET_ODD_LENGTH;
        trial.if_listed = (uint8_t)if_listed;
        *reading->packet = trial;
        return true;
    }
    return false;
}

/*
 * A length that the layout does not give at this FS may be a sender's own, and then its fields stand
 * elsewhere. Only a call or a break is taken at its word, as it may come from a station with another FS.
 */
static enum packet_verdict judge_by_layout(struct reading *reading)
{
    const struct packet_reader *const reader = reading->reader;
    const struct layout *const layout = reader->layout;
    struct packet *const packet = reading->packet;
    enum packet_verdict verdict = judge_by_listed(reading);
    const bool good = verdict == PACKET_GOOD;
    if (good && packet->length == 0 && packet->bit_count == reader->shape.length.bits)
        return verdict;
    if (reader->options.any_sender && layout->bus == BUS_CUNET && layout_has(layout, ROLE_CRC)) {
        const uint64_t kind = packet->value[ROLE_KIND];
        const uint32_t valid = reading->valid_bits;
        const uint32_t tail = layout->crc.width >= MIN_SEARCH_CRC_BITS ? reader->shape.length.tail : 0;
        if (good && packet->fs != 0 && packet->fs != reader->fs &&
            packet->bit_count != reader->shape.length.bits && kind != KIND_CALL && kind != KIND_BREAK)
            try_unlisted(reading, packet->bit_count, packet->bit_count, PACKET_FORMAT);
        else if (!good && ends_cleanly(reading) &&
                 try_unlisted(reading, valid > tail ? valid - tail : 0, valid, verdict))
            verdict = PACKET_GOOD;
    }
    if (packet->fs == 0 &&
        (packet->length == PACKET_UNLISTED || (packet->length != 0 && layout_follows_fs(layout))))
        packet->fs = (uint8_t)reader->fs;
    return verdict;
}

static bool is_bad_between(const struct line_burst *burst, int32_t first, int32_t end)
{
    return (burst->bad_lead >= first && burst->bad_lead < end) ||
           (burst->bad_pulse >= first && burst->bad_pulse < end);
}

/* The first wrong pulse of the start pattern after its `loose` head, or LINE_NO_PULSE. */
static int32_t bad_in_start(const struct reading *reading)
{
    const struct line_burst *const burst = reading->burst;
    const int32_t body = reading->match.at + reading->reader->shape.start.loose;
    if (reading->match.wrong >= 0)
        return reading->match.at + reading->match.wrong;
    if (burst->bad_lead >= body && burst->bad_lead < reading->from)
        return burst->bad_lead;
    return burst->bad_pulse >= body && burst->bad_pulse < reading->from ? burst->bad_pulse : LINE_NO_PULSE;
}

static enum packet_verdict judge(struct reading *reading)
{
    const struct packet_reader *const reader = reading->reader;
    const struct packet_shape *const shape = &reader->shape;
    const struct line_burst *const burst = reading->burst;
    const int32_t body = reading->match.at + shape->start.loose;
    const bool head_wrong = shape->quiet_before && shape->length.tail == 0 &&
                            (reading->match.head_wrong || is_bad_between(burst, reading->match.at, body));
    reading->from = reading->match.at + shape->first_pulse;
    /* Bits in the `loose` head are not checked. */
    const uint32_t trusted = body > reading->from ? (uint32_t)(body - reading->from + 1) / 2 : 0;
    reading->valid_bits = trusted + shape_valid_bits(burst, reading->from + 2 * (int32_t)trusted);
    /* The last pulse may be cut short by what follows. The edge before it has given the bit. */
    reading->valid_bits += shape->length.tail != 0 && burst->bad_pulse == valid_end(reading) + 1;
    reading->packet->unusual = head_wrong ? PACKET_ODD_HEAD : 0;
    reading->bad_pulse =
        head_wrong && !reader->options.any_sender ? reading->match.at : bad_in_start(reading);
    if (reading->bad_pulse == LINE_NO_PULSE)
        return reader->layout != NULL ? judge_by_layout(reading) : judge_by_shape(reading);
    take_bits(reading, reader->layout == NULL ? shape->length.bits : 0);
    if (reader->layout == NULL || is_bad_between(burst, reading->match.at, reading->from))
        return PACKET_RZ;
    /* A wrong pulse is a code violation only in a pattern that keeps to the code. */
    const int32_t first_pair = reading->match.at + shape->first_pulse % 2;
    return reader->layout->start_is_clean &&
                   first_pair + 2 * (int32_t)shape_valid_bits(burst, first_pair) < reading->from
               ? PACKET_RZ
               : PACKET_FORMAT;
}

/*
 * Where the packet ends. A bad one keeps everything that cannot be a tail, because that may show a collision.
 */
static int32_t end_of(const struct reading *reading)
{
    const struct line_burst *const burst = reading->burst;
    const struct packet_length length = reading->reader->shape.length;
    const int32_t usual_end = reading->from + 2 * length.bits;
    int32_t end = reading->from + 2 * reading->packet->bit_count;
    if (reading->packet->verdict != PACKET_GOOD)
        end = length.tail == 0                                ? burst->pulse_count
              : burst->code_end > usual_end + 2 * length.tail ? burst->code_end
                                                              : usual_end;
    return end < burst->pulse_count ? end : burst->pulse_count;
}

static uint16_t pulse_in_cut(int32_t pulse, int32_t first, const struct line_burst *cut)
{
    const int32_t inside = pulse - first < cut->pulse_count ? pulse - first : cut->pulse_count - 1;
    return (uint16_t)(pulse == LINE_NO_PULSE ? LINE_NO_PULSE : inside > 0 ? inside : 0);
}

static void cut_to_packet(const struct reading *reading, struct packet_entry *entry)
{
    const int32_t first = reading->match.at + reading->reader->shape.hidden;
    const int32_t end = end_of(reading);
    line_burst_cut(&entry->burst, reading->burst, first, end > first ? end : first + 1);
    entry->packet.first_pulse = (uint16_t)(reading->from > first ? reading->from - first : 0);
    entry->packet.beyond = line_burst_levels(reading->burst, first + entry->burst.pulse_count);
    entry->packet.usual_lead =
        reading->match.at == reading->burst->code_first + reading->reader->shape.start.usual_at;
    entry->packet.bad_pulse = pulse_in_cut(reading->bad_pulse, first, &entry->burst);
}

static bool start_breaks_code(const struct packet_reader *reader)
{
    return reader->layout != NULL ? !reader->layout->start_is_clean : reader->shape.first_pulse > 1;
}

static void read_startless(const struct packet_reader *reader, const struct line_burst *burst,
                           struct packet_entry *entry)
{
    const struct packet_shape *const shape = &reader->shape;
    const bool coded = line_burst_has_code(burst);
    line_burst_cut(&entry->burst, burst, coded && !shape->quiet_before ? burst->code_first : 0,
                   coded && shape->length.tail != 0 ? burst->code_end : burst->pulse_count);
    const uint16_t violation =
        line_burst_violation(&entry->burst, start_breaks_code(reader) ? shape->first_pulse : 0);
    const uint16_t bad = violation < entry->burst.bad_pulse ? violation : entry->burst.bad_pulse;
    /* A long run in the start pattern ends a burst, so the part before it arrives as a separate burst. */
    const uint32_t split = start_split_pulses(&shape->start);
    entry->packet =
        (struct packet){.verdict = bad != LINE_NO_PULSE ? PACKET_RZ : PACKET_FORMAT,
                        .bad_pulse = bad,
                        .start_only = split != 0 && entry->burst.pulse_count < split + SPLIT_SPARE_PULSES};
}

static bool is_certain(const struct reading *reading)
{
    return reading->packet->verdict == PACKET_GOOD && (reading->packet->unusual & PACKET_ODD_LENGTH) == 0 &&
           (reading->valid_bits >= reading->reader->shape.length.bits ||
            reading->match.at <= reading->burst->code_first + ODD_LEAD_PULSES);
}

/* Noise before a packet can look like a short pattern, so a packet that fails may begin at another place. */
static bool read_best(struct reading *reading)
{
    const struct packet_shape *const shape = &reading->reader->shape;
    struct packet *const packet = reading->packet;
    if (!start_find(&shape->start, reading->burst, &reading->match))
        return false;
    const struct start_match first = reading->match;
    packet->verdict = judge(reading);
    if (is_certain(reading))
        return true;
    const bool first_good = packet->verdict == PACKET_GOOD;
    while (start_find_next(&shape->start, reading->burst, &reading->match)) {
        if (reading->match.at == first.at)
            continue;
        packet->verdict = judge(reading);
        const bool checked = layout_has(reading->reader->layout, ROLE_CRC);
        if (is_certain(reading) && (checked || reading->valid_bits >= shape->length.bits))
            return true;
    }
    /* A sender need not share the constant fields that the others have in common. */
    struct start_pattern head = shape->start;
    head.length = head.required > HEAD_PULSES ? head.required : HEAD_PULSES;
    if (head.length < shape->start.length && start_find(&head, reading->burst, &reading->match) &&
        reading->match.at != first.at) {
        packet->verdict = judge(reading);
        if (is_certain(reading) || (packet->verdict == PACKET_GOOD && !first_good))
            return true;
    }
    reading->match = first;
    packet->verdict = judge(reading);
    return true;
}

void packet_reader_read(const struct packet_reader *reader, const struct line_burst *burst,
                        struct packet_entry *entry)
{
    struct reading reading = {.reader = reader, .burst = burst, .packet = &entry->packet};
    entry->packet.start_only = false;
    if (reader->ready && line_burst_has_code(burst) && read_best(&reading))
        cut_to_packet(&reading, entry);
    else
        read_startless(reader, burst, entry);
    const bool noisy = reader->ready && !reader->shape.quiet_before && entry->packet.verdict != PACKET_GOOD;
    entry->packet.fragment =
        burst->code_end - burst->code_first < (noisy ? NOISY_SURE_PULSES : LINE_SURE_PULSES);
}

void packet_reader_read_queue(const struct packet_reader *reader, struct packet_queue *queue)
{
    for (uint32_t i = 0; i < queue->count; i++)
        packet_reader_read(reader, packet_queue_received(queue, i),
                           &queue->entries[(queue->head + i) % PACKET_QUEUE_SIZE]);
}

void packet_decode(const struct layout *layout, const struct line_burst *burst, bool inverted,
                   struct packet_entry *entry)
{
    struct packet_reader reader = {
        .ready = true,
        .layout = layout,
        .polarity = inverted ? LINE_POLARITY_INVERTED : LINE_POLARITY_NORMAL,
        .shape = {.first_pulse = (uint16_t)layout->start_pulses, .quiet_before = true}};
    start_from_layout(&reader.shape.start, layout, inverted);
    const uint64_t head = reader.shape.start.pulses[0];
    reader.shape.hidden = (uint16_t)bits_lowest(bits_test(burst->pulses, 0) ? head : ~head);
    reader.shape.start.usual_at = (int16_t)-reader.shape.hidden;
    packet_reader_read(&reader, burst, entry);
    if (entry->packet.verdict == PACKET_GOOD || entry->packet.verdict == PACKET_CRC)
        return;
    struct packet_entry with_tail;
    reader.shape.length.tail = SHAPE_TAIL_BITS;
    packet_reader_read(&reader, burst, &with_tail);
    if (with_tail.packet.verdict == PACKET_GOOD)
        *entry = with_tail;
}
