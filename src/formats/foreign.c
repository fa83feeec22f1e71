/* Files that would otherwise be taken for raw samples, and what to do with each. */
#include "src/formats/formats.h"

#include <string.h>

#define UNPACK "Unpack it first"
#define CHOOSE "Give a .sr, .dsl, VCD, CSV or Saleae binary file, or raw samples"
#define MAGIC(bytes) bytes, sizeof(bytes) - 1

static const struct signature {
    const char *magic;
    size_t size;
    const char *what, *mend;
} signatures[] = {
    {MAGIC("\x1f\x8b\x08"), "compressed with gzip twice, or damaged", UNPACK},
    {MAGIC("\3757zXZ\0"), "compressed with xz", UNPACK},
    {MAGIC("BZh"), "compressed with bzip2", UNPACK},
    {MAGIC("\x28\xb5\x2f\xfd"), "compressed with zstd", UNPACK},
    {MAGIC("7z\xbc\xaf\x27\x1c"), "a 7-Zip archive", UNPACK},
    {MAGIC("Rar!\x1a\x07"), "a RAR archive", UNPACK},
    {MAGIC("\xd4\xc3\xb2\xa1"), "a pcap file", CHOOSE},
    {MAGIC("\x89PNG"), "a PNG picture", CHOOSE},
    {MAGIC("\xff\xd8\xff\xe0"), "a JPEG picture", CHOOSE},
    {MAGIC("\xff\xd8\xff\xe1"), "a JPEG picture", CHOOSE},
    {MAGIC("%PDF-"), "a PDF document", CHOOSE},
    {MAGIC("\xd0\xcf\x11\xe0"), "an Office document", CHOOSE},
    {MAGIC("RIFF"), "a sound or video file", CHOOSE},
    {MAGIC("\177ELF"), "a program", CHOOSE},
};

/*
 * Samples can be printable too, but they repeat, because a pulse lasts several of them, while a character
 * seldom equals the one before. Short runs of NULs are passed over, so that UTF-16 and UTF-32 count as text.
 */
static bool looks_like_text(const uint8_t *bytes, size_t size)
{
    size_t count = 0, ascii = 0, controls = 0, changes = 0, separators = 0, nuls = 0;
    uint8_t last = 0;
    for (size_t i = 0; i < size; i++) {
        const uint8_t byte = bytes[i];
        nuls = byte == 0 ? nuls + 1 : 0;
        if (nuls > 6)
            return false;
        if (byte == 0)
            continue;
        count++;
        ascii += g_ascii_isalnum(byte) != 0;
        controls += g_ascii_iscntrl(byte) && !g_ascii_isspace(byte);
        separators += g_ascii_isspace(byte) || byte == ',' || byte == ';';
        changes += byte != last;
        last = byte;
    }
    return changes * 2 > count && ascii * 5 > count && controls * 16 < count && separators != 0;
}

static bool refuse(const struct input *input, const char *what, const char *mend, struct error *error)
{
    return error_set(error, ERROR_INPUT,
                     "%s: is %s, not a capture that can be read. %s. (If it does hold raw samples, put raw: "
                     "before its name.)",
                     input->name, what, mend);
}

bool capture_rule_out_foreign(const struct input *input, struct error *error)
{
    for (size_t i = 0; i < G_N_ELEMENTS(signatures); i++) {
        const struct signature *signature = &signatures[i];
        if (input->head_size >= signature->size &&
            memcmp(input->head, signature->magic, signature->size) == 0)
            return refuse(input, signature->what, signature->mend, error);
    }
    if (looks_like_text(input->head, input->head_size))
        return refuse(input, "text", CHOOSE "; sim:FILE runs a scenario", error);
    if (capture_has_ending(input->name, ".sr"))
        return refuse(input, "damaged or misnamed (a .sr file is a zip archive)",
                      "Copy it again from where it was saved", error);
    return true;
}
