/*
 * Judges bursts, with a layout or with none. It finds from a queue of bursts whether the layout fits and with
 * which polarity, and otherwise what the commonest packet looks like.
 */
#ifndef LAYOUT_READER_H
#define LAYOUT_READER_H

#include "decoders/layout/queue.h"
#include "decoders/line/config.h"

#include <stddef.h>

struct packet_reader_options {
    const struct layout *layout; /* NULL for none */
    bool optional;               /* do without the layout if packets fail it */
    enum line_polarity polarity;
    uint32_t min_pulses; /* a shorter burst is no packet of this bus */
};

/* What good packets share when there is no layout. */
struct packet_shape {
    uint16_t head_pulses; /* up to the last code violation of the start pattern */
    uint16_t first_pulse; /* of the first whole bit after that */
    uint16_t bit_count;
    uint64_t head;
};

struct packet_reader {
    struct packet_reader_options options;
    bool ready;                  /* a survey has succeeded */
    const struct layout *layout; /* the one in use, or NULL */
    enum line_polarity polarity;
    struct packet_shape shape;
};

void packet_reader_init(struct packet_reader *reader, const struct packet_reader_options *options);

/* Fails, and changes nothing, if the queue holds no packets. `last` says that no more bursts will come. */
bool packet_reader_survey(struct packet_reader *reader, const struct packet_queue *queue, bool last);

/* Before the first survey, every burst is bad. */
void packet_reader_read(const struct packet_reader *reader, const struct line_burst *burst,
                        struct packet *packet);
void packet_reader_read_queue(const struct packet_reader *reader, struct packet_queue *queue);

static inline bool packet_reader_has(const struct packet_reader *reader, enum layout_role role)
{
    return reader->layout != NULL && layout_has(reader->layout, role);
}

#endif
