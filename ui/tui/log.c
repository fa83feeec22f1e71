#include "ui/tui/log.h"

#include "ui/report/events.h"
#include "ui/report/stations.h"

#define MAX_NOTICES 64
#define SHARED_KINDS                                                                                         \
    (EVENT_BIT(EVENT_JOIN) | EVENT_BIT(EVENT_LEAVE) | EVENT_BIT(EVENT_LCARE) | EVENT_BIT(EVENT_MCARE))
#define SHARED_CYCLES 2

struct log *log_new(void)
{
    struct log *const log = g_new0(struct log, 1);
    log->notices = g_ptr_array_new_with_free_func(g_free);
    log->scratch = g_string_new(NULL);
    return log;
}

void log_free(struct log *log)
{
    g_ptr_array_free(log->notices, TRUE);
    g_string_free(log->scratch, TRUE);
    g_free(log);
}

static bool is_shared(const struct event *event)
{
    return (EVENT_BIT(event->kind) & SHARED_KINDS) != 0;
}

static uint64_t peers_of(const struct event *event)
{
    return event->kind == EVENT_LCARE || event->kind == EVENT_MCARE ? event->peers : 0;
}

static struct log_entry *find_shared(struct log *log, const struct event *event)
{
    const double window_ns = SHARED_CYCLES * stations_cycle_ns(log->state);
    for (uint32_t age = 0; age < MIN(log->count, LOG_ENTRIES); age++) {
        struct log_entry *const entry = &log->entries[(log->count - 1 - age) % LOG_ENTRIES];
        if ((double)(event->time_ns - entry->time_ns) > window_ns)
            break;
        if (entry->kind == event->kind && entry->peers == peers_of(event) &&
            (entry->stations & events_stations(event)) == 0)
            return entry;
    }
    return NULL;
}

static void on_event(void *context, const struct event *event)
{
    struct log *const log = context;
    struct log_entry *entry = is_shared(event) ? find_shared(log, event) : NULL;
    if (entry == NULL) {
        entry = &log->entries[log->count++ % LOG_ENTRIES];
        *entry = (struct log_entry){.kind = event->kind, .time_ns = event->time_ns, .peers = peers_of(event)};
    }
    entry->stations |= events_stations(event);

    struct record record;
    events_describe(event, log->state->layout, &record);
    record.time_ns = entry->time_ns;
    if (is_shared(event))
        record.fields[0] = (struct record_field){"sa", RECORD_SET, entry->stations, NULL};
    record_append_text(g_string_truncate(log->scratch, 0), &record);
    g_strlcpy(entry->text, log->scratch->str, sizeof entry->text);
}

struct event_sink log_sink(struct log *log)
{
    return (struct event_sink){EVENT_ALL & ~EVENT_BIT(EVENT_PACKET), on_event, log};
}

void log_notice(void *log, const char *message)
{
    GPtrArray *const notices = ((struct log *)log)->notices;
    if (notices->len == MAX_NOTICES)
        g_ptr_array_remove_index(notices, 0);
    g_ptr_array_add(notices, g_strdup(message));
}

const struct log_entry *log_entry(const struct log *log, uint32_t age)
{
    return age < MIN(log->count, LOG_ENTRIES) ? &log->entries[(log->count - 1 - age) % LOG_ENTRIES] : NULL;
}
