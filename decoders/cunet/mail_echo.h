/* A chip reports its own mail, and a tap beside it infers the same mail. Only the first report is to count.
 */
#ifndef CUNET_MAIL_ECHO_H
#define CUNET_MAIL_ECHO_H

#include "decoders/cunet/mail.h"

#define MAIL_ECHOES 32

/* The latest reports that have had no second one. It starts as zeros. */
struct mail_echoes {
    struct mail_echo {
        bool waiting;
        int64_t time_ns;
        struct cunet_mail mail;
    } of[MAIL_ECHOES];
    uint32_t next;
};

/* Whether the other source has reported this mail already. If not, the mail is remembered. */
bool mail_echo_is_second(struct mail_echoes *echoes, int64_t time_ns, const struct cunet_mail *mail);

#endif
