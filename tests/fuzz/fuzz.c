/* The table of targets, the checks on their results, and the fence that keeps them in a scratch folder. */
#include "tests/fuzz/fuzz.h"

#include "src/io/input.h"
#include "src/io/output.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Captures are recognised by their content, so some targets differ only in their seeds. */
static const struct target {
    const char *name;
    void (*run)(const uint8_t *data, size_t size);
} targets[] = {
    {"session", fuzz_session}, {"vcd", fuzz_capture},     {"csv", fuzz_capture},
    {"saleae", fuzz_saleae},   {"samples", fuzz_samples}, {"recording", fuzz_recording},
    {"layout", fuzz_layout},   {"map", fuzz_map},         {"scenario", fuzz_scenario},
    {"summary", fuzz_summary}, {"script", fuzz_script},   {"replies", fuzz_replies},
    {"tags", fuzz_tags},
};

static const struct target *target;
static char *scratch;
static int scratch_fd, home_fd;

static void remove_scratch(void)
{
    g_autoptr(GDir) folder = g_dir_open(scratch, 0, NULL);
    for (const char *name; folder != NULL && (name = g_dir_read_name(folder)) != NULL;)
        unlinkat(scratch_fd, name, 0);
    rmdir(scratch);
}

/* NOLINTNEXTLINE(readability-non-const-parameter): libFuzzer fixes the type */
int LLVMFuzzerInitialize(int *argc G_GNUC_UNUSED, char ***argv G_GNUC_UNUSED)
{
    for (size_t i = 0; i < G_N_ELEMENTS(targets); i++)
        if (g_strcmp0(g_getenv("FUZZ_TARGET"), targets[i].name) == 0)
            target = &targets[i];
    if (target == NULL) {
        g_printerr("Set FUZZ_TARGET to one of:");
        for (size_t i = 0; i < G_N_ELEMENTS(targets); i++)
            g_printerr(" %s", targets[i].name);
        g_printerr("\n");
        exit(2);
    }
    /* A library that complains was handed something that we should have checked. */
    g_log_set_always_fatal(G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING);
    json_object_seed(1);
    scratch = g_dir_make_tmp("cunetmon-fuzz-XXXXXX", NULL);
    g_assert_nonnull(scratch);
    scratch_fd = open(scratch, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    home_fd = open(".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    return atexit(remove_scratch);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_assert_true(fchdir(scratch_fd) == 0);
    target->run(data, size);
    g_assert_true(fchdir(home_fd) == 0);
    return 0;
}

const char *fuzz_file(const char *name, const void *data, size_t size)
{
    /* ext4 would send a file that is emptied and rewritten to the disk at once. */
    unlinkat(scratch_fd, name, 0);
    const int fd = openat(scratch_fd, name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    g_assert_true(fd >= 0 && (size == 0 || write(fd, data, size) == (ssize_t)size));
    close(fd);
    return name;
}

void fuzz_check_error(const struct error *error)
{
    g_assert_true(error->kind >= ERROR_CHECK && error->kind <= ERROR_DEVICE);
    g_assert_true(error->message[0] != '\0');
    g_assert_nonnull(memchr(error->message, '\0', sizeof error->message));
}

void fuzz_check_line(const char *line, size_t size)
{
    g_assert_true(g_utf8_validate_len(line, size, NULL));
    for (const char *at = line; at < line + size; at = g_utf8_next_char(at))
        g_assert_false(g_unichar_iscntrl(g_utf8_get_char(at)));
}

void fuzz_check_text(GString *text)
{
    g_strdelimit(text->str, "\n", ' ');
    fuzz_check_line(text->str, text->len);
    g_string_free(text, TRUE);
}

void fuzz_check_json(json_t *value)
{
    g_assert_true(json_dumpb(value, NULL, 0, JSON_ENSURE_ASCII) > 0);
    json_decref(value);
}

/*
 * The linker puts these in the way of the program's own (--wrap). An input may name files, as a script does
 * with @FILE, but only those in the scratch folder are opened. No target has cause to open a device or sleep.
 */
static bool is_in_scratch(const char *path, struct error *error)
{
    const char *const name = path + (g_str_has_prefix(path, "./") ? 2 : 0);
    return (strchr(name, '/') == NULL && name[0] != '.' && name[0] != '-') ||
           error_set(error, ERROR_INPUT, "%s: is outside the scratch folder", path);
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
struct input *__real_input_open(const char *path, struct error *error);
struct output *__real_output_open(const char *path, struct error *error);

struct input *__wrap_input_open(const char *path, struct error *error)
{
    return is_in_scratch(path, error) ? __real_input_open(path, error) : NULL;
}

struct output *__wrap_output_open(const char *path, struct error *error)
{
    return is_in_scratch(path, error) ? __real_output_open(path, error) : NULL;
}

#define FORBID(name)                                                                                         \
    void __wrap_##name(void)                                                                                 \
    {                                                                                                        \
        g_error("a fuzz target called " #name);                                                              \
    }

FORBID(host_open_device)
FORBID(host_wait)
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
