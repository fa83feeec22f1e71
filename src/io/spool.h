/* A temporary file that grows at its end and can give up its start. It goes when it is closed. */
#ifndef IO_SPOOL_H
#define IO_SPOOL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define SPOOL_BUFFER_BYTES (256U << 10)

struct spool;

/* In memory, or else in $TMPDIR or /var/tmp. NULL if there is no place for it. */
struct spool *spool_open(bool in_memory);
void spool_close(struct spool *spool);

/* How many bytes it can hold without crowding the machine. */
int64_t spool_room(const struct spool *spool);
int64_t spool_end(const struct spool *spool);

bool spool_append(struct spool *spool, const void *bytes, size_t size);
/* The bytes hold until the next call. NULL if they are not all there. */
const uint8_t *spool_read(struct spool *spool, int64_t offset, size_t size);
/* Frees what lies before `offset`. */
bool spool_drop(struct spool *spool, int64_t offset);

#endif
