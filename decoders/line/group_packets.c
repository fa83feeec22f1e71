/* Finds packets in a group by their valid code, whatever the line does between them. */
#include "decoders/line/group.h"

#include "decoders/line/clocked.h"
#include "decoders/line/filter.h"
#include "decoders/line/plain.h"

#include <math.h>
#include <string.h>

#define CODE_PULSES 32   /* noise seldom imitates this much valid code */
#define DAMAGE_PULSES 40 /* code this near to other code may be the same packet */
#define NOISE_PULSES 14  /* shorter noise is counted, and makes no burst */
#define NOISE_RUNS 6
#define LONGEST_BURST 850 /* in pulses, with room for a clock that is off */

/* Where an edge stands, and the run that led to it. A long pulse spans a bit boundary. */
enum code_state {
    AT_BOUNDARY,
    AFTER_SHORT, /* in mid-bit, as is the next */
    AFTER_LONG,
    CODE_STATES
};

struct search {
    const struct line_group *group;
    const struct line_widths *widths;
    uint32_t first, count; /* of `edges`, as in the group */
    uint32_t done;         /* the edges before it are in a burst, or counted */
    uint32_t raw;          /* an edge of the group that is no later than `done` */
    bool open;             /* `extent` has code that may still be extended */
    struct line_extent extent;
    int64_t edges[LINE_GROUP_EDGES + LINE_MARGIN_EDGES]; /* without glitches */
};

static int64_t span_of(const struct search *search, uint32_t first, uint32_t last)
{
    return search->edges[last] - search->edges[first];
}

static bool spans(const struct search *search, uint32_t first, uint32_t last, double pulses)
{
    return span_of(search, first, last) >= line_widths_ticks(search->widths, pulses);
}

/* The first of the group's own edges at or after that time. Ask in order. */
static uint32_t raw_edge(struct search *search, int64_t tick)
{
    const struct line_group *const group = search->group;
    while (search->raw < group->count && group->edges[search->raw] < tick)
        search->raw++;
    return search->raw;
}

static void hand_over(struct search *search, const struct line_extent *extent)
{
    struct line_burst burst;
    const struct line_range code = extent->code;
    const int64_t tick =
        line_clocked_read(search->widths, search->edges, search->group->level, extent, &burst);
    const uint32_t raw_first = raw_edge(search, search->edges[code.first]);
    const uint32_t raw_runs = raw_edge(search, search->edges[code.last]) - raw_first;
    burst.glitches = (uint16_t)((raw_runs - (code.last - code.first)) / 2);
    burst.flags = extent->all.last + 1 == search->count ? search->group->tail & LINE_CUT_TAIL : 0;
    search->group->hand_over(search->group->context, &burst, tick);
}

/* Takes the edges up to `end`, which hold no code. */
static void pass_noise(struct search *search, uint32_t end)
{
    if (end > search->done)
        *search->group->chatter += (end - search->done) / 2;
    while (search->done < end) {
        const uint32_t first = search->done;
        uint32_t last = first;
        while (last + 1 < end && last + 1 - first < LINE_GROUP_EDGES &&
               !spans(search, first, last + 1, LONGEST_BURST) &&
               span_of(search, last, last + 1) < search->widths->idle_ticks)
            last++;
        if (last - first >= NOISE_RUNS && spans(search, first, last, NOISE_PULSES))
            hand_over(search, &(struct line_extent){{first, last}, {first, first}, {first, first}});
        search->done = last + 1;
    }
}

static uint32_t lead_of(const struct search *search, uint32_t first)
{
    uint32_t lead = first;
    while (lead > 0 && first - lead < LINE_MARGIN_EDGES &&
           search->edges[lead - 1] >=
               line_plain_lead_limit(search->widths, search->edges[first], search->edges[lead]))
        lead--;
    return lead;
}

/* The next code begins at edge `limit`. */
static void close_burst(struct search *search, uint32_t limit)
{
    struct line_extent *const extent = &search->extent;
    extent->all = (struct line_range){lead_of(search, extent->code.first), extent->code.last};
    while (extent->all.last < limit && extent->all.last - extent->code.last < LINE_MARGIN_EDGES &&
           span_of(search, extent->code.last, extent->all.last + 1) <= search->widths->margin_ticks)
        extent->all.last++;
    pass_noise(search, extent->all.first);
    hand_over(search, extent);
    search->done = extent->all.last + 1;
    search->open = false;
}

static bool joins(const struct search *search, struct line_range stretch)
{
    const struct line_range code = search->extent.code;
    return (stretch.first <= code.last || !spans(search, code.last, stretch.first, DAMAGE_PULSES)) &&
           !spans(search, code.first, stretch.last, search->widths->config.packet_pulses);
}

static void take_stretch(struct search *search, struct line_range stretch)
{
    struct line_extent *const extent = &search->extent;
    if (!spans(search, stretch.first, stretch.last, CODE_PULSES))
        return;
    if (search->open && joins(search, stretch)) {
        extent->code.last = stretch.last;
        if (stretch.last - stretch.first > extent->clean.last - extent->clean.first)
            extent->clean = stretch;
        return;
    }
    if (search->open) {
        stretch.first = stretch.first > extent->code.last ? stretch.first : extent->code.last;
        if (!spans(search, stretch.first, stretch.last, CODE_PULSES))
            return;
        close_burst(search, stretch.first);
    }
    *extent = (struct line_extent){.code = stretch, .clean = stretch};
    search->open = true;
}

static inline uint32_t earlier(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

/*
 * Advances by one run. `starts` has, for each state, the earliest edge from which valid code leads to it. Two
 * consecutive runs must together last as long as their pulses, which rejects noise where the sampling is
 * coarse.
 */
static inline void follow_code(const struct search *search, uint32_t run, const int64_t limits[3][2],
                               uint32_t starts[CODE_STATES])
{
    const struct line_width width = line_width_of(search->widths, span_of(search, run, run + 1));
    const bool sound = (width.doubt & LINE_DOUBT_BAD) == 0;
    const bool short_run = sound && (width.pulses == 1 || width.other == 1);
    const bool long_run = sound && (width.pulses == 2 || width.other == 2);
    const int64_t pair = span_of(search, run - (run > 0), run + 1);
    bool lasts[3]; /* 2, 3 or 4 pulses */
    for (uint32_t i = 0; i < 3; i++)
        lasts[i] = pair >= limits[i][0] && pair <= limits[i][1];
    const uint32_t boundary =
        earlier(lasts[0] ? starts[AFTER_SHORT] : run, lasts[1] ? starts[AFTER_LONG] : run);
    const uint32_t after_short = lasts[0] ? starts[AT_BOUNDARY] : run;
    const uint32_t after_long =
        earlier(lasts[1] ? starts[AFTER_SHORT] : run, lasts[2] ? starts[AFTER_LONG] : run);
    starts[AT_BOUNDARY] = short_run ? boundary : run + 1;
    starts[AFTER_SHORT] = short_run ? after_short : run + 1;
    starts[AFTER_LONG] = long_run ? after_long : run + 1;
}

/* Returns the first edge of the code that reaches the last edge, which it leaves to the caller. */
static uint32_t find_code(struct search *search)
{
    const struct line_config *const config = &search->widths->config;
    const double slack = fmin(0.5 + config->resolution_ticks / config->pulse_ticks, 0.76);
    const int64_t longest = line_widths_ticks(search->widths, LONGEST_BURST - 2 * LINE_MARGIN_PULSES);
    int64_t limits[3][2];
    for (uint32_t i = 0; i < 3; i++) {
        limits[i][0] = (int64_t)ceil(config->pulse_ticks * (i + 2 - slack));
        limits[i][1] = line_widths_ticks(search->widths, i + 2 + slack);
    }
    uint32_t first = search->first;
    uint32_t starts[CODE_STATES] = {first, first, first};
    for (uint32_t run = search->first; run + 1 < search->count; run++) {
        if (span_of(search, first, run + 1) > longest)
            starts[AT_BOUNDARY] = starts[AFTER_SHORT] = starts[AFTER_LONG] = run;
        follow_code(search, run, limits, starts);
        const uint32_t earliest =
            earlier(starts[AT_BOUNDARY], earlier(starts[AFTER_SHORT], starts[AFTER_LONG]));
        if (earliest > first)
            take_stretch(search, (struct line_range){first, run});
        first = earliest;
    }
    return first;
}

/* Leaves the end of a group that continues, since what comes next may belong to it. Returns where that is. */
static uint32_t hold_back(struct search *search, uint32_t code_first)
{
    const uint32_t last = search->count - 1;
    if (search->open && code_first > search->extent.code.last &&
        spans(search, search->extent.code.last, code_first, LINE_MARGIN_PULSES))
        close_burst(search, last);
    const uint32_t kept = search->open ? search->extent.code.first : code_first;
    const uint32_t noise_end = lead_of(search, kept);
    pass_noise(search, noise_end);
    return search->open || noise_end < search->done ? kept : noise_end;
}

uint32_t line_group_read_packets(const struct line_group *group)
{
    struct search search;
    search.group = group;
    search.widths = group->widths;
    search.open = false;
    search.raw = group->first;
    memcpy(search.edges, group->edges, group->count * sizeof *search.edges);
    search.count = line_filter_glitches(group->widths, search.edges, group->count);
    search.first = 0;
    while (search.first < search.count && search.edges[search.first] < group->edges[group->first])
        search.first++;
    search.done = search.first;
    if (search.count - search.first < NOISE_RUNS) {
        *group->chatter += (group->count - group->first) / 2;
        return group->count;
    }
    const uint32_t code_first = find_code(&search);
    if (group->tail == LINE_CONTINUES) {
        const uint32_t done = raw_edge(&search, search.edges[hold_back(&search, code_first)]);
        if (done - group->first >= (group->count - group->first) / 4)
            return done;
    }
    take_stretch(&search, (struct line_range){code_first, search.count - 1});
    if (search.open)
        close_burst(&search, search.count - 1);
    pass_noise(&search, search.count);
    return group->count;
}
