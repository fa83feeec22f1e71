/* The experiments' options, and what the station sends. All of it passes the chip's guards. */
#include "ui/cli/experiment.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"
#include "src/station/chips.h"
#include "ui/cli/print.h"

#include <string.h>

#define STEP_CYCLES 6    /* a step of the walk must show in two packets, and some may be lost */
#define LISTEN_CYCLES 40 /* for the tap to find the grid */
#define LAG_CYCLES 500
#define MAIL_TEXT "cunetmon"

static bool parse_address(const char *text, void *member, struct error *error)
{
    uint64_t *const set = member, sa = 0;
    if (!units_parse_integer(text, 0, CUNET_STATIONS - 1, &sa, error))
        return false;
    *set = bits_one((uint32_t)sa);
    return true;
}

static bool parse_known_mail(const char *text, void *member, struct error *error)
{
    g_auto(GStrv) ends = g_strsplit(text, ":", -1);
    uint64_t src = 0, dst = 0;
    if (g_strv_length(ends) != 2)
        return error_set(error, ERROR_INPUT, "write the source and the destination, as in 2:1");
    if (!parse_address(ends[0], &src, error) || !parse_address(ends[1], &dst, error))
        return false;
    ((uint64_t *)member)[bits_lowest(src)] |= dst;
    return src != dst || error_set(error, ERROR_INPUT, "a station does not send mail to itself");
}

#define AT(member) offsetof(struct experiment, member)
const struct option_row experiment_options[] = {
    {"known-mail", "SRC:DST", "SRC sends its mail to DST; repeat it for each destination", parse_known_mail,
     AT(sent_to), 0},
    {"experiment", NULL, "let a joined station walk a bit through its block, and query the others",
     option_flag, AT(wanted), 0},
    {"mail-to", "SA", "with --experiment: also send one mail to this address", parse_address, AT(mail_to), 0},
    {"ping-to", "SA", "with --experiment: also send one PING to this address", parse_address, AT(ping_to), 0},
    {"dry-run", NULL, "with --experiment: show the writes, make none, and write no layout", option_flag,
     AT(dry_run), 0},
    {0},
};

static bool knows_mail(const struct experiment *experiment)
{
    return memcmp(experiment->sent_to, (uint64_t[CUNET_STATIONS]){0}, sizeof experiment->sent_to) != 0;
}

bool experiment_is_asked(const struct experiment *experiment)
{
    return experiment->wanted || knows_mail(experiment);
}

bool experiment_check(const struct experiment *experiment, const struct source_settings *settings,
                      const char *const *sources, struct error *error)
{
    if (!experiment->wanted)
        return (experiment->mail_to == 0 && experiment->ping_to == 0 && !experiment->dry_run) ||
               error_set(error, ERROR_INPUT,
                         "--mail-to, --ping-to and --dry-run are for --experiment; add it");
    if (settings->monitor.station == NULL || settings->commands[0] == NULL)
        return error_set(error, ERROR_INPUT,
                         "--experiment needs a station that joins: add --station STATION -c 'join SA'");
    if (sources[1] != NULL || g_file_test(sources[0], G_FILE_TEST_IS_REGULAR))
        return error_set(error, ERROR_INPUT,
                         "--experiment needs one live tap on the station's line, not files");
    if (experiment->ping_to != 0 && experiment->mail_to == 0 && !knows_mail(experiment))
        return error_set(
            error, ERROR_INPUT,
            "a PING is found by the destination field; add --mail-to or --known-mail to find that");
    return true;
}

static void say(const char *format, ...) G_GNUC_PRINTF(1, 2);
static void say(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    print_notice(NULL, message);
}

static void announce(const struct experiment *experiment, uint64_t others)
{
    say("SA %u %s set each of the %d bits of its block in turn, and then put the block back", experiment->sa,
        experiment->dry_run ? "would" : "will", PLACE_WALK_BITS);
    say("warning: an I/O station may take its outputs from block %u, and would then switch each of them",
        experiment->sa);
    if (others != 0)
        say("it also queries SA %s", units_set(others).text);
    if (experiment->mail_to != 0)
        say("it also sends SA %u one mail, \"" MAIL_TEXT "\"", bits_lowest(experiment->mail_to));
    if (experiment->ping_to != 0)
        say("it also sends SA %u one PING, which is often wired to a CPU's reset",
            bits_lowest(experiment->ping_to));
}

static void show_write(void *context, uint16_t address, const uint8_t *bytes, uint16_t size)
{
    g_autoptr(GString) hex = g_string_new(NULL);
    for (uint32_t i = 0; i < size; i++)
        g_string_append_printf(hex, "%02x", bytes[i]);
    say("would write %s (0x%03X: %s)", chip_area_at(chip_port(context)->chip, address).name, address,
        hex->str);
}

static bool wait_cycles(struct monitor *monitor, uint32_t cycles, struct error *error)
{
    const double cycle_ns = monitor_cycle_ns(monitor_state(monitor));
    return chip_sleep(monitor_chip(monitor), (int64_t)(cycles * (cycle_ns > 0 ? cycle_ns : NS_PER_S / 100)),
                      error);
}

static bool walk(const struct experiment *experiment, struct monitor *monitor, struct error *error)
{
    struct chip *const chip = monitor_chip(monitor);
    uint8_t before[CUNET_BLOCK_BYTES];
    if (!cunet_chip_gm_read(chip, experiment->sa, 1, before, error))
        return false;
    bool done = true;
    for (int32_t bit = -1; done && bit <= PLACE_WALK_BITS; bit++) {
        uint8_t block[CUNET_BLOCK_BYTES] = {0};
        if (bit >= 0 && bit < PLACE_WALK_BITS)
            block[bit / 8] = (uint8_t)(1U << bit % 8);
        done = cunet_chip_gm_write(chip, experiment->sa, 1, block, error) &&
               (experiment->dry_run || wait_cycles(monitor, STEP_CYCLES, error));
    }
    struct error later;
    if (cunet_chip_gm_write(chip, experiment->sa, 1, before, done ? error : &later))
        return done;
    return error_append(error, "; block %u could not be put back", experiment->sa);
}

static bool query(struct experiment *experiment, struct chip *chip, uint64_t others, struct error *error)
{
    memset(experiment->types, CODE_OTHER, sizeof experiment->types);
    while (others != 0) {
        static const uint8_t types[] = {[TYP_MEM] = TYPE_MEM,
                                        [TYP_MEM_LONG] = TYPE_MEM_LONG,
                                        [TYP_IO] = TYPE_IO,
                                        [TYP_IO_LONG] = TYPE_IO_LONG,
                                        [TYP_OWNED] = TYPE_OWNED};
        const uint32_t sa = bits_pop(&others);
        bool answered = false;
        uint32_t type = 0;
        if (!cunet_chip_query(chip, sa, &answered, &type, error))
            return false;
        experiment->types[sa] = answered && type < sizeof types ? types[type] : CODE_OTHER;
    }
    return true;
}

/* A mail that is refused or unanswered has still shown its destination. */
static bool send_mail(const struct experiment *experiment, struct chip *chip, struct error *error)
{
    struct cunet_mail mail = {0};
    if (cunet_chip_mail_send(chip, bits_lowest(experiment->mail_to), (const uint8_t *)MAIL_TEXT,
                             strlen(MAIL_TEXT), &mail, error))
        return true;
    if (mail.result == MAIL_OK)
        return false;
    say("%s; its REQ will do", error->message);
    return true;
}

/* Finds the station's own area, and makes sure that there is a point in sending. */
static bool prepare(struct experiment *experiment, struct monitor *monitor, uint64_t *own,
                    struct error *error)
{
    struct chip *const chip = monitor_chip(monitor);
    uint64_t bcr = 0;
    if (!chip_joined(chip))
        return error_set(error, ERROR_INPUT,
                         "--experiment needs a station that has joined; add -c 'join SA'");
    if (!chip_read(chip, chip_register_at(chip_port(chip)->chip, REG_BCR), &bcr, error))
        return false;
    experiment->sa = chip_get(bcr, BCR_SA);
    *own = bits_mask(MAX(chip_get(bcr, BCR_OWN), 1)) << experiment->sa;
    if (((experiment->mail_to | experiment->ping_to) & *own) != 0)
        return error_set(error, ERROR_INPUT,
                         "--mail-to and --ping-to need an address other than the station's own");
    if (!wait_cycles(monitor, LISTEN_CYCLES, error) || !chip_poll(chip, error))
        return false;
    return monitor_state(monitor)->network->heard != 0 ||
           error_set(error, ERROR_CHECK,
                     "the tap reads no station, so no experiment was made; check it with 'stats'");
}

static bool send_all(struct experiment *experiment, struct monitor *monitor, struct error *error)
{
    struct chip *const chip = monitor_chip(monitor);
    uint64_t own = 0, heard = 0;
    if (!prepare(experiment, monitor, &own, error))
        return false;
    if (experiment->dry_run)
        heard = monitor_state(monitor)->network->heard;
    else if (!chip_read(chip, chip_register_at(chip_port(chip)->chip, REG_MFR), &heard, error))
        return false;
    announce(experiment, heard & ~own);
    experiment->running = true;
    return walk(experiment, monitor, error) && query(experiment, chip, heard & ~own, error) &&
           (experiment->mail_to == 0 || send_mail(experiment, chip, error)) &&
           (experiment->ping_to == 0 || cunet_chip_ping(chip, bits_lowest(experiment->ping_to), error));
}

bool experiment_run(struct experiment *experiment, struct monitor *monitor, struct error *error)
{
    if (!experiment->wanted)
        return true;
    struct chip *const chip = monitor_chip(monitor);
    chip_log_writes(chip, (struct chip_write_log){experiment->dry_run ? show_write : NULL, chip});
    source_keep_up(monitor, true);
    experiment->done = send_all(experiment, monitor, error);
    source_keep_up(monitor, false);
    experiment->end_cycle = monitor_state(monitor)->network->cycles + LAG_CYCLES;
    chip_log_writes(chip, (struct chip_write_log){0});
    return experiment->done;
}
