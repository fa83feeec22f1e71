/* libusb's asynchronous transfers. They end in order, and a timer is the one descriptor to poll. */
#include "tests/usb/usb.h"

#include <glib.h>
#include <poll.h>
#include <sys/timerfd.h>

struct pending {
    int64_t submitted_us;
    bool cancelled;
    struct libusb_transfer *transfer;
};

static GQueue queue = G_QUEUE_INIT;
static struct libusb_pollfd timer = {-1, POLLIN};

static int64_t ready_us(const struct pending *pending)
{
    libusb_device *device = libusb_get_device(pending->transfer->dev_handle);
    return device->operations->ready_us(device, pending->transfer);
}

/* The transfer that ends next, and when; INT64_MAX if none will. */
static struct pending *next(int64_t *due_us)
{
    struct pending *first = NULL;
    bool behind_data = false;
    *due_us = INT64_MAX;
    for (GList *link = queue.head; link != NULL; link = link->next) {
        struct pending *pending = link->data;
        int64_t end_us = link == queue.head ? ready_us(pending) : INT64_MAX;
        /* A transfer whose data had come by now has not timed out, however late the host looks. */
        behind_data |= end_us <= g_get_monotonic_time();
        if (pending->transfer->timeout != 0 && !behind_data)
            end_us = MIN(end_us, pending->submitted_us + pending->transfer->timeout * INT64_C(1000));
        if (pending->cancelled || usb_is_gone(pending->transfer->dev_handle))
            end_us = 0;
        if (end_us < *due_us) {
            *due_us = end_us;
            first = pending;
        }
    }
    return first;
}

void usb_set_timer(void)
{
    int64_t due_us;
    struct itimerspec setting = {0};
    if (next(&due_us) != NULL) /* A time of 0 would stop the timer. */
        setting.it_value = (struct timespec){due_us / G_USEC_PER_SEC, due_us % G_USEC_PER_SEC * 1000 + 1};
    if (timer.fd < 0)
        timer.fd = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC);
    if (timerfd_settime(timer.fd, TFD_TIMER_ABSTIME, &setting, NULL) != 0)
        g_error("the stand-in for libusb has no timer");
}

struct libusb_transfer *libusb_alloc_transfer(G_GNUC_UNUSED int iso_packets)
{
    return g_new0(struct libusb_transfer, 1);
}

void libusb_free_transfer(struct libusb_transfer *transfer)
{
    g_free(transfer);
}

int libusb_submit_transfer(struct libusb_transfer *transfer)
{
    if (usb_is_gone(transfer->dev_handle))
        return LIBUSB_ERROR_NO_DEVICE;
    struct pending pending = {.submitted_us = g_get_monotonic_time(), .transfer = transfer};
    g_queue_push_tail(&queue, g_memdup2(&pending, sizeof pending));
    usb_set_timer();
    return 0;
}

int libusb_cancel_transfer(struct libusb_transfer *transfer)
{
    for (GList *link = queue.head; link != NULL; link = link->next) {
        struct pending *pending = link->data;
        if (pending->transfer == transfer) {
            pending->cancelled = true;
            usb_set_timer();
            return 0;
        }
    }
    return LIBUSB_ERROR_NOT_FOUND;
}

static void finish(struct pending *pending, int64_t now_us)
{
    struct libusb_transfer *transfer = pending->transfer;
    libusb_device *device = libusb_get_device(transfer->dev_handle);
    transfer->actual_length = 0;
    if (usb_is_gone(transfer->dev_handle))
        transfer->status = LIBUSB_TRANSFER_NO_DEVICE;
    else if (pending->cancelled)
        transfer->status = LIBUSB_TRANSFER_CANCELLED;
    else if (pending == queue.head->data && ready_us(pending) <= now_us)
        device->operations->complete(device, transfer, pending->submitted_us);
    else
        transfer->status = LIBUSB_TRANSFER_TIMED_OUT;
    g_queue_remove(&queue, pending);
    g_free(pending);
    transfer->callback(transfer);
}

/* The drivers poll first and never wait here. One transfer a call lets their loop see a request to stop. */
int libusb_handle_events_timeout(G_GNUC_UNUSED libusb_context *ctx, G_GNUC_UNUSED struct timeval *tv)
{
    int64_t due_us, now_us = g_get_monotonic_time();
    struct pending *pending = next(&due_us);
    if (pending != NULL && due_us <= now_us)
        finish(pending, now_us);
    usb_set_timer();
    return 0;
}

int libusb_handle_events_timeout_completed(libusb_context *ctx, struct timeval *tv,
                                           G_GNUC_UNUSED int *completed)
{
    return libusb_handle_events_timeout(ctx, tv);
}

int libusb_get_next_timeout(G_GNUC_UNUSED libusb_context *ctx, G_GNUC_UNUSED struct timeval *tv)
{
    return 0; /* as on Linux, where the timer stands for them */
}

const struct libusb_pollfd **libusb_get_pollfds(G_GNUC_UNUSED libusb_context *ctx)
{
    const struct libusb_pollfd **list = g_new0(const struct libusb_pollfd *, 2);
    usb_set_timer();
    list[0] = &timer;
    return list;
}

void libusb_free_pollfds(const struct libusb_pollfd **pollfds)
{
    g_free((void *)pollfds);
}

void libusb_set_pollfd_notifiers(G_GNUC_UNUSED libusb_context *ctx,
                                 G_GNUC_UNUSED libusb_pollfd_added_cb added_cb,
                                 G_GNUC_UNUSED libusb_pollfd_removed_cb removed_cb,
                                 G_GNUC_UNUSED void *user_data)
{
}
