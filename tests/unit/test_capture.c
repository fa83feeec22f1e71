#include "src/formats/writer.h"
#include "src/io/zip_reader.h"
#include "src/io/zip_writer.h"
#include "src/source/source.h"
#include "tests/unit/unit.h"

#include <glib.h>
#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>

#define RATE_HZ 2400001

static const char *const names[] = {"RX; #1", NULL, "a\\b", "3", "4", "5", "6", "7", "8", "線"};
static const struct capture_options with_rate = {.rate_hz = RATE_HZ};

static int enter_folder(void **state)
{
    *state = g_dir_make_tmp("cunetmon-test-XXXXXX", NULL);
    return *state == NULL ? -1 : chdir(*state);
}

/* Fails if a test has left a file of another name, such as a half-written one. */
static int leave_folder(void **state)
{
    g_autofree char *folder = *state;
    unlink("a.sr");
    unlink("a.bin");
    return chdir("/") != 0 ? -1 : rmdir(folder);
}

static struct capture_writer *open_writer(const char *path, uint32_t unit_size, uint32_t channel_count)
{
    const struct capture_info info = {
        .tick_hz = RATE_HZ, .unit_size = unit_size, .channel_count = channel_count, .channel_names = names};
    struct error error = {0};
    struct capture_writer *writer = capture_writer_open(path, &info, &error);
    assert_string_equal(error.message, "");
    return writer;
}

static void assert_holds(const char *path, const uint8_t *samples, size_t count, size_t unit_size)
{
    struct error error = {0};
    struct capture *capture = source_open_capture(path, &with_rate, &error);
    assert_string_equal(error.message, "");
    assert_int_equal(capture->info.unit_size, unit_size);
    size_t seen = 0;
    struct capture_block block;
    while (capture_read(capture, &block, &error) && block.kind == CAPTURE_SAMPLES) {
        assert_in_range(block.count, 1, count - seen);
        assert_true(memcmp(block.samples, samples + seen * unit_size, block.count * unit_size) == 0);
        seen += block.count;
        assert_int_equal(block.end_tick, seen);
    }
    assert_string_equal(error.message, "");
    assert_int_equal(seen, count);
    assert_true(capture->progress == 1);
    capture_close(capture);
}

static void random_changes_come_back_as_their_samples(void **state)
{
    (void)state;
    enum {
        COUNT = 5000000,
        CHANGES = 2000
    };
    const struct {
        const char *path;
        uint32_t channel_count;
    } cases[] = {{"a.bin", 8}, {"a.sr", 1}, {"a.sr", 10}};
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        const size_t unit_size = (cases[i].channel_count + 7) / 8;
        g_autofree uint8_t *samples = g_malloc(COUNT * unit_size);
        struct capture_change changes[CHANGES];
        size_t count = 0;
        uint32_t levels = 0;
        for (int64_t tick = 0, next = 0; tick < COUNT; tick++) {
            for (; tick == next && count < CHANGES; next += g_rand_int_range(random, 0, 4900)) {
                const uint16_t channel = (uint16_t)(g_rand_int(random) % cases[i].channel_count);
                levels ^= 1U << channel;
                changes[count++] = (struct capture_change){tick, channel, (uint8_t)(levels >> channel & 1)};
            }
            for (size_t byte = 0; byte < unit_size; byte++)
                samples[(size_t)tick * unit_size + byte] = (uint8_t)(levels >> 8 * byte);
        }
        struct error error = {0};
        struct capture_writer *writer = open_writer(cases[i].path, 0, cases[i].channel_count);
        const struct capture_block block = {CAPTURE_CHANGES, COUNT, count, NULL, changes};
        assert_true(capture_writer_write(writer, &block, &error));
        assert_true(capture_writer_finish(writer, &error));
        assert_holds(cases[i].path, samples, COUNT, unit_size);
    }
}

static void a_session_keeps_its_samples_rate_and_names(void **state)
{
    (void)state;
    const uint8_t samples[] = {1, 2, 3, 4, 5, 6};
    struct error error = {0};
    struct capture_writer *writer = open_writer("a.sr", 3, G_N_ELEMENTS(names));
    assert_true(
        capture_writer_write(writer, &(struct capture_block){CAPTURE_SAMPLES, 2, 2, samples, NULL}, &error));
    assert_true(capture_writer_finish(writer, &error));
    assert_holds("a.sr", samples, 2, 3);

    struct capture *capture = source_open_capture("a.sr", &(struct capture_options){0}, &error);
    assert_int_equal(capture->info.tick_hz, RATE_HZ);
    assert_int_equal(capture->info.channel_count, G_N_ELEMENTS(names));
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++)
        assert_int_equal(g_strcmp0(capture->info.channel_names[i], names[i]), 0);
    capture_close(capture);
}

static void a_failed_write_leaves_the_older_file(void **state)
{
    (void)state;
    assert_true(g_file_set_contents("a.bin", "older", -1, NULL));
    struct error error = {0};
    struct capture_writer *writer = open_writer("a.bin", 0, 1);
    assert_true(
        capture_writer_write(writer, &(struct capture_block){CAPTURE_CHANGES, 9000, 0, NULL, NULL}, &error));

    struct rlimit limit;
    assert_int_equal(getrlimit(RLIMIT_FSIZE, &limit), 0);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){1000, limit.rlim_max});
    const bool finished = capture_writer_finish(writer, &error);
    setrlimit(RLIMIT_FSIZE, &limit);
    assert_false(finished);
    assert_contains(error.message, "a.bin: cannot be written");

    g_autofree char *text = NULL;
    assert_true(g_file_get_contents("a.bin", &text, NULL, NULL));
    assert_string_equal(text, "older");
}

static void a_gap_and_a_bad_path_are_refused(void **state)
{
    (void)state;
    struct error error = {0};
    struct capture_writer *writer = open_writer("a.sr", 0, 1);
    assert_false(capture_writer_write(writer, &(struct capture_block){.kind = CAPTURE_GAP}, &error));
    assert_contains(error.message, "lost");
    capture_writer_abandon(writer);
    assert_int_equal(access("a.sr", F_OK), -1);

    assert_null(output_open("none/a.sr", &error));
    assert_contains(error.message, "Make its folder");
    assert_null(output_open(".", &error));
    assert_contains(error.message, "directory");
}

static void a_zip_holds_more_members_than_16_bits_count(void **state)
{
    (void)state;
    const uint32_t count = 66000;
    struct error error = {0};
    struct output *output = output_open("a.sr", &error);
    struct zip_writer *writer = zip_writer_new(output);
    for (uint32_t i = 0; i < count; i++) {
        char name[16];
        g_snprintf(name, sizeof name, "%u", i);
        assert_true(zip_writer_add(writer, name, name, (uint32_t)strlen(name), &error));
    }
    assert_true(zip_writer_end(writer, &error) && output_finish(output, &error));
    zip_writer_free(writer);

    struct input *input = input_open("a.sr", &error);
    struct zip_reader *reader = zip_reader_open(input, &error);
    assert_int_equal(zip_reader_count(reader), count);
    g_autofree char *text = zip_reader_text(reader, count - 1, &error);
    assert_string_equal(text, "65999");
    zip_reader_close(reader);
    input_close(input);
}

static void a_quiet_pipe_does_not_block(void **state)
{
    (void)state;
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    assert_int_equal(dup2(ends[0], STDIN_FILENO), STDIN_FILENO);
    struct error error = {0};
    struct capture *capture = source_open_capture("-", &with_rate, &error);
    struct capture_block block;
    assert_true(capture_read(capture, &block, &error));
    assert_int_equal(block.kind, CAPTURE_WAIT);

    assert_int_equal(write(ends[1], "\1\1\0", 3), 3);
    assert_true(capture_read(capture, &block, &error));
    assert_int_equal(block.count, 3);
    assert_memory_equal(block.samples, "\1\1\0", 3);

    close(ends[1]);
    assert_true(capture_read(capture, &block, &error));
    assert_int_equal(block.kind, CAPTURE_END);
    assert_int_equal(block.end_tick, 3);
    capture_close(capture);
    close(ends[0]);
}

#define IN_FOLDER(test) cmocka_unit_test_setup_teardown(test, enter_folder, leave_folder)

int main(void)
{
    const struct CMUnitTest tests[] = {
        IN_FOLDER(random_changes_come_back_as_their_samples),
        IN_FOLDER(a_session_keeps_its_samples_rate_and_names),
        IN_FOLDER(a_failed_write_leaves_the_older_file),
        IN_FOLDER(a_gap_and_a_bad_path_are_refused),
        IN_FOLDER(a_zip_holds_more_members_than_16_bits_count),
        cmocka_unit_test(a_quiet_pipe_does_not_block),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
