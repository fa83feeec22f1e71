/* `cunetmon timing`: the published timing equations. */
#include "decoders/cunet/timing.h"

#include "decoders/base/units.h"
#include "ui/cli/command.h"
#include "ui/cli/print.h"

#define DEFAULT_BAUD 12000000
#define NS_PER_US 1e3

struct timing_settings {
    uint64_t baud;
    uint32_t fs;
    uint32_t mail_bytes;
    bool long_frame;
    bool json;
};

static bool parse_size(const char *text, void *member, struct error *error)
{
    return option_number(text, 1, CUNET_MAIL_BYTES, member, error);
}

#define AT(member) offsetof(struct timing_settings, member)
static const struct option_row options[] = {
    {"baud", "RATE", "the baud rate (default 12M)", option_rate, AT(baud), 0},
    {"fs", "N", "the final station, 1 to 63 (default 63)", option_fs, AT(fs), 0},
    {"long-frame", NULL, "with the long-frame option, as hubs need", option_flag, AT(long_frame), 0},
    {"size", "BYTES", "the size of a mail, 1 to 256 (default 256)", parse_size, AT(mail_bytes), 0},
    {"json", NULL, "write one JSON object", option_flag, AT(json), 0},
    {0},
};

static bool run(void *context, const char *const *operands, struct error *error)
{
    (void)operands;
    const struct timing_settings *const settings = context;
    const uint64_t baud = settings->baud != 0 ? settings->baud : DEFAULT_BAUD;
    const uint32_t fs = settings->fs != 0 ? settings->fs : CUNET_MAX_FS;
    const uint32_t mail_bytes = settings->mail_bytes != 0 ? settings->mail_bytes : CUNET_MAIL_BYTES;
    const uint32_t mail_cycles = cunet_mail_cycles(mail_bytes);
    const double pulse_ns = (double)NS_PER_S / (double)baud;
    const double frame_us = cunet_frame_ns(baud, fs, settings->long_frame) / NS_PER_US;
    const double cycle_us = cunet_cycle_ns(baud, fs, settings->long_frame) / NS_PER_US;

    if (settings->json)
        return print_json(json_pack("{ss sI si sb sf sf sf si si sf}", "bus", "cunet", "baud",
                                    (json_int_t)baud, "fs", (int)fs, "long_frame", settings->long_frame,
                                    "pulse_ns", pulse_ns, "frame_us", frame_us, "cycle_us", cycle_us,
                                    "mail_bytes", (int)mail_bytes, "mail_cycles", (int)mail_cycles, "mail_us",
                                    cycle_us * mail_cycles),
                          error);

    GString *const out = g_string_new(NULL);
    g_string_append_printf(out, "CUnet at %s, FS %u%s\n", units_rate((double)baud, "bps").text, fs,
                           settings->long_frame ? ", long frame" : "");
    g_string_append_printf(out, "Pulse %12.2f ns   TBPS\n", pulse_ns);
    g_string_append_printf(out, "Frame %12.2f us   %u TBPS\n", frame_us,
                           cunet_frame_pulses(fs, settings->long_frame));
    g_string_append_printf(out, "Cycle %12.2f us   %u frames\n", cycle_us, cunet_cycle_frames(fs));
    g_string_append_printf(out, "Mail  %12.2f us   %u cycles for %u byte%s, with no retry\n",
                           cycle_us * mail_cycles, mail_cycles, mail_bytes, mail_bytes == 1 ? "" : "s");
    return print_text(out, error);
}

const struct command command_timing = {
    .name = "timing",
    .summary = "work out frame, cycle and mail times",
    .example = "timing --baud 6M --fs 15 --size 64",
    .settings_size = sizeof(struct timing_settings),
    .groups = {{options, 0}},
    .run = run,
};
