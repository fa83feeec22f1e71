/* What an MKY44-SPI or an MKY43 can do on a CUnet. These calls take no other chip. */
#ifndef STATION_CUNET_CUNET_CHIP_H
#define STATION_CUNET_CUNET_CHIP_H

#include "decoders/cunet/mail.h"
#include "src/station/common/chip.h"

extern const struct chip_operations cunet_chip_operations;

/* Hazard-protected, `count` blocks from `sa` on. Reading puts a stopped chip in GMM mode, and lets it listen.
 */
bool cunet_chip_gm_read(struct chip *chip, uint32_t sa, uint32_t count, uint8_t *bytes, struct error *error);
bool cunet_chip_gm_write(struct chip *chip, uint32_t sa, uint32_t count, const uint8_t *bytes,
                         struct error *error);

/*
 * On the network. All but the first two need the RUN phase. A join's `force` allows a silent network, or
 * BCR.LFS found set; never an area that is in use or beyond FS.
 */
bool cunet_chip_join(struct chip *chip, uint32_t sa, uint32_t own, bool force, struct error *error);
bool cunet_chip_leave(struct chip *chip, bool force,
                      struct error *error); /* `force`: another program started it */
/* `answered` is false where no station replied, and in a dry run; otherwise `type` is the manual's type code.
 */
bool cunet_chip_query(struct chip *chip, uint32_t sa, bool *answered, uint32_t *type, struct error *error);
bool cunet_chip_ping(struct chip *chip, uint32_t sa, struct error *error);
bool cunet_chip_resize(struct chip *chip, uint32_t fs, bool force, struct error *error);
/* Waits for the result. A mail error is ERROR_CHECK, with the manual's name for it. */
bool cunet_chip_mail_send(struct chip *chip, uint32_t sa, const uint8_t *bytes, uint32_t size,
                          struct cunet_mail *mail, struct error *error);
/* The oldest mail not yet taken, waiting up to `wait_ns` for one. `found` says whether there was any. */
bool cunet_chip_mail_receive(struct chip *chip, int64_t wait_ns, struct cunet_mail *mail, bool *found,
                             struct error *error);

#endif
