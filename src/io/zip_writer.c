#include "src/io/zip_writer.h"

#include <glib.h>
#include <libdeflate.h>
#include <string.h>

enum {
    SIGNATURE_MEMBER = 0x04034b50,
    SIGNATURE_ENTRY = 0x02014b50,
    SIGNATURE_END = 0x06054b50,
    SIGNATURE_END64 = 0x06064b50,
    SIGNATURE_LOCATOR64 = 0x07064b50,
    VERSION_DEFLATE = 20,
    VERSION_ZIP64 = 45,
    METHOD_DEFLATE = 8,
    DATE_1980_01_01 = 0x21,
    COMPRESSION_LEVEL = 4,
};

struct zip_writer {
    struct output *output;
    struct libdeflate_compressor *compressor;
    GByteArray *record, *packed, *directory;
    uint64_t offset, member_count;
};

struct member {
    const char *name;
    uint32_t crc, packed_size, size;
    uint64_t offset;
};

static void put(GByteArray *array, uint64_t value, guint size)
{
    const uint64_t little = GUINT64_TO_LE(value);
    g_byte_array_append(array, (const guint8 *)&little, size);
}

static void put_name(GByteArray *array, const char *name)
{
    g_byte_array_append(array, (const guint8 *)name, (guint)strlen(name));
}

/* The fields that a member's header and its directory entry share. */
static void put_description(GByteArray *array, const struct member *member)
{
    put(array, member->offset >= UINT32_MAX ? VERSION_ZIP64 : VERSION_DEFLATE, 2);
    put(array, 0, 2); /* flags */
    put(array, METHOD_DEFLATE, 2);
    put(array, 0, 2); /* time */
    put(array, DATE_1980_01_01, 2);
    put(array, member->crc, 4);
    put(array, member->packed_size, 4);
    put(array, member->size, 4);
    put(array, strlen(member->name), 2);
}

static void put_entry(GByteArray *array, const struct member *member)
{
    const bool far = member->offset >= UINT32_MAX;
    put(array, SIGNATURE_ENTRY, 4);
    put(array, VERSION_ZIP64, 2);
    put_description(array, member);
    put(array, far ? 12 : 0, 2); /* extra field's length */
    put(array, 0, 6);            /* comment's length, disk, internal attributes */
    put(array, 0, 4);            /* external attributes */
    put(array, MIN(member->offset, UINT32_MAX), 4);
    put_name(array, member->name);
    if (far) {
        put(array, 1, 2); /* the ZIP64 extra field */
        put(array, 8, 2);
        put(array, member->offset, 8);
    }
}

static void put_end64(GByteArray *array, const struct zip_writer *zip)
{
    put(array, SIGNATURE_END64, 4);
    put(array, 44, 8); /* bytes to follow */
    put(array, VERSION_ZIP64, 2);
    put(array, VERSION_ZIP64, 2);
    put(array, 0, 8); /* disks */
    put(array, zip->member_count, 8);
    put(array, zip->member_count, 8);
    put(array, zip->directory->len, 8);
    put(array, zip->offset, 8);

    put(array, SIGNATURE_LOCATOR64, 4);
    put(array, 0, 4); /* disk */
    put(array, zip->offset + zip->directory->len, 8);
    put(array, 1, 4); /* disk count */
}

static bool emit(struct zip_writer *zip, const GByteArray *array, struct error *error)
{
    zip->offset += array->len;
    return output_write(zip->output, array->data, array->len, error);
}

struct zip_writer *zip_writer_new(struct output *output)
{
    struct zip_writer *zip = g_new0(struct zip_writer, 1);
    zip->output = output;
    zip->compressor = libdeflate_alloc_compressor(COMPRESSION_LEVEL);
    zip->record = g_byte_array_new();
    zip->packed = g_byte_array_new();
    zip->directory = g_byte_array_new();
    return zip;
}

bool zip_writer_add(struct zip_writer *zip, const char *name, const void *bytes, uint32_t size,
                    struct error *error)
{
    if (zip->compressor == NULL)
        return error_set(error, ERROR_INPUT, "there is too little memory to compress %s", name);
    GByteArray *packed = zip->packed;
    g_byte_array_set_size(packed, (guint)libdeflate_deflate_compress_bound(zip->compressor, size));
    g_byte_array_set_size(
        packed, (guint)libdeflate_deflate_compress(zip->compressor, bytes, size, packed->data, packed->len));

    const struct member member = {name, libdeflate_crc32(0, bytes, size), packed->len, size, zip->offset};
    put_entry(zip->directory, &member);
    zip->member_count++;

    g_byte_array_set_size(zip->record, 0);
    put(zip->record, SIGNATURE_MEMBER, 4);
    put_description(zip->record, &member);
    put(zip->record, 0, 2); /* extra field's length */
    put_name(zip->record, name);
    return emit(zip, zip->record, error) && emit(zip, packed, error);
}

bool zip_writer_end(struct zip_writer *zip, struct error *error)
{
    GByteArray *end = g_byte_array_set_size(zip->record, 0);
    if (zip->member_count >= UINT16_MAX || zip->offset >= UINT32_MAX)
        put_end64(end, zip);
    put(end, SIGNATURE_END, 4);
    put(end, 0, 4); /* disks */
    put(end, MIN(zip->member_count, UINT16_MAX), 2);
    put(end, MIN(zip->member_count, UINT16_MAX), 2);
    put(end, zip->directory->len, 4);
    put(end, MIN(zip->offset, UINT32_MAX), 4);
    put(end, 0, 2); /* comment's length */
    return emit(zip, zip->directory, error) && emit(zip, end, error);
}

void zip_writer_free(struct zip_writer *zip)
{
    if (zip == NULL)
        return;
    libdeflate_free_compressor(zip->compressor);
    g_byte_array_unref(zip->record);
    g_byte_array_unref(zip->packed);
    g_byte_array_unref(zip->directory);
    g_free(zip);
}
