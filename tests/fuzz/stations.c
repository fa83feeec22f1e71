/* Scripts, and the replies of an SPI link, on a simulated station. Its waits take no real time. */
#include "decoders/spi/protocol.h"
#include "src/station/chips.h"
#include "src/station/transport/link.h"
#include "tests/fuzz/fuzz.h"
#include "ui/console/console.h"

#include <string.h>

#define PLANT                                                                                                \
    "[network]\nfs = 7\n[station 0-1]\n[station 2]\ntype = io\n[mail]\nstation = 0\nto = 4\n"                \
    "every = 2ms\nbytes = 12\n"
#define MAX_IDLES 200
#define MAX_CHIP_NS 150000000

enum {
    WITH_MKY43 = 1 << 0,
    WITH_JSON = 1 << 1,
    WITH_DRY_RUN = 1 << 2,
    WITH_HLS = 1 << 3,
};

struct run {
    struct chip *chip;
    uint32_t idles;
};

/* What is left of the input, for the link to spoil its replies by. */
static struct {
    const uint8_t *at, *end;
    const struct spi_link_operations *real;
    struct spi_link_operations operations;
} spoiler;

static bool go_on(void *context)
{
    struct run *const run = context;
    return run->idles++ < MAX_IDLES && (run->chip == NULL || chip_now_ns(run->chip) < MAX_CHIP_NS);
}

static bool on_line(void *context G_GNUC_UNUSED, const char *line, struct error *error G_GNUC_UNUSED)
{
    fuzz_check_line(line, strlen(line));
    return true;
}

static void open_chip(struct run *run, uint8_t choices)
{
    const char *const plant = choices & WITH_HLS     ? "[satellite 1-2]\n"
                              : choices & WITH_MKY43 ? PLANT "[monitor]\nchip = mky43\n"
                                                     : PLANT;
    fuzz_file("plant", plant, strlen(plant));
    struct error error = {0};
    run->chip = chip_open(&(struct chip_options){.name = "sim:plant",
                                                 .dry_run = (choices & WITH_DRY_RUN) != 0,
                                                 .hooks = {.idle = go_on, .context = run}},
                          &error);
    if (run->chip == NULL)
        fuzz_check_error(&error);
}

static void run_script(const struct run *run, const struct console_script *script, uint8_t choices)
{
    const struct console_options options = {
        .json = (choices & WITH_JSON) != 0, .dry_run = (choices & WITH_DRY_RUN) != 0, .output = on_line};
    struct error error = {0};
    if (!console_run(script, run->chip, &options, &error))
        fuzz_check_error(&error);
}

static void close_chip(const struct run *run)
{
    struct error error = {0};
    if (!chip_close(run->chip, &error))
        fuzz_check_error(&error);
}

/* The first byte stands for the options. */
void fuzz_script(const uint8_t *data, size_t size)
{
    if (size == 0)
        return;
    g_autofree char *typed = g_strndup((const char *)data + 1, size - 1);
    size_t start = 0;
    g_strfreev(console_complete(CHIP_MKY44_SPI, typed, &start));
    g_assert_cmpuint(start, <=, strlen(typed));

    struct error error = {0};
    struct console_script *const script =
        console_script_read(fuzz_file("script", data + 1, size - 1), &error);
    if (script == NULL) {
        fuzz_check_error(&error);
        return;
    }
    struct run run = {0};
    open_chip(&run, data[0]);
    g_assert_nonnull(run.chip);
    run_script(&run, script, data[0]);
    close_chip(&run);
    console_script_free(script);
}

static uint8_t take(void)
{
    return spoiler.at < spoiler.end ? *spoiler.at++ : 0;
}

/* A byte for each transfer says what befalls its reply; the bytes after it say where and how. */
static void spoil(uint8_t *miso, uint32_t size)
{
    const uint8_t how = take();
    if (how < 0x80)
        return;
    if (how >= 0xF8) {
        memset(miso, how & 1 ? 0xFF : 0, size);
        return;
    }
    for (uint32_t count = (how & 3) + 1; count > 0; count--) {
        const uint32_t back = take() % size;
        miso[size - 1 - back] ^= take();
    }
    /* Mostly the CRC is mended, so that the chip seems to have meant it. */
    if (how < 0xE0 && size > SPI_ECHO_DELAY + 1)
        miso[size - 1] = spi_crc(miso + SPI_ECHO_DELAY, size - SPI_ECHO_DELAY - 1);
}

static bool exchange(struct spi_link *link, const struct spi_link_transfer *transfers, size_t count,
                     struct error *error)
{
    const bool done = spoiler.real->exchange(link, transfers, count, error);
    for (size_t i = 0; i < count; i++)
        spoil(transfers[i].miso, transfers[i].size);
    return done;
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's --wrap names them */
struct port *__real_spi_port_open(struct spi_link *link, struct error *error);

struct port *__wrap_spi_port_open(struct spi_link *link, struct error *error)
{
    if (spoiler.at != NULL) {
        spoiler.real = link->operations;
        spoiler.operations = *link->operations;
        spoiler.operations.exchange = exchange;
        link->operations = &spoiler.operations;
    }
    return __real_spi_port_open(link, error);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

/* The first byte stands for the options, and the second chooses the commands. */
void fuzz_replies(const uint8_t *data, size_t size)
{
    static const char *const scripts[] = {
        "regs; gpio; care",
        "gm; gm 1; peek 0x200 40",
        "join 4; query all; care clear; leave",
        "join 4; mail recv 5ms; mail recv",
        "join 4 own 2; mail send 0 'a mail of three blocks'; gm 4 0102030405060708",
        "join 4; ping 1; force resize 9; wait FSR.FS == 9 5ms",
        "write BCR.SA 5; force poke 0x20 01; gpio 3; expect SCR.RUN == 0",
    };
    if (size < 2)
        return;
    struct error error = {0};
    struct console_script *const script =
        console_script_of((const char *[]){scripts[data[1] % G_N_ELEMENTS(scripts)], NULL}, &error);
    g_assert_nonnull(script);
    spoiler.at = data + 2;
    spoiler.end = data + size;
    struct run run = {0};
    open_chip(&run, data[0] & (WITH_JSON | WITH_DRY_RUN));
    if (run.chip != NULL) {
        run_script(&run, script, data[0]);
        if (!chip_poll(run.chip, &error))
            fuzz_check_error(&error);
        close_chip(&run);
    }
    spoiler.at = spoiler.end = NULL;
    console_script_free(script);
}
