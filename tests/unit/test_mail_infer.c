/*
 * Random mail through the simulator, read with a layout that has no mail fields, and held against what the
 * simulated chips sent. `test_mail_infer FIRST COUNT` tries other seeds, and prints the totals.
 */
#include "decoders/chip/registers.h"
#include "decoders/cunet/mail.h"
#include "src/monitor/monitor.h"
#include "src/sim/sim.h"
#include "tests/unit/property.h"
#include "tests/unit/unit.h"

#include <glib.h>
#include <glib/gstdio.h>

#define CYCLES 400

static uint64_t first_seed = 1, seed_count = 40;

/* The reference layout as `learn` finds it: with the status, and with the status among unknown bits. */
#define BLIND_LAYOUT(extra, status)                                                                          \
    "[layout]\nstart = 10011001 10011001 10011001 10010110\n" extra                                          \
    "[fields]\nunknown1 = 4\nsa = 6\nunknown2 = 20\ndata = 64\n" status                                      \
    "\ncrc = 16\n[crc]\npolynomial = 0x8005\ninitial = 0xFFFF\n"
static const char *const layouts[] = {BLIND_LAYOUT("", "status = fs+1 lsb-first"),
                                      BLIND_LAYOUT("fs = 9\n", "unknown3 = 10")};

struct timed_mail {
    int64_t end_ns;
    struct cunet_mail mail;
    bool matched;
};

struct score {
    uint32_t sent, exact, unsure, wrong, invented;
};

/* SA 1 to 3 send. SA 4 and 5 accept, SA 6 refuses, SA 8 is absent, SA 20 sends break packets. */
static char *make_scenario(uint64_t seed, bool lossy)
{
    static const uint32_t destinations[] = {4, 5, 4, 5, 4, 5, 6, 8};
    static const char *const faults[] = {"[flip]", "[noise]", "[deaf]\nstation=0-6", "[weak]\nstation=0-6",
                                         "[flip]\nwhere=tap"};
    g_autoptr(GRand) random = g_rand_new_with_seed((guint32)seed);
    GString *const text = g_string_new(NULL);
    g_string_printf(text,
                    "seed=%u\nlength=%u cycles\n[network]\nfs=9\n[station 0-5]\nvalues=random\n[station 6]\n"
                    "mail=refuse\n[ping]\nstation=0-3\nto=5\nat=cycle 9\nevery=37 cycles\n",
                    (uint32_t)seed, CYCLES);
    if (g_rand_boolean(random))
        g_string_append(text, "[station 20]\n");
    for (int32_t i = 0, senders = g_rand_int_range(random, 1, 4); i < 24; i++) {
        g_string_append_printf(text, "[mail]\nstation=%d\nto=%u\nat=cycle %d\n", 1 + i % senders,
                               destinations[g_rand_int_range(random, 0, G_N_ELEMENTS(destinations))],
                               g_rand_int_range(random, 12, CYCLES - 150));
        if (g_rand_int_range(random, 0, 5) == 0) /* blocks that are alike, and look like REQ and EOT */
            g_string_append_printf(text, "data=%0*d\n", 16 * g_rand_int_range(random, 1, 7), 0);
        else
            g_string_append_printf(text, "bytes=%d\n", g_rand_int_range(random, 1, i == 0 ? 257 : 50));
    }
    if (lossy)
        g_string_append_printf(text, "%s\nprobability=2%%\nfrom=cycle 10\n",
                               faults[seed / 2 % G_N_ELEMENTS(faults)]);
    return g_string_free(text, FALSE);
}

static struct cunet_mail mail_of(const struct sim_chip *chip)
{
    const struct sim_outbox *const outbox = &chip->outbox;
    struct cunet_mail mail = {.src = (uint8_t)chip->config.sa,
                              .result = outbox->result,
                              .retries = outbox->retries,
                              .blocks = outbox->mail.blocks};
    for (uint32_t at = 0; at < mail.blocks * CUNET_BLOCK_BYTES; at++)
        mail.data[at] = (uint8_t)(outbox->mail.data[at / CUNET_BLOCK_BYTES] >> 8 * (at % CUNET_BLOCK_BYTES));
    return mail;
}

static GArray *true_mails(const char *path)
{
    struct error error;
    struct sim_scenario *const scenario = sim_scenario_load(path, &error);
    must(scenario != NULL, &error);
    struct sim *const sim = sim_new(scenario, false);
    GArray *const mails = g_array_new(FALSE, FALSE, sizeof(struct timed_mail));
    uint64_t ended[SIM_MAX_CHIPS] = {0};
    while (!sim_done(sim)) {
        const int64_t frame_ns = sim->network.now_ps / 1000;
        sim_step(sim);
        for (uint32_t i = 0; i < sim->network.chip_count; i++) {
            const struct sim_chip *const chip = &sim->network.chips[i];
            const uint64_t *const results = chip->outbox.results;
            const uint64_t total = results[MAIL_OK] + results[MAIL_NORDY] + results[MAIL_NOEX];
            if (total != ended[i])
                g_array_append_vals(mails, &(struct timed_mail){frame_ns, mail_of(chip), false}, 1);
            ended[i] = total;
        }
    }
    sim_free(sim);
    return mails;
}

struct check {
    GArray *truth;
    struct score *score;
};

static bool contradicts(const struct cunet_mail *mail, const struct cunet_mail *truth)
{
    return (mail->result != MAIL_UNTOLD && mail->result != truth->result) ||
           (mail->blocks != 0 &&
            (mail->blocks != truth->blocks || memcmp(mail->data, truth->data, sizeof mail->data) != 0)) ||
           (mail->retries != CUNET_MAIL_UNKNOWN &&
            (mail->partial ? mail->retries > truth->retries : mail->retries != truth->retries));
}

static void on_mail(void *context, const struct event *event)
{
    const struct check *const check = context;
    const struct cunet_mail *const mail = event->mail;
    struct timed_mail *truth = NULL;
    assert_true(mail->inferred && event->dst == -1);
    for (guint i = 0; i < check->truth->len; i++) {
        struct timed_mail *const sent = &g_array_index(check->truth, struct timed_mail, i);
        truth = sent->mail.src == mail->src && sent->end_ns <= event->time_ns + 10000 ? sent : truth;
    }
    struct score *const score = check->score;
    if (truth == NULL || truth->matched)
        score->invented++;
    else if (contradicts(mail, &truth->mail))
        score->wrong++;
    else if (mail->result == MAIL_UNTOLD || mail->partial || (mail->result == MAIL_OK && mail->blocks == 0))
        score->unsure++;
    else
        score->exact++;
    if (truth != NULL)
        truth->matched = true;
}

static void run_seed(uint64_t seed, bool lossy, const char *scenario_path, const char *layout_path,
                     struct score *score)
{
    struct error error;
    g_autofree char *scenario = make_scenario(seed, lossy);
    g_autofree char *source = g_strconcat("sim:", scenario_path, NULL);
    assert_true(g_file_set_contents(scenario_path, scenario, -1, NULL) &&
                g_file_set_contents(layout_path, layouts[seed % 2], -1, NULL));
    g_autoptr(GArray) truth = true_mails(scenario_path);
    struct check check = {truth, score};
    struct monitor *const monitor = monitor_open(
        &(struct monitor_options){
            .source = source, .layout = layout_path, .events = {EVENT_BIT(EVENT_MAIL), on_mail, &check}},
        &error);
    must(monitor != NULL, &error);
    while (monitor_step(monitor, INT64_MAX, &error) == MONITOR_MORE)
        continue;
    must(monitor_finish(monitor, &error), &error);
    monitor_close(monitor);
    score->sent += truth->len;
}

static struct score run_seeds(bool lossy)
{
    g_autofree char *folder = g_dir_make_tmp("cunetmon-XXXXXX", NULL);
    assert_non_null(folder);
    g_autofree char *scenario_path = g_build_filename(folder, "random.ini", NULL);
    g_autofree char *layout_path = g_build_filename(folder, "blind.layout", NULL);
    struct score score = {0};
    for (uint64_t seed = first_seed; seed < first_seed + seed_count; seed++)
        run_seed(seed, lossy, scenario_path, layout_path, &score);
    (void)g_remove(scenario_path);
    (void)g_remove(layout_path);
    (void)g_rmdir(folder);
    print_message("%u sent: %u exact, %u partly unknown, %u wrong; %u invented\n", score.sent, score.exact,
                  score.unsure, score.wrong, score.invented);
    assert_true(score.sent >= 20 * seed_count);
    return score;
}

static void on_a_clean_line_no_mail_is_invented_or_misread(void **state G_GNUC_UNUSED)
{
    const struct score score = run_seeds(false);
    assert_int_equal(score.wrong + score.invented, 0);
    /* A PING just after a fourth REQ looks like its answer. */
    assert_true(score.exact >= score.sent * 0.97);
}

/* A packet that is lost without a trace can hide a retry from any tap. */
static void with_losses_a_mail_is_unknown_rather_than_wrong(void **state G_GNUC_UNUSED)
{
    const struct score score = run_seeds(true);
    assert_true(score.exact >= score.sent * 0.85);
    assert_true(score.wrong + score.invented <= score.sent * 0.005);
}

int main(int argc, char **argv)
{
    if (argc == 3) {
        first_seed = g_ascii_strtoull(argv[1], NULL, 10);
        seed_count = g_ascii_strtoull(argv[2], NULL, 10);
    }
    const struct CMUnitTest tests[] = {cmocka_unit_test(on_a_clean_line_no_mail_is_invented_or_misread),
                                       cmocka_unit_test(with_losses_a_mail_is_unknown_rather_than_wrong)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
