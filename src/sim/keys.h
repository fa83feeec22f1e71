/* The sections and keys of a scenario file, as tables. */
#ifndef SIM_KEYS_H
#define SIM_KEYS_H

#include "src/sim/scenario.h"

#include <stddef.h>

/* Which structure a section's keys fill. */
enum sim_target {
    SIM_TARGET_SCENARIO,
    SIM_TARGET_STATION,
    SIM_TARGET_FAULT,
    SIM_TARGET_ACTION,
    SIM_TARGET_CHANGE,
};

enum sim_key_type {
    KEY_NUMBER,
    KEY_FORMAT,
    KEY_BUS,
    KEY_SEED,
    KEY_RATE,
    KEY_SET,
    KEY_WORD,
    KEY_FLAG,
    KEY_PROBABILITY,
    KEY_PPM,
    KEY_SPAN,
    KEY_SIGNED_SPAN,
    KEY_TIME,
    KEY_METRES,
    KEY_PULSES,
    KEY_HEX,
    KEY_TEXT,
    KEY_PATH,
    KEY_COUNTERS,
    KEY_COMMAND,
};

struct sim_key {
    const char *name;
    enum sim_key_type type;
    bool required;
    size_t offset;
    uint32_t low, high;
    const char *const *words;
};

struct sim_section {
    const char *name;
    enum sim_target target;
    uint32_t kind;                 /* enum sim_fault_kind or sim_action_kind */
    const struct sim_key *keys[4]; /* lists that each end with a NULL name */
};

/* Each ends with a NULL name. */
extern const struct sim_section sim_cunet_sections[], sim_hls_sections[];

/* Each returns NULL with an error that lists what there is. */
const struct sim_section *sim_section_find(const struct sim_section *sections, const char *name,
                                           struct error *error);
const struct sim_key *sim_key_find(const struct sim_section *section, const char *name, uint32_t *index,
                                   struct error *error);
/* A section's keys in turn, then NULL. */
const struct sim_key *sim_key_at(const struct sim_section *section, uint32_t index);
/* Reads the key's value into the member at its offset. */
bool sim_key_parse(const struct sim_key *key, const char *text, void *member, struct error *error);

#endif
