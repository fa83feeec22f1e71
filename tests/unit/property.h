/* What the tests that hold a decoder against the simulator share. */
#ifndef TESTS_PROPERTY_H
#define TESTS_PROPERTY_H

#include "src/formats/writer.h"
#include "src/monitor/monitor.h"
#include "src/sim/sim.h"
#include "src/source/source.h"

#include <glib.h>
#include <inttypes.h>

static inline void must(bool done, const struct error *error)
{
    if (!done)
        g_error("%s", error->message);
}

static inline void write_samples(const char *source, const char *path)
{
    struct error error;
    struct capture *const capture = source_open_capture(source, &(struct capture_options){0}, &error);
    must(capture != NULL, &error);
    struct capture_writer *const writer = capture_writer_open(path, &capture->info, &error);
    must(writer != NULL, &error);
    for (struct capture_block block = {0}; block.kind != CAPTURE_END;)
        must(capture_read(capture, &block, &error) && capture_writer_write(writer, &block, &error), &error);
    must(capture_writer_finish(writer, &error), &error);
    capture_close(capture);
}

static inline struct sim *simulate_to_end(const char *path)
{
    struct error error;
    struct sim_scenario *const scenario = sim_scenario_load(path, &error);
    must(scenario != NULL, &error);
    struct sim *const sim = sim_new(scenario, false);
    while (!sim_done(sim))
        sim_step(sim);
    return sim;
}

/* The caller judges monitor_finish(). */
static inline struct monitor *decode_to_end(const struct monitor_options *options)
{
    struct error error;
    struct monitor *const monitor = monitor_open(options, &error);
    must(monitor != NULL, &error);
    while (monitor_step(monitor, INT64_MAX, &error) == MONITOR_MORE)
        continue;
    return monitor;
}

static inline void expect(GString *faults, const char *what, uint32_t index, uint64_t decoded, uint64_t truth)
{
    if (decoded != truth)
        g_string_append_printf(faults, "# %s %u: decoded 0x%" PRIx64 ", simulated 0x%" PRIx64 "\n", what,
                               index, decoded, truth);
}

#define RECEIVER_KINDS 4

/* 0 is the ideal one. Six seeds in a row share a receiver, since the tests take turns by twos and threes. */
static inline uint64_t receiver_of(uint64_t seed)
{
    return seed / 6 % RECEIVER_KINDS;
}

/* Writes keys of [line]. */
static inline void say_receiver(GString *text, uint64_t seed)
{
    static const char *const receivers[RECEIVER_KINDS] = {"ideal", "unbiased", "fail-safe", "noisy"};
    const uint64_t kind = receiver_of(seed);
    g_string_append_printf(text, "receiver=%s\ntail=%" PRIu64 "ns\n", receivers[kind],
                           kind == 0 ? 0 : 1000 + seed * 379 % 1000);
}

#endif
