/* The SPI tap on a capture of changes, with a gap in the middle of a command. */
#include "tests/unit/unit.h"

#include "src/frontend/spi_receiver.h"
#include "src/monitor/feed.h"

#include <glib.h>

enum {
    MISO,
    MOSI,
    CS,
    SCK
};

struct script {
    struct capture capture;
    GArray *changes;
    size_t next, gap_at;
    int64_t tick;
    GString *log;
};

static void put(struct script *script, int64_t wait_ns, uint16_t channel, uint32_t level)
{
    script->tick += wait_ns;
    g_array_append_vals(script->changes, &(struct capture_change){script->tick, channel, level & 1}, 1);
}

static void put_start_up(struct script *script, uint32_t bits)
{
    const uint64_t mosi = 0xE069FFFFFF, miso = 0xFFFFE0001C;
    for (uint32_t channel = MISO; channel <= SCK; channel++)
        put(script, 0, (uint16_t)channel, channel != SCK);
    put(script, 40000, CS, 0);
    for (uint32_t bit = 0; bit < bits; bit++) {
        put(script, bit == 0 ? 6000 : 1000, SCK, 1);
        put(script, 0, MOSI, (uint32_t)(mosi >> (39 - bit)));
        put(script, 0, MISO, (uint32_t)(miso >> (39 - bit)));
        put(script, 1000, SCK, 0);
    }
    put(script, 800, CS, bits == 40);
}

static bool read_block(struct capture *capture, struct capture_block *block, struct error *error)
{
    (void)error;
    struct script *const script = (struct script *)capture;
    const struct capture_change *const changes =
        &g_array_index(script->changes, struct capture_change, script->next);
    *block = (struct capture_block){.kind = CAPTURE_END};
    if (script->next == script->gap_at) {
        script->gap_at = SIZE_MAX;
        *block = (struct capture_block){.kind = CAPTURE_GAP, .end_tick = changes->tick};
    } else if (script->next < script->changes->len) {
        const size_t left = MIN(script->gap_at, script->changes->len) - script->next;
        size_t count = 1;
        while (count < left && changes[count].tick == changes->tick)
            count++;
        script->next += count;
        *block = (struct capture_block){CAPTURE_CHANGES, changes->tick + 1, count, NULL, changes};
    }
    return true;
}

static void close_script(struct capture *capture)
{
    g_array_free(((struct script *)capture)->changes, TRUE);
}

static void note(void *context, const struct event *event)
{
    if (event->kind == EVENT_GAP)
        g_string_append(context, "gap ");
    else
        g_string_append_printf(context, "%u%s%s ", event->spi->bits,
                               event->spi->verdict == VERDICT_OK ? "ok" : "",
                               event->spi->cut || event->spi->violated != 0 ? "!" : "");
}

static void check(const char *const *names)
{
    static const struct capture_operations operations = {read_block, close_script};
    struct script script = {
        .capture = {.operations = &operations,
                    .info = {.name = "x", .tick_hz = 1000000000, .channel_count = 4, .channel_names = names},
                    .progress = -1},
        .changes = g_array_new(FALSE, FALSE, sizeof(struct capture_change)),
        .log = g_string_new(NULL),
    };
    put_start_up(&script, 40);
    put_start_up(&script, 11);
    script.gap_at = script.changes->len;
    script.tick += 5000;
    put_start_up(&script, 40);

    struct error error;
    const struct monitor_options options = {.bus = BUS_SPI, .events = {EVENT_ALL, note, script.log}};
    struct feed feed = {
        .session =
            session_new(&(struct monitor_state){.options = &options, .source = &script.capture.info}, NULL),
        .stream =
            spi_receiver_open(&script.capture, &(struct capture_options){0}, options.spi_channels, &error)};
    assert_non_null(feed.stream);
    enum monitor_status status = MONITOR_MORE;
    for (int64_t until_ns = 0; status != MONITOR_END; until_ns += 7000) {
        status = feed_step(&feed, until_ns, &error);
        assert_true(session_state(feed.session)->now_ns <= until_ns);
    }
    assert_true(feed_finish(&feed, &error));
    assert_string_equal(script.log->str, "40ok 11! gap 40ok ");
    assert_string_equal(session_state(feed.session)->spi_channels[PIN_MISO], names[MISO]);
    feed.stream->operations->close(feed.stream);
    g_free(feed.session);
    g_string_free(script.log, TRUE);
}

static void test_changes_and_a_gap(void **state)
{
    (void)state;
    check((const char *const[]){"CH1 MISO", "CH2 MOSI", "nCS", "top.sclk"});
    check((const char *const[]){"a", "b", "c", "d"});
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(test_changes_and_a_gap)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
