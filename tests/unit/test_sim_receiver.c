/* Whatever the drivers and the receiver do, a capture's changes alternate and move forward in time. */
#include "src/sim/capture.h"
#include "src/sim/scenario.h"
#include "tests/unit/unit.h"

#include <glib.h>

#define PICK(random, ...)                                                                                    \
    ((const char *const[]){__VA_ARGS__}[g_rand_int_range(                                                    \
        random, 0, sizeof((const char *const[]){__VA_ARGS__}) / sizeof(const char *))])

static char *make_scenario(uint32_t seed)
{
    static const char *const buses[] = {
        "fs=7\nlong-frame=yes\npublic-bytes=12\n[jammer]\nstation=6\n[duplicate]\nstation=2\n",
        "lf=1\n[duplicate]\nsatellite=2\n", "lf=1\nduplex=full\n[duplicate]\nsatellite=2\n"};
    g_autoptr(GRand) random = g_rand_new_with_seed(seed);
    GString *const text = g_string_new(NULL);
    const char *const noun = seed % 3 == 0 ? "station" : "satellite";
    g_string_append_printf(text, "seed=%u\nlength=12 cycles\n[network]\nstop=1110\n%s", seed,
                           buses[seed % 3]);
    g_string_append_printf(text, "[%s 1-4]\nvalues=random\n[%s 3]\nhubs=1\ndata-bytes=1\n", noun, noun);
    g_string_append(text, "[truncate]\nprobability=0.2\n[glitch]\nprobability=0.2\n[change]\nat=cycle 6\n");
    g_string_append_printf(text, "idle=%s\n", PICK(random, "low", "high", "last", "random"));
    g_string_append_printf(text, "baud=%s\n", PICK(random, "12M", "3M"));
    g_string_append_printf(text, "[line]\nreceiver=%s\n",
                           PICK(random, "ideal", "unbiased", "fail-safe", "noisy"));
    g_string_append_printf(text, "rate=%s\n", PICK(random, "12M", "24M", "50M", "1G"));
    g_string_append_printf(text, "jitter=%s\n", PICK(random, "0", "40ns"));
    g_string_append_printf(text, "lead=%s\n", PICK(random, "0", "10ns", "1300ns"));
    g_string_append_printf(text, "%s\n",
                           PICK(random, "", "tail=1s", "toggle=1ns", "toggle=100d", "spikes=50ns"));
    return g_string_free(text, false);
}

/* Returns how many changes there were. */
static size_t check_changes(struct capture *capture)
{
    struct capture_change last[2] = {{.tick = -1, .level = 2}, {.tick = -1, .level = 2}};
    struct capture_block block;
    struct error error;
    size_t count = 0;
    for (int64_t done = 0;; done = block.end_tick) {
        assert_true(capture_read(capture, &block, &error));
        if (block.kind == CAPTURE_END)
            return count;
        for (size_t i = 0; i < block.count; i++, count++) {
            const struct capture_change *const change = &block.changes[i];
            assert_in_range(change->tick, MAX(done, last[change->channel].tick + 1), block.end_tick - 1);
            assert_int_not_equal(change->level, last[change->channel].level);
            last[change->channel] = *change;
        }
    }
}

static void changes_alternate_and_keep_their_order(void **state G_GNUC_UNUSED)
{
    for (uint32_t seed = 0; seed < 300; seed++) {
        struct error error;
        g_autofree char *text = make_scenario(seed);
        struct sim_scenario *const scenario = sim_scenario_parse("test", text, &error);
        if (scenario == NULL)
            fail_msg("seed %u: %s", seed, error.message);
        struct capture *const capture = sim_capture_new(scenario, &(struct capture_options){0}, &error);
        assert_true(check_changes(capture) > 1000);
        capture_close(capture);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(changes_alternate_and_keep_their_order)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
