#include "decoders/cunet/mail_echo.h"

#include "decoders/base/units.h"

#include <stdlib.h>
#include <string.h>

#define MAX_APART_NS NS_PER_S /* a chip's report waits for a poll, and the two clocks differ */

static bool may_be_same(const struct cunet_mail *inferred, const struct cunet_mail *own)
{
    return inferred->src == own->src &&
           (inferred->dst == CUNET_MAIL_NO_STATION || inferred->dst == own->dst) &&
           (inferred->result == MAIL_UNTOLD || inferred->result == own->result) &&
           (inferred->known_blocks != own->known_blocks ||
            (memcmp(inferred->data, own->data, (size_t)own->blocks * CUNET_BLOCK_BYTES) == 0));
}

bool mail_echo_is_second(struct mail_echoes *echoes, int64_t time_ns, const struct cunet_mail *mail)
{
    for (struct mail_echo *echo = echoes->of; echo < echoes->of + MAIL_ECHOES; echo++) {
        if (echo->waiting && echo->mail.inferred != mail->inferred &&
            llabs(time_ns - echo->time_ns) < MAX_APART_NS &&
            (mail->inferred ? may_be_same(mail, &echo->mail) : may_be_same(&echo->mail, mail))) {
            echo->waiting = false;
            return true;
        }
    }
    echoes->of[echoes->next++ % MAIL_ECHOES] = (struct mail_echo){true, time_ns, *mail};
    return false;
}
