#include "src/io/relay.h"

#include <pthread.h>
#include <signal.h>

/* pthread's own locks, because ThreadSanitizer cannot see into GLib's. */
struct relay {
    relay_filler *fill;
    void *context;
    GThread *thread;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    enum relay_mode mode;
    uint32_t slots;
    uint64_t begun, taken, freed;
    bool filled[RELAY_MAX_SLOTS];
    bool stopping; /* no further slot is begun */
};

GThread *relay_thread(const char *name, GThreadFunc run, void *context)
{
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    GThread *const thread = g_thread_try_new(name, run, context, NULL);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return thread;
}

/* Called with the lock held. Returns false if there is no slot to fill now. */
static bool fill_next(struct relay *relay)
{
    if (relay->stopping || relay->begun - relay->freed == relay->slots)
        return false;
    const uint64_t number = relay->begun++;
    const uint32_t slot = (uint32_t)(number % relay->slots);
    pthread_mutex_unlock(&relay->lock);
    const bool more = relay->fill(relay->context, slot, number);
    pthread_mutex_lock(&relay->lock);
    relay->stopping |= !more;
    relay->filled[slot] = true;
    pthread_cond_signal(&relay->changed);
    return true;
}

static void *work(void *context)
{
    struct relay *const relay = context;
    pthread_mutex_lock(&relay->lock);
    while (!relay->stopping)
        if (!fill_next(relay))
            pthread_cond_wait(&relay->changed, &relay->lock);
    pthread_mutex_unlock(&relay->lock);
    return NULL;
}

struct relay *relay_start(enum relay_mode mode, uint32_t slots, relay_filler *fill, void *context)
{
    struct relay *const relay = g_new0(struct relay, 1);
    relay->fill = fill;
    relay->context = context;
    relay->mode = mode;
    relay->slots = slots;
    pthread_mutex_init(&relay->lock, NULL);
    pthread_cond_init(&relay->changed, NULL);
    relay->thread = relay_thread("reader", work, relay);
    return relay;
}

uint32_t relay_take(struct relay *relay)
{
    const bool helps = relay->thread == NULL || relay->mode == RELAY_SHARED;
    pthread_mutex_lock(&relay->lock);
    relay->freed = relay->taken++;
    pthread_cond_signal(&relay->changed);
    const uint32_t slot = (uint32_t)(relay->freed % relay->slots);
    while (!relay->filled[slot])
        if (!helps || !fill_next(relay))
            pthread_cond_wait(&relay->changed, &relay->lock);
    relay->filled[slot] = false;
    pthread_mutex_unlock(&relay->lock);
    return slot;
}

void relay_stop(struct relay *relay)
{
    pthread_mutex_lock(&relay->lock);
    relay->stopping = true;
    pthread_cond_signal(&relay->changed);
    pthread_mutex_unlock(&relay->lock);
    if (relay->thread != NULL)
        g_thread_join(relay->thread);
    pthread_cond_destroy(&relay->changed);
    pthread_mutex_destroy(&relay->lock);
    g_free(relay);
}
