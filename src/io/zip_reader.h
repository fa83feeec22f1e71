/*
 * Reads the members of a zip archive in bounded memory, and checks their CRCs. libzip reads the directory.
 * A member that fits the caller's buffer is inflated at once by libdeflate, which is several times faster;
 * a larger one streams through libzip.
 */
#ifndef IO_ZIP_READER_H
#define IO_ZIP_READER_H

#include "src/io/input.h"

struct zip_reader;

struct zip_member {
    const char *name; /* holds until the reader is closed */
    uint64_t size;
    bool deflated; /* and to no more than about its size, so that it can be fetched */
};

/* The input stays the caller's, and must outlive the reader. */
struct zip_reader *zip_reader_open(struct input *input, struct error *error);
uint64_t zip_reader_count(const struct zip_reader *zip);
struct zip_member zip_reader_member(const struct zip_reader *zip, uint64_t index);
bool zip_reader_find(const struct zip_reader *zip, const char *name, uint64_t *index);

/* Chooses the member that zip_reader_read() gives, piece by piece until a count of 0. */
void zip_reader_select(struct zip_reader *zip, uint64_t index);
bool zip_reader_read(struct zip_reader *zip, uint8_t *bytes, size_t capacity, size_t *count,
                     struct error *error);
/* As much of a member as fits. Its CRC is checked only if there is a byte to spare. */
bool zip_reader_load(struct zip_reader *zip, uint64_t index, uint8_t *bytes, size_t capacity, size_t *size,
                     struct error *error);
/* Inflates a `deflated` member at once. Threads may call this side by side, but then nothing else. */
bool zip_reader_fetch(struct zip_reader *zip, uint64_t index, uint8_t *bytes, struct error *error);
/* A small member, as text_decode() gives it. */
char *zip_reader_text(struct zip_reader *zip, uint64_t index, struct error *error);
void zip_reader_close(struct zip_reader *zip);

#endif
