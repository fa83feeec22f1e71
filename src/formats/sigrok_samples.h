/* The samples of a sigrok session, from its chunks. session.c fills in what its metadata says. */
#ifndef FORMATS_SIGROK_SAMPLES_H
#define FORMATS_SIGROK_SAMPLES_H

#include "src/formats/capture.h"
#include "src/io/zip_reader.h"

#include <glib.h>

#define SESSION_MAX_UNIT_SIZE 128

struct sigrok_file_chunk {
    uint64_t number, member, size;
};

struct sigrok_file {
    struct capture capture;
    struct input *input;
    struct zip_reader *zip;
    GArray *chunks;
    uint64_t total_bytes;
    char *channel_names[8 * SESSION_MAX_UNIT_SIZE];

    guint next_chunk;
    int64_t sample_count;
    uint8_t *bytes; /* inflated */
    const uint8_t *next;
    size_t left;
    bool last, failed; /* after those bytes */
    struct error error;
    GArray *pieces; /* where each begins, and the last ends */
};

/* Takes both over. */
struct sigrok_file *sigrok_file_new(struct input *input, struct zip_reader *zip);
/* Gives the capture its `access`, if the chunks allow it. */
void sigrok_file_offer_pieces(struct sigrok_file *session);

#endif
