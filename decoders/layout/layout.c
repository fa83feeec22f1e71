#include "decoders/layout/parser.h"

#include "decoders/base/bits.h"
#include "decoders/line/burst.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

const struct layout_role_rules layout_roles[ROLE_COUNT] = {
    [ROLE_KIND] = {"kind", 1, 16, "kind", {"data", "call", "break", "mail-req", "mail-block", "mail-eot"}},
    [ROLE_SA] = {"sa", 1, 16, NULL, {NULL}},
    [ROLE_TYPE] = {"type", 1, 16, "type", {"mem", "mem-long", "io", "io-long", "owned"}},
    [ROLE_OP] = {"op", 1, 16, "op", {"none", "ping", "resize"}},
    [ROLE_ARG] = {"arg", 6, 16, NULL, {NULL}},
    [ROLE_SEQ] = {"seq", 5, 16, NULL, {NULL}},
    [ROLE_REPLY0] = {"reply0", 1, 16, "reply", {"none", "ack", "nak"}},
    [ROLE_REPLY1] = {"reply1", 1, 16, "reply", {"none", "ack", "nak"}},
    [ROLE_DATA] = {"data", 1, 64, NULL, {NULL}},
    [ROLE_STATUS] = {"status", 64, 64, NULL, {NULL}},
    [ROLE_CRC] = {"crc", 8, 16, NULL, {NULL}},
    [ROLE_DIRECTION] = {"direction", 1, 16, "direction", {"command", "response"}},
    [ROLE_COMMAND] = {"command", 4, 4, NULL, {NULL}},
    [ROLE_DREQ] = {"dreq", 1, 1, NULL, {NULL}},
};

const char *const layout_crc_inputs[] = {"wire-order", "reversed", "bytes-mirrored", NULL};

const char *layout_role_name(enum layout_role role)
{
    return role == ROLE_UNKNOWN ? "unknown" : layout_roles[role].name;
}

const char *layout_code_name(enum layout_role role, uint32_t meaning)
{
    return layout_roles[role].meanings[meaning];
}

int32_t layout_find_field(const struct layout *layout, const char *name)
{
    for (uint32_t i = 0; i < layout->field_count; i++)
        if (strcasecmp(layout->fields[i].name, name) == 0)
            return (int32_t)i;
    return -1;
}

uint32_t layout_count_fields(const struct layout *layout, enum layout_role role)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < layout->field_count; i++)
        count += layout->fields[i].role == role;
    return count;
}

void layout_init(struct layout *layout, enum bus bus, const char *name)
{
    memset(layout, 0, sizeof *layout);
    layout->bus = bus;
    memset(layout->by_role, -1, sizeof layout->by_role);
    snprintf(layout->name, sizeof layout->name, "%s", name);
}

void layout_set_start(struct layout *layout, const uint64_t pulses[LAYOUT_MAX_START_PULSES / 64],
                      uint32_t count)
{
    struct line_burst burst = {.pulse_count = (uint16_t)count};
    bits_copy(burst.pulses, 0, pulses, 0, count);
    memcpy(layout->start, burst.pulses, sizeof layout->start);
    layout->start_pulses = count;
    const int32_t pairing = line_burst_pairing(&burst, 0);
    layout->start_is_clean =
        line_burst_violation(&burst, 0) == LINE_NO_PULSE && (pairing < 0 || pairing == burst.pulse_count % 2);
}

struct layout_field *layout_add_field(struct layout *layout, const struct layout_field *field)
{
    if (layout->field_count == LAYOUT_MAX_FIELDS)
        return NULL;
    const uint32_t number = layout_count_fields(layout, field->role) + 1;
    const bool first = number == 1 && field->role != ROLE_UNKNOWN;
    struct layout_field *const added = &layout->fields[layout->field_count];
    *added = *field;
    if (*added->name == '\0')
        snprintf(added->name, sizeof added->name, first ? "%s" : "%s%u", layout_role_name(field->role),
                 number);
    added->offset = (uint16_t)layout->fixed_bits;
    added->after_status = layout_follows_fs(layout);
    layout->fixed_bits += field->width;
    if (first)
        layout->by_role[field->role] = (int8_t)layout->field_count;
    layout->field_count++;
    return added;
}
