#include "src/io/zip_reader.h"

#include "src/io/text.h"

#include <glib.h>
#include <libdeflate.h>
#include <unistd.h>
#include <zip.h>

#define STREAM_BYTES (256U << 10)
#define MAX_EXPANSION 2000 /* deflate reaches 1,032 on a flat line */
#define ALWAYS_ALLOWED_BYTES (64U << 20)
#define MEND "Copy it again from where it was saved, or capture again."

struct zip_reader {
    const char *name;
    zip_t *archive;
    struct libdeflate_decompressor *inflater;
    GByteArray *packed;

    zip_stat_t member; /* the selected one */
    zip_file_t *stream;
    uint64_t given;
    bool finished;
};

static bool damaged(const struct zip_reader *zip, const char *cause, struct error *error)
{
    return error_set(error, ERROR_INPUT, "%s: is damaged: its member %s cannot be read (%s). " MEND,
                     zip->name, zip->member.name, cause);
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
    zip->inflater = libdeflate_alloc_decompressor();
    zip->packed = g_byte_array_new();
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
    return (struct zip_member){status.name, status.size};
}

bool zip_reader_find(const struct zip_reader *zip, const char *name, uint64_t *index)
{
    const zip_int64_t found = zip_name_locate(zip->archive, name, 0);
    *index = (uint64_t)found;
    return found >= 0;
}

static void finish_member(struct zip_reader *zip)
{
    if (zip->stream != NULL)
        zip_fclose(zip->stream);
    zip->stream = NULL;
    zip->finished = true;
}

void zip_reader_select(struct zip_reader *zip, uint64_t index)
{
    finish_member(zip);
    zip->member = describe(zip, index);
    zip->given = 0;
    zip->finished = false;
}

static bool open_member(struct zip_reader *zip, zip_flags_t flags, struct error *error)
{
    if (zip->member.encryption_method != ZIP_EM_NONE)
        return error_set(error, ERROR_INPUT, "%s: its member %s is encrypted. Pack it without a password.",
                         zip->name, zip->member.name);
    zip->stream = zip_fopen_index(zip->archive, zip->member.index, flags);
    return zip->stream != NULL || damaged(zip, zip_strerror(zip->archive), error);
}

static bool read_whole(struct zip_reader *zip, uint8_t *bytes, size_t *count, struct error *error)
{
    if (!open_member(zip, ZIP_FL_COMPRESSED, error))
        return false;
    GByteArray *packed = g_byte_array_set_size(zip->packed, (guint)zip->member.comp_size);
    const zip_int64_t got = zip_fread(zip->stream, packed->data, packed->len);
    finish_member(zip);
    if (got != (zip_int64_t)packed->len)
        return damaged(zip, "it is cut short", error);

    const size_t size = (size_t)zip->member.size;
    if (libdeflate_deflate_decompress(zip->inflater, packed->data, packed->len, bytes, size, NULL) !=
        LIBDEFLATE_SUCCESS)
        return damaged(zip, "it does not inflate", error);
    if (libdeflate_crc32(0, bytes, size) != zip->member.crc)
        return damaged(zip, "CRC error", error);
    *count = size;
    return true;
}

/* libzip checks the CRC when it comes to the end. */
static bool read_piece(struct zip_reader *zip, uint8_t *bytes, size_t capacity, size_t *count,
                       struct error *error)
{
    if (zip->stream == NULL && !open_member(zip, 0, error))
        return false;
    const zip_int64_t got = zip_fread(zip->stream, bytes, MIN(capacity, STREAM_BYTES));
    if (got < 0)
        return damaged(zip, zip_file_strerror(zip->stream), error);
    zip->given += (uint64_t)got;
    if (zip->given > zip->member.size || (got == 0 && zip->given < zip->member.size))
        return damaged(zip, "it is not the size that the directory gives", error);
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
    const zip_stat_t *member = &zip->member;
    const bool fits = member->size <= capacity && member->comp_size <= capacity && member->comp_size != 0;
    if (zip->stream == NULL && fits && member->comp_method == ZIP_CM_DEFLATE && zip->inflater != NULL)
        return read_whole(zip, bytes, count, error);
    return read_piece(zip, bytes, capacity, count, error);
}

char *zip_reader_text(struct zip_reader *zip, uint64_t index, struct error *error)
{
    zip_reader_select(zip, index);
    const size_t capacity = TEXT_MAX_BYTES + 1;
    uint8_t *bytes = g_malloc(capacity);
    size_t size = 0;
    bool ok = true;
    for (size_t count = 1; ok && count != 0 && size < capacity; size += count)
        ok = zip_reader_read(zip, bytes + size, capacity - size, &count, error);
    g_autofree char *name = g_strdup_printf("%s: %s", zip->name, zip->member.name);
    char *text = ok ? text_decode(name, bytes, size, error) : NULL;
    g_free(bytes);
    return text;
}

void zip_reader_close(struct zip_reader *zip)
{
    if (zip == NULL)
        return;
    finish_member(zip);
    zip_discard(zip->archive);
    libdeflate_free_decompressor(zip->inflater);
    g_byte_array_unref(zip->packed);
    g_free(zip);
}
