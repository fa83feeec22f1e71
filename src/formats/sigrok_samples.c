#include "src/formats/sigrok_samples.h"

#include "src/formats/formats.h"

#include <string.h>

/* Writers cut chunks at 4 or 10 MiB. Small ones are joined, and those larger than a piece stream, more
 * slowly. */
#define LEAST_PIECE_BYTES (512U << 10)

struct place {
    guint chunk;
    int64_t tick;
};

static const struct sigrok_file_chunk *chunk_at(const struct sigrok_file *session, guint index)
{
    return &g_array_index(session->chunks, struct sigrok_file_chunk, index);
}

/* Keeps the part of a sample that is left, since one may straddle two chunks. */
static void inflate_piece(struct sigrok_file *session)
{
    session->next = memmove(session->bytes, session->next, session->left);
    while (session->left < LEAST_PIECE_BYTES && !session->last) {
        size_t count = 0;
        session->failed = !zip_reader_read(session->zip, session->bytes + session->left,
                                           CAPTURE_PIECE_BYTES - session->left, &count, &session->error);
        session->left += count;
        session->last = session->failed || (count == 0 && session->next_chunk == session->chunks->len);
        if (count == 0 && !session->last)
            zip_reader_select(session->zip, chunk_at(session, session->next_chunk++)->member);
    }
}

static void stand_at(struct sigrok_file *session, int64_t tick)
{
    session->sample_count = tick;
    session->capture.progress = (double)tick * session->capture.info.unit_size / (double)session->total_bytes;
}

static bool session_read(struct capture *capture, struct capture_block *block, struct error *error)
{
    struct sigrok_file *const session = (struct sigrok_file *)capture;
    const size_t unit_size = capture->info.unit_size;
    if (session->left < unit_size)
        inflate_piece(session);
    if (session->left < unit_size && session->failed) {
        *error = session->error;
        return false;
    }
    const size_t count = MIN(session->left, CAPTURE_BLOCK_BYTES) / unit_size;
    stand_at(session, session->sample_count + (int64_t)count);
    *block = (struct capture_block){count != 0 ? CAPTURE_SAMPLES : CAPTURE_END, session->sample_count, count,
                                    session->next, NULL};
    session->next += count * unit_size;
    session->left -= count * unit_size;
    return true;
}

/* The pieces are those that inflate_piece() would make. */
static bool session_begin(struct capture *capture)
{
    struct sigrok_file *const session = (struct sigrok_file *)capture;
    if (session->left > 0 || session->last)
        return false;
    struct place place = {session->next_chunk, session->sample_count};
    g_array_append_val(session->pieces, place);
    for (uint64_t size = 0; place.chunk < session->chunks->len;) {
        size += chunk_at(session, place.chunk++)->size;
        if (size >= LEAST_PIECE_BYTES) {
            place.tick += (int64_t)(size / capture->info.unit_size);
            g_array_append_val(session->pieces, place);
            size = 0;
        }
    }
    return true;
}

static size_t session_fetch(const struct capture *capture, uint64_t piece, uint8_t *samples)
{
    const struct sigrok_file *const session = (const struct sigrok_file *)capture;
    if (piece + 1 >= session->pieces->len)
        return 0;
    const struct place *const places = &g_array_index(session->pieces, struct place, piece);
    struct error error;
    for (guint chunk = places[0].chunk; chunk < places[1].chunk; samples += chunk_at(session, chunk++)->size)
        if (!zip_reader_fetch(session->zip, chunk_at(session, chunk)->member, samples, &error))
            return 0;
    return (size_t)(places[1].tick - places[0].tick);
}

static void session_seek(struct capture *capture, uint64_t piece)
{
    struct sigrok_file *const session = (struct sigrok_file *)capture;
    const struct place place = g_array_index(session->pieces, struct place, piece);
    session->next_chunk = place.chunk;
    stand_at(session, place.tick);
}

void sigrok_file_offer_pieces(struct sigrok_file *session)
{
    static const struct capture_access access = {session_begin, session_fetch, session_seek};
    for (guint i = 0; i < session->chunks->len; i++) {
        const struct zip_member member = zip_reader_member(session->zip, chunk_at(session, i)->member);
        if (!member.deflated || member.size > CAPTURE_PIECE_BYTES - LEAST_PIECE_BYTES ||
            member.size % session->capture.info.unit_size != 0)
            return;
    }
    session->capture.access = &access;
}

static void session_close(struct capture *capture)
{
    struct sigrok_file *const session = (struct sigrok_file *)capture;
    for (size_t i = 0; i < G_N_ELEMENTS(session->channel_names); i++)
        g_free(session->channel_names[i]);
    g_free(session->bytes);
    g_array_unref(session->pieces);
    g_array_unref(session->chunks);
    zip_reader_close(session->zip);
    input_close(session->input);
    g_free(session);
}

struct sigrok_file *sigrok_file_new(struct input *input, struct zip_reader *zip)
{
    static const struct capture_operations operations = {session_read, session_close};
    struct sigrok_file *const session = g_new0(struct sigrok_file, 1);
    session->capture.operations = &operations;
    session->input = input;
    session->zip = zip;
    session->chunks = g_array_new(FALSE, FALSE, sizeof(struct sigrok_file_chunk));
    session->pieces = g_array_new(FALSE, FALSE, sizeof(struct place));
    session->next = session->bytes = g_malloc(CAPTURE_PIECE_BYTES);
    return session;
}
