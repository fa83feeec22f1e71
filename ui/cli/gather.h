/* Reads sources with no layout, and keeps their packets for `learn`. */
#ifndef CLI_GATHER_H
#define CLI_GATHER_H

#include "decoders/learn/learner.h"
#include "ui/cli/experiment.h"

/* What `learn` does differently on each bus. */
struct gather_bus {
    uint32_t data_bits;
    uint32_t senders; /* of enum learn_sender */
    uint32_t first_sa;
    bool known_is_number;               /* --known is a number, not bytes in address order */
    const char *known_form;             /* says what --known must be */
    const char *missing[LEARN_SENDERS]; /* says where it was not found */
    void (*take)(void *gathering, const struct event *event);
};

/* NULL for a bus with no packets. */
const struct gather_bus *gather_bus(enum bus bus);

struct gather_job {
    struct source_settings settings; /* the first source settles its bus */
    const char *const *sources;      /* then NULL */
    /* Called once the bus is settled, before anything is read. */
    bool (*begin)(void *context, enum bus bus, struct error *error);
    void *context;
    struct learn_known *known; /* by sender; what a chip shows of the data is added */
    struct experiment *experiment;
};

bool gather_traffic(struct gather_job *job, struct learner *learner, struct error *error);

#endif
