#include "ui/tui/replay.h"

#include "decoders/base/units.h"
#include "src/station/station.h"
#include "ui/report/events.h"
#include "ui/report/stations.h"

#include <math.h>

#define SLICE_US 30000
#define PLAYING_WAIT_MS 25
#define STILL_WAIT_MS 1000    /* a signal that comes just before the wait is noticed after this */
#define LONGEST_LAG_US 300000 /* a machine that is too slow for the speed does not rush to catch up later */
#define NS_PER_US 1000

static const struct {
    const char *name;
    double factor; /* 0 for flat out */
} speeds[] = {{"1/1000", 0.001}, {"1/300", 1 / 300.0}, {"1/100", 0.01}, {"1/30", 1 / 30.0},
              {"1/10", 0.1},     {"1/3", 1 / 3.0},     {"", 1},         {"x2", 2},
              {"x5", 5},         {"x10", 10},          {"flat out", 0}};
#define NORMAL_SPEED 6

static const struct {
    char next, previous;
    uint32_t kinds;
    const char *name;
} quarries[] = {
    {'.', ',', TIMELINE_STEPS, "packet"},
    {'e', 'E', EVENT_BIT(EVENT_ERROR) | EVENT_BIT(EVENT_STRAY) | EVENT_BIT(EVENT_GAP), "error"},
    {'l', 'L', EVENT_BIT(EVENT_LCARE), "LCARE"},
    {'l', 'L', EVENT_BIT(EVENT_CHECK1), "CHECK-1"},
    {'m', 'M', EVENT_BIT(EVENT_MAIL), "mail"},
    {'m', 'M', EVENT_BIT(EVENT_DREQ), "DREQ"},
};

#define KEYS(cycle, alarm, message)                                                                          \
    {                                                                                                        \
        {"Space", "pause or play; a live source goes on counting"}, {". ,", "a packet on or back"},          \
            {"> <", "a " cycle " on or back"}, {"+ - =", "faster, slower, capture speed"},                   \
            {"e E", "the next or previous error"}, {"l L", "the next or previous " alarm},                   \
            {"m M", "the next or previous " message}, {"g", "go to a time: 1m30s, +250ms, -2s, end"},        \
            {"G", "play on from the latest that was read"},                                                  \
        {                                                                                                    \
            0                                                                                                \
        }                                                                                                    \
    }

const struct view_key *replay_keys(const struct monitor_state *state)
{
    static const struct view_key cunet[] = KEYS("cycle", "LCARE", "mail");
    static const struct view_key hls[] = KEYS("scan", "CHECK-1", "DREQ");
    return state->hls != NULL ? hls : cunet;
}

static const struct monitor_state *head_of(const struct replay *replay)
{
    return monitor_state(replay->monitor);
}

static int64_t shown_ns(const struct replay *replay)
{
    return timeline_state(replay->timeline)->now_ns;
}

static bool has_ended(const struct replay *replay)
{
    const struct error *failure = NULL;
    return timeline_ended(replay->timeline, &failure);
}

static bool is_live(const struct replay *replay)
{
    return head_of(replay)->source->live && !has_ended(replay);
}

/* The head moves by itself, and not as the controls say. */
static bool is_driven(const struct replay *replay)
{
    return is_live(replay) || (replay->commanded && !has_ended(replay));
}

/* What writes to a pipe may be an analyser, which loses samples if it is kept waiting. */
static bool must_drain(const struct replay *replay)
{
    const struct monitor_state *const head = head_of(replay);
    return (replay->paused || replay->speed < NORMAL_SPEED || !timeline_at_head(replay->timeline)) &&
           head->progress < 0 && !head->source->endless && !is_driven(replay) && !has_ended(replay) &&
           head->bus != BUS_SPI;
}

static void play(struct replay *replay)
{
    replay->paused = false;
    replay->errand = ERRAND_NONE;
    replay->clock_us = g_get_monotonic_time();
    replay->due_ns = shown_ns(replay);
}

static void pause_here(struct replay *replay)
{
    replay->paused = true;
    replay->errand = ERRAND_NONE;
    if (is_driven(replay) || must_drain(replay))
        timeline_hold(replay->timeline);
}

void replay_init(struct replay *replay, struct monitor *monitor, struct view *view)
{
    *replay = (struct replay){
        .monitor = monitor, .timeline = timeline_new(monitor), .view = view, .speed = NORMAL_SPEED};
}

void replay_clear(struct replay *replay)
{
    timeline_free(replay->timeline);
}

void replay_resume_at_head(struct replay *replay)
{
    timeline_follow(replay->timeline);
    play(replay);
}

static void say_nowhere(struct replay *replay, const char *direction, const char *name)
{
    const int64_t first_ns = timeline_first_ns(replay->timeline);
    if (first_ns < 0)
        view_say(replay->view, "This source can only be played forward.");
    else if (first_ns > 0 && *direction == 'e')
        view_say(replay->view, "No earlier %s. Only the part from %.3f s on is kept.", name,
                 (double)first_ns / NS_PER_S);
    else
        view_say(replay->view, "No %s %s.", direction, name);
}

static bool run_errand(struct replay *replay)
{
    const bool read_on = !is_driven(replay);
    const enum timeline_result result =
        replay->errand == ERRAND_TIME ? timeline_go(replay->timeline, replay->goal, read_on)
                                      : timeline_go_to_count(replay->timeline, quarries[replay->quarry].kinds,
                                                             (uint64_t)replay->goal, read_on);
    if (result == TIMELINE_NOWHERE)
        say_nowhere(replay, "later", quarries[replay->quarry].name);
    else if (replay->errand == ERRAND_TIME && replay->goal < timeline_first_ns(replay->timeline))
        say_nowhere(replay, "earlier", "time");
    if (result != TIMELINE_BUSY)
        pause_here(replay);
    return result == TIMELINE_BUSY;
}

/* Each of these returns whether there is more to do at once. */
static bool drive_head(struct replay *replay)
{
    if (!replay->paused)
        timeline_follow(replay->timeline);
    return timeline_step_head(replay->timeline,
                              is_live(replay) ? INT64_MAX : station_now_ns(monitor_station(replay->monitor)));
}

static bool play_on(struct replay *replay)
{
    if (speeds[replay->speed].factor > 0)
        return timeline_go(replay->timeline, replay->due_ns, true) == TIMELINE_BUSY;
    timeline_go(replay->timeline,
                timeline_at_head(replay->timeline) ? INT64_MAX : shown_ns(replay) + NS_PER_S, true);
    return !replay_is_still(replay);
}

static void keep_time(struct replay *replay, int64_t now_us)
{
    const double factor = speeds[replay->speed].factor * NS_PER_US;
    const int64_t reached_ns = replay->commanded ? head_of(replay)->now_ns : shown_ns(replay);
    replay->due_ns += llround((double)(now_us - replay->clock_us) * factor);
    replay->due_ns = MIN(replay->due_ns, reached_ns + (int64_t)(LONGEST_LAG_US * factor));
    replay->due_ns = replay->commanded ? replay->due_ns : MAX(replay->due_ns, reached_ns);
    replay->clock_us = now_us;
}

int32_t replay_advance(struct replay *replay)
{
    const int64_t start_us = g_get_monotonic_time();
    const int64_t drain_ns = head_of(replay)->now_ns + (start_us - replay->clock_us) * 2 * NS_PER_US;
    keep_time(replay, start_us);
    bool busy = false;
    do {
        busy = is_driven(replay) && drive_head(replay);
        if (must_drain(replay)) {
            timeline_hold(replay->timeline);
            busy = timeline_step_head(replay->timeline, drain_ns);
        }
        if (replay->errand != ERRAND_NONE)
            busy |= run_errand(replay);
        else if (!replay->paused && !is_driven(replay))
            busy |= play_on(replay);
        /* A real station's command must not wait for the slice. */
    } while (busy && !(replay->commanded && is_live(replay)) && g_get_monotonic_time() - start_us < SLICE_US);
    return busy                                                                   ? 0
           : replay_is_still(replay) && !is_driven(replay) && !must_drain(replay) ? STILL_WAIT_MS
                                                                                  : PLAYING_WAIT_MS;
}

bool replay_is_still(const struct replay *replay)
{
    return replay->errand == ERRAND_NONE &&
           (replay->paused || (has_ended(replay) && timeline_at_head(replay->timeline)));
}

bool replay_is_early(const struct replay *replay)
{
    return !is_live(replay) && !has_ended(replay) && speeds[replay->speed].factor > 0 &&
           head_of(replay)->now_ns > replay->due_ns;
}

void replay_describe(const struct replay *replay, GString *out)
{
    const struct error *failure = NULL;
    const bool at_end = timeline_ended(replay->timeline, &failure) && timeline_at_head(replay->timeline);
    g_string_append(out, replay->errand != ERRAND_NONE ? "seeking"
                         : at_end                      ? (failure != NULL ? "FAILED" : "ended")
                         : replay->paused              ? "PAUSED"
                         : is_live(replay)             ? "live"
                                                       : "playing");
    if (replay->speed != NORMAL_SPEED && !at_end)
        g_string_append_printf(out, " %s", speeds[replay->speed].name);
    const struct monitor_state *const state =
        replay->errand != ERRAND_NONE ? head_of(replay) : timeline_state(replay->timeline);
    const bool fine = replay->paused || replay->speed < NORMAL_SPEED;
    g_string_append_printf(out, " %.*f s", fine ? 6 : 3, (double)state->now_ns / NS_PER_S);
    if (!at_end && state->progress >= 0)
        g_string_append_printf(out, " %.0f%%", 100 * state->progress);
}

static void start_errand(struct replay *replay, enum replay_errand errand, int64_t goal)
{
    pause_here(replay);
    replay->errand = errand;
    replay->goal = goal;
    run_errand(replay);
}

void replay_go(struct replay *replay, int64_t time_ns)
{
    start_errand(replay, ERRAND_TIME, MAX(time_ns, 0));
}

static void take_time(struct view *view, void *context, const char *typed)
{
    struct replay *const replay = context;
    g_autofree char *text = g_strstrip(g_strdup(typed));
    const int64_t sign = *text == '+' ? 1 : *text == '-' ? -1 : 0;
    int64_t time_ns = 0;
    struct error error;
    if (g_ascii_strcasecmp(text, "end") == 0)
        replay_go(replay, head_of(replay)->source->endless ? head_of(replay)->now_ns : INT64_MAX);
    else if (units_parse_duration(text + (sign != 0), &time_ns, &error))
        replay_go(replay, sign != 0 ? shown_ns(replay) + sign * MIN(time_ns, INT64_MAX / 2) : time_ns);
    else if (*text != '\0')
        view_say(view, "%s", error.message);
}

static void toggle(struct replay *replay)
{
    if (!replay_is_still(replay)) {
        pause_here(replay);
        return;
    }
    if (has_ended(replay) && timeline_at_head(replay->timeline))
        timeline_go(replay->timeline, 0, false);
    play(replay);
}

static void set_speed(struct replay *replay, int64_t speed)
{
    if (is_live(replay))
        view_say(replay->view, "A live source has its own speed.");
    else
        replay->speed = (uint32_t)CLAMP(speed, 0, (int64_t)G_N_ELEMENTS(speeds) - 1);
    replay->due_ns = replay->commanded ? head_of(replay)->now_ns : shown_ns(replay);
}

static bool hunt(struct replay *replay, int key)
{
    for (uint32_t i = 0; i < G_N_ELEMENTS(quarries); i++) {
        if ((quarries[i].kinds & ~events_foreign_kinds(head_of(replay)->hls != NULL)) == 0)
            continue;
        if (key == quarries[i].next) {
            replay->quarry = i;
            start_errand(replay, ERRAND_EVENT,
                         (int64_t)timeline_count(replay->timeline, quarries[i].kinds) + 1);
            return true;
        }
        if (key == quarries[i].previous) {
            if (timeline_go_back(replay->timeline, quarries[i].kinds) == TIMELINE_NOWHERE)
                say_nowhere(replay, "earlier", quarries[i].name);
            pause_here(replay);
            return true;
        }
    }
    return false;
}

bool replay_press(struct replay *replay, int key)
{
    const int64_t cycle_ns = llround(monitor_cycle_ns(head_of(replay)));
    if (key == ' ' || (key == KEY_ESCAPE && replay->errand != ERRAND_NONE))
        toggle(replay);
    else if ((key == '>' || key == '<') && cycle_ns == 0)
        view_say(replay->view, "This source has no %s.", stations_words(head_of(replay))->cycle);
    else if (key == '>' || key == '<')
        replay_go(replay, shown_ns(replay) + (key == '>' ? cycle_ns : -cycle_ns));
    else if (key == '+' || key == '-' || key == '=')
        set_speed(replay, key == '=' ? NORMAL_SPEED : (int64_t)replay->speed + (key == '+' ? 1 : -1));
    else if (key == 'g')
        view_ask(replay->view, "Go to time (1m30s, +250ms, -2s, end): ", take_time, replay);
    else if (key == 'G')
        replay_resume_at_head(replay);
    else
        return hunt(replay, key);
    return true;
}
