#include "decoders/spi/tap_guess.h"

#include <glib.h>
#include <string.h>

#define NO_RANK UINT32_MAX
#define EDGES_A_BYTE 16

/* The most telling first. */
static const char *const pin_words[SPI_PINS][12] = {
    [PIN_CS] = {"CS", "NCS", "CSN", "CSB", "SS", "NSS", "SSN", "SSEL", "CS0", "CE0", "ENABLE"},
    [PIN_SCK] = {"SCK", "SCLK", "CLKIN", "CLK", "CLOCK"},
    [PIN_MOSI] = {"MOSI", "COPI", "SDI", "SI"},
    [PIN_MISO] = {"MISO", "CIPO", "SDO", "SO"},
};

static bool has_word(const char *name, const char *word)
{
    const size_t length = strlen(word);
    for (const char *at = name; *at != '\0'; at++)
        if ((at == name || !g_ascii_isalnum(at[-1])) && g_ascii_strncasecmp(at, word, length) == 0 &&
            !g_ascii_isalnum(at[length]))
            return true;
    return false;
}

static uint32_t rank_of(const char *name, enum spi_pin pin)
{
    for (uint32_t rank = 0; name != NULL && pin_words[pin][rank] != NULL; rank++)
        if (has_word(name, pin_words[pin][rank]))
            return rank;
    return NO_RANK;
}

static bool is_taken(const int32_t pins[SPI_PINS], int32_t channel)
{
    return pins[PIN_CS] == channel || pins[PIN_SCK] == channel || pins[PIN_MOSI] == channel ||
           pins[PIN_MISO] == channel;
}

void spi_guess_by_name(const char *const *names, uint32_t count, int32_t pins[SPI_PINS])
{
    for (enum spi_pin pin = 0; pin < SPI_PINS; pin++) {
        uint32_t best = NO_RANK;
        int32_t found = SPI_UNDECIDED;
        for (int32_t channel = 0; channel < (int32_t)count; channel++) {
            const uint32_t rank = is_taken(pins, channel) ? NO_RANK : rank_of(names[channel], pin);
            if (rank <= best)
                found = rank < best ? channel : SPI_UNDECIDED;
            best = MIN(best, rank);
        }
        if (pins[pin] == SPI_UNDECIDED)
            pins[pin] = found;
    }
}

void spi_replay(const struct spi_trace *traces, const int32_t pins[SPI_PINS], int64_t start,
                void (*take)(void *context, int64_t tick, uint32_t levels), void *context)
{
    size_t done[SPI_PINS] = {0};
    for (int64_t tick = start, next; tick != INT64_MAX; tick = next) {
        uint32_t levels = 0;
        next = INT64_MAX;
        for (enum spi_pin pin = 0; pin < SPI_PINS; pin++) {
            if (pins[pin] < 0)
                continue;
            const struct spi_trace *const trace = &traces[pins[pin]];
            while (done[pin] < trace->count && trace->edges[done[pin]] <= tick)
                done[pin]++;
            levels |= (uint32_t)(trace->start_level != (done[pin] % 2 != 0)) << pin;
            next = done[pin] < trace->count ? MIN(next, trace->edges[done[pin]]) : next;
        }
        take(context, tick, levels);
    }
}

/* How a line's edges fall into the times when `select` is low. */
struct framing {
    size_t inside, in_whole_bytes, in_whole_spans;
};

static struct framing frame(const struct spi_trace *select, const struct spi_trace *line)
{
    struct framing framing = {0};
    size_t at = 0;
    for (size_t end = select->start_level ? 1 : 0; end <= select->count; end += 2) {
        while (end > 0 && at < line->count && line->edges[at] < select->edges[end - 1])
            at++;
        const size_t first = at;
        while (at < line->count && (end == select->count || line->edges[at] <= select->edges[end]))
            at++;
        framing.inside += at - first;
        framing.in_whole_spans += end > 0 && end < select->count ? at - first : 0;
        framing.in_whole_bytes += end < select->count && (at - first) % EDGES_A_BYTE == 0 ? at - first : 0;
    }
    return framing;
}

static bool may_be(const int32_t pins[SPI_PINS], enum spi_pin pin, int32_t channel)
{
    return pins[pin] == channel || (pins[pin] == SPI_UNDECIDED && !is_taken(pins, channel));
}

/* The pair with the most edges in whole bytes. The clock may serve other chips too, but then counts for less.
 */
static void find_clock(const struct spi_trace *traces, int32_t count, int32_t pins[SPI_PINS])
{
    int32_t given[SPI_PINS];
    double best = 0;
    memcpy(given, pins, sizeof given);
    for (int32_t cs = 0; cs < count; cs++)
        for (int32_t sck = 0; sck < count && traces[cs].count > 0 && may_be(given, PIN_CS, cs); sck++) {
            if (sck == cs || traces[sck].count == 0 || !may_be(given, PIN_SCK, sck))
                continue;
            const struct framing framing = frame(&traces[cs], &traces[sck]);
            const double score =
                (double)framing.in_whole_bytes * (double)framing.inside / (double)traces[sck].count;
            if (2 * framing.in_whole_bytes > framing.in_whole_spans && score > best) {
                best = score;
                pins[PIN_CS] = cs;
                pins[PIN_SCK] = sck;
            }
        }
}

struct trial {
    struct spi_tap tap;
    size_t good;
};

static void count_good(void *context, const struct spi_transfer *transfer)
{
    struct trial *const trial = context;
    trial->good += transfer->verdict == (transfer->has_miso ? VERDICT_OK : VERDICT_UNCONFIRMED);
}

static void take_levels(void *context, int64_t tick, uint32_t levels)
{
    spi_tap_levels(&((struct trial *)context)->tap, tick, levels);
}

static size_t good_commands(const struct spi_trace *traces, const int32_t pins[SPI_PINS])
{
    struct trial trial = {.good = 0};
    spi_tap_init(&trial.tap, &(struct spi_tap_options){1, 0, pins[PIN_MISO] >= 0, count_good, &trial});
    spi_replay(traces, pins, 0, take_levels, &trial);
    return trial.good;
}

/* The channel with which the most CRCs pass. Failing that, with `blind`, the first that moves with CS. */
static void find_data(const struct spi_trace *traces, int32_t count, int32_t pins[SPI_PINS], enum spi_pin pin,
                      bool blind)
{
    int32_t tried[SPI_PINS] = {pins[PIN_CS], pins[PIN_SCK], pins[PIN_MOSI], SPI_ABSENT};
    int32_t found = SPI_ABSENT;
    size_t best = 0;
    for (int32_t channel = 0; channel < count; channel++) {
        if (is_taken(pins, channel) || traces[channel].count == 0)
            continue;
        tried[pin] = channel;
        const size_t inside = blind ? frame(&traces[pins[PIN_CS]], &traces[channel]).inside : 0;
        const bool moves = 2 * inside > traces[channel].count && 4 * inside > traces[pins[PIN_CS]].count;
        const size_t score = 2 * good_commands(traces, tried) + moves;
        found = score > best ? channel : found;
        best = MAX(best, score);
    }
    pins[pin] = found;
}

enum spi_guess spi_guess_by_signal(const struct spi_trace *traces, uint32_t count, int32_t pins[SPI_PINS])
{
    if (pins[PIN_CS] < 0 || pins[PIN_SCK] < 0)
        find_clock(traces, (int32_t)count, pins);
    if (pins[PIN_CS] < 0 || pins[PIN_SCK] < 0)
        return GUESS_NONE;
    const bool blind = pins[PIN_MOSI] == SPI_UNDECIDED;
    if (blind)
        find_data(traces, (int32_t)count, pins, PIN_MOSI, true);
    if (pins[PIN_MOSI] < 0)
        return GUESS_NONE;
    if (pins[PIN_MISO] == SPI_UNDECIDED)
        find_data(traces, (int32_t)count, pins, PIN_MISO, blind);
    return good_commands(traces, pins) > 0 ? GUESS_CERTAIN : GUESS_CLOCKED;
}
