/* `cunetmon timing`: the published timing equations. */
#include "decoders/cunet/timing.h"

#include "decoders/base/units.h"
#include "ui/cli/command.h"
#include "ui/cli/print.h"
#include "ui/cli/source.h"
#include "ui/report/names.h"

#define DEFAULT_BAUD 12000000
#define NS_PER_US 1e3

struct timing_settings {
    enum bus bus;
    enum hls_duplex duplex;
    uint32_t lf_plus_1;
    bool dr2;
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
    {"bus", "cunet|hls", "the bus (default cunet)", source_parse_bus, AT(bus), 0},
    {"baud", "RATE", "the baud rate (default 12M)", option_rate, AT(baud), 0},
    {"fs", "N", "the final station or satellite, 1 to 63 (default 63)", option_fs, AT(fs), 0},
    {"long-frame", NULL, "with the long-frame option, as hubs need", option_flag, AT(long_frame), 0},
    {"size", "BYTES", "the size of a mail, 1 to 256 (default 256)", parse_size, AT(mail_bytes), 0},
    {"duplex", "half|full", "for --bus hls: the line's mode (default half)", source_parse_duplex, AT(duplex),
     0},
    {"lf", "N", "for --bus hls: the hubs that the center allows for, 0 to 7 (default 0)", source_parse_lf,
     AT(lf_plus_1), 0},
    {"dr2", NULL, "for --bus hls: with the pause that the DR2 interrupt adds", option_flag, AT(dr2), 0},
    {"json", NULL, "write one JSON object", option_flag, AT(json), 0},
    {0},
};

static bool print_scan(const struct timing_settings *settings, uint64_t baud, uint32_t fs,
                       struct error *error)
{
    if (settings->long_frame || settings->mail_bytes != 0)
        return error_set(error, ERROR_INPUT,
                         "--long-frame and --size are for CUnet; for HLS's hubs there is --lf");
    const enum hls_duplex duplex = settings->duplex != HLS_DUPLEX_UNKNOWN ? settings->duplex : HLS_HALF;
    if (duplex == HLS_FULL && fs == 1)
        return error_set(error, ERROR_INPUT, "full duplex has no scan of one satellite; give --fs 2 or more");
    const uint32_t lf = settings->lf_plus_1 != 0 ? settings->lf_plus_1 - 1 : 0;
    const double pulse_ns = (double)NS_PER_S / (double)baud;
    const double frame_us = hls_scan_ns(baud, duplex, lf, 1) / NS_PER_US;
    const double pause_us = settings->dr2 ? hls_dr2_pulses(duplex) * pulse_ns / NS_PER_US : 0;
    const double scan_us = hls_scan_ns(baud, duplex, lf, fs) / NS_PER_US + pause_us;

    if (settings->json)
        return print_json(json_pack("{ss sI si ss si sb sf sf sf sf}", "bus", "hls", "baud", (json_int_t)baud,
                                    "fs", (int)fs, "duplex", names_duplex[duplex], "lf", (int)lf, "dr2",
                                    settings->dr2, "pulse_ns", pulse_ns, "frame_us", frame_us, "pause_us",
                                    pause_us, "scan_us", scan_us),
                          error);

    GString *const out = g_string_new(NULL);
    g_string_append_printf(out, "HLS at %s, %s duplex, FS %u, LF %u\n", units_rate((double)baud, "bps").text,
                           names_duplex[duplex], fs, lf);
    g_string_append_printf(out, "Pulse %12.2f ns   TBPS\n", pulse_ns);
    g_string_append_printf(out, "Frame %12.2f us   %u TBPS\n", frame_us, hls_frame_pulses(duplex, lf));
    if (settings->dr2)
        g_string_append_printf(out, "Pause %12.2f us   %u TBPS for DR2\n", pause_us, hls_dr2_pulses(duplex));
    g_string_append_printf(out, "Scan  %12.2f us   %u frame%s%s\n", scan_us, fs, fs == 1 ? "" : "s",
                           settings->dr2 ? " and the pause" : "");
    return print_text(out, error);
}

static bool print_cycle(const struct timing_settings *settings, uint64_t baud, uint32_t fs,
                        struct error *error)
{
    if (settings->duplex != HLS_DUPLEX_UNKNOWN || settings->lf_plus_1 != 0 || settings->dr2)
        return error_set(error, ERROR_INPUT, "--duplex, --lf and --dr2 are for HLS; add --bus hls");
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

static bool (*const printers[BUSES])(const struct timing_settings *settings, uint64_t baud, uint32_t fs,
                                     struct error *error) = {
    [BUS_CUNET] = print_cycle, [BUS_HLS] = print_scan};

static bool run(void *context, const char *const *operands, struct error *error)
{
    (void)operands;
    const struct timing_settings *const settings = context;
    const uint64_t baud = settings->baud != 0 ? settings->baud : DEFAULT_BAUD;
    if (!bus_is_network(settings->bus))
        return error_set(error, ERROR_INPUT, "timing has equations for --bus cunet and --bus hls only");
    return printers[bus_or_default(settings->bus)](settings, baud,
                                                   settings->fs != 0 ? settings->fs : CUNET_MAX_FS, error);
}

const struct command command_timing = {
    .name = "timing",
    .summary = "work out frame, cycle, mail and scan times",
    .example = "timing --baud 6M --fs 15 --size 64",
    .settings_size = sizeof(struct timing_settings),
    .groups = {{options, 0}},
    .run = run,
};
