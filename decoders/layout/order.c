/* The orders in which data may be sent. */
#include "decoders/layout/layout.h"

#include <stdio.h>

enum {
    SWAP_16 = 1,
    SWAP_32 = 2,
    LAST_FIRST = 4
};

/* Every way to nest words of 16, 32 and 64 bits. HLS's data is one word, so it has only the first two. */
static const uint8_t byte_orders[] = {0,
                                      LAST_FIRST,
                                      SWAP_16,
                                      SWAP_32,
                                      SWAP_16 | LAST_FIRST,
                                      SWAP_32 | LAST_FIRST,
                                      SWAP_16 | SWAP_32,
                                      SWAP_16 | SWAP_32 | LAST_FIRST};

static uint32_t count_for(enum bus bus)
{
    return bus == BUS_HLS ? 8 : LAYOUT_MAX_ORDERS;
}

uint32_t layout_order_count(const struct layout *layout)
{
    return layout_has(layout, ROLE_DATA) ? count_for(layout->bus) : 0;
}

void layout_field_set_order(struct layout_field *field, enum bus bus, uint32_t order)
{
    const uint32_t half = count_for(bus) / 2;
    const uint32_t bytes = byte_orders[order % half / 2];
    field->lsb_first = order % 2 != 0;
    field->swap16 = (bytes & SWAP_16) != 0;
    field->swap32 = (bytes & SWAP_32) != 0;
    field->last_byte_first = (bytes & LAST_FIRST) != 0;
    field->inverted = order / half % 2 != 0;
}

void layout_set_order(struct layout *layout, uint32_t order)
{
    if (layout_has(layout, ROLE_DATA))
        layout_field_set_order(&layout->fields[layout->by_role[ROLE_DATA]], layout->bus, order);
}

uint32_t layout_order(const struct layout *layout)
{
    for (uint32_t order = 0; order < layout_order_count(layout); order++) {
        const struct layout_field *const data = &layout->fields[layout->by_role[ROLE_DATA]];
        struct layout_field other;
        layout_field_set_order(&other, layout->bus, order);
        if (other.lsb_first == data->lsb_first && other.swap16 == data->swap16 &&
            other.swap32 == data->swap32 && other.last_byte_first == data->last_byte_first &&
            other.inverted == data->inverted)
            return order;
    }
    return 0;
}

const char *layout_order_text(const struct layout_field *field, char text[LAYOUT_ORDER_TEXT_SIZE])
{
    snprintf(text, LAYOUT_ORDER_TEXT_SIZE, "%s%s%s%s%s", field->lsb_first ? "lsb-first" : "msb-first",
             field->swap16 ? " swap-16" : "", field->swap32 ? " swap-32" : "",
             field->last_byte_first ? " last-byte-first" : "", field->inverted ? " inverted" : "");
    return text;
}
