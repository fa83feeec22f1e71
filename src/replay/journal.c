#include "src/replay/journal.h"

#include "src/io/spool.h"
#include "src/recording/codec.h"
#include "src/recording/reader.h"
#include "src/session/history.h"

#include <glib.h>
#include <libdeflate.h>
#include <string.h>

#define ITEMS_A_POINT 65536 /* the most that a seek decodes: 2.4 s of a full bus */
#define BLOCK_HEAD_BYTES 8  /* type and size. A snapshot is a block of type 0 among the items. */

struct point {
    struct journal_point public;
    int64_t offset; /* of its block */
    uint32_t size;
    struct recording_place place;
};

struct journal {
    struct session *session;
    struct spool *spool;
    const struct recording_reader *source; /* the session's, where it reads a recording */
    struct recording_reader *reader;       /* a second one on that, or NULL */
    struct libdeflate_compressor *packer;
    struct libdeflate_decompressor *unpacker;
    GArray *points;
    uint32_t items; /* since the last point */

    int64_t offset; /* of reading */
    bool peeked;
    struct item item;
    struct item_store store;
};

struct journal_tally journal_tally(const struct monitor_state *state)
{
    struct journal_tally tally;
    memcpy(tally.of, state->history->counts, sizeof state->history->counts);
    tally.of[JOURNAL_STEPS] = state->bursts + (state->tapped ? 0 : state->polls);
    return tally;
}

static const struct point *point_at(const struct journal *journal, uint32_t index)
{
    return &g_array_index(journal->points, struct point, index);
}

static bool add_point(struct journal *journal, int64_t time_ns)
{
    const struct session *const session = journal->session;
    const size_t most = libdeflate_deflate_compress_bound(journal->packer, session_size(session));
    g_autofree uint8_t *packed = g_malloc(most);
    const size_t size =
        libdeflate_deflate_compress(journal->packer, session, session_size(session), packed, most);
    struct point point = {.public = {time_ns, journal_tally(session_state(session))},
                          .offset = spool_end(journal->spool),
                          .size = (uint32_t)size + BLOCK_HEAD_BYTES};
    if (journal->reader != NULL)
        point.place = recording_place(journal->source);
    g_array_append_val(journal->points, point);
    journal->items = 0;

    bool kept = spool_append(journal->spool, (uint32_t[]){0, GUINT32_TO_LE(point.size)}, BLOCK_HEAD_BYTES) &&
                spool_append(journal->spool, packed, size);
    while (kept && point.offset - point_at(journal, 0)->offset > spool_room(journal->spool)) {
        g_array_remove_index(journal->points, 0);
        kept = spool_drop(journal->spool, point_at(journal, 0)->offset);
    }
    return kept;
}

static void give_up(struct journal *journal)
{
    g_array_set_size(journal->points, 0);
    session_observe(journal->session, NULL, NULL);
    session_notice(journal->session, "there is no room for a temporary file, so the replay cannot go "
                                     "back. Set TMPDIR to a folder with room.");
}

static void observe(void *context, const struct item *item)
{
    struct journal *const journal = context;
    uint8_t block[RECORDING_MAX_BLOCK];
    bool kept =
        journal->reader != NULL || spool_append(journal->spool, block, recording_encode(item, 0, block));
    /* Only these are sure to have come from the recording's reader just now. */
    if (++journal->items >= ITEMS_A_POINT && item_is_traffic(item->kind) && !item->delayed)
        kept = kept && add_point(journal, item->time_ns + 1);
    if (!kept)
        give_up(journal);
}

struct journal *journal_open(struct session *session, const struct recording_reader *source)
{
    struct journal *const journal = g_new0(struct journal, 1);
    journal->session = session;
    journal->points = g_array_new(FALSE, FALSE, sizeof(struct point));
    journal->source = source;
    journal->packer = libdeflate_alloc_compressor(1);
    journal->unpacker = libdeflate_alloc_decompressor();
    journal->reader = source != NULL ? recording_reopen(source) : NULL;
    /* A source with no end would wear a disk out. */
    journal->spool =
        spool_open(session_state(session)->source->live || session_state(session)->source->endless);
    session_observe(session, observe, journal);
    if (journal->spool == NULL || !add_point(journal, 0))
        give_up(journal);
    return journal;
}

void journal_close(struct journal *journal)
{
    session_observe(journal->session, NULL, NULL);
    g_clear_pointer(&journal->spool, spool_close);
    g_clear_pointer(&journal->reader, recording_close);
    libdeflate_free_compressor(journal->packer);
    libdeflate_free_decompressor(journal->unpacker);
    g_array_unref(journal->points);
    g_free(journal);
}

uint32_t journal_count(const struct journal *journal)
{
    return journal->points->len;
}

const struct journal_point *journal_point(const struct journal *journal, uint32_t index)
{
    return &point_at(journal, index)->public;
}

bool journal_restore(struct journal *journal, uint32_t index, struct session *copy)
{
    const struct point *const point = point_at(journal, index);
    const uint8_t *const block = spool_read(journal->spool, point->offset, point->size);
    if (block == NULL || (journal->reader != NULL && !recording_seek(journal->reader, &point->place)) ||
        libdeflate_deflate_decompress(journal->unpacker, block + BLOCK_HEAD_BYTES,
                                      point->size - BLOCK_HEAD_BYTES, copy, session_size(journal->session),
                                      NULL) != LIBDEFLATE_SUCCESS)
        return false;
    session_rebind(copy);
    journal->offset = point->offset;
    journal->peeked = false;
    return true;
}

bool journal_can_read(const struct journal *journal)
{
    return journal->points->len > 0 &&
           (journal->reader != NULL || journal->offset >= point_at(journal, 0)->offset);
}

static bool read_spool(struct journal *journal)
{
    for (;;) {
        const uint8_t *block = spool_read(journal->spool, journal->offset, BLOCK_HEAD_BYTES);
        if (block == NULL)
            return false;
        const uint32_t size = recording_u32(block + 4);
        const int64_t offset = journal->offset;
        journal->offset += size;
        if (recording_u32(block) != PCAPNG_PACKET && size != 0)
            continue;
        block = spool_read(journal->spool, offset, size);
        if (block == NULL || !recording_decode(block, size, &journal->item, &journal->store))
            return false;
        journal->store.burst.start_ns = journal->item.time_ns;
        journal->store.burst.bin_count = (uint8_t)session_bin_count(journal->session, journal->item.channel);
        return true;
    }
}

const struct item *journal_peek(struct journal *journal)
{
    struct error error; /* the session meets the same fault, and reports it */
    if (!journal->peeked && journal_can_read(journal))
        journal->peeked = (journal->reader != NULL ? recording_next(journal->reader, &journal->item, &error)
                                                   : read_spool(journal)) &&
                          journal->item.kind != ITEM_END;
    return journal->peeked ? &journal->item : NULL;
}

void journal_pass(struct journal *journal)
{
    journal->peeked = false;
}
