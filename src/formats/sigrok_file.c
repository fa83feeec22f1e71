/*
 * A sigrok session (.sr): a zip of `version`, `metadata` and the samples. Version 1 holds them in one member,
 * `logic-1`; version 2 in `logic-1-1`, `logic-1-2` and so on, in any order.
 */
#include "src/formats/formats.h"
#include "src/io/zip_reader.h"

#include <inttypes.h>
#include <string.h>

#define DEVICE "device 1"
#define SAVE_AGAIN "Save it again from PulseView or sigrok-cli."
#define MAX_UNIT_SIZE 128
/* Writers cut chunks at 4 or 10 MiB. Small ones are joined, and those larger than a piece stream, more
 * slowly. */
#define LEAST_PIECE_BYTES (512U << 10)

struct place {
    guint chunk;
    int64_t tick;
};

struct chunk {
    uint64_t number, member, size;
};

struct sigrok_file {
    struct capture capture;
    struct zip_reader *zip;
    GArray *chunks;
    uint64_t total_bytes;
    char *channel_names[8 * MAX_UNIT_SIZE];

    guint next_chunk;
    int64_t sample_count;
    uint8_t *bytes; /* inflated */
    const uint8_t *next;
    size_t left;
    bool last, failed; /* after those bytes */
    struct error error;
    GArray *pieces; /* where each begins, and the last ends */
};

static const struct chunk *chunk_at(const struct sigrok_file *session, guint index)
{
    return &g_array_index(session->chunks, struct chunk, index);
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

/* Gives the capture its `access`, if the chunks allow it. */
static void offer_pieces(struct sigrok_file *session)
{
    static const struct capture_access access = {session_begin, session_fetch, session_seek};
    const uint32_t unit_size = MAX(session->capture.info.unit_size, 1);
    for (guint i = 0; i < session->chunks->len; i++) {
        const struct zip_member member = zip_reader_member(session->zip, chunk_at(session, i)->member);
        if (!member.deflated || member.size > CAPTURE_PIECE_BYTES - LEAST_PIECE_BYTES ||
            member.size % unit_size != 0)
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
    g_free(session);
}

static char *read_member(struct sigrok_file *session, const char *name, struct error *error)
{
    uint64_t index = 0;
    if (zip_reader_find(session->zip, name, &index))
        return zip_reader_text(session->zip, index, error);
    if (zip_reader_find(session->zip, "meta.json", &index)) {
        error_set(error, ERROR_INPUT,
                  "%s: is a Saleae session (.sal), whose format is not published. In Logic 2, use Export Raw "
                  "Data, as binary or CSV.",
                  session->capture.info.name);
        return NULL;
    }
    error_set(error, ERROR_INPUT,
              "%s: is a zip archive but not a sigrok session: it has no member named %s. Unpack it if the "
              "capture is inside, or export the capture as .sr.",
              session->capture.info.name, name);
    return NULL;
}

static bool check_version(struct sigrok_file *session, struct error *error)
{
    g_autofree char *version = read_member(session, "version", error);
    if (version == NULL)
        return false;
    g_strstrip(version);
    return strcmp(version, "1") == 0 || strcmp(version, "2") == 0 ||
           error_set(error, ERROR_INPUT,
                     "%s: is a sigrok session of version \"%.20s\", and only 1 and 2 can be read. Export it "
                     "as raw samples.",
                     session->capture.info.name, version);
}

static bool load_metadata(struct sigrok_file *session, GKeyFile *keys, struct error *error)
{
    g_autofree char *text = read_member(session, "metadata", error);
    if (text == NULL)
        return false;
    g_autoptr(GError) cause = NULL;
    return g_key_file_load_from_data(keys, text, strlen(text), G_KEY_FILE_NONE, &cause) ||
           error_set(error, ERROR_INPUT, "%s: its metadata is damaged: %.200s. " SAVE_AGAIN,
                     session->capture.info.name, cause->message);
}

static char *get_value(GKeyFile *keys, const char *key)
{
    char *value = g_key_file_get_string(keys, DEVICE, key, NULL);
    if (value == NULL) /* a backslash that is no escape */
        value = g_key_file_get_value(keys, DEVICE, key, NULL);
    return value == NULL ? NULL : g_strstrip(value);
}

static bool read_rate(struct sigrok_file *session, GKeyFile *keys, const struct capture_options *options,
                      struct error *error)
{
    struct capture_info *info = &session->capture.info;
    g_autofree char *text = get_value(keys, "samplerate");
    info->tick_hz = capture_choose_rate(info->name, capture_parse_rate(text), options);
    if (info->tick_hz != 0)
        return true;
    if (text == NULL)
        error_set(error, ERROR_INPUT, "%s: has no sample rate.", info->name);
    else
        error_set(error, ERROR_INPUT, "%s: its sample rate, \"%.40s\", is no rate.", info->name, text);
    return error_append(error, " Give it with --rate, such as --rate 48M.");
}

static bool read_channels(struct sigrok_file *session, GKeyFile *keys, struct error *error)
{
    struct capture_info *info = &session->capture.info;
    g_autofree char *text = get_value(keys, "unitsize");
    guint64 unit_size = 0;
    if (text == NULL || !g_ascii_string_to_unsigned(text, 10, 1, MAX_UNIT_SIZE, &unit_size, NULL))
        return error_set(
            error, ERROR_INPUT,
            "%s: its metadata is damaged: unitsize must be 1 to %d bytes, and is %.40s. " SAVE_AGAIN,
            info->name, MAX_UNIT_SIZE, text == NULL ? "missing" : text);
    info->unit_size = (uint32_t)unit_size;

    /* A channel that was switched off keeps its bit and has no name. */
    for (uint32_t bit = 0; bit < info->unit_size * 8; bit++) {
        g_autofree char *key = g_strdup_printf("probe%" PRIu32, bit + 1);
        session->channel_names[bit] = get_value(keys, key);
        if (session->channel_names[bit] != NULL)
            info->channel_count = bit + 1;
    }
    if (info->channel_count == 0)
        for (; info->channel_count < info->unit_size * 8; info->channel_count++)
            session->channel_names[info->channel_count] = g_strdup_printf("D%" PRIu32, info->channel_count);
    return true;
}

static gint compare_chunks(gconstpointer left, gconstpointer right)
{
    const struct chunk *a = left, *b = right;
    return (a->number > b->number) - (a->number < b->number);
}

/* Counts from 1. Returns 0 for a member that is no chunk. */
static uint64_t chunk_number(const char *name, const char *stem)
{
    if (!g_str_has_prefix(name, stem))
        return 0;
    const char *rest = name + strlen(stem);
    guint64 number = 0;
    if (rest[0] == '-' && g_ascii_string_to_unsigned(rest + 1, 10, 1, UINT64_MAX, &number, NULL))
        return number;
    return rest[0] == '\0';
}

static bool is_expected(const char *name)
{
    return strcmp(name, "version") == 0 || strcmp(name, "metadata") == 0 || g_str_has_prefix(name, "analog-");
}

static void list_chunks(struct sigrok_file *session, const char *stem, const struct capture_options *options)
{
    const char *stranger = NULL;
    for (uint64_t index = 0; index < zip_reader_count(session->zip); index++) {
        const struct zip_member member = zip_reader_member(session->zip, index);
        const struct chunk chunk = {chunk_number(member.name, stem), index, member.size};
        if (chunk.number != 0) {
            g_array_append_val(session->chunks, chunk);
            session->total_bytes += member.size;
        } else if (!is_expected(member.name)) {
            stranger = member.name;
        }
    }
    g_array_sort(session->chunks, compare_chunks);
    /* No CRC covers a name, and nothing else would show that the last chunk has lost its own. */
    if (stranger != NULL)
        capture_notice(options, "%s: its member %.80s is ignored. If that held samples, the file is damaged.",
                       session->capture.info.name, stranger);
}

static bool check_chunks(const struct sigrok_file *session, const char *stem,
                         const struct capture_options *options, struct error *error)
{
    const struct capture_info *info = &session->capture.info;
    for (guint i = 0; i < session->chunks->len; i++) {
        const uint64_t number = chunk_at(session, i)->number, wanted = i + 1;
        if (number != wanted)
            return error_set(error, ERROR_INPUT,
                             "%s: is damaged: its chunk %s-%" PRIu64 " is %s. " SAVE_AGAIN, info->name, stem,
                             MIN(number, wanted), number > wanted ? "missing" : "there twice");
    }
    if (session->total_bytes < info->unit_size)
        return capture_fail_empty(info->name, error);
    if (info->unit_size > 1 && session->total_bytes % info->unit_size != 0)
        capture_notice(options, "%s: ends in the middle of a sample, so it may be truncated.", info->name);
    return true;
}

static bool read_description(struct sigrok_file *session, const struct capture_options *options,
                             struct error *error)
{
    g_autoptr(GKeyFile) keys = g_key_file_new();
    if (!check_version(session, error) || !load_metadata(session, keys, error))
        return false;
    g_autofree char *stem = get_value(keys, "capturefile");
    if (stem == NULL)
        return error_set(
            error, ERROR_INPUT,
            "%s: has no logic channels: its metadata names no capturefile. Capture the line on a "
            "logic input, or convert the analog channel to logic in PulseView.",
            session->capture.info.name);
    list_chunks(session, stem, options);
    return read_channels(session, keys, error) && check_chunks(session, stem, options, error) &&
           read_rate(session, keys, options, error);
}

bool capture_sigrok_recognise(const struct input *input)
{
    /* A zip's first member, or the end record of a zip with none. */
    return input_begins_with(input, "PK\3\4") || input_begins_with(input, "PK\5\6");
}

struct capture *capture_sigrok_open(struct input *input, const struct capture_options *options,
                                    struct error *error)
{
    static const struct capture_operations operations = {session_read, session_close};
    struct zip_reader *zip = zip_reader_open(input, error);
    if (zip != NULL && capture_dsl_recognise(zip))
        return capture_dsl_open(input, zip, options, error);
    struct sigrok_file *const session = g_new0(struct sigrok_file, 1);
    session->capture.operations = &operations;
    session->capture.input = input;
    session->zip = zip;
    session->chunks = g_array_new(FALSE, FALSE, sizeof(struct chunk));
    session->pieces = g_array_new(FALSE, FALSE, sizeof(struct place));
    session->next = session->bytes = g_malloc(CAPTURE_PIECE_BYTES);
    session->capture.info = (struct capture_info){
        .name = input->name,
        .format = "sigrok session",
        .resolution_ticks = 1,
        .channel_names = (const char *const *)session->channel_names,
    };
    if (zip == NULL || !read_description(session, options, error))
        return capture_opened(&session->capture, false);
    offer_pieces(session);
    return &session->capture;
}
