/* A value change dump (IEEE 1364), as analysers and HDL simulators write it: words, whatever the lines. */
#include "src/formats/formats.h"
#include "src/formats/vcd_header.h"
#include "src/formats/vcd_levels.h"

#include <inttypes.h>
#include <string.h>

#define FS_PER_S UINT64_C(1000000000000000)
#define MAX_TICK (INT64_MAX / 2)
#define SAFE_DIGITS 18
#define KNOWN_CODE_BITS 15
#define GOLDEN_RATIO UINT64_C(0x9e3779b97f4a7c15)

enum expecting {
    EXPECT_ANY,
    EXPECT_CODE,
    EXPECT_END
};

struct known_code {
    uint64_t key;
    const struct vcd_signal *signal;
};

struct vcd {
    struct capture capture;
    struct capture_options options;
    struct text_stream *stream;
    struct text_chunk rest;
    struct vcd_header header;
    int64_t ticks_per_unit;

    enum expecting expecting;
    GString *digits; /* of the vector whose code comes next; empty for a real or a string */
    bool timed, ended, told_of_x;
    int64_t origin; /* the first time, in the file's units */
    int64_t tick;   /* of the values being read */
    struct vcd_levels levels;
    struct known_code known[1 << KNOWN_CODE_BITS];
};

/* With VHDL's weak and uninitialised values. Each is stored one higher, so that 0 is no value. */
static uint8_t value_of(char letter)
{
    static const uint8_t values[1 << 8] = {
        ['0'] = 1 + VCD_LOW,     ['l'] = 1 + VCD_LOW,      ['L'] = 1 + VCD_LOW,      ['1'] = 1 + VCD_HIGH,
        ['h'] = 1 + VCD_HIGH,    ['H'] = 1 + VCD_HIGH,     ['x'] = 1 + VCD_UNKNOWN,  ['X'] = 1 + VCD_UNKNOWN,
        ['u'] = 1 + VCD_UNKNOWN, ['U'] = 1 + VCD_UNKNOWN,  ['w'] = 1 + VCD_UNKNOWN,  ['W'] = 1 + VCD_UNKNOWN,
        ['-'] = 1 + VCD_UNKNOWN, ['z'] = 1 + VCD_FLOATING, ['Z'] = 1 + VCD_FLOATING,
    };
    return (uint8_t)(values[(uint8_t)letter] - 1);
}

static const char *word_end(const char *at)
{
    while (!vcd_is_space(*at))
        at++;
    return at;
}

static bool fail(const struct vcd *vcd, const char *word, const char *cause, struct error *error)
{
    g_autofree char *text = text_stream_name(word, MIN((size_t)(word_end(word) - word), 40));
    return text_stream_fail(vcd->stream, word, error, "\"%s\" %s. " VCD_SAVE_AGAIN, text, cause);
}

/* Returns where the digits end, or NULL if there are none or too many. */
static const char *parse_time(const char *at, int64_t *time)
{
    const bool negative = *at == '-';
    const char *first = at += negative;
    uint64_t value = 0;
    for (; (uint8_t)(*at - '0') < 10; at++) {
        if (at - first >= SAFE_DIGITS && value > MAX_TICK / 10)
            return NULL;
        value = value * 10 + (uint8_t)(*at - '0');
    }
    if (at == first || value > MAX_TICK)
        return NULL;
    *time = negative ? -(int64_t)value : (int64_t)value;
    if (*at == '.')
        for (at++; *at == '0';)
            at++;
    return at;
}

static bool take_time(struct vcd *vcd, const char **at, struct error *error)
{
    const char *word = *at;
    int64_t time = 0, tick = 0;
    const char *end = parse_time(word + 1, &time);
    if (end == NULL || !vcd_is_space(*end))
        return fail(vcd, word, "is no time: that is a whole number, below 2^62", error);
    if (!vcd->timed)
        vcd->origin = vcd->levels.touched_count != 0 ? MIN(time, 0) : time;
    vcd->timed = true;
    if (__builtin_mul_overflow(time - vcd->origin, vcd->ticks_per_unit, &tick) || tick > MAX_TICK ||
        (tick > INT32_MAX && vcd->capture.info.tick_hz <= 1000000000 &&
         (uint64_t)tick / vcd->capture.info.tick_hz > INT32_MAX))
        return fail(vcd, word, "is too late a time for the timescale", error);
    if (tick < vcd->tick)
        return fail(vcd, word, "is earlier than the time before it", error);
    if (tick > vcd->tick)
        vcd_levels_settle(&vcd->levels, vcd->tick);
    vcd->tick = tick;
    *at = end;
    return true;
}

static const struct vcd_signal *look_up(const struct vcd *vcd, const char *code, size_t size)
{
    if (size > VCD_MAX_CODE || memchr(code, '\0', size) != NULL)
        return NULL;
    char key[VCD_MAX_CODE + 1];
    memcpy(key, code, size);
    key[size] = '\0';
    return g_hash_table_lookup(vcd->header.signals, key);
}

/* A short code is read as one number, with its length on top. Hashing each as a string halves the speed. */
static inline const struct vcd_signal *find_signal(struct vcd *vcd, const char *code, const char *end)
{
    const size_t size = (size_t)(end - code);
    uint64_t key = 0;
    if (size >= sizeof key)
        return look_up(vcd, code, size);
    memcpy(&key, code, sizeof key);
    key = (GUINT64_FROM_LE(key) & ((UINT64_C(1) << 8 * size) - 1)) | (uint64_t)size << 56;
    struct known_code *known = &vcd->known[key * GOLDEN_RATIO >> (64 - KNOWN_CODE_BITS)];
    if (known->key != key)
        *known = (struct known_code){key, look_up(vcd, code, size)};
    return known->signal;
}

/* Missing digits on the left repeat the first, but for a 1, which is led by zeros. */
static inline bool set_signal(struct vcd *vcd, const struct vcd_signal *signal, const char *digits,
                              size_t count)
{
    uint8_t value = VCD_LOW;
    for (uint32_t bit = 0; bit < signal->channel_count; bit++) {
        if (bit < count)
            value = value_of(digits[count - 1 - bit]);
        else if (value == VCD_HIGH)
            value = VCD_LOW;
        if (value >= VCD_NO_VALUE)
            return false;
        vcd_levels_set(&vcd->levels, signal->first_channel + bit, value);
    }
    for (size_t i = 0; signal->channel_count != 0 && i + signal->channel_count < count; i++)
        if (digits[i] != '0')
            return false;
    return true;
}

static bool take_code(struct vcd *vcd, const char *code, const char *end, struct error *error)
{
    const struct vcd_signal *signal = find_signal(vcd, code, end);
    vcd->expecting = EXPECT_ANY;
    if (signal == NULL)
        return fail(vcd, code, "is a code that no $var declares", error);
    return (vcd->digits->len == 0 ? signal->channel_count == 0
                                  : set_signal(vcd, signal, vcd->digits->str, vcd->digits->len)) ||
           fail(vcd, code, "is given a value that does not fit its $var", error);
}

static bool is_keyword(const char *word, const char *end, const char *keyword)
{
    return (size_t)(end - word) == strlen(keyword) &&
           g_ascii_strncasecmp(word, keyword, strlen(keyword)) == 0;
}

static bool take_keyword(struct vcd *vcd, const char *word, const char *end, struct error *error)
{
    if (is_keyword(word, end, "$dumpoff"))
        vcd->levels.dump_off = true;
    else if (is_keyword(word, end, "$dumpon"))
        vcd->levels.dump_off = false;
    else if (is_keyword(word, end, "$var") || is_keyword(word, end, "$timescale"))
        return fail(vcd, word, "comes after $enddefinitions, as if two files were joined", error);
    else if (!is_keyword(word, end, "$end") && !is_keyword(word, end, "$dumpvars") &&
             !is_keyword(word, end, "$dumpall"))
        vcd->expecting = EXPECT_END;
    return true;
}

/* Anything but a time, or a level with its code. */
static bool take_other(struct vcd *vcd, const char *word, const char *end, struct error *error)
{
    if (vcd->expecting == EXPECT_CODE)
        return take_code(vcd, word, end, error);
    if (vcd->expecting == EXPECT_END) {
        vcd->expecting = is_keyword(word, end, "$end") ? EXPECT_ANY : EXPECT_END;
        return true;
    }
    const char kind = (char)(*word | ('a' - 'A'));
    if (*word == '$')
        return take_keyword(vcd, word, end, error);
    g_string_truncate(vcd->digits, 0);
    if (kind == 'b' && end - word > 1)
        g_string_append_len(vcd->digits, word + 1, end - word - 1);
    else if (value_of(*word) < VCD_NO_VALUE)
        g_string_append_c(vcd->digits, *word);
    else if (kind != 'r' && kind != 's')
        return fail(vcd, word, "is neither a time nor a value", error);
    vcd->expecting = EXPECT_CODE;
    return true;
}

static bool take_word(struct vcd *vcd, const char **at, struct error *error)
{
    const char *word = *at;
    if (*word == '#' && vcd->expecting == EXPECT_ANY)
        return take_time(vcd, at, error);
    const char *end = *at = word_end(word + 1);
    if (vcd->expecting != EXPECT_ANY || value_of(*word) >= VCD_NO_VALUE || end - word == 1)
        return take_other(vcd, word, end, error);
    const struct vcd_signal *signal = find_signal(vcd, word + 1, end);
    if (signal == NULL)
        return fail(vcd, word, "sets a code that no $var declares", error);
    if (signal->channel_count == 1)
        vcd_levels_set(&vcd->levels, signal->first_channel, value_of(*word));
    else
        set_signal(vcd, signal, word, 1);
    return true;
}

static void tell_of_cut(const struct vcd *vcd)
{
    capture_notice(&vcd->options,
                   "%s:%" PRIu64
                   ": is truncated: it ends in the middle of an entry. It is read up to the cut.",
                   vcd->capture.info.name, text_stream_line(vcd->stream, vcd->rest.begin));
}

static bool take_words(struct vcd *vcd, struct error *error)
{
    const char *at = vcd->rest.begin;
    const char *const end = vcd->rest.end;
    while (at != end && !vcd_levels_full(&vcd->levels)) {
        if (!vcd_is_space(*at) && !take_word(vcd, &at, error)) {
            if (!vcd->rest.unterminated)
                return false;
            tell_of_cut(vcd);
            vcd->expecting = EXPECT_ANY;
            at = end - 1;
        }
        at++;
    }
    vcd->rest.begin = at;
    return true;
}

static bool finish(struct vcd *vcd, struct error *error)
{
    if (vcd->expecting != EXPECT_ANY)
        tell_of_cut(vcd);
    if (!vcd->timed && vcd->levels.touched_count == 0)
        return capture_fail_empty(vcd->capture.info.name, error);
    vcd_levels_settle(&vcd->levels, vcd->tick);
    vcd->ended = true;
    return true;
}

static bool advance(struct vcd *vcd, bool *waiting, struct error *error)
{
    if (vcd->rest.begin == vcd->rest.end &&
        !text_stream_read(vcd->stream, CAPTURE_WAIT_MS, &vcd->rest, error))
        return false;
    if (vcd->rest.ended)
        return finish(vcd, error);
    *waiting = vcd->rest.begin == vcd->rest.end;
    return take_words(vcd, error);
}

static bool vcd_read(struct capture *capture, struct capture_block *block, struct error *error)
{
    struct vcd *vcd = (struct vcd *)capture;
    struct vcd_levels *levels = &vcd->levels;
    /* Changes are left over only after a gap: the levels with which it ended. */
    const bool idle = levels->change_count == 0, was_ended = vcd->ended;
    bool waiting = false;
    if (idle && !was_ended && !advance(vcd, &waiting, error))
        return false;
    if (levels->held >= 0 && !vcd->told_of_x) {
        capture_notice(
            &vcd->options,
            "%s: %s is unknown (x) at times. There it keeps its last level, as any other such signal does.",
            capture->info.name, capture->info.channel_names[levels->held]);
        vcd->told_of_x = true;
    }
    capture->progress = input_progress(vcd->capture.input);
    *block = vcd_levels_take_block(levels, vcd->tick,
                                   was_ended ? CAPTURE_END
                                   : waiting ? CAPTURE_WAIT
                                             : CAPTURE_CHANGES);
    return true;
}

static void vcd_close(struct capture *capture)
{
    struct vcd *vcd = (struct vcd *)capture;
    vcd_header_clear(&vcd->header);
    g_string_free(vcd->digits, TRUE);
    text_stream_close(vcd->stream);
    g_free(vcd);
}

/* A tick is the longest time that divides both the file's unit and a second. */
static bool choose_tick(struct vcd *vcd, struct error *error)
{
    struct capture_info *info = &vcd->capture.info;
    const uint64_t rate_hz = capture_choose_rate(info->name, vcd->header.rate_hz, &vcd->options);
    uint64_t tick_fs = FS_PER_S;
    for (uint64_t rest = vcd->header.unit_fs; rest != 0;) {
        const uint64_t next = tick_fs % rest;
        tick_fs = rest;
        rest = next;
    }
    const bool scaled = vcd->header.unit_fs != 0;
    vcd->ticks_per_unit = scaled ? (int64_t)(vcd->header.unit_fs / tick_fs) : 1;
    info->tick_hz = scaled ? FS_PER_S / tick_fs : vcd->options.rate_hz;
    if (rate_hz != 0)
        info->resolution_ticks = MAX((double)info->tick_hz / (double)rate_hz, 1);
    return info->tick_hz != 0 || error_set(error, ERROR_INPUT,
                                           "%s: has no $timescale. Add one, or give the units of time in a "
                                           "second with --rate, such as --rate 1G for 1 ns.",
                                           info->name);
}

bool capture_vcd_recognise(const struct input *input)
{
    g_autofree char *head = text_stream_head(input);
    return g_regex_match_simple("^[ \\t]*\\$(date|version|comment|timescale|scope|var)\\s", head,
                                G_REGEX_RAW | G_REGEX_MULTILINE | G_REGEX_CASELESS, 0);
}

struct capture *capture_vcd_open(struct input *input, const struct capture_options *options,
                                 struct error *error)
{
    static const struct capture_operations operations = {vcd_read, vcd_close};
    struct vcd *vcd = g_new0(struct vcd, 1);
    struct capture_info *info = &vcd->capture.info;
    vcd->capture = (struct capture){.operations = &operations,
                                    .input = input,
                                    .info = {.name = input->name, .format = "VCD"},
                                    .progress = input_progress(input)};
    vcd->options = *options;
    vcd->stream = text_stream_open(input, TEXT_WORDS);
    vcd->digits = g_string_new(NULL);
    if (!vcd_header_read(&vcd->header, vcd->stream, &vcd->rest, error) ||
        !vcd_header_assign(&vcd->header, input->name, options, error) || !choose_tick(vcd, error))
        return capture_opened(&vcd->capture, false);
    info->channel_count = vcd->header.names->len;
    info->channel_names = (const char *const *)vcd->header.names->pdata;
    info->alias_count = vcd->header.aliases->len;
    info->aliases = (const struct capture_alias *)(const void *)vcd->header.aliases->data;
    vcd_levels_init(&vcd->levels, info->channel_count);
    return &vcd->capture;
}
