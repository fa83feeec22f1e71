/* Parses the command line, runs one command, and turns its error into a message and an exit status. */
#include "ui/cli/arguments.h"
#include "ui/cli/command.h"
#include "ui/cli/interrupt.h"
#include "ui/cli/print.h"

#include <fcntl.h>
#include <locale.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

static bool run(const struct arguments *arguments, struct error *error)
{
    if (arguments->version)
        return help_print_version(error);
    if (arguments->help)
        return help_print(arguments->command, error);
    return arguments->command->run(arguments->settings, arguments->operands, error);
}

/* The next file or device to be opened would take a closed stream's place, and get what is meant for that. */
static void fill_closed_streams(void)
{
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
        if (fcntl(fd, F_GETFD) < 0)
            (void)open("/dev/null",
                       fd == STDIN_FILENO ? O_WRONLY : O_RDONLY); /* so that using it still fails */
}

int main(int argc, char **argv)
{
    fill_closed_streams();
    interrupt_catch_report();
    /* Characters follow the locale. Numbers do not, because scripts read them. */
    (void)setlocale(LC_CTYPE, "");
    /* A closed pipe or a file size limit then shows as a failed write, and the command ends in order. */
    (void)signal(SIGPIPE, SIG_IGN);
    (void)signal(SIGXFSZ, SIG_IGN);

    struct arguments arguments = {0};
    struct error error = {.kind = ERROR_NONE};
    char *const *const words = argv + (argc > 0);
    const bool done = g_strcmp0(words[0], COMPLETION_OPTION) == 0
                          ? completion_print(words + 1, &error)
                          : arguments_parse(&arguments, words, &error) && run(&arguments, &error);
    arguments_free(&arguments);
    if (done || error.kind == ERROR_NONE)
        return EXIT_SUCCESS;
    print_notice(NULL, error.message);
    return (int)error.kind;
}
