/* Reads a recording, or several that were joined in order, as items. */
#ifndef RECORDING_READER_H
#define RECORDING_READER_H

#include "src/formats/capture.h"
#include "src/io/input.h"
#include "src/recording/item.h"

struct recording_reader;

/* Where a reader stands, and what it knows there. */
struct recording_place {
    int64_t position; /* of the next block in the input */
    int64_t run_ns;   /* which run the latest file is of, */
    uint32_t number;  /* and which of its ring */
    struct line_config lines[ITEM_CHANNELS];
    int64_t now_ns;
};

bool recording_recognise(const struct input *input);

/* Takes the input over, even when it fails. */
struct recording_reader *recording_open(struct input *input, const struct capture_options *options,
                                        struct error *error);
void recording_close(struct recording_reader *reader);

/* The first file's. Its `origin_ns` is the wall-clock time from which the items' times count. */
const struct item_header *recording_header(const struct recording_reader *reader);
const struct input *recording_input(const struct recording_reader *reader);

/* Never gives ITEM_HEADER. Gives ITEM_TIME while a pipe is silent, and ITEM_END at the end and from then on.
 */
bool recording_next(struct recording_reader *reader, struct item *item, struct error *error);

/* A second reader, which gives no notices and can seek. NULL unless the input is a plain file. */
struct recording_reader *recording_reopen(const struct recording_reader *reader);
struct recording_place recording_place(const struct recording_reader *reader);
bool recording_seek(struct recording_reader *reader, const struct recording_place *place);

#endif
