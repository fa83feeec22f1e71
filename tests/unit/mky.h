/* One chip model at a time, and its registers, for the tests of the model. */
#ifndef TESTS_MKY_H
#define TESTS_MKY_H

#include "decoders/chip/registers.h"
#include "src/sim/mky.h"
#include "src/sim/sim.h"
#include "tests/unit/unit.h"

#include <glib.h>

/* SA 0 to 2 run, and SA 3 is the monitor's. More keys of [monitor] may follow. */
#define STOPPED "[network]\nfs=7\n[station 0-2]\nvalues=counter\n[monitor]\nsa=3\n"
#define RUNNING STOPPED "running=yes\n"
#define TEST(name) cmocka_unit_test_teardown(name, release)

static struct sim_mky *mky;

static inline int release(void **state G_GNUC_UNUSED)
{
    if (mky != NULL)
        sim_free(mky->sim);
    mky = NULL;
    return 0;
}

static inline void start(const char *text)
{
    struct error error;
    struct sim_scenario *const scenario = sim_scenario_parse("test", text, &error);
    if (scenario == NULL)
        fail_msg("%s", error.message);
    release(NULL);
    mky = sim_mky_new(scenario, true);
}

static inline uint64_t peek(uint32_t address, size_t size)
{
    uint8_t bytes[8];
    sim_mky_read(mky, address, bytes, size);
    return chip_load(bytes, size);
}

static inline void poke(uint32_t address, size_t size, uint64_t value)
{
    uint8_t bytes[8];
    chip_store(bytes, size, value);
    sim_mky_write(mky, address, bytes, size);
}

#define expect_word(address, value) assert_int_equal(peek(address, 2), value)
#define expect_block(address, value) assert_int_equal(peek(address, 8), value)
#define expect_scr(value) assert_int_equal(peek(REG_SCR, 2) & ~(uint64_t)SCR_ST, value)

/* To the start of this frame. */
static inline void run_to(int64_t cycle, uint32_t frame)
{
    struct sim *const sim = mky->sim;
    while (sim->network.cycle < cycle || (sim->network.cycle == cycle && sim->network.frame <= frame))
        sim_step(sim);
}

static inline void run_cycles(int64_t count)
{
    run_to(mky->sim->network.cycle + count, 0);
}

#endif
