#include "decoders/layout/parser.h"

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
    [ROLE_DATA] = {"data", 16, 64, NULL, {NULL}},
    [ROLE_STATUS] = {"status", 0, 0, NULL, {NULL}},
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
