/* A station on a small simulated plant, with hooks that record. Each test runs once for each chip. */
#ifndef TESTS_STATION_RIG_H
#define TESTS_STATION_RIG_H

#include "src/sim/mky.h"
#include "src/sim/sim.h"
#include "src/station/chips.h"
#include "tests/unit/unit.h"

#include <glib.h>
#include <glib/gstdio.h>

#define MS INT64_C(1000000)

/* SA 0 takes mail, 2 owns two blocks, 6 is an I/O station, and 15 is the last and refuses mail. */
#define PLANT                                                                                                \
    "[network]\nfs = 15\n[station 0]\ndata = 0102030405060708\n[station 2]\nown = 2\n"                       \
    "[station 6]\ntype = io\n[station 15]\nmail = refuse\n"
#define PLANT_BLOCKS UINT64_C(0x804D)

#define ON_BOTH_CHIPS(test)                                                                                  \
    {#test " on an MKY44-SPI", test, NULL, NULL, "mky44-spi"},                                               \
    {                                                                                                        \
#test " on an MKY43", test, NULL, NULL, "mky43"                                                      \
    }

struct rig {
    struct chip *chip;
    struct sim *sim;
    struct sim_mky *mky;
    struct error error;
    struct cunet_poll poll;
    char notice[512];
    uint32_t notices, polls, writes, port_writes, events[EVENT_KINDS];
    bool cancel_when_joined;
    struct port_operations spy;
    const struct port_operations *real;
    uint8_t last[CHIP_MEMORY_BYTES]; /* the registers as the station left them on closing */
    struct sim_mky_counts counts;    /* likewise */
};

static struct rig rig;

#define OK(call)                                                                                             \
    do {                                                                                                     \
        if (!(call))                                                                                         \
            fail_msg("%s", rig.error.message);                                                               \
    } while (0)

static inline void refused(bool ok, const char *reason)
{
    assert_false(ok);
    assert_contains(rig.error.message, reason);
    assert_int_equal(rig.error.kind, ERROR_CHECK);
}

static inline void rig_notice(void *context, const char *message)
{
    (void)context;
    rig.notices++;
    g_strlcpy(rig.notice, message, sizeof rig.notice);
}

static inline bool rig_idle(void *context)
{
    (void)context;
    return !(rig.cancel_when_joined && chip_joined(rig.chip));
}

static inline void rig_polled(void *context, const struct cunet_poll *poll)
{
    (void)context;
    rig.polls++;
    rig.poll = *poll;
}

static inline void rig_wrote(void *context, uint16_t address, const uint8_t *bytes, uint16_t size)
{
    (void)context, (void)address, (void)bytes, (void)size;
    rig.writes++;
}

static inline void rig_event(void *context, const struct event *event)
{
    (void)context;
    rig.events[event->kind]++;
}

static inline bool rig_run(struct port *port, const struct port_access *accesses, size_t count,
                           struct error *error)
{
    for (size_t i = 0; i < count; i++)
        rig.port_writes += accesses[i].action == PORT_WRITE || accesses[i].action == PORT_GM_WRITE ||
                           (accesses[i].action == PORT_GM_READ && port->chip == CHIP_MKY43);
    return rig.real->run(port, accesses, count, error);
}

static inline void rig_port_close(struct port *port)
{
    rig.counts = rig.mky->counts;
    sim_mky_read(rig.mky, REG_RFR, rig.last + REG_RFR, REG_CCR - REG_RFR);
    rig.real->close(port);
}

static inline void rig_open_with(void **state, const char *scenario, struct chip_options options)
{
    memset(&rig, 0, sizeof rig);
    char *path = NULL;
    g_close(g_file_open_tmp("station-XXXXXX.ini", &path, NULL), NULL);
    assert_true(g_file_set_contents(path, scenario, -1, NULL));
    static char name[512];
    g_snprintf(name, sizeof name, "sim:%s:chip=%s", path, (const char *)*state);
    options.name = name;
    options.hooks = (struct chip_hooks){
        .notice = rig_notice, .idle = rig_idle, .event = rig_event, .cunet_poll = rig_polled};
    rig.chip = chip_open(&options, &rig.error);
    g_unlink(path);
    g_free(path);
    OK(rig.chip);
    chip_log_writes(rig.chip, (struct chip_write_log){rig_wrote, NULL});
    struct port *port = chip_port(rig.chip);
    rig.sim = port->sim;
    rig.mky = port->sim->mky;
    rig.real = port->operations;
    rig.spy = (struct port_operations){rig_run, rig_port_close};
    port->operations = &rig.spy;
}

static inline void rig_open(void **state, const char *scenario)
{
    rig_open_with(state, scenario, (struct chip_options){0});
}

static inline void rig_close(void)
{
    OK(chip_close(rig.chip, &rig.error));
    assert_int_equal(rig.counts.reserved_accesses, 0);
}

static inline uint64_t rig_left(uint16_t address)
{
    return chip_load(rig.last + address, 2);
}

/* As another program on the same chip would. */
static inline uint64_t model_get(uint16_t address)
{
    uint8_t bytes[2];
    sim_mky_read(rig.mky, address, bytes, 2);
    return chip_load(bytes, 2);
}

static inline void model_put(uint16_t address, uint16_t value)
{
    uint8_t bytes[2];
    chip_store(bytes, 2, value);
    sim_mky_write(rig.mky, address, bytes, 2);
}

static inline void model_start(uint32_t sa)
{
    model_put(REG_SCR, SCR_GMM);
    model_put(REG_BCR, chip_put(BCR_SA, sa) | chip_put(BCR_OWN, 1) | BCR_BPS);
    model_put(REG_SCR, 0);
    model_put(REG_SCR, SCR_START);
    sim_advance(rig.mky->sim, 20 * MS);
}

static inline void rig_join(uint32_t sa)
{
    OK(cunet_chip_join(rig.chip, sa, 1, false, &rig.error));
}

static inline void rig_poll(void)
{
    OK(chip_poll(rig.chip, &rig.error));
}

static inline void rig_sleep(int64_t ns)
{
    OK(chip_sleep(rig.chip, ns, &rig.error));
}

static inline bool rig_write(const char *name, const char *field, uint64_t value, bool force)
{
    const struct chip_register *reg = chip_register_named(CHIP_KINDS, name);
    return chip_write(rig.chip, reg, field ? chip_field_named(reg, field) : NULL, value, force, &rig.error);
}

#endif
