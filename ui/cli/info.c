/* `cunetmon info`: a capture's format, rate and length, and what each channel seems to carry. */
#include "decoders/base/units.h"
#include "src/formats/capture.h"
#include "src/source/source.h"
#include "ui/cli/command.h"
#include "ui/cli/interrupt.h"
#include "ui/cli/print.h"
#include "ui/report/inventory_report.h"

struct info_settings {
    uint64_t rate_hz;
    int64_t duration_ns;
    bool json;
};

#define AT(member) offsetof(struct info_settings, member)
static const struct option_row options[] = {
    {"json", NULL, "write one JSON object", option_flag, AT(json), 0},
    {"rate", "RATE", "the sample rate of raw samples, such as 48M", option_rate, AT(rate_hz), 0},
    {"duration", "TIME", "read no more than this; 1s for a source with no end", option_duration,
     AT(duration_ns), 0},
    {0},
};

static bool report(struct capture *capture, const struct info_settings *settings, struct error *error)
{
    struct inventory inventory;
    inventory_init(&inventory, &capture->info);
    struct capture_block block = {.kind = CAPTURE_WAIT};
    bool read = true;
    while (block.kind != CAPTURE_END && !interrupt_requested() &&
           (read = capture_read(capture, &block, error))) {
        inventory_block(&inventory, &block);
        progress_update(capture->progress, 0, 0);
    }
    progress_clear();
    inventory_finish(&inventory);
    const bool at_limit =
        settings->duration_ns != 0 &&
        line_ticks_to_ns(inventory.end_tick + 1, capture->info.tick_hz) >= settings->duration_ns;
    const bool whole = read && block.kind == CAPTURE_END && !at_limit;
    struct error later;
    struct error *const unwritten = read ? error : &later;
    const bool printed = (read || error->kind == ERROR_DEVICE) &&
                         (settings->json ? print_json(inventory_json(&inventory, whole), unwritten)
                                         : print_text(inventory_text(&inventory, whole), unwritten));
    inventory_clear(&inventory);
    return read && printed;
}

static bool run(void *context, const char *const *operands, struct error *error)
{
    struct info_settings *const settings = context;
    const struct capture_options reading = {.rate_hz = settings->rate_hz, .notice = print_notice};
    struct capture *capture = source_open_capture(operands[0], &reading, error);
    if (capture == NULL)
        return false;
    if (capture->info.endless && settings->duration_ns == 0)
        settings->duration_ns = NS_PER_S;
    if (settings->duration_ns != 0)
        capture = capture_stretch(capture, 0, settings->duration_ns, NULL);
    interrupt_catch();
    const bool done = report(capture, settings, error);
    capture_close(capture);
    return done;
}

const struct command command_info = {
    .name = "info",
    .operands = "SOURCE",
    .summary = "list a capture's channels, and what each seems to carry",
    .details = "SOURCE is a capture file, or any other source of logic levels. A file is read to its end.",
    .example = "info sim:demo --duration 10ms",
    .min_operands = 1,
    .max_operands = 1,
    .settings_size = sizeof(struct info_settings),
    .groups = {{options, 0}},
    .run = run,
};
