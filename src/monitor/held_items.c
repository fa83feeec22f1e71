#include "src/monitor/held_items.h"

#include "decoders/cunet/mail.h"

#include <string.h>

/* Of what the item points to. */
static size_t payload_size(const struct item *item)
{
    static const size_t sizes[ITEM_KINDS + 1] = {
        [ITEM_HEADER] = sizeof(struct item_header), [ITEM_LINE] = sizeof(struct item_line),
        [ITEM_BURST] = sizeof(struct line_burst),   [ITEM_SKIP] = sizeof(struct item_skip),
        [ITEM_POLL] = sizeof(struct cunet_poll),    [ITEM_MAIL] = sizeof(struct cunet_mail),
        [ITEM_CENTER] = sizeof(struct hls_poll),    [ITEM_SIGNAL] = sizeof(struct item_signal),
        [ITEM_PINS] = sizeof(struct item_pins),     [ITEM_TRANSFER] = sizeof(struct spi_transfer),
    };
    return item->kind == ITEM_COMMAND ? strlen(item->command) + 1 : sizes[item->kind];
}

static void free_payload(void *element)
{
    const struct item *const item = element;
    if (payload_size(item) != 0)
        g_free((void *)item->payload);
}

void held_items_init(struct held_items *held)
{
    *held = (struct held_items){.items = g_array_new(FALSE, FALSE, sizeof(struct item))};
    g_array_set_clear_func(held->items, free_payload);
}

void held_items_clear(struct held_items *held)
{
    g_array_unref(held->items);
}

void held_items_add(struct held_items *held, const struct item *item)
{
    GArray *const items = held->items;
    struct item copy = *item;
    /* A source with nothing to give says so again and again. */
    if (item->kind == ITEM_TIME && items->len > held->played) {
        struct item *const last = &g_array_index(items, struct item, items->len - 1);
        if (last->kind == ITEM_TIME && last->chatter == 0) {
            *last = copy;
            return;
        }
    }
    if (payload_size(item) != 0)
        copy.payload = memcpy(g_malloc(payload_size(item)), item->payload,
                              item->kind == ITEM_BURST ? line_burst_size(item->burst) : payload_size(item));
    g_array_append_val(items, copy);
}

void held_items_note_line(struct held_items *held, const struct item *item)
{
    if (item->kind == ITEM_LINE)
        held->lines[item->channel] = *item->line;
}

void held_items_trim(struct held_items *held, uint32_t keep)
{
    const uint32_t count = held->played - MIN(held->played, keep);
    for (uint32_t i = 0; i < count; i++)
        held_items_note_line(held, held_items_at(held, i));
    g_array_remove_range(held->items, 0, count);
    held->played -= count;
}
