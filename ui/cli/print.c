#include "ui/cli/print.h"

#include "src/io/output.h"
#include "ui/report/safe.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

/* Returns 0, or an errno value. */
static int write_all(int descriptor, const GString *text)
{
    for (size_t done = 0; done < text->len;) {
        const ssize_t count = write(descriptor, text->str + done, text->len - done);
        if (count >= 0)
            done += (size_t)count;
        else if (errno == EAGAIN)
            poll(&(struct pollfd){.fd = descriptor, .events = POLLOUT}, 1, -1);
        else if (errno != EINTR)
            return errno;
    }
    return 0;
}

bool print_flush(GString *text, struct error *error)
{
    if (text->len > 0)
        progress_before_results();
    const int cause = write_all(STDOUT_FILENO, text);
    g_string_truncate(text, 0);
    return cause == 0 || error_set(error, cause == EPIPE ? ERROR_NONE : ERROR_INPUT,
                                   "standard output: %s, so the results are incomplete; send them elsewhere",
                                   strerror(cause));
}

bool print_text(GString *text, struct error *error)
{
    g_autoptr(GString) owned = text;
    return print_flush(owned, error);
}

bool print_json(json_t *value, struct error *error)
{
    g_autofree char *text = json_dumps(value, JSON_INDENT(2) | JSON_ENSURE_ASCII | JSON_REAL_PRECISION(15));
    json_decref(value);
    return print_text(g_string_append_c(g_string_new(text), '\n'), error);
}

void print_notice(void *context, const char *message)
{
    (void)context;
    g_autoptr(GString) text = g_string_new("cunetmon: ");
    g_auto(GStrv) lines = g_strsplit(message, "\n", -1);
    /* Further lines are indented, so that a quoted name cannot pass for a message of its own. */
    for (size_t i = 0; lines[i] != NULL; i++) {
        g_string_append(text, i > 0 ? "\n  " : "");
        safe_append(text, lines[i]);
    }
    progress_clear();
    write_all(STDERR_FILENO, g_string_append_c(text, '\n'));
}

bool print_file(const char *path, GString *text, bool shared, struct error *error)
{
    g_autoptr(GString) owned = text;
    struct output *const output = output_open(path, error);
    if (output == NULL)
        return false;
    if (shared)
        output_share(output);
    if (output_write(output, owned->str, owned->len, error))
        return output_finish(output, error);
    output_abandon(output);
    return false;
}
