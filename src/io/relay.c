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
    uint64_t filled, taken, freed;
    bool stopping;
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

static void *work(void *context)
{
    struct relay *const relay = context;
    pthread_mutex_lock(&relay->lock);
    for (bool more = true; more && !relay->stopping;) {
        if (relay->filled - relay->freed == RELAY_SLOTS) {
            pthread_cond_wait(&relay->changed, &relay->lock);
            continue;
        }
        pthread_mutex_unlock(&relay->lock);
        more = relay->fill(relay->context, (uint32_t)(relay->filled % RELAY_SLOTS));
        pthread_mutex_lock(&relay->lock);
        relay->filled++;
        pthread_cond_signal(&relay->changed);
    }
    pthread_mutex_unlock(&relay->lock);
    return NULL;
}

struct relay *relay_start(const char *name, relay_filler *fill, void *context, bool threaded)
{
    struct relay *const relay = g_new0(struct relay, 1);
    relay->fill = fill;
    relay->context = context;
    pthread_mutex_init(&relay->lock, NULL);
    pthread_cond_init(&relay->changed, NULL);
    relay->thread = threaded ? relay_thread(name, work, relay) : NULL;
    return relay;
}

uint32_t relay_take(struct relay *relay)
{
    if (relay->thread == NULL) {
        relay->fill(relay->context, 0);
        return 0;
    }
    pthread_mutex_lock(&relay->lock);
    relay->freed = relay->taken;
    pthread_cond_signal(&relay->changed);
    while (relay->filled == relay->taken)
        pthread_cond_wait(&relay->changed, &relay->lock);
    pthread_mutex_unlock(&relay->lock);
    return (uint32_t)(relay->taken++ % RELAY_SLOTS);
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
