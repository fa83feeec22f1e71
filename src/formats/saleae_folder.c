/* The folder that a binary export of Saleae Logic 2 fills, read as one capture: its digital_N.bin, merged. */
#include "src/formats/formats.h"

#define MAX_CHANNELS 64
#define BLOCK_CHANGES 4096

struct part {
    struct capture *capture;
    struct capture_block block; /* what is left of it */
    uint16_t channel;
};

struct folder {
    struct capture capture;
    char *name;
    struct part parts[MAX_CHANNELS];
    uint32_t part_count;
    const char *channel_names[MAX_CHANNELS];
    int64_t tick;
    struct capture_change changes[BLOCK_CHANGES];
};

/* Reads on until the part has a change, a gap or its end to show. */
static bool refill(struct part *part, int64_t *reached_tick, struct error *error)
{
    struct capture_block *block = &part->block;
    while (block->kind == CAPTURE_WAIT || (block->kind == CAPTURE_CHANGES && block->count == 0)) {
        *reached_tick = MAX(*reached_tick, block->end_tick);
        if (!capture_read(part->capture, block, error))
            return false;
    }
    return true;
}

/* The part with the earliest change, or NULL. */
static struct part *earliest(struct folder *self)
{
    struct part *first = NULL;
    for (struct part *part = self->parts; part < self->parts + self->part_count; part++)
        if (part->block.kind == CAPTURE_CHANGES &&
            (first == NULL || part->block.changes->tick < first->block.changes->tick))
            first = part;
    return first;
}

/* Every part has come to a gap or to its end. The channels of one capture share their gaps. */
static bool cross_gap(struct folder *self, struct capture_block *block, struct error *error)
{
    for (struct part *part = self->parts; part < self->parts + self->part_count; part++) {
        if (part->block.kind != CAPTURE_GAP)
            continue;
        if (part->block.end_tick < self->tick ||
            (block->kind == CAPTURE_GAP && part->block.end_tick != self->tick))
            return error_set(error, ERROR_INPUT,
                             "%s: its files have different gaps, so they are not of one capture. Export into "
                             "an empty folder, or name one file.",
                             self->name);
        block->kind = CAPTURE_GAP;
        self->tick = part->block.end_tick;
        part->block.kind = CAPTURE_WAIT;
    }
    block->end_tick = self->tick;
    return true;
}

static bool folder_read(struct capture *capture, struct capture_block *block, struct error *error)
{
    struct folder *self = (struct folder *)capture;
    *block = (struct capture_block){CAPTURE_END, self->tick, 0, NULL, self->changes};
    int64_t reached_tick = self->tick;
    capture->progress = 0;
    for (struct part *part = self->parts; part < self->parts + self->part_count; part++) {
        if (!refill(part, &reached_tick, error))
            return false;
        capture->progress += MAX(part->capture->progress, 0) / self->part_count;
    }
    struct part *part = earliest(self);
    if (part == NULL)
        return cross_gap(self, block, error);
    for (; part != NULL && block->count < BLOCK_CHANGES; part = earliest(self)) {
        const struct capture_change *change = part->block.changes++;
        self->changes[block->count++] = (struct capture_change){change->tick, part->channel, change->level};
        part->block.count--;
        if (!refill(part, &reached_tick, error))
            return false;
    }
    block->kind = CAPTURE_CHANGES;
    block->end_tick = self->tick = part != NULL ? part->block.changes->tick : reached_tick;
    return true;
}

static void folder_close(struct capture *capture)
{
    struct folder *self = (struct folder *)capture;
    for (uint32_t i = 0; i < self->part_count; i++)
        capture_close(self->parts[i].capture);
    g_free(self->name);
    g_free(self);
}

static char *find_file(const char *folder, uint32_t channel)
{
    static const char *const endings[] = {"", ".gz"};
    for (size_t i = 0; i < G_N_ELEMENTS(endings); i++) {
        g_autofree char *name = g_strdup_printf("digital_%u.bin%s", channel, endings[i]);
        g_autofree char *path = g_build_filename(folder, name, NULL);
        if (g_file_test(path, G_FILE_TEST_IS_REGULAR))
            return g_steal_pointer(&path);
    }
    return NULL;
}

static bool add_part(struct folder *self, const char *path, uint16_t channel,
                     const struct capture_options *options, struct error *error)
{
    struct input *input = input_open(path, error);
    if (input == NULL)
        return false;
    input->notice = options->notice;
    input->context = options->context;
    if (!input_peek(input, INPUT_FOREVER, error) ||
        !(capture_saleae_recognise(input) ||
          error_set(error, ERROR_INPUT, "%s: is no binary export of Saleae Logic 2. Export it again.",
                    path))) {
        input_close(input);
        return false;
    }
    struct capture *capture = capture_saleae_open(input, options, error);
    if (capture == NULL)
        return false;
    self->parts[self->part_count++] = (struct part){capture, {.kind = CAPTURE_WAIT}, channel};
    self->channel_names[channel] = capture->info.channel_names[0];
    self->capture.info.channel_count = channel + 1U;
    self->capture.info.tick_hz = capture->info.tick_hz;
    self->capture.info.resolution_ticks = capture->info.resolution_ticks;
    return capture_saleae_same_span(capture, self->parts[0].capture) ||
           error_set(error, ERROR_INPUT,
                     "%s: covers another time than %s, so they are not of one capture. Export into an empty "
                     "folder, or name one file.",
                     path, self->parts[0].capture->info.name);
}

bool capture_saleae_folder_recognise(const char *path)
{
    for (uint32_t channel = 0; channel < MAX_CHANNELS && g_file_test(path, G_FILE_TEST_IS_DIR); channel++) {
        g_autofree char *file = find_file(path, channel);
        if (file != NULL)
            return true;
    }
    return false;
}

struct capture *capture_saleae_folder_open(const char *path, const struct capture_options *options,
                                           struct error *error)
{
    static const struct capture_operations operations = {folder_read, folder_close};
    struct folder *self = g_new0(struct folder, 1);
    self->name = g_strdup(path);
    self->capture.operations = &operations;
    self->capture.info = (struct capture_info){
        .name = self->name, .format = "Saleae binary", .channel_names = self->channel_names};
    for (uint16_t channel = 0; channel < MAX_CHANNELS; channel++) {
        g_autofree char *file = find_file(path, channel);
        if (file != NULL && !add_part(self, file, channel, options, error))
            return capture_opened(&self->capture, false);
    }
    return &self->capture;
}
