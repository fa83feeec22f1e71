#include "ui/tui/replay.h"

#include "decoders/base/units.h"
#include "src/station/chips.h"
#include "ui/tui/screens.h"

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

/* A live source or a running command advances the head, whatever the pause and speed controls say. */
static bool head_runs_freely(const struct replay *replay)
{
    return is_live(replay) || (replay->commanded && !has_ended(replay));
}

/* A pipe is read even during a pause: its writer may be an analyser, which would lose samples. */
static bool must_drain(const struct replay *replay)
{
    const struct monitor_state *const head = head_of(replay);
    return (replay->paused || replay->speed < NORMAL_SPEED || !timeline_at_head(replay->timeline)) &&
           head->progress < 0 && !head->source->endless && !head_runs_freely(replay) && !has_ended(replay);
}

static void play(struct replay *replay)
{
    replay->paused = false;
    replay->pending_seek = SEEK_NONE;
    replay->clock_us = g_get_monotonic_time();
    replay->due_ns = shown_ns(replay);
}

static void pause_here(struct replay *replay)
{
    replay->paused = true;
    replay->pending_seek = SEEK_NONE;
    if (head_runs_freely(replay) || must_drain(replay))
        timeline_hold(replay->timeline);
}

void replay_init(struct replay *replay, struct monitor *monitor, struct view *view)
{
    *replay = (struct replay){
        .monitor = monitor, .timeline = monitor_timeline(monitor), .view = view, .speed = NORMAL_SPEED};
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

static void say_not_found(struct replay *replay, const char *direction, const char *name)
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

static bool continue_seek(struct replay *replay)
{
    const bool read_on = !head_runs_freely(replay);
    const enum timeline_result result =
        replay->pending_seek == SEEK_TIME ? timeline_go(replay->timeline, replay->seek_goal, read_on)
                                          : timeline_go_to_count(replay->timeline, replay->seek_target.kinds,
                                                                 (uint64_t)replay->seek_goal, read_on);
    if (result == TIMELINE_NOWHERE)
        say_not_found(replay, "later", replay->seek_target.name);
    else if (replay->pending_seek == SEEK_TIME && replay->seek_goal < timeline_first_ns(replay->timeline))
        say_not_found(replay, "earlier", "time");
    if (result != TIMELINE_BUSY)
        pause_here(replay);
    return result == TIMELINE_BUSY;
}

/* Each of these returns whether there is more to do at once. */
static bool advance_head(struct replay *replay)
{
    if (!replay->paused)
        timeline_follow(replay->timeline);
    return timeline_step_head(replay->timeline,
                              is_live(replay) ? INT64_MAX : chip_now_ns(monitor_chip(replay->monitor)));
}

static bool play_on(struct replay *replay)
{
    if (speeds[replay->speed].factor > 0)
        return timeline_go(replay->timeline, replay->due_ns, true) == TIMELINE_BUSY;
    timeline_go(replay->timeline,
                timeline_at_head(replay->timeline) ? INT64_MAX : shown_ns(replay) + NS_PER_S, true);
    return !replay_is_still(replay);
}

static void update_due_time(struct replay *replay, int64_t now_us)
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
    update_due_time(replay, start_us);
    bool busy = false;
    do {
        busy = head_runs_freely(replay) && advance_head(replay);
        if (must_drain(replay)) {
            timeline_hold(replay->timeline);
            busy = timeline_step_head(replay->timeline, drain_ns);
        }
        if (replay->pending_seek != SEEK_NONE)
            busy |= continue_seek(replay);
        else if (!replay->paused && !head_runs_freely(replay))
            busy |= play_on(replay);
        /* A command on a real chip must not be delayed for a whole slice. */
    } while (busy && !(replay->commanded && is_live(replay)) && g_get_monotonic_time() - start_us < SLICE_US);
    return busy                                                                          ? 0
           : replay_is_still(replay) && !head_runs_freely(replay) && !must_drain(replay) ? STILL_WAIT_MS
                                                                                         : PLAYING_WAIT_MS;
}

bool replay_is_still(const struct replay *replay)
{
    return replay->pending_seek == SEEK_NONE &&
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
    g_string_append(out, replay->pending_seek != SEEK_NONE ? "seeking"
                         : at_end                          ? (failure != NULL ? "FAILED" : "ended")
                         : replay->paused                  ? "PAUSED"
                         : is_live(replay)                 ? "live"
                                                           : "playing");
    if (replay->speed != NORMAL_SPEED && !at_end)
        g_string_append_printf(out, " %s", speeds[replay->speed].name);
    const struct monitor_state *const state =
        replay->pending_seek != SEEK_NONE ? head_of(replay) : timeline_state(replay->timeline);
    const bool fine = replay->paused || replay->speed < NORMAL_SPEED;
    g_string_append_printf(out, " %.*f s", fine ? 6 : 3, (double)state->now_ns / NS_PER_S);
    if (!at_end && state->progress >= 0)
        g_string_append_printf(out, " %.0f%%", 100 * state->progress);
}

static void start_seek(struct replay *replay, enum seek_kind kind, int64_t goal)
{
    pause_here(replay);
    replay->pending_seek = kind;
    replay->seek_goal = goal;
    continue_seek(replay);
}

void replay_go(struct replay *replay, int64_t time_ns)
{
    start_seek(replay, SEEK_TIME, MAX(time_ns, 0));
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

static bool press_seek(struct replay *replay, int key)
{
    const struct bus_words *const words = stations_words(head_of(replay));
    const struct bus_screens *const bus = screens_of(head_of(replay));
    const struct seek_target seek_targets[] = {
        {'.', ',', TIMELINE_STEPS, "packet"},
        {'e', 'E', EVENT_BIT(EVENT_ERROR) | EVENT_BIT(EVENT_STRAY) | EVENT_BIT(EVENT_GAP), "error"},
        {'l', 'L', EVENT_BIT(words->alarms[0].event), words->alarms[0].title},
        {'m', 'M', EVENT_BIT(bus->message_event), bus->message_name},
    };
    for (uint32_t i = 0; i < G_N_ELEMENTS(seek_targets); i++) {
        const struct seek_target *const target = &seek_targets[i];
        if (key == target->next) {
            replay->seek_target = *target;
            start_seek(replay, SEEK_EVENT, (int64_t)timeline_count(replay->timeline, target->kinds) + 1);
            return true;
        }
        if (key == target->previous) {
            if (timeline_go_back(replay->timeline, target->kinds) == TIMELINE_NOWHERE)
                say_not_found(replay, "earlier", target->name);
            pause_here(replay);
            return true;
        }
    }
    return false;
}

bool replay_press(struct replay *replay, int key)
{
    const int64_t cycle_ns = llround(monitor_cycle_ns(head_of(replay)));
    if (key == ' ' || (key == KEY_ESCAPE && replay->pending_seek != SEEK_NONE))
        toggle(replay);
    else if ((key == '>' || key == '<') && cycle_ns == 0)
        view_say(replay->view, "This source has no %s.", stations_words(head_of(replay))->cycle);
    else if (key == '>' || key == '<')
        replay_go(replay, shown_ns(replay) + (key == '>' ? cycle_ns : -cycle_ns));
    else if (key == '+' || key == '-' || key == '=')
        set_speed(replay, key == '=' ? NORMAL_SPEED : (int64_t)replay->speed + (key == '+' ? 1 : -1));
    else if (key == 'g')
        view_ask(replay->view, take_time, replay, "Go to time (1m30s, +250ms, -2s, end): ");
    else if (key == 'G')
        replay_resume_at_head(replay);
    else
        return press_seek(replay, key);
    return true;
}
