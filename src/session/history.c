#include "src/session/history.h"

#include "decoders/base/bits.h"
#include "src/session/bus_type.h"

#include <glib.h>
#include <string.h>

#define SHARED_CYCLES 2
#define LAST_STEP_NS 250000000
#define FIRST_STEP_NS (LAST_STEP_NS >> 10)

static const struct {
    uint32_t first, size;
} rings[HISTORY_LISTS] = {
    [HISTORY_EVENTS] = {0, HISTORY_EVENT_ENTRIES},
    [HISTORY_PACKETS] = {HISTORY_EVENT_ENTRIES, HISTORY_PACKET_ENTRIES},
    [HISTORY_MAIL] = {HISTORY_EVENT_ENTRIES + HISTORY_PACKET_ENTRIES, HISTORY_MAIL_ENTRIES},
};

static void forget_changes(struct history *history)
{
    for (size_t i = 0; i < G_N_ELEMENTS(history->changed_ns); i++) {
        history->changed_ns[i] = HISTORY_NEVER;
        history->changes[i] = 0;
    }
}

void history_restart_memory(struct history *history, const struct monitor_state *state)
{
    forget_changes(history);
    monitor_read_memory(state, UINT64_MAX, &history->memory.image);
    history->step_ns = FIRST_STEP_NS;
    history->sampled = 0;
}

void history_init(struct history *history)
{
    history->step_ns = FIRST_STEP_NS;
    for (size_t i = 0; i < EVENT_KINDS; i++)
        history->latest_ns[i] = HISTORY_NEVER;
    for (size_t i = 0; i < G_N_ELEMENTS(history->read_ns); i++)
        history->read_ns[i] = HISTORY_NEVER;
    forget_changes(history);
}

static uint32_t index_of(const struct history *history, enum history_list list, uint32_t age)
{
    return rings[list].first + (uint32_t)((history->made[list] - 1 - age) % rings[list].size);
}

const struct history_entry *history_entry(const struct history *history, enum history_list list, uint32_t age)
{
    return age < MIN(history->made[list], rings[list].size) ? &history->entries[index_of(history, list, age)]
                                                            : NULL;
}

static bool share(struct history *history, const struct event *event, uint64_t station, int64_t cycle_ns)
{
    for (uint32_t age = 0; history_entry(history, HISTORY_EVENTS, age) != NULL; age++) {
        struct history_entry *const entry = &history->entries[index_of(history, HISTORY_EVENTS, age)];
        if (event->time_ns - entry->event.time_ns > SHARED_CYCLES * cycle_ns)
            break;
        if (entry->event.kind == event->kind && (entry->stations & station) == 0) {
            if ((event_types[event->kind].fields & EVENT_HAS_PEERS) != 0 &&
                entry->event.peers != event->peers)
                continue;
            entry->stations |= station;
            return true;
        }
    }
    return false;
}

static void keep_payload(struct history_entry *entry, const struct event *event)
{
    if (event->kind == EVENT_MAIL)
        entry->mail = *event->mail;
    else if (event->kind == EVENT_SPI)
        entry->spi = *event->spi;
    else if (event->kind == EVENT_COMMAND)
        g_strlcpy(entry->command, event->command, sizeof entry->command);
    if (event->burst == NULL)
        return;
    memcpy(&entry->burst, event->burst, offsetof(struct line_burst, widths));
    entry->burst.bin_count = 0;
    if (event->packet != NULL)
        entry->packet = *event->packet;
    if (event->bits != NULL)
        memcpy(entry->bits, event->bits, (event->bit_count + 63) / 64 * sizeof *event->bits);
}

void history_add(struct history *history, const struct event *event, int64_t now_ns, int64_t cycle_ns)
{
    const struct event_type *const type = &event_types[event->kind];
    const uint64_t station = event->sa >= 0 && event->sa < CUNET_STATIONS ? bits_one((uint32_t)event->sa) : 0;
    history->latest_ns[event->kind] = event->time_ns;
    if ((type->flags & EVENT_MERGED) != 0 && share(history, event, station, cycle_ns))
        return;
    const enum history_list list = type->severity == SEVERITY_TRAFFIC ? HISTORY_PACKETS
                                   : event->kind == EVENT_MAIL        ? HISTORY_MAIL
                                                                      : HISTORY_EVENTS;
    history->counts[event->kind]++;
    history->made[list]++;
    struct history_entry *const entry = &history->entries[index_of(history, list, 0)];
    entry->number =
        history->made[HISTORY_EVENTS] + history->made[HISTORY_PACKETS] + history->made[HISTORY_MAIL];
    entry->made_ns = now_ns;
    entry->stations = station;
    entry->event = *event;
    keep_payload(entry, event);
}

struct event history_event(const struct history_entry *entry, struct spi_transfer *room)
{
    struct event event = entry->event;
    event.burst = event.burst != NULL ? &entry->burst : NULL;
    event.packet = event.packet != NULL ? &entry->packet : NULL;
    event.bits = event.bits != NULL ? entry->bits : NULL;
    event.mail = event.mail != NULL ? &entry->mail : NULL;
    if (event.spi != NULL) {
        spi_transfer_copy(room, &entry->spi);
        event.spi = room;
    }
    event.command = event.command != NULL ? entry->command : NULL;
    return event;
}

const struct history_sample *history_sample(const struct history *history, uint32_t age)
{
    return age < MIN(history->sampled, HISTORY_SAMPLES)
               ? &history->samples[(history->sampled - 1 - age) % HISTORY_SAMPLES]
               : NULL;
}

static void sample(struct history *history)
{
    const struct history_sample *const last = history_sample(history, 0);
    if (last != NULL && history->memory.time_ns - last->time_ns < history->step_ns)
        return;
    if (history->sampled == HISTORY_SAMPLES && history->step_ns * 2 <= LAST_STEP_NS) {
        history->sampled /= 2;
        history->step_ns *= 2;
        for (uint64_t i = 0; i < history->sampled; i++)
            history->samples[i] = history->samples[2 * i + 1];
    }
    history->samples[history->sampled++ % HISTORY_SAMPLES] = history->memory;
}

static void note_changes(struct history *history, int64_t time_ns, uint32_t address, uint64_t changed)
{
    while (changed != 0) {
        const uint32_t bit = address * 8 + bits_pop(&changed);
        history->changed_ns[bit] = time_ns;
        history->changes[bit] += history->changes[bit] < UINT32_MAX;
    }
}

static uint64_t block_at(const struct map_memory *image, uint32_t address, uint32_t size)
{
    uint64_t bytes = 0;
    memcpy(&bytes, &image->bytes[address], size);
    return GUINT64_FROM_LE(bytes);
}

static void read_block(struct history *history, int64_t time_ns, const struct monitor_state *state,
                       uint32_t block)
{
    struct map_memory *const image = &history->memory.image;
    const uint32_t areas = bus_type(state->bus)->queries->areas;
    const uint32_t size = map_block_bytes(state->bus);
    uint64_t before[MAP_AREAS];
    uint64_t known = 0;
    for (uint32_t area = 0; area < areas; area++) {
        before[area] = block_at(image, map_word_address(area, 0) + block * size, size);
        known |= bits_has(image->known[area], block) ? bits_one(area) : 0;
    }
    monitor_read_memory(state, bits_one(block), image);
    while (known != 0) {
        const uint32_t area = bits_pop(&known);
        const uint32_t address = map_word_address(area, 0) + block * size;
        note_changes(history, time_ns, address, before[area] ^ block_at(image, address, size));
    }
    history->read_ns[block] = time_ns;
}

void history_read(struct history *history, int64_t time_ns, const struct monitor_state *state,
                  uint64_t blocks)
{
    if (blocks == 0)
        return;
    history->memory.time_ns = time_ns;
    while (blocks != 0)
        read_block(history, time_ns, state, bits_pop(&blocks));
    sample(history);
}
