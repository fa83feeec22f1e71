#include "decoders/hls/addresses.h"

#include "decoders/base/bits.h"
#include "decoders/hls/timing.h"

#define ADDRESS_BITS 6
#define LEAST_PAIRS 3

uint32_t hls_address_of(const struct hls_addresses *addresses, const struct packet *packet)
{
    if (addresses->source == ADDRESS_LAYOUT)
        return packet->value[ROLE_SA] <= HLS_MAX_FS ? (uint32_t)packet->value[ROLE_SA] : 0;
    return (uint32_t)packet_field(&addresses->field, packet->bits, addresses->field.offset, ADDRESS_BITS);
}

/* Sets FS from the first scan that ends, and returns how many commands have the expected next address. */
static uint32_t follow(const struct hls_commands *commands, struct hls_addresses *addresses)
{
    uint32_t agreeing = 0;
    uint32_t ends = 0;
    uint32_t before = hls_address_of(addresses, commands->packets[0]);
    addresses->first = before;
    addresses->fs = before;
    addresses->fs_sure = false;
    for (uint32_t i = 1; i < commands->count; i++) {
        const uint32_t sa = hls_address_of(addresses, commands->packets[i]);
        const uint32_t step = commands->steps[i];
        const bool onward = step > 0 && before > 0 && sa == before + step;
        const bool anew =
            sa > 0 && before > 0 && (step == 0 ? sa == 1 : sa <= step && before + step - sa <= HLS_MAX_FS);
        if (!addresses->fs_sure && onward && sa > addresses->fs)
            addresses->fs = sa;
        /* After a pause or a bad command, the one before need not have been the scan's last. */
        addresses->fs_sure |= anew && before == addresses->fs && (step == 1 || ++ends > 1);
        agreeing += onward || anew;
        before = sa;
    }
    return agreeing;
}

static bool find_counter(const struct hls_commands *commands, struct hls_addresses *best)
{
    uint32_t most = 0;
    for (uint32_t trial = 0; trial / 4 + ADDRESS_BITS <= commands->packets[0]->bit_count; trial++) {
        struct hls_addresses field = {.source = ADDRESS_FIELD,
                                      .field = {.offset = (uint16_t)(trial / 4),
                                                .width = ADDRESS_BITS,
                                                .lsb_first = (trial & 1) != 0,
                                                .inverted = (trial & 2) != 0}};
        const uint32_t agreeing = follow(commands, &field);
        /* Any six bits that stay at 1 fit an FS of 1, so the longest scan wins. */
        const uint32_t score =
            agreeing >= LEAST_PAIRS && 5 * agreeing >= 4 * (commands->count - 1) && field.fs > 1
                ? field.fs * PACKET_QUEUE_SIZE + agreeing
                : 0;
        if (score > most) {
            most = score;
            *best = field;
        }
    }
    return most > 0;
}

static double distance_at(const struct hls_commands *commands, const uint32_t *frames, uint32_t lag)
{
    uint32_t pairs = 0;
    uint32_t bits = 0;
    for (uint32_t a = 0, b = 0; a < commands->count; a++) {
        while (b + 1 < commands->count && frames[b] < frames[a] + lag)
            b++;
        pairs += frames[b] == frames[a] + lag;
        for (uint32_t i = 0; i < LAYOUT_BIT_WORDS && frames[b] == frames[a] + lag; i++)
            bits += bits_count(commands->packets[a]->bits[i] ^ commands->packets[b]->bits[i]);
    }
    return pairs >= LEAST_PAIRS ? (double)bits / pairs : LAYOUT_MAX_BITS;
}

/* Pauses show the scans. Without them, commands are most alike one scan apart. */
static bool count_frames(const struct hls_commands *commands, uint32_t fs, struct hls_addresses *addresses)
{
    uint32_t frames[PACKET_QUEUE_SIZE] = {0};
    uint32_t starts[2] = {0, 0};
    uint32_t pauses = 0;
    for (uint32_t i = 1; i < commands->count; i++) {
        frames[i] = frames[i - 1] + (commands->steps[i] != 0 ? commands->steps[i] : 1);
        if (commands->steps[i] == 0 && pauses < 2)
            starts[pauses++] = frames[i];
    }
    fs = fs == 0 && pauses == 2 && starts[1] - starts[0] <= HLS_MAX_FS ? starts[1] - starts[0] : fs;
    double least = LAYOUT_MAX_BITS;
    for (uint32_t lag = 1, given = fs; lag <= HLS_MAX_FS && given == 0; lag++) {
        const double distance = distance_at(commands, frames, lag);
        fs = distance < 0.7 * least ? lag : fs;
        least = distance < 0.7 * least ? distance : least;
    }
    if (fs == 0)
        return false;
    *addresses = (struct hls_addresses){.source = ADDRESS_COUNTED,
                                        .fs = fs,
                                        .fs_sure = true,
                                        .guessed = pauses == 0 && fs > 1,
                                        .first = (fs - starts[0] % fs) % fs + 1};
    return true;
}

bool hls_addresses_find(const struct hls_commands *commands, const struct layout *layout, uint32_t fs,
                        struct hls_addresses *addresses)
{
    if (commands->count == 0)
        return false;
    if (layout_has(layout, ROLE_SA)) {
        *addresses = (struct hls_addresses){.source = ADDRESS_LAYOUT};
        follow(commands, addresses);
        return addresses->first > 0;
    }
    /* With an FS of 1, a Do value that counts up would be mistaken for the address. */
    return (fs != 1 && find_counter(commands, addresses)) || count_frames(commands, fs, addresses);
}
