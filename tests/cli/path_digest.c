/*
 * Decodes raw samples of a 12 Mbps line on every vector path that this processor has, and prints a digest of
 * the bursts for each. It needs only the C library, so that it can be built for another processor.
 */
#include "decoders/line/decoder.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#define MOST_SAMPLES (8U << 20)

struct digest {
    uint64_t bursts, hash;
};

static void mix(struct digest *digest, uint64_t value)
{
    digest->hash = (digest->hash ^ value) * UINT64_C(0x100000001b3);
    digest->hash ^= digest->hash >> 32;
}

static void take(void *context, const struct line_burst *burst)
{
    struct digest *const digest = context;
    const uint64_t values[] = {(uint64_t)burst->start_ns, (uint64_t)burst->length_ps,
                               burst->pulse_count,        burst->bad_pulse,
                               burst->glitches,           burst->flags};
    digest->bursts++;
    for (size_t i = 0; i < sizeof values / sizeof *values; i++)
        mix(digest, values[i]);
    for (uint32_t i = 0; i < LINE_PULSE_WORDS; i++)
        mix(digest, burst->pulses[i]);
    for (uint32_t row = 0; row < burst->bin_count; row++)
        mix(digest, (uint64_t)burst->widths[row][0] << 16 | burst->widths[row][1]);
}

int main(int argc, char **argv)
{
    static uint8_t samples[MOST_SAMPLES];
    static struct line_slice slice;
    static struct line_decoder decoder;
    if (argc != 2)
        return EXIT_FAILURE;
    const struct line_config config =
        line_config_make(strtoull(argv[1], NULL, 10), 1, 12000000, LINE_IDLE_LOW);
    const uint32_t count = (uint32_t)fread(samples, 1, sizeof samples, stdin);
    for (enum line_path path = 0; path < LINE_PATHS; path++) {
        if (!line_path_available(path))
            continue;
        struct digest digest = {0};
        line_decoder_init(&decoder, &config, path, take, &digest);
        for (uint32_t at = 0; at < count; at += slice.count) {
            slice.first_tick = at;
            line_slice_pack(&slice, path, samples + at,
                            count - at < LINE_SLICE_SAMPLES ? count - at : LINE_SLICE_SAMPLES, 1, 0);
            line_decoder_slice(&decoder, &slice, NULL);
        }
        line_decoder_stop(&decoder);
        printf("%s %" PRIu64 " %016" PRIx64 "\n", line_path_name(path), digest.bursts, digest.hash);
    }
    return EXIT_SUCCESS;
}
