#include "src/monitor/layout_search.h"

#include "decoders/base/units.h"
#include "src/monitor/layout_choice.h"

#define HOLD_BURSTS 4096
#define HOLD_PULSES 4000000 /* over 100 of the longest cycles: a third of a second at 12 Mbps */
#define HOLD_ITEMS 32768
#define WINDOW_BURSTS 64 /* known layouts are tried on so many at a time */
#define LOOK_BURSTS 8    /* the session is looked at once in so many */
#define PAST_ITEMS 512   /* a loss is known some cycles late */
#define FIRST_REST_BURSTS 256
#define FIRST_REFINE_BURSTS 65536
#define REST_GROWTH 4
#define LONGEST_REST_BURSTS (1 << 22)

enum purpose {
    PURPOSE_NONE,
    PURPOSE_FIND, /* there is no layout, or no packet passes it */
    PURPOSE_REFINE,
};

struct layout_search {
    struct item_stream stream;
    struct item_stream *source;
    struct layout_choice choice;
    struct held_items held;
    uint64_t baud;
    bool failed; /* the source has, which is told once the held items are passed on */
    struct error failure;

    enum purpose purpose; /* of the hold that is under way, or that the next burst begins */
    bool holding;
    bool taught; /* the items that are being passed on */
    uint32_t held_bursts;
    int64_t hold_end_ns;
    struct packet_queue window;

    uint64_t bursts; /* passed on */
    int64_t passed_ns;
    bool look; /* the latest item was a burst after which the session is looked at */
    struct bus_view seen;
    uint64_t find_at, rest, refine_at; /* in bursts */
    uint64_t fs_tried;
    bool awaits_loss; /* and so keeps the latest items */
    uint64_t losses;
};

static uint64_t count_losses(const struct layout_search *search)
{
    return monitor_totals(session_state(search->choice.session)).of[TREND_LCARE];
}

static bool wants_refining(struct layout_search *search, const struct bus_view *view)
{
    const struct layout_step *const step = layout_choice_refinable(&search->choice);
    if (step == NULL) {
        search->awaits_loss = false;
        return false;
    }
    const struct learn_field *const status = &step->result.fields.status;
    const bool status_open = bus_type(step->result.layout.bus)->learning->has_status &&
                             (status->outcome != LEARN_FOUND || status->order_open);
    const bool open = status_open || step->result.order_count != 1;
    const uint64_t losses = status_open ? count_losses(search) : 0;
    const bool lost = search->awaits_loss && losses > search->losses && search->bursts >= search->find_at;
    const bool resized = !bits_has(step->result.fs_seen | search->fs_tried, view->fs);
    search->awaits_loss = status_open;
    search->losses = losses;
    search->fs_tried |= bits_one(view->fs);
    return open && (lost || resized || search->bursts >= search->refine_at);
}

/* Only just after a burst is the session's state the same at any pace. */
static void look(struct layout_search *search)
{
    const struct bus_view view = session_view(search->choice.session);
    const bool passing = view.has_layout && view.good != search->seen.good;
    search->seen = view;
    if (passing && search->bursts % WINDOW_BURSTS == 0 && wants_refining(search, &view))
        search->purpose = PURPOSE_REFINE;
    else if (!passing && search->bursts >= search->find_at)
        search->purpose = PURPOSE_FIND;
}

static void begin_hold(struct layout_search *search, int64_t time_ns)
{
    if (search->purpose == PURPOSE_FIND)
        held_items_trim(&search->held, 0);
    search->holding = true;
    search->held_bursts = 0;
    search->hold_end_ns = time_ns + HOLD_PULSES * NS_PER_S / (int64_t)MAX(search->baud, 1);
    search->window.count = 0;
    search->choice.burst = search->bursts;
    search->choice.time_ns = time_ns;
}

/* A search that finds nothing waits ever longer for the next. */
static void end_hold(struct layout_search *search, bool found)
{
    const uint64_t end = search->bursts + search->held_bursts;
    search->rest = found ? FIRST_REST_BURSTS : MIN(search->rest * REST_GROWTH, LONGEST_REST_BURSTS);
    search->find_at = end + (found || search->purpose == PURPOSE_REFINE ? WINDOW_BURSTS : search->rest);
    if (end >= search->refine_at)
        search->refine_at = end * REST_GROWTH * REST_GROWTH;
    search->purpose = PURPOSE_NONE;
    search->holding = search->awaits_loss = false;
}

static bool try_known(struct layout_search *search)
{
    return search->purpose == PURPOSE_FIND && search->window.count > 0 &&
           layout_choice_try_known(&search->choice, &search->window);
}

static void conclude(struct layout_search *search)
{
    const bool known = try_known(search);
    if (search->purpose == PURPOSE_REFINE)
        search->taught = layout_choice_refine(&search->choice, &search->held);
    else if (!known)
        search->taught = layout_choice_learn(&search->choice, &search->held);
    end_hold(search, known || search->taught || search->purpose == PURPOSE_REFINE);
}

/* Known layouts are tried early and often, so that a run which has one hardly waits. */
static bool fits_known(struct layout_search *search, const struct line_burst *burst)
{
    struct packet_queue *const window = &search->window;
    if (burst->code_end - burst->code_first < LINE_SURE_PULSES)
        return false;
    if (window->count == WINDOW_BURSTS)
        window->count = 0;
    packet_queue_push(window, burst, NULL);
    const bool early = search->held_bursts < WINDOW_BURSTS && bits_count(window->count) == 1;
    return (early || window->count == WINDOW_BURSTS) && try_known(search);
}

static void hold(struct layout_search *search, const struct item *item)
{
    if (item->time_ns >= search->hold_end_ns || item->kind == ITEM_END)
        conclude(search);
    held_items_add(&search->held, item);
    search->held_bursts += item->kind == ITEM_BURST;
    if (search->holding && item->kind == ITEM_BURST && fits_known(search, item->burst))
        end_hold(search, true);
    else if (search->holding && (search->held_bursts == HOLD_BURSTS || search->held.items->len >= HOLD_ITEMS))
        conclude(search);
}

static bool pass_on(struct layout_search *search, const struct item *item)
{
    search->passed_ns = item->time_ns;
    search->look = item->kind == ITEM_BURST && ++search->bursts % LOOK_BURSTS == 0;
    return true;
}

static bool pass_held(struct layout_search *search, struct item *item)
{
    *item = *held_items_at(&search->held, search->held.played++);
    item->delayed = true;
    item->taught = search->taught;
    return pass_on(search, item);
}

static bool pass_straight(struct layout_search *search, const struct item *item)
{
    struct held_items *const held = &search->held;
    search->taught = false;
    if (held->played > (search->awaits_loss ? 2 * PAST_ITEMS : 0))
        held_items_trim(held, search->awaits_loss ? PAST_ITEMS : 0);
    if (!search->awaits_loss) {
        held_items_note_line(held, item);
    } else if (item->kind == ITEM_BURST || item->kind == ITEM_LINE || item->kind == ITEM_GAP) {
        held_items_add(held, item);
        held->played++;
    }
    return pass_on(search, item);
}

static bool next(struct item_stream *stream, struct item *item, struct error *error)
{
    struct layout_search *const search = (struct layout_search *)stream;
    if (search->look)
        look(search);
    search->look = false;
    while (search->holding || search->held.played == search->held.items->len) {
        if (search->failed || !search->source->operations->next(search->source, item, &search->failure)) {
            search->failed = search->holding;
            *error = search->failure;
            if (!search->holding)
                return false;
            conclude(search);
            continue;
        }
        stream->progress = search->source->progress;
        search->baud = item->kind == ITEM_LINE ? item->line->config.baud : search->baud;
        if (!search->holding && (search->purpose == PURPOSE_NONE || item->kind != ITEM_BURST))
            return pass_straight(search, item);
        if (!search->holding)
            begin_hold(search, item->time_ns);
        hold(search, item);
        /* The caller gets its turn, though no time has passed for it. */
        if (search->holding && item->kind == ITEM_TIME) {
            *item = (struct item){.kind = ITEM_TIME, .time_ns = search->passed_ns};
            return true;
        }
    }
    return pass_held(search, item);
}

static void stop(struct item_stream *stream)
{
    struct item_stream *const source = ((struct layout_search *)stream)->source;
    source->operations->stop(source);
}

static bool explain(const struct item_stream *stream, struct error *error)
{
    const struct item_stream *const source = ((const struct layout_search *)stream)->source;
    return source->operations->explain(source, error);
}

static void close_search(struct item_stream *stream)
{
    struct layout_search *const search = (struct layout_search *)stream;
    layout_choice_clear(&search->choice);
    held_items_clear(&search->held);
    g_free(search);
}

struct item_stream *layout_search_open(struct item_stream *source, struct session *session,
                                       const struct layout *reference, struct layout_schedule *schedule)
{
    static const struct item_stream_operations operations = {next, stop, explain, close_search};
    struct layout_search *const search = g_new0(struct layout_search, 1);
    search->stream = *source;
    search->stream.operations = &operations;
    search->source = source;
    search->choice = (struct layout_choice){.session = session, .reference = reference, .schedule = schedule};
    search->purpose = PURPOSE_FIND;
    search->rest = FIRST_REST_BURSTS;
    search->refine_at = FIRST_REFINE_BURSTS;
    held_items_init(&search->held);
    return &search->stream;
}
