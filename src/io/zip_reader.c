#include "src/io/zip_reader.h"

#include "src/io/text.h"

#include <glib.h>
#include <libdeflate.h>
#include <pthread.h>
#include <unistd.h>
#include <zip.h>

#define STREAM_BYTES (256U << 10)
#define MAX_EXPANSION 2000 /* deflate reaches 1,032 on a flat line */
#define ALWAYS_ALLOWED_BYTES (64U << 20)
#define MEND "Copy it again from where it was saved, or capture again."

struct zip_reader {
    const char *name;
    zip_t *archive;
    pthread_mutex_t lock; /* of the archive, in zip_reader_fetch() */

    zip_stat_t member; /* the selected one */
    zip_file_t *stream;
    uint64_t given;
    bool finished;
};

static bool damaged(const struct zip_reader *zip, const zip_stat_t *member, const char *cause,
                    struct error *error)
{
    return error_set(error, ERROR_INPUT, "%s: is damaged: its member %s cannot be read (%s). " MEND,
                     zip->name, member->name, cause);
}

static zip_t *open_archive(const struct input *input, struct error *error)
{
    int code = ZIP_ER_OPEN;
    const int fd = dup(input->fd);
    zip_t *archive = fd < 0 ? NULL : zip_fdopen(fd, 0, &code);
    if (archive != NULL)
        return archive;
    if (fd >= 0)
        close(fd);
    zip_error_t cause;
    zip_error_init_with_code(&cause, code);
    error_set(error, ERROR_INPUT,
              "%s: is truncated or damaged: it begins as a zip archive, but %s (%s). " MEND, input->name,
              "the directory at its end cannot be read",
              code == ZIP_ER_NOZIP ? "it is missing" : zip_error_strerror(&cause));
    zip_error_fini(&cause);
    return NULL;
}

/* Members that share their bytes, or another method, can pass any bound that deflate would set. */
static bool check_expansion(const struct zip_reader *zip, int64_t archive_size, struct error *error)
{
    double total = 0;
    for (uint64_t index = 0; index < zip_reader_count(zip); index++)
        total += (double)zip_reader_member(zip, index).size;
    return total <= MAX((double)archive_size * MAX_EXPANSION, ALWAYS_ALLOWED_BYTES) ||
           error_set(error, ERROR_INPUT,
                     "%s: would unpack to %.0f times its size, and the limit is %d, which no analyser's file "
                     "reaches. If it is a capture, unpack it and pack it again as an ordinary zip.",
                     zip->name, total / (double)archive_size, MAX_EXPANSION);
}

struct zip_reader *zip_reader_open(struct input *input, struct error *error)
{
    zip_t *archive = input_make_seekable(input, error) ? open_archive(input, error) : NULL;
    if (archive == NULL)
        return NULL;
    struct zip_reader *zip = g_new0(struct zip_reader, 1);
    zip->name = input->name;
    zip->archive = archive;
    pthread_mutex_init(&zip->lock, NULL);
    zip->finished = true;
    if (!check_expansion(zip, input->size, error))
        g_clear_pointer(&zip, zip_reader_close);
    return zip;
}

uint64_t zip_reader_count(const struct zip_reader *zip)
{
    return (uint64_t)zip_get_num_entries(zip->archive, 0);
}

static zip_stat_t describe(const struct zip_reader *zip, uint64_t index)
{
    zip_stat_t status;
    if (zip_stat_index(zip->archive, index, 0, &status) != 0 || status.name == NULL)
        return (zip_stat_t){.name = "", .index = index};
    return status;
}

struct zip_member zip_reader_member(const struct zip_reader *zip, uint64_t index)
{
    const zip_stat_t status = describe(zip, index);
    return (struct zip_member){status.name, status.size,
                               status.comp_method == ZIP_CM_DEFLATE && status.comp_size != 0 &&
                                   status.comp_size / 2 <= MAX(status.size, STREAM_BYTES)};
}

bool zip_reader_find(const struct zip_reader *zip, const char *name, uint64_t *index)
{
    const zip_int64_t found = zip_name_locate(zip->archive, name, 0);
    *index = (uint64_t)found;
    return found >= 0;
}

static void finish_member(struct zip_reader *zip)
{
    g_clear_pointer(&zip->stream, zip_fclose);
    zip->finished = true;
}

void zip_reader_select(struct zip_reader *zip, uint64_t index)
{
    finish_member(zip);
    zip->member = describe(zip, index);
    zip->given = 0;
    zip->finished = false;
}

static zip_file_t *open_member(struct zip_reader *zip, const zip_stat_t *member, zip_flags_t flags,
                               struct error *error)
{
    if (member->encryption_method != ZIP_EM_NONE) {
        error_set(error, ERROR_INPUT, "%s: its member %s is encrypted. Pack it without a password.",
                  zip->name, member->name);
        return NULL;
    }
    zip_file_t *const stream = zip_fopen_index(zip->archive, member->index, flags);
    if (stream == NULL)
        damaged(zip, member, zip_strerror(zip->archive), error);
    return stream;
}

static uint8_t *read_packed(struct zip_reader *zip, const zip_stat_t *member, struct error *error)
{
    zip_file_t *const stream = open_member(zip, member, ZIP_FL_COMPRESSED, error);
    if (stream == NULL)
        return NULL;
    uint8_t *packed = g_malloc(member->comp_size);
    if (zip_fread(stream, packed, member->comp_size) != (zip_int64_t)member->comp_size) {
        damaged(zip, member, "it is cut short", error);
        g_clear_pointer(&packed, g_free);
    }
    zip_fclose(stream);
    return packed;
}

bool zip_reader_fetch(struct zip_reader *zip, uint64_t index, uint8_t *bytes, struct error *error)
{
    pthread_mutex_lock(&zip->lock);
    const zip_stat_t member = describe(zip, index);
    g_autofree uint8_t *packed = read_packed(zip, &member, error);
    pthread_mutex_unlock(&zip->lock);
    if (packed == NULL)
        return false;
    struct libdeflate_decompressor *const inflater = libdeflate_alloc_decompressor();
    if (inflater == NULL)
        return damaged(zip, &member, "there is no memory", error);
    const enum libdeflate_result result =
        libdeflate_deflate_decompress(inflater, packed, member.comp_size, bytes, member.size, NULL);
    libdeflate_free_decompressor(inflater);
    if (result != LIBDEFLATE_SUCCESS)
        return damaged(zip, &member, "it does not inflate", error);
    return libdeflate_crc32(0, bytes, member.size) == member.crc || damaged(zip, &member, "CRC error", error);
}

/* libzip checks the CRC when it comes to the end. */
static bool read_piece(struct zip_reader *zip, uint8_t *bytes, size_t capacity, size_t *count,
                       struct error *error)
{
    if (zip->stream == NULL)
        zip->stream = open_member(zip, &zip->member, 0, error);
    if (zip->stream == NULL)
        return false;
    const zip_int64_t got = zip_fread(zip->stream, bytes, MIN(capacity, STREAM_BYTES));
    if (got < 0)
        return damaged(zip, &zip->member, zip_file_strerror(zip->stream), error);
    zip->given += (uint64_t)got;
    if (zip->given > zip->member.size || (got == 0 && zip->given < zip->member.size))
        return damaged(zip, &zip->member, "it is not the size that the directory gives", error);
    if (got == 0)
        finish_member(zip);
    *count = (size_t)got;
    return true;
}

bool zip_reader_read(struct zip_reader *zip, uint8_t *bytes, size_t capacity, size_t *count,
                     struct error *error)
{
    *count = 0;
    if (zip->finished)
        return true;
    const struct zip_member member = zip_reader_member(zip, zip->member.index);
    if (zip->stream != NULL || !member.deflated || member.size > capacity)
        return read_piece(zip, bytes, capacity, count, error);
    zip->finished = true;
    if (!zip_reader_fetch(zip, zip->member.index, bytes, error))
        return false;
    *count = (size_t)member.size;
    return true;
}

bool zip_reader_load(struct zip_reader *zip, uint64_t index, uint8_t *bytes, size_t capacity, size_t *size,
                     struct error *error)
{
    zip_reader_select(zip, index);
    *size = 0;
    for (size_t count = 1; count != 0 && *size < capacity; *size += count)
        if (!zip_reader_read(zip, bytes + *size, capacity - *size, &count, error))
            return false;
    return true;
}

char *zip_reader_text(struct zip_reader *zip, uint64_t index, struct error *error)
{
    uint8_t *const bytes = g_malloc(TEXT_MAX_BYTES + 1);
    g_autofree char *name = g_strdup_printf("%s: %s", zip->name, describe(zip, index).name);
    size_t size = 0;
    char *const text = zip_reader_load(zip, index, bytes, TEXT_MAX_BYTES + 1, &size, error)
                           ? text_decode(name, bytes, size, error)
                           : NULL;
    g_free(bytes);
    return text;
}

void zip_reader_close(struct zip_reader *zip)
{
    if (zip == NULL)
        return;
    finish_member(zip);
    zip_discard(zip->archive);
    pthread_mutex_destroy(&zip->lock);
    g_free(zip);
}
