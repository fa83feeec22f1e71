#include "src/monitor/layout_choice.h"

#include "decoders/base/units.h"
#include "src/io/layout_store.h"

#include <string.h>

#define LESSONS 6
#define LESSON_CYCLES (4 * LEARNER_CYCLES)
#define FEW_PACKETS 32
#define SPARE_MISSHAPEN 4 /* timing takes damage at a packet's end for a tail */
#define SAVED_MIN_PASSES 4
#define SAVED_MIN_SHARE 4 /* one in so many must pass */

static const struct monitor_state *state_of(const struct layout_choice *choice)
{
    return session_state(choice->session);
}

static const struct layout_step *latest(const struct layout_choice *choice)
{
    return choice->schedule->count > 0 ? choice->schedule->steps[choice->schedule->count - 1] : NULL;
}

void layout_choice_clear(struct layout_choice *choice)
{
    g_clear_pointer(&choice->saved, g_ptr_array_unref);
    g_free(choice->learner);
}

/* The schedule's last step is kept for timing, which fits whatever follows. */
static bool has_room(const struct layout_choice *choice)
{
    return choice->schedule->count < LAYOUT_SCHEDULE_STEPS - 1;
}

static struct layout_step *add_step(struct layout_choice *choice, enum layout_origin origin)
{
    struct layout_step *const step = layout_schedule_add(choice->schedule, origin);
    step->burst = choice->burst;
    step->time_ns = choice->time_ns;
    return step;
}

static void tell(const struct layout_choice *choice, const char *what, const struct layout_step *step)
{
    g_autoptr(GString) text = g_string_new(NULL);
    if (step->burst > 0)
        g_string_printf(text, "from %s on, ", units_duration((double)step->time_ns).text);
    g_string_append(text, what);
    if (step->renumbers)
        g_string_append(text, " The station numbers before were a wrong guess, so the counts start afresh.");
    if (layout_is_guess(&step->result.layout, ROLE_DATA))
        g_string_append(text, " The order of the data's bits and bytes is a guess.");
    session_notice(choice->session, "%s: %s", state_of(choice)->source->name, text->str);
}

static void pass_notice(void *session, const char *message)
{
    session_notice(session, "%s", message);
}

static bool try_saved(struct layout_choice *choice, struct packet_queue *bursts)
{
    const struct monitor_state *const state = state_of(choice);
    if (choice->saved == NULL)
        choice->saved = layout_store_load(state->bus, pass_notice, choice->session);
    for (guint i = 0; i < choice->saved->len; i++) {
        const struct saved_layout *const saved = g_ptr_array_index(choice->saved, i);
        const uint32_t passes = layout_trial_passes(state, &saved->layout, bursts);
        if (passes < SAVED_MIN_PASSES || passes * SAVED_MIN_SHARE < bursts->count)
            continue;
        struct layout_step *const step = add_step(choice, ORIGIN_SAVED);
        step->result.layout = saved->layout;
        g_autofree char *what =
            g_strdup_printf("the packets pass the CRC of the saved layout %s, so it is used.", saved->path);
        tell(choice, what, step);
        return true;
    }
    return false;
}

bool layout_choice_try_known(struct layout_choice *choice, struct packet_queue *bursts)
{
    const struct monitor_state *const state = state_of(choice);
    const struct layout_step *const step = latest(choice);
    if (step != NULL && step->origin != ORIGIN_NONE &&
        layout_trial_passes(state, &step->result.layout, bursts) > 0)
        return true;
    if (!has_room(choice))
        return false;
    const struct layout *const reference = choice->reference;
    if (layout_trial_passes(state, reference, bursts) == 0)
        return bursts->count >= SAVED_MIN_PASSES && try_saved(choice, bursts);
    /* A session starts with it. */
    if (step != NULL) {
        struct layout_step *const next = add_step(choice, ORIGIN_REFERENCE);
        next->result.layout = *reference;
        tell(choice, "the packets fit the reference layout (this project's own, not the vendor's).", next);
    }
    return true;
}

/* What came of giving the learner some items. */
struct lesson {
    struct bus_view timed, read; /* the items by timing, and by the layout */
    struct learn_result result;
};

static bool study(struct layout_choice *choice, const struct held_items *held, struct lesson *lesson)
{
    const struct monitor_state *const state = state_of(choice);
    struct error unsaid;
    if (choice->learner == NULL) {
        choice->learner = g_malloc0(learner_size());
        choice->lessons = 0;
        learner_init(choice->learner, state->bus, LESSONS, LESSON_CYCLES);
    }
    if (choice->lessons++ > 0)
        learner_next_capture(choice->learner);
    lesson->timed = layout_trial_decode(state, held, NULL, choice->learner);
    if (lesson->timed.good == 0 || !has_room(choice) ||
        learner_solve(choice->learner, NULL, &lesson->result, &unsaid) != LEARN_LEARNT)
        return false;
    g_strlcpy(lesson->result.layout.name, "learnt", sizeof lesson->result.layout.name);
    if (lesson->result.order_count > 1)
        lesson->result.layout.guessed |= 1U << ROLE_DATA;
    lesson->read = layout_trial_decode(state, held, &lesson->result.layout, NULL);
    /* A layout that lacks one of the packets' shapes would report errors that are none. */
    return 2 * lesson->read.good > lesson->timed.good &&
           lesson->read.misshapen <= lesson->timed.misshapen * 3 / 2 + SPARE_MISSHAPEN;
}

/* Whether the learner holds the evidence for the layout in use, and has room for more. */
static bool can_add(const struct layout_choice *choice)
{
    return choice->learner != NULL && choice->lessons < LESSONS && latest(choice) != NULL &&
           latest(choice)->origin == ORIGIN_LEARNT;
}

static void fall_back(struct layout_choice *choice, bool had_layout)
{
    if (had_layout && choice->schedule->count < LAYOUT_SCHEDULE_STEPS)
        tell(choice, "the packets no longer fit the layout, so only their timing is used.",
             add_step(choice, ORIGIN_NONE));
    else if (!choice->told_of_failure)
        session_notice(choice->session,
                       "%s: no layout could be learnt from the first packets, so only their timing is used. "
                       "'cunetmon learn' says what is missing.",
                       state_of(choice)->source->name);
    choice->told_of_failure = true;
}

bool layout_choice_learn(struct layout_choice *choice, const struct held_items *held)
{
    const struct bus_view now = session_view(choice->session);
    struct lesson lesson;
    /* A layout that held for one FS only is best mended with the evidence of both. */
    bool learnt = can_add(choice) && study(choice, held, &lesson);
    if (!learnt) {
        g_clear_pointer(&choice->learner, g_free);
        learnt = study(choice, held, &lesson);
    }
    if (!learnt) {
        g_clear_pointer(&choice->learner, g_free);
        /* Where timing finds few good packets either, the line is at fault and the layout is not. */
        if (lesson.timed.fs != 0 &&
            (!now.has_layout || lesson.timed.good > MAX(lesson.timed.misshapen, FEW_PACKETS)))
            fall_back(choice, now.has_layout);
        return false;
    }
    struct layout_step *const step = add_step(choice, ORIGIN_LEARNT);
    step->result = lesson.result;
    step->renumbers = now.guessed && (now.heard & ~lesson.read.heard) != 0;
    tell(choice,
         now.has_layout ? "the packets no longer fit the layout, so a new one was learnt from them."
                        : "the packet layout was learnt from the traffic.",
         step);
    return true;
}

const struct layout_step *layout_choice_refinable(const struct layout_choice *choice)
{
    return can_add(choice) && !latest(choice)->confirmed ? latest(choice) : NULL;
}

/* It must lose no field. A new guess at the order does not replace the user's choice. */
static bool is_better(const struct learn_result *result, const struct layout_step *step)
{
    const struct learn_result *const before = &step->result;
    bool gains = before->fields.status.order_open && !result->fields.status.order_open;
    for (enum layout_role role = 0; role < ROLE_COUNT; role++) {
        if (layout_has(&before->layout, role) && !layout_has(&result->layout, role))
            return false;
        gains |= layout_has(&before->layout, role) != layout_has(&result->layout, role);
    }
    return gains || (before->layout.only_fs != 0 && result->layout.only_fs == 0) ||
           (result->order_count < before->order_count && (step->order == 0 || result->order_count == 1));
}

bool layout_choice_refine(struct layout_choice *choice, const struct held_items *held)
{
    struct lesson lesson;
    if (!study(choice, held, &lesson) || !is_better(&lesson.result, latest(choice)))
        return false;
    struct layout_step *const step = add_step(choice, ORIGIN_LEARNT);
    step->result = lesson.result;
    tell(choice, "the learnt layout is refined by new evidence.", step);
    return true;
}
