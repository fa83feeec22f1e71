/* Unpacks a gzip stream of any number of members, piece by piece, and checks their CRCs. */
#ifndef IO_GZIP_H
#define IO_GZIP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define GZIP_FEED_BYTES (64U << 10)

struct gzip;

bool gzip_recognise(const uint8_t *bytes, size_t size);
struct gzip *gzip_open(void);
/* Once gzip_unpack() has given nothing, put up to GZIP_FEED_BYTES here and pass their count to gzip_feed().
 */
uint8_t *gzip_room(struct gzip *gzip);
void gzip_feed(struct gzip *gzip, size_t count);
/* A count of 0 asks for more. Returns NULL, or the cause if the stream is damaged. */
const char *gzip_unpack(struct gzip *gzip, uint8_t *bytes, size_t capacity, size_t *count);
/* Whether the stream could end here. */
bool gzip_is_whole(const struct gzip *gzip);
void gzip_close(struct gzip *gzip);

#endif
