#include "decoders/line/packed.h"

#define MIN_PULSE 1.5 /* samples; below it, the width nearest a pulse may not read as one */

line_packed_reader *line_packed_choose(const struct line_widths *widths, enum line_path path)
{
    static line_packed_reader *const readers[LINE_PATHS] = {
        [LINE_PATH_PORTABLE] = NULL,
#if defined(__x86_64__)
        [LINE_PATH_AVX2] = line_packed_read_avx2,
        [LINE_PATH_AVX512] = line_packed_read_avx512,
#endif
    };
    const struct line_config *const config = &widths->config;
    const bool suits = config->resolution_ticks == 1 && config->pulse_ticks >= MIN_PULSE &&
                       config->pulse_ticks <= LINE_PACKED_MAX_PULSE &&
                       widths->table[widths->usual[0][1]].plain && widths->table[widths->usual[1][1]].plain;
    return suits ? readers[path] : NULL;
}
