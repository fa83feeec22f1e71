/*
 * Reads packets as a chip does: it passes over the line up to a start pattern, takes a known number of bits,
 * and passes over the rest. A survey of some bursts finds whether the layout fits and with which polarity,
 * and otherwise what the senders' packets share.
 */
#ifndef LAYOUT_READER_H
#define LAYOUT_READER_H

#include "decoders/layout/queue.h"
#include "decoders/layout/shape.h"
#include "decoders/line/config.h"

#include <stddef.h>

struct packet_reader_options {
    const struct layout *layout; /* NULL for none */
    bool optional;               /* do without the layout if packets fail it */
    enum line_polarity polarity;
    uint32_t min_pulses; /* a shorter burst is no usual packet of this bus */
    bool any_sender;     /* a packet may be good but `unusual`, and the caller judges it by its sender */
};

struct packet_reader {
    struct packet_reader_options options;
    bool ready;                  /* a survey has succeeded */
    const struct layout *layout; /* the one in use, or NULL */
    enum line_polarity polarity;
    struct packet_shape shape;
    uint32_t fs;         /* that the usual length stands for, or 0 */
    uint64_t fs_choices; /* with a layout: a CRC can fit lengths that differ by a bit or two */
};

void packet_reader_init(struct packet_reader *reader, const struct packet_reader_options *options);

/* Fails, and changes nothing, if the queue holds no packets. `last` says that no more bursts will come. */
bool packet_reader_survey(struct packet_reader *reader, const struct packet_queue *queue, bool last);
/* Settles which of `fs_choices` it is. */
void packet_reader_set_fs(struct packet_reader *reader, uint32_t fs);

/* Before the first survey, every burst is bad. */
void packet_reader_read(const struct packet_reader *reader, const struct line_burst *burst,
                        struct packet_entry *entry);
void packet_reader_read_queue(const struct packet_reader *reader, struct packet_queue *queue);

/* One burst by itself, with nothing known of the line or of FS. */
void packet_decode(const struct layout *layout, const struct line_burst *burst, bool inverted,
                   struct packet_entry *entry);

static inline bool packet_reader_has(const struct packet_reader *reader, enum layout_role role)
{
    return reader->layout != NULL && layout_has(reader->layout, role);
}

#endif
