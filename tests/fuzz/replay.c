/* Runs a fuzz target on each file named, with no need of libFuzzer. */
#include "tests/fuzz/fuzz.h"

int main(int argc, char **argv)
{
    LLVMFuzzerInitialize(&argc, &argv);
    for (int i = 1; i < argc; i++) {
        g_autofree char *text = NULL;
        g_autoptr(GError) error = NULL;
        gsize size = 0;
        if (!g_file_get_contents(argv[i], &text, &size, &error)) {
            g_printerr("%s\n", error->message);
            return 2;
        }
        /* With no NUL after it, a sanitizer sees a read past the end. */
        g_autofree uint8_t *data = g_memdup2(text, MAX(size, 1));
        LLVMFuzzerTestOneInput(data, size);
        g_print("%s\n", argv[i]);
    }
    return 0;
}
