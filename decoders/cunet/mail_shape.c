#include "decoders/cunet/mail_shape.h"

#include "decoders/base/bits.h"

#define LEAST_STEPS 3 /* REQ, one block and EOT */
#define MAX_STEPS (CUNET_MAIL_BLOCKS + 2)

/* A run without its repeats. A step is one packet of the mail. */
struct steps {
    const struct mail_run *run;
    uint32_t count;
    const struct mail_turn *of[MAIL_MAX_TURNS]; /* the latest try of each */
    uint32_t turns;                             /* up to the last good one */
    uint32_t tries;                             /* of the last step */
    bool holes;                                 /* some turns between the good ones were not read */
    bool hidden;                                /* a whole step may lie in a hole */
    bool overlong;                              /* more steps or tries than a mail can have */
    bool open_end;                              /* the sender may have sent more than the tap read */
};

static bool headers_agree(const struct mail_header *a, const struct mail_header *b,
                          const struct mail_header *mask)
{
    uint64_t differences = 0;
    for (uint32_t i = 0; i < MAIL_HEADER_WORDS; i++)
        differences |= (a->words[i] ^ b->words[i]) & mask->words[i];
    return differences == 0;
}

static bool same_header(const struct mail_run *run, const struct mail_turn *a, const struct mail_turn *b)
{
    struct mail_header steady;
    for (uint32_t i = 0; i < MAIL_HEADER_WORDS; i++)
        steady.words[i] = ~run->unsteady.words[i];
    return headers_agree(&a->header, &b->header, &steady);
}

static bool is_repeat(const struct mail_run *run, const struct mail_turn *a, const struct mail_turn *b)
{
    return a->data == b->data && same_header(run, a, b);
}

static bool kinds_known(const struct mail_kinds *kinds)
{
    return !headers_agree(&kinds->request, &kinds->block, &kinds->mask) &&
           !headers_agree(&kinds->request, &kinds->eot, &kinds->mask) &&
           !headers_agree(&kinds->block, &kinds->eot, &kinds->mask);
}

/* An enum packet_kind, or CODE_OTHER. */
static uint32_t kind_of(const struct mail_kinds *kinds, const struct mail_turn *turn)
{
    if (!kinds_known(kinds))
        return CODE_OTHER;
    if (headers_agree(&turn->header, &kinds->request, &kinds->mask))
        return KIND_MAIL_REQ;
    if (headers_agree(&turn->header, &kinds->block, &kinds->mask))
        return KIND_MAIL_BLOCK;
    return headers_agree(&turn->header, &kinds->eot, &kinds->mask) ? KIND_MAIL_EOT : CODE_OTHER;
}

/* Bits that vary among the blocks are their numbering. What else differs from a block is the kind. */
static struct mail_kinds kinds_in(const struct steps *steps)
{
    struct mail_kinds kinds = {.request = steps->of[0]->header,
                               .block = steps->of[1]->header,
                               .eot = steps->of[steps->count - 1]->header};
    for (uint32_t i = 0; i < MAIL_HEADER_WORDS; i++) {
        const uint64_t block = kinds.block.words[i];
        uint64_t varying = steps->run->unsteady.words[i];
        for (uint32_t step = 2; step + 1 < steps->count; step++)
            varying |= steps->of[step]->header.words[i] ^ block;
        kinds.mask.words[i] = ((kinds.request.words[i] ^ block) | (kinds.eot.words[i] ^ block)) & ~varying;
    }
    return kinds;
}

/* Keeps the bits on which every mail agrees. If too few are left, an earlier mail was misread. */
static void refine_kinds(struct mail_kinds *kinds, const struct steps *steps)
{
    const struct mail_kinds fresh = kinds_in(steps);
    for (uint32_t i = 0; i < MAIL_HEADER_WORDS; i++)
        kinds->mask.words[i] &=
            ~((kinds->request.words[i] ^ fresh.request.words[i]) |
              (kinds->block.words[i] ^ fresh.block.words[i]) | (kinds->eot.words[i] ^ fresh.eot.words[i]));
    if (!kinds_known(kinds))
        *kinds = fresh;
}

/* The stations that may have answered before every step forward: the destination is one of them. */
static uint64_t possible_peers(const struct mail_run *run)
{
    uint64_t peers = ~bits_one(run->src);
    for (const struct mail_turn *turn = run->turns; turn + 1 < run->turns + run->count; turn++)
        if (turn[0].sight == SIGHT_GOOD && turn[1].sight == SIGHT_GOOD && !is_repeat(run, turn, turn + 1))
            peers &= turn->answers | turn->unread;
    return peers;
}

/* Each step forward takes an answer. Where the answers do not show, any hole may hide a step. */
static bool may_hide_step(const struct mail_turn *from, const struct mail_turn *to, uint64_t peers)
{
    uint32_t answers = 0;
    for (const struct mail_turn *turn = from; turn < to; turn++)
        answers += ((turn->answers | turn->unread) & peers) != 0;
    return to - from > 1 && answers != 1;
}

static void find_steps(const struct mail_run *run, struct steps *steps)
{
    const uint64_t peers = possible_peers(run);
    *steps = (struct steps){
        .run = run, .count = 1, .of = {run->turns}, .turns = 1, .tries = 1 + run->damaged_before};
    uint32_t seen_tries = 1;
    for (uint32_t i = 1; i < run->count; i++) {
        const struct mail_turn *const turn = &run->turns[i];
        const struct mail_turn *const last = steps->of[steps->count - 1];
        if (turn->sight != SIGHT_GOOD) {
            steps->open_end |= turn->sight == SIGHT_DAMAGED ||
                               (turn == last + 1 && turn->answered &&
                                (turn->answers & peers & (last->answers | last->unread)) != 0);
            continue;
        }
        const bool repeat = is_repeat(run, last, turn);
        steps->holes |= turn - last > 1;
        steps->hidden |= !repeat && may_hide_step(last, turn, peers);
        steps->tries = (repeat ? steps->tries : 0) + (uint32_t)(turn - last);
        seen_tries = repeat ? seen_tries + 1 : 1;
        steps->count += !repeat;
        steps->of[steps->count - 1] = turn;
        steps->overlong |= seen_tries > CUNET_MAIL_TRIES || steps->count > MAX_STEPS;
        steps->turns = i + 1;
        steps->open_end = false;
    }
}

bool mail_shape_continues(const struct mail_run *run, const struct mail_kinds *kinds,
                          const struct mail_turn *next)
{
    struct steps steps;
    find_steps(run, &steps);
    const struct mail_turn *const first = steps.of[0], *const last = steps.of[steps.count - 1];
    if (steps.count >= LEAST_STEPS && is_repeat(run, first, next) && !same_header(run, first, steps.of[1]) &&
        run->start_seen)
        return false;
    /* The last answer takes a cycle, so a sender's next mail comes after a pause. A lost packet makes one
     * too. */
    if (steps.turns == run->count)
        return true;
    if (is_repeat(run, last, next))
        return steps.tries < CUNET_MAIL_TRIES && (steps.count > 1 || steps.open_end || last->answers == 0);
    if (kind_of(kinds, next) != CODE_OTHER)
        return kind_of(kinds, next) != KIND_MAIL_REQ && kind_of(kinds, last) != KIND_MAIL_EOT;
    if (steps.tries >= CUNET_MAIL_TRIES || (steps.count > 1 && is_repeat(run, first, next)))
        return false;
    if (steps.count < LEAST_STEPS)
        return steps.count > 1 || next->data != first->data;
    const struct mail_kinds own = kinds_in(&steps);
    return run->start_seen && kind_of(&own, next) != KIND_MAIL_REQ;
}

bool mail_shape_is_over(const struct mail_run *run, const struct mail_kinds *kinds)
{
    uint32_t unread = 0;
    bool silent = true;
    for (const struct mail_turn *turn = &run->turns[run->count - 1]; turn->sight != SIGHT_GOOD; turn--) {
        silent &= turn->sight == SIGHT_EMPTY || unread >= CUNET_MAIL_TRIES;
        unread++;
    }
    const struct mail_turn *const last = &run->turns[run->count - 1 - unread];
    if (silent && unread > 0 && last->answered && kind_of(kinds, last) == KIND_MAIL_EOT)
        return true;
    return unread >= (silent ? CUNET_MAIL_TRIES : 2 * CUNET_MAIL_TRIES);
}

static enum cunet_mail_result result_of(const struct steps *steps, uint32_t last_kind)
{
    const struct mail_turn *const last = steps->of[steps->count - 1];
    const bool may_be_answered = (last->answers | last->unread) != 0;
    if (steps->overlong)
        return MAIL_UNTOLD;
    /* After the last try the sender stops, whether or not it got an answer. */
    if (steps->tries >= CUNET_MAIL_TRIES)
        return last->answered || (steps->count > 1 && may_be_answered) ? MAIL_UNTOLD : MAIL_NOEX;
    if ((!steps->run->sender_stayed || steps->open_end) && (last_kind != KIND_MAIL_EOT || !last->answered))
        return MAIL_UNTOLD;
    if (last_kind == KIND_MAIL_EOT || (steps->count >= LEAST_STEPS && last_kind == CODE_OTHER))
        return may_be_answered || !steps->holes ? MAIL_OK : MAIL_UNTOLD;
    return steps->count == 1 && (last->answered || (steps->tries == 1 && last->answers != 0)) ? MAIL_NORDY
                                                                                              : MAIL_UNTOLD;
}

/* Where the start was not seen: it has the data of EOT and not of the next packet, and bits that no block
 * has. */
static bool begins_like_request(const struct steps *steps)
{
    const struct mail_kinds own = kinds_in(steps);
    return steps->of[0]->data == steps->of[steps->count - 1]->data &&
           steps->of[0]->data != steps->of[1]->data && kinds_known(&own);
}

static void take_blocks(const struct steps *steps, struct cunet_mail *mail)
{
    mail->blocks = steps->count - 2;
    for (uint32_t block = 0; block < mail->blocks; block++)
        mail->known_blocks |= (uint32_t)steps->of[1 + block]->has_data << block;
    for (uint32_t at = 0; at < mail->blocks * CUNET_BLOCK_BYTES; at++)
        if (bits_has(mail->known_blocks, at / CUNET_BLOCK_BYTES))
            mail->data[at] =
                (uint8_t)(steps->of[1 + at / CUNET_BLOCK_BYTES]->data >> 8 * (at % CUNET_BLOCK_BYTES));
}

bool mail_shape_read(const struct mail_run *run, struct mail_kinds *kinds, struct cunet_mail *mail)
{
    struct steps steps;
    find_steps(run, &steps);
    const uint32_t first_kind = kind_of(kinds, steps.of[0]);
    const uint32_t last_kind = kind_of(kinds, steps.of[steps.count - 1]);
    const bool from_start = first_kind == KIND_MAIL_REQ || (first_kind == CODE_OTHER && run->start_seen);
    const uint32_t turns = steps.turns + run->damaged_before;
    *mail = (struct cunet_mail){
        .src = run->src,
        .dst = steps.of[0]->dst,
        .result = result_of(&steps, last_kind),
        .retries = steps.hidden || steps.overlong ? CUNET_MAIL_UNKNOWN : turns - steps.count,
        .cycles = turns + 1,
        .partial = !from_start || run->start_shared,
        .inferred = true,
    };
    mail->partial |= mail->result == MAIL_UNTOLD && steps.tries < CUNET_MAIL_TRIES;
    /* One or two packets could be anything, unless they end as a mail does or are a known REQ. */
    if (steps.count < LEAST_STEPS)
        return !steps.overlong && from_start && last_kind != KIND_MAIL_EOT
                   ? first_kind == KIND_MAIL_REQ || (mail->result != MAIL_UNTOLD && run->sender_stayed)
                   : mail->result == MAIL_OK && steps.count > 1;
    if ((from_start || (first_kind == CODE_OTHER && begins_like_request(&steps))) && !steps.hidden &&
        !steps.overlong && (mail->result == MAIL_OK || last_kind == KIND_MAIL_EOT))
        take_blocks(&steps, mail);
    if (run->start_seen && run->sender_stayed && !steps.holes && !steps.open_end && !steps.overlong &&
        steps.tries < CUNET_MAIL_TRIES && steps.of[steps.count - 1]->answers != 0)
        refine_kinds(kinds, &steps);
    return steps.count <= MAX_STEPS;
}
