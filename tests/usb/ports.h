/* What the tests of the ports share. */
#ifndef TESTS_PORTS_H
#define TESTS_PORTS_H

#include "decoders/chip/addresses.h"
#include "src/sim/random.h"
#include "src/station/transport/port.h"
#include "tests/unit/unit.h"

static struct error error;

static inline struct port *must_open(const char *name)
{
    struct port *port = port_open(name, false, &error);
    if (port == NULL)
        fail_msg("%s", error.message);
    return port;
}

static inline void assert_error(enum error_kind kind, const char *part)
{
    assert_contains(error.message, part);
    assert_int_equal(error.kind, kind);
}

static inline void assert_will_not_open(const char *name, enum error_kind kind, const char *part)
{
    assert_null(port_open(name, false, &error));
    assert_contains(error.message, name);
    assert_error(kind, part);
}

static inline bool run_one(struct port *port, struct port_access access)
{
    return port->operations->run(port, &access, 1, &error);
}

static inline void must_run(struct port *port, struct port_access access)
{
    if (!run_one(port, access))
        fail_msg("%s", error.message);
}

/* Writes random spans of the mail send buffer, which is plain memory, and reads all of it back each time. */
static inline void assert_memory_works(struct port *port, uint64_t seed, int rounds)
{
    struct sim_random random = {seed};
    uint8_t expected[CHIP_MAIL_BYTES] = {0}, seen[CHIP_MAIL_BYTES];
    must_run(port, (struct port_access){PORT_WRITE, CHIP_MSB, sizeof expected, expected, false});
    while (rounds-- > 0) {
        uint32_t at = sim_random_below(&random, CHIP_MAIL_BYTES);
        uint32_t size = 1 + sim_random_below(&random, CHIP_MAIL_BYTES - at);
        for (uint32_t i = 0; i < size; i++)
            expected[at + i] = (uint8_t)sim_random_next(&random);
        must_run(port, (struct port_access){PORT_WRITE, (uint16_t)(CHIP_MSB + at), (uint16_t)size,
                                            expected + at, false});
        must_run(port, (struct port_access){PORT_READ, CHIP_MSB, sizeof seen, seen, false});
        assert_memory_equal(seen, expected, sizeof seen);
    }
}

#endif
