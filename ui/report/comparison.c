/* The tests of a comparison, and its verdict. */
#include "ui/report/comparison.h"

#include "decoders/base/bits.h"
#include "ui/report/json.h"
#include "ui/report/saved.h"

#include <math.h>

#define FAMILIES 2    /* the bus's tests share half of COMPARISON_LEVEL, and the stations' the rest */
#define SAME_WITHIN 2 /* a factor */

enum outcome {
    BETTER,
    WORSE,
    MIXED,
    UNSURE,
    SAME,
    CLEAN,
    UNLIKE,
    OUTCOMES
};

static const struct {
    const char *word, *sentence;
} outcomes[OUTCOMES] = {
    [BETTER] = {"better", "Better, by more than chance."},
    [WORSE] = {"worse", "Worse, by more than chance."},
    [MIXED] = {"mixed", "Mixed: some counts fell by more than chance, but not all is better."},
    [UNSURE] = {"not enough data", "Not enough data: the difference could be chance. Survey for longer."},
    [SAME] = {"same", "No change beyond chance: the rate has neither halved nor doubled."},
    [CLEAN] = {"no errors", "No errors in either survey, so there is no change to measure."},
    [UNLIKE] = {"not comparable", "Not comparable: the two surveys have no count that was taken alike."},
};

struct pair {
    const json_t *before, *after;
};

/* Each test is of the bus, with no `stations`, or of one station. */
struct test {
    struct pair stations;
    enum measure measure;
    struct change_side before, after;
};

static struct test prepare(struct pair summaries, struct pair stations, enum measure measure)
{
    const bool bus = stations.before == NULL && stations.after == NULL;
    struct test test = {.stations = stations, .measure = measure};
    if (bus || stations.before != NULL)
        test.before = saved_count(summaries.before, stations.before, measure);
    if (bus || stations.after != NULL)
        test.after = saved_count(summaries.after, stations.after, measure);
    return test;
}

static bool can_run(struct pair summaries, const struct test *test)
{
    return test->before.exposure > 0 && test->after.exposure > 0 &&
           saved_counted_alike(summaries.before, summaries.after, test->measure);
}

/* Those that could give a false verdict. */
static uint32_t count_tests(struct pair summaries, struct pair stations)
{
    uint32_t count = 0;
    for (enum measure measure = 0; measure < MEASURES; measure++) {
        const struct test test = prepare(summaries, stations, measure);
        count += saved_has(summaries.before, measure, MEASURE_TESTED) && can_run(summaries, &test) &&
                 test.before.count + test.after.count > 0;
    }
    return count;
}

static json_t *side_json(struct change_side side, enum measure measure)
{
    if (side.exposure <= 0)
        return NULL;
    json_t *const object = json_object();
    json_put(object, "count", json_count((uint64_t)side.count));
    json_put(object, measure == MEASURE_ERRORS ? "turns" : "seconds",
             measure == MEASURE_ERRORS ? json_count((uint64_t)side.exposure) : json_real(side.exposure));
    json_put(object, "rate", json_real(side.count / side.exposure));
    return object;
}

static enum outcome run_test(json_t *object, struct pair summaries, const struct test *test, uint32_t tests)
{
    const bool runs = can_run(summaries, test);
    const double clump = !runs ? NAN
                               : fmax(saved_clump(summaries.before, test->stations.before, test->measure),
                                      saved_clump(summaries.after, test->stations.after, test->measure));
    const struct change change =
        runs ? change_test(test->before, test->after, clump) : (struct change){NAN, NAN, NAN, NAN};
    const double adjusted = runs ? fmin(change.p * FAMILIES * MAX(tests, 1), 1) : NAN;
    json_put(object, "before", side_json(test->before, test->measure));
    json_put(object, "after", side_json(test->after, test->measure));
    json_put(object, "ratio", json_real(change.ratio));
    json_put(object, "ratio_low", json_real(change.low));
    json_put(object, "ratio_high", json_real(change.high));
    json_put(object, "p", json_real(change.p));
    json_put(object, "p_adjusted", json_real(adjusted));
    json_put(object, "clump", json_real(clump));
    if (!runs)
        return UNLIKE;
    if (isnan(change.ratio))
        return CLEAN;
    if (adjusted < COMPARISON_LEVEL)
        return change.high < 1 ? BETTER : WORSE;
    return change.low > 1.0 / SAME_WITHIN && change.high < SAME_WITHIN ? SAME : UNSURE;
}

/* Every figure of the two, side by side. One that a summary lacks is null. */
static json_t *figures_json(const json_t *summary, struct pair owners, uint32_t scope)
{
    json_t *const figures = json_object();
    for (enum measure measure = 0; measure < MEASURES; measure++) {
        const char *const key = measure_kinds[measure].key;
        if (saved_has(summary, measure, scope))
            json_put(figures, key,
                     json_pack("{sO? sO?}", "before", json_object_get(owners.before, key), "after",
                               json_object_get(owners.after, key)));
    }
    return figures;
}

/* Returns the outcomes as a mask. */
static uint64_t put_tests(json_t *object, struct pair summaries, struct pair stations, uint32_t tests,
                          enum outcome *leading)
{
    uint64_t found = 0;
    *leading = UNLIKE;
    for (enum measure measure = 0; measure < MEASURES; measure++) {
        if (!saved_has(summaries.before, measure, MEASURE_TESTED))
            continue;
        const struct test test = prepare(summaries, stations, measure);
        json_t *const result = json_object();
        const enum outcome outcome = run_test(result, summaries, &test, tests);
        json_put(result, "change", json_text(outcomes[outcome].word));
        json_put(object, measure_kinds[measure].key, result);
        found |= bits_one(outcome);
        /* The first measure that has anything to say. */
        if (*leading >= CLEAN)
            *leading = MIN(*leading, outcome);
    }
    return found;
}

static struct pair stations_at(struct pair summaries, int sa)
{
    return (struct pair){saved_station(summaries.before, sa), saved_station(summaries.after, sa)};
}

static uint64_t put_stations(json_t *comparison, struct pair summaries)
{
    uint32_t tests = 0;
    uint64_t found = 0;
    for (int sa = 0; sa < SAVED_ADDRESSES; sa++)
        if (stations_at(summaries, sa).before != NULL)
            tests += count_tests(summaries, stations_at(summaries, sa));
    json_t *const list = json_array();
    for (int sa = 0; sa < SAVED_ADDRESSES; sa++) {
        const struct pair stations = stations_at(summaries, sa);
        if (stations.before == NULL && stations.after == NULL)
            continue;
        const char *const name = saved_text(
            *saved_text(stations.after, "name") != '\0' ? stations.after : stations.before, "name");
        json_t *const object = json_pack("{si ss?}", "sa", sa, "name", *name != '\0' ? name : NULL);
        enum outcome leading = UNLIKE;
        found |= put_tests(object, summaries, stations, tests, &leading);
        json_put(object, "figures", figures_json(summaries.before, stations, MEASURE_OF_STATION));
        json_array_append_new(list, object);
    }
    json_put(comparison, "stations", list);
    return found;
}

static json_t *survey_json(const json_t *summary)
{
    return json_pack("{ss sO? sO? sO?}", "source", saved_text(summary, "source"), "started",
                     json_object_get(summary, "started"), "duration", json_object_get(summary, "duration"),
                     "verdict", json_object_get(summary, "verdict"));
}

static bool tells_of_absence(const json_t *findings)
{
    for (size_t i = 0; i < json_array_size(findings); i++) {
        const json_t *const finding = json_array_get(findings, i);
        if (g_str_equal(saved_text(finding, "kind"), "segment") ||
            (g_str_equal(saved_text(finding, "kind"), "missing") &&
             json_is_number(json_object_get(finding, "t"))))
            return true;
    }
    return false;
}

static void put_verdict(json_t *comparison, uint64_t found, enum outcome leading)
{
    /* A station that has died makes no more errors, and that is no repair. */
    const bool gone = json_array_size(json_object_get(comparison, "stations_gone")) > 0;
    const json_t *const fresh = json_object_get(json_object_get(comparison, "findings"), "new");
    const bool arisen = json_array_size(fresh) > 0;
    enum outcome verdict = bits_has(found, WORSE) || gone || tells_of_absence(fresh) ? WORSE : leading;
    if (bits_has(found, BETTER))
        verdict = bits_has(found, WORSE) || gone || arisen ? MIXED : BETTER;
    g_autofree char *loss = g_strdup_printf(" A %s has gone.", saved_words(comparison)->station);
    g_autofree char *sentence =
        g_strconcat(verdict == WORSE && !bits_has(found, WORSE) ? "Worse." : outcomes[verdict].sentence,
                    gone ? loss : "", arisen ? " There is a new finding." : "", NULL);
    json_put(comparison, "verdict", json_text(outcomes[verdict].word));
    json_put(comparison, "conclusion", json_text(sentence));
}

json_t *comparison_json(const json_t *before, const json_t *after)
{
    const struct pair summaries = {before, after};
    const struct pair bus = {NULL, NULL};
    json_t *const comparison =
        json_pack("{ss sn sn so so}", "bus", saved_text(before, "bus"), "verdict", "conclusion", "before",
                  survey_json(before), "after", survey_json(after));
    enum outcome leading = UNLIKE;
    uint64_t found = put_tests(comparison, summaries, bus, count_tests(summaries, bus), &leading);
    json_put(comparison, "figures", figures_json(before, summaries, MEASURE_OF_NETWORK));
    found |= put_stations(comparison, summaries);
    comparison_put_context(comparison, before, after);
    put_verdict(comparison, found, leading);
    return comparison;
}
