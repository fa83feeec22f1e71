#include "tests/unit/unit.h"

#include "decoders/survey/statistics.h"

#include <glib.h>
#include <math.h>

static void assert_near(double found, double expected, double share)
{
    if (!(fabs(found - expected) <= share * fabs(expected)))
        fail_msg("%g is not %g", found, expected);
}

static void the_tail_is_the_sum_of_its_terms(void **state G_GNUC_UNUSED)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(7);
    for (int32_t i = 0; i < 500; i++) {
        const int32_t trials = g_rand_int_range(random, 1, 120);
        const int32_t hits = g_rand_int_range(random, 0, trials + 1);
        const double chance = g_rand_double_range(random, 0.01, 0.99);
        double term = pow(1 - chance, trials);
        double sum = 0;
        for (int32_t k = 0; k <= trials; k++) {
            sum += k >= hits ? term : 0;
            term *= (trials - k) / (k + 1.0) * chance / (1 - chance);
        }
        assert_near(exp(statistics_log_tail((uint64_t)hits, (uint64_t)trials, chance)), sum, 1e-7);
    }
}

/* Over many trials they are the Poisson limits, which tables give. */
static void bounds_hold_from_ten_trials_to_a_year_of_packets(void **state G_GNUC_UNUSED)
{
    assert_near(statistics_rate_bounds(0, 10).high, 0.3085, 1e-3);
    assert_near(statistics_rate_bounds(5, 10).low, 0.1871, 1e-3);
    assert_near(statistics_rate_bounds(5, 10).high, 0.8129, 1e-3);
    assert_near(statistics_rate_bounds(10, 10).high, 1, 0);
    assert_near(statistics_rate_bounds(0, 1000000000000).high, 3.689e-12, 1e-3);
    assert_near(statistics_rate_bounds(10, 1000000000000).low, 4.795e-12, 1e-3);
    assert_near(statistics_rate_bounds(10, 1000000000000).high, 18.39e-12, 1e-3);
    assert_near(statistics_rate_bounds(100000000, 10000000000).high - 0.01, 1.95e-6, 0.01);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_tail_is_the_sum_of_its_terms),
        cmocka_unit_test(bounds_hold_from_ten_trials_to_a_year_of_packets),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
