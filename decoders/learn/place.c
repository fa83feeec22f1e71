/* Changes a layout's fields without moving any bit. */
#include "decoders/learn/place.h"

#include "decoders/base/bits.h"

#include <string.h>

void place_unknown_bits(const struct layout *layout, uint32_t fs, uint64_t bits[LAYOUT_BIT_WORDS])
{
    struct layout_plan plan;
    layout_plan(layout, NULL, fs, &plan);
    memset(bits, 0, LAYOUT_BIT_WORDS * sizeof *bits);
    for (uint32_t i = 0; i < layout->field_count; i++)
        for (uint32_t bit = plan.at[i]; bit < plan.at[i + 1] && layout->fields[i].role == ROLE_UNKNOWN; bit++)
            bits_put(bits, bit, 1, 1);
}

static bool changes_length(const struct layout *layout, uint32_t index)
{
    for (uint32_t i = 0; i < layout->length_count; i++)
        if (layout->lengths[i].extra[index] != 0)
            return true;
    return false;
}

static struct layout without_fields(const struct layout *layout)
{
    struct layout empty = *layout;
    empty.field_count = empty.fixed_bits = 0;
    memset(empty.by_role, -1, sizeof empty.by_role);
    for (uint32_t i = 0; i < empty.length_count; i++)
        memset(empty.lengths[i].extra, 0, sizeof empty.lengths[i].extra);
    return empty;
}

/* Adds a field that stands for all or part of `old`'s field `index`. Neighbouring unknown fields become one.
 */
static void add_part(struct layout *layout, const struct layout *old, uint32_t index,
                     struct layout_field part, bool is_first)
{
    const uint32_t count = layout->field_count;
    const bool crc_edge =
        layout_has(old, ROLE_CRC) && is_first && (index == old->crc_first || index == old->crc_last + 1);
    *part.name = '\0';
    if (count > 0 && part.role == ROLE_UNKNOWN && layout->fields[count - 1].role == ROLE_UNKNOWN &&
        !crc_edge) {
        layout->fields[count - 1].width += part.width;
        layout->fixed_bits += part.width;
    } else {
        layout_add_field(layout, &part);
    }
    const uint32_t added = layout->field_count - 1;
    layout->crc_first = is_first && index == old->crc_first ? added : layout->crc_first;
    layout->crc_last = index == old->crc_last ? added : layout->crc_last;
    for (uint32_t i = 0; i < layout->length_count; i++)
        layout->lengths[i].extra[added] =
            (int16_t)(layout->lengths[i].extra[added] + old->lengths[i].extra[index]);
}

static struct layout_field unknown_field(uint32_t width)
{
    return (struct layout_field){.role = ROLE_UNKNOWN, .width = (uint16_t)width};
}

void place_forget(struct layout *layout, enum layout_role role)
{
    const struct layout old = *layout;
    *layout = without_fields(&old);
    layout->guessed &= ~(UINT32_C(1) << role);
    for (uint32_t i = 0; i < old.field_count; i++)
        add_part(layout, &old, i,
                 old.fields[i].role == role ? unknown_field(old.fields[i].width) : old.fields[i], true);
}

bool place_field(struct layout *layout, uint32_t fs, const struct layout_field *field)
{
    const struct layout old = *layout;
    const uint32_t end = (uint32_t)field->offset + field->width;
    struct layout_plan plan;
    layout_plan(&old, NULL, fs, &plan);
    uint32_t host = 0;
    while (host < old.field_count && plan.at[host + 1] <= field->offset)
        host++;
    if (host == old.field_count || old.fields[host].role != ROLE_UNKNOWN || end > plan.at[host + 1] ||
        plan.at[host + 1] - plan.at[host] != old.fields[host].width ||
        old.field_count + 2 > LAYOUT_MAX_FIELDS ||
        (changes_length(&old, host) && field->width != old.fields[host].width))
        return false;
    *layout = without_fields(&old);
    for (uint32_t i = 0; i < old.field_count; i++) {
        const bool split_before = i == host && field->offset > plan.at[i];
        if (split_before)
            add_part(layout, &old, i, unknown_field(field->offset - plan.at[i]), true);
        add_part(layout, &old, i, i == host ? *field : old.fields[i], !split_before);
        if (i == host && end < plan.at[i + 1])
            add_part(layout, &old, i, unknown_field(plan.at[i + 1] - end), false);
    }
    return true;
}
