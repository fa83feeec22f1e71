#include "src/recording/waveform.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"

#include <glib.h>
#include <math.h>

#define STROBE ITEM_CHANNELS /* the channel after the bus's own */
#define CHANNELS (ITEM_CHANNELS + 1)
#define BLOCK_CHANGES 8192
#define SPIKE_PULSES 0.3 /* drawn in a pulse whose width no receiver accepts */
#define LOOK_AHEAD 1000  /* items that may come before the line is known */

struct waveform {
    struct capture capture;
    struct recording_reader *reader;
    const char *names[CHANNELS];
    struct item_line lines[ITEM_CHANNELS];
    GQueue ahead; /* of struct item: those up to the first burst, which were read to name the channels */
    bool started[CHANNELS], levels[CHANNELS];
    int64_t last_tick[CHANNELS];
    GArray *changes; /* channels overlap, so some wait for the next block */
    guint given;
    int64_t end_tick;
    enum item_kind stop; /* a gap, a skip or the end, which follows the changes; else 0 */
};

static void add(struct waveform *self, uint16_t channel, int64_t tick, bool level)
{
    if (self->started[channel] && self->levels[channel] == level)
        return;
    tick = MAX(tick, self->last_tick[channel] + self->started[channel]);
    self->started[channel] = true;
    self->levels[channel] = level;
    self->last_tick[channel] = tick;
    g_array_append_vals(self->changes, &(struct capture_change){tick, channel, level}, 1);
}

/* Then the pulses show the fault by themselves, and a change could even mend it. */
static bool breaks_code(const struct line_burst *burst, uint32_t pulse)
{
    const uint32_t violation =
        line_burst_violation(burst, pulse > LINE_MARGIN_PULSES ? pulse - LINE_MARGIN_PULSES : 0);
    return violation + 2 >= pulse && violation <= pulse + 2;
}

static void add_burst(struct waveform *self, uint16_t channel, const struct line_burst *burst)
{
    const double pulse_ns = (double)burst->length_ps / 1000 / burst->pulse_count;
    const int64_t first_ns = line_burst_pulse_ns(burst, 0);
    /* Where the margins of two bursts overlap, the line goes on from where it was. */
    const bool overlaps = self->started[channel] && first_ns < self->last_tick[channel];
    bool level = !bits_test(burst->pulses, 0);
    if (!self->started[channel])
        add(self, channel, 0, level);
    else if ((burst->flags & LINE_CONTINUED) == 0 && !overlaps)
        add(self, channel, first_ns - llround(pulse_ns * (LINE_LONGEST_RUN + 2)), level);
    const uint32_t last = burst->pulse_count - ((burst->flags & LINE_CONTINUES) != 0 ? 1U : 0);
    for (uint32_t i = 0; i <= last; i++) {
        level = i < burst->pulse_count ? bits_test(burst->pulses, i) : !level;
        if (overlaps && first_ns + llround(i * pulse_ns) <= self->last_tick[channel])
            continue;
        /* Few samples can hide a spike, but not a pulse of the wrong level. */
        const bool bad = (i == burst->bad_pulse || i == burst->bad_lead) && !breaks_code(burst, i);
        const bool within = i > 1 && i + 1 < burst->code_end;
        add(self, channel, first_ns + llround(i * pulse_ns), level != (bad && within));
        if (bad && !within) {
            add(self, channel, first_ns + llround((i + (1 - SPIKE_PULSES) / 2) * pulse_ns), !level);
            add(self, channel, first_ns + llround((i + (1 + SPIKE_PULSES) / 2) * pulse_ns), level);
        }
    }
}

/* At the start and after a gap, each channel rests. */
static void add_rests(struct waveform *self)
{
    for (uint16_t channel = 0; channel < ITEM_CHANNELS; channel++)
        if (!self->started[channel] && self->lines[channel].config.idle != LINE_IDLE_AUTO)
            add(self, channel, 0, self->lines[channel].config.idle == LINE_IDLE_HIGH);
    if (!self->started[STROBE] && self->names[STROBE] != NULL)
        add(self, STROBE, 0, true);
}

static int64_t pulses_ns(const struct waveform *self, uint32_t pulses)
{
    return pulses * NS_PER_S / (int64_t)self->lines[0].config.baud;
}

static gint compare_changes(gconstpointer a, gconstpointer b)
{
    const int64_t difference =
        ((const struct capture_change *)a)->tick - ((const struct capture_change *)b)->tick;
    return (difference > 0) - (difference < 0);
}

static bool next_item(struct waveform *self, struct item *item, struct error *error)
{
    g_autofree struct item *early = g_queue_pop_head(&self->ahead);
    if (early != NULL)
        *item = *early;
    else if (!recording_next(self->reader, item, error))
        return false;
    if (item->kind == ITEM_LINE)
        self->lines[item->channel].config.baud = item->line->config.baud;
    return true;
}

/* Returns the time before which no further change will come, or -1 on failure. */
static int64_t gather(struct waveform *self, struct error *error)
{
    struct item item = {.kind = ITEM_BURST};
    add_rests(self);
    for (const guint most = self->changes->len + BLOCK_CHANGES;
         self->changes->len < most && item.kind != ITEM_TIME;) {
        if (!next_item(self, &item, error))
            return -1;
        if (item.kind == ITEM_BURST) {
            add_burst(self, item.channel, item.burst);
        } else if (item.kind == ITEM_MARK && self->names[STROBE] != NULL) {
            add(self, STROBE, item.time_ns, false);
            add(self, STROBE, item.time_ns + pulses_ns(self, 2), true);
        } else if (item.kind == ITEM_GAP || item.kind == ITEM_SKIP || item.kind == ITEM_END) {
            self->stop = item.kind;
            break;
        }
    }
    /* A burst's margin comes before its time. */
    const int64_t margin_ns = self->stop == 0 ? pulses_ns(self, 2 * LINE_MARGIN_PULSES) : 0;
    return MAX(item.time_ns - margin_ns, self->end_tick);
}

/* A record tells where a gap begins. It ends shortly before the next sign of the line. */
static bool give_gap(struct waveform *self, struct capture_block *block, struct error *error)
{
    struct item item;
    if (!next_item(self, &item, error))
        return false;
    const bool sampled = item.kind == ITEM_TIME && self->stop == ITEM_GAP && item.time_ns > self->end_tick;
    if (!sampled && item.kind != ITEM_BURST && item.kind != ITEM_MARK && item.kind != ITEM_END) {
        *block = (struct capture_block){.kind = CAPTURE_WAIT};
        return true;
    }
    g_queue_push_head(&self->ahead, g_memdup2(&item, sizeof item));
    const int64_t lead_ns = item.kind == ITEM_END ? 0 : pulses_ns(self, 2 * LINE_IDLE_PULSES);
    self->end_tick = MAX(self->end_tick, item.time_ns - lead_ns);
    *block = (struct capture_block){.kind = CAPTURE_GAP, .end_tick = self->end_tick};
    for (uint32_t channel = 0; channel < CHANNELS; channel++) {
        self->started[channel] = false;
        self->last_tick[channel] = self->end_tick;
    }
    self->stop = item.kind == ITEM_END ? ITEM_END : 0;
    return true;
}

static bool read_block(struct capture *capture, struct capture_block *block, struct error *error)
{
    struct waveform *const self = (struct waveform *)capture;
    GArray *const changes = self->changes;
    g_array_remove_range(changes, 0, self->given);
    self->given = 0;
    *block = (struct capture_block){.kind = CAPTURE_END, .end_tick = self->end_tick};
    if (self->stop != 0)
        return self->stop == ITEM_END || give_gap(self, block, error);
    int64_t end_tick = gather(self, error);
    if (end_tick < 0)
        return false;
    g_array_sort(changes, compare_changes);
    const struct capture_change *const first = (const struct capture_change *)(const void *)changes->data;
    if (self->stop != 0 && changes->len > 0)
        end_tick = MAX(end_tick, first[changes->len - 1].tick + 1);
    self->end_tick = end_tick;
    while (self->given < changes->len && first[self->given].tick < end_tick)
        self->given++;
    for (uint32_t channel = 0; channel < CHANNELS; channel++)
        self->last_tick[channel] = MAX(self->last_tick[channel], end_tick - self->started[channel]);
    capture->progress = input_progress(recording_input(self->reader));
    *block = (struct capture_block){CAPTURE_CHANGES, end_tick, self->given, .changes = first};
    return true;
}

static void close_waveform(struct capture *capture)
{
    struct waveform *const self = (struct waveform *)capture;
    recording_close(self->reader);
    g_queue_clear_full(&self->ahead, g_free);
    g_array_free(self->changes, TRUE);
    g_free(self);
}

static const struct capture_operations operations = {read_block, close_waveform};

static bool name_channels(struct waveform *self, struct error *error)
{
    struct item item = {.kind = ITEM_TIME};
    while (item.kind != ITEM_BURST && item.kind != ITEM_END) {
        if (!recording_next(self->reader, &item, error))
            return false;
        if (item.kind == ITEM_LINE) {
            struct item_line *const line = &self->lines[item.channel];
            *line = *item.line;
            self->names[item.channel] = line->channel_name;
            self->capture.info.resolution_ticks =
                MAX(1, line->config.resolution_ticks * 1e9 / (double)line->config.tick_hz);
        } else if (item.kind == ITEM_BURST || item.kind == ITEM_END || self->ahead.length < LOOK_AHEAD) {
            g_queue_push_tail(&self->ahead, g_memdup2(&item, sizeof item));
        }
    }
    if (recording_header(self->reader)->bus == BUS_HLS && self->names[1] == NULL)
        self->names[1] = "lane 1"; /* its line record may come after the other channel's first burst */
    self->names[STROBE] = self->lines[0].strobe_name[0] != '\0' ? self->lines[0].strobe_name : NULL;
    return self->names[0] != NULL ||
           error_set(
               error, ERROR_INPUT,
               "%s: is a recording with no burst in it, so it has no waveform. 'cunetmon stats' reads it.",
               self->capture.info.name);
}

struct capture *recording_capture_open(struct input *input, const struct capture_options *options,
                                       struct error *error)
{
    struct recording_reader *const reader = recording_open(input, options, error);
    if (reader == NULL)
        return NULL;
    struct waveform *const self = g_new0(struct waveform, 1);
    self->reader = reader;
    self->changes = g_array_new(FALSE, FALSE, sizeof(struct capture_change));
    self->capture = (struct capture){
        .operations = &operations,
        .info = {.name = input->name,
                 .format = "recording",
                 .tick_hz = NS_PER_S,
                 .channel_count = CHANNELS,
                 .channel_names = self->names},
        .progress = input_progress(input),
    };
    if (name_channels(self, error))
        return &self->capture;
    close_waveform(&self->capture);
    return NULL;
}
