/* What the chips share: their common state, the table of what differs, and unguarded access. */
#ifndef STATION_COMMON_CORE_H
#define STATION_COMMON_CORE_H

#include "decoders/base/bits.h"
#include "src/station/common/chip.h"

#include <glib.h>

#define CHIP_MS INT64_C(1000000)
#define CHIP_ASSUMED_BAUD 1000000 /* for waits, where an external clock hides the real rate */

/* The part of a raw write that falls in one register, one memory, or one run of reserved bytes. */
struct chip_change {
    struct chip_area area;
    uint16_t address, size;
    const uint8_t *bytes;
    const struct chip_register *reg; /* NULL outside the registers */
    uint64_t mask, value;            /* the bytes written, in their place in `reg` */
};

/* Sets `why` to the reason if the chip ignores the write, which is no failure here. */
typedef bool chip_writer(struct chip *chip, const struct chip_change *change, const char **why,
                         struct error *error);

struct chip_operations {
    size_t size;               /* of the chip's own structure, which begins with struct chip */
    uint16_t scr, running;     /* the control register, and its bits that make the chip transmit */
    const char *still_running; /* the warning for when restore() fails */
    /* Reads `state`, updates the alarm totals, and reports a reset or a stop. */
    bool (*refresh)(struct chip *chip, struct error *error);
    int64_t (*cycles_ns)(const struct chip *chip, uint32_t cycles);
    /* Reads the network's state, and gives it to the hook. */
    bool (*poll)(struct chip *chip, struct error *error);
    /* On closing: undoes what this program has changed. */
    bool (*restore)(struct chip *chip, struct error *error);
    /* Refuses a write to a register that needs `force`. */
    bool (*guard)(const struct chip *chip, const struct chip_change *change, struct error *error);
    chip_writer *write_register, *write_memory;
    /* Reads the register into which a field's `value` is to go. It clears `needed` if no write is. NULL for a
     * plain read. */
    bool (*read_for_field)(struct chip *chip, const struct chip_register *reg, const struct chip_field *field,
                           uint64_t value, uint64_t *current, bool *needed, struct error *error);
    /* A dry run's side effects of a write, through chip_pretend(). */
    void (*pretend)(struct chip *chip, uint16_t address, uint64_t mask, uint64_t value);
    /* Adds up and clears the nearly full counters in `which`, if it is safe to. See care.c. */
    bool (*drain_care)(struct chip *chip, uint16_t which, bool grown, struct error *error);
    bool (*clear_care)(struct chip *chip, struct error *error);
};

/* The registers as of the latest refresh. In a dry run they include what would have been written. */
struct chip_state {
    uint16_t scr, bcr;
    uint32_t fs;
    uint16_t real_scr; /* the chip's own, also in a dry run */
};

struct chip {
    const struct chip_operations *operations;
    struct port *port;
    struct chip_hooks hooks;
    struct chip_write_log log;
    bool dry_run, stay;
    struct chip_state state;
    uint64_t restarts; /* the port's restarts that have been reported */
    bool started;      /* by us, and still running */
    bool idling;       /* within the idle hook */
    int64_t poll_period_ns, poll_rest_ns, next_poll_ns;
    struct chip_care care;
    uint16_t counted; /* the two counters, as far as they are in `care` */
    /* A dry run's writes: the bits that it has changed, and their values. */
    uint8_t pretend_mask[CHIP_MEMORY_BYTES], pretend[CHIP_MEMORY_BYTES];
};

static inline bool chip_refresh(struct chip *chip, struct error *error)
{
    return chip->operations->refresh(chip, error);
}

static inline int64_t chip_cycles_ns(const struct chip *chip, uint32_t cycles)
{
    return chip->operations->cycles_ns(chip, cycles);
}

static inline bool chip_running(const struct chip *chip)
{
    return (chip->state.scr & chip->operations->running) != 0;
}

/* Since the latest refresh. The port drops a write that finds the chip reset. */
static inline bool chip_was_reset(const struct chip *chip)
{
    return chip->port->restarts != chip->restarts;
}

void chip_notice(struct chip *chip, const char *format, ...) G_GNUC_PRINTF(2, 3);
bool chip_check_sa(uint32_t sa, struct error *error);
/* Sleeps until the register's bits under `mask` equal `value`, or the chip stops. `last` is what it read. */
bool chip_await(struct chip *chip, uint16_t address, uint16_t mask, uint16_t value, int64_t limit_ns,
                uint16_t *last, struct error *error);

/* Unguarded, but a dry run still holds the writes back. Quiet writes are left out of the log. */
bool chip_fetch(struct chip *chip, const struct port_access *reads, size_t count, struct error *error);
bool chip_read_word(struct chip *chip, uint16_t address, uint16_t *value, struct error *error);
bool chip_send(struct chip *chip, enum port_action action, uint16_t address, const uint8_t *bytes,
               uint16_t size, struct error *error);
bool chip_write_word(struct chip *chip, uint16_t address, uint16_t value, struct error *error);
bool chip_write_quietly(struct chip *chip, uint16_t address, uint16_t value, struct error *error);

/* From now on a dry run reads `value` in these bits. */
void chip_pretend(struct chip *chip, uint32_t address, uint64_t mask, uint64_t value);
void chip_pretend_read(const struct chip *chip, uint16_t address, uint8_t *bytes, uint16_t size);

/* Both add the counters' growth to the totals. The second also drains those that are nearly full. */
void chip_add_care(struct chip *chip, uint16_t counters);
bool chip_count_care(struct chip *chip, uint16_t counters, struct error *error);

#endif
