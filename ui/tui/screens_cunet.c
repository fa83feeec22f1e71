/* The screens of a CUnet, whether seen on the cable, through our chip, or on the SPI lines of another. */
#include "decoders/base/bits.h"
#include "decoders/base/units.h"
#include "ui/tui/header.h"
#include "ui/tui/panels.h"
#include "ui/tui/readings.h"

#include <inttypes.h>

static void draw_setup(struct draw_area area, int column, const struct monitor_state *state)
{
    const struct cunet_network *const network = state->network;
    if (monitor_cycle_ns(state) == 0)
        column = draw_text(area, 0, column, STYLE_PLAIN, "FS ?  cycle ?  ");
    else
        column = draw_text(area, 0, column, STYLE_PLAIN, "FS %u%s  cycle %s  ", network->fs,
                           network->long_frame ? " long" : "", units_duration(monitor_cycle_ns(state)).text);
    header_layout(area, column, state, " (this project's own)",
                  network->fs != 0 && network->numbering == NUMBERING_GUESS ? "  SA numbers guessed" : "");
}

static int draw_members(struct draw_area area, const struct monitor_state *state)
{
    const uint64_t members = state->network->members;
    const int column = header_lamps(area, state, "MON", members != 0);
    return stations_know_members(state)
               ? header_count(area, column, "members", bits_count(members), STYLE_PLAIN)
               : column;
}

static void draw_totals(struct draw_area area, const struct monitor_state *state)
{
    header_packets(area, draw_members(area, state), state);
}

static void draw_spi_totals(struct draw_area area, const struct monitor_state *state)
{
    uint64_t faults = 0;
    for (enum spi_verdict verdict = VERDICT_REQUEST_CRC; verdict < SPI_VERDICTS; verdict++)
        faults += state->spi->verdicts[verdict];
    const int column =
        header_count(area, draw_members(area, state), "transfers", state->spi->transfers, STYLE_PLAIN);
    header_count(area, column, "bad", faults, STYLE_WARNING);
}

static struct map_mark map_mark(const struct monitor_state *state, uint32_t sa)
{
    static const char *const types[] = {
        [STATION_UNKNOWN] = "#", [STATION_MEM] = "M", [STATION_IO] = "I", [STATION_OWNED] = "+"};
    const struct cunet_network *const network = state->network;
    if (bits_has(network->members, sa))
        return (struct map_mark){types[network->stations[sa].type], STYLE_GOOD};
    if (bits_has(network->seen, sa))
        return (struct map_mark){"x", STYLE_BAD};
    if (bits_has(state->expected, sa))
        return (struct map_mark){"!", STYLE_BAD};
    return (struct map_mark){sa <= network->fs ? draw_glyph("·", ".") : " ", STYLE_FAINT};
}

static const char *map_legend(const struct monitor_state *state)
{
    return stations_can_know(state, ROLE_TYPE) ? "M mem  I io  + owned block  x no member  ! missing"
                                               : "# member  x no member  ! missing";
}

static void draw_flags(struct draw_area *area, const char *label, uint64_t flags, uint64_t others, bool known)
{
    const uint64_t lacking = known ? others & ~flags : 0;
    panels_fact(area, label, lacking != 0,
                !known ? g_strdup("?")
                       : g_strdup_printf("%u set: %s%s", bits_count(flags),
                                         lacking != 0 && flags != 0 ? "lacks " : "",
                                         units_set(lacking != 0 && flags != 0 ? lacking : flags).text));
}

/* As a receiver, or else as a sender. */
static void draw_losses(struct draw_area *area, const struct monitor_state *state, uint32_t sa, bool receiver)
{
    uint64_t total = 0;
    uint64_t most = 0;
    uint64_t peers = 0;
    uint32_t worst = 0;
    for (uint32_t peer = 0; peer < CUNET_STATIONS; peer++) {
        const uint64_t lost = receiver ? state->network->lost[peer][sa] : state->network->lost[sa][peer];
        total += lost;
        peers += lost > 0;
        worst = lost > most ? peer : worst;
        most = MAX(most, lost);
    }
    const char *const word = receiver ? "from" : "at";
    panels_fact(area, receiver ? "It missed" : "Was missed", total > 0,
                !stations_know_losses(state) || !bits_has(state->network->received_known, sa) ? g_strdup("?")
                : total == 0
                    ? g_strdup("none")
                    : g_strdup_printf("%" PRIu64 " %s %" PRIu64 " station%s; the most, %" PRIu64 ", %s SA %u",
                                      total, word, peers, peers > 1 ? "s" : "", most, word, worst));
}

static void draw_station(const struct monitor_state *state, struct draw_area *area, uint32_t sa)
{
    const struct cunet_network *const network = state->network;
    const struct cunet_station *const station = &network->stations[sa];
    const int32_t owner = cunet_network_owner(network, sa);
    const uint64_t others = network->seen & ~bits_one(sa);
    g_autofree char *title = g_strdup_printf("Station %u", sa);
    g_autofree char *note =
        owner >= 0 && owner != (int32_t)sa ? g_strdup_printf("a block of SA %d", owner) : g_strdup("");
    draw_heading(area, title, note);
    panels_state(area, state, sa);
    panels_heard(area, state, station->heard_ns, state->tapped);
    draw_flags(area, "RFR", station->received, others, bits_has(network->received_known, sa));
    draw_flags(area, "LFR", station->linked, others, bits_has(network->linked_known, sa));
    draw_flags(area, "MFR", station->members, others, bits_has(network->members_known, sa));
    draw_losses(area, state, sa, true);
    draw_losses(area, state, sa, false);
}

static char *locate(const struct map_value *value)
{
    return g_strdup_printf("block %u byte %u, at 0x%03x", value->address / CUNET_BLOCK_BYTES,
                           value->address % CUNET_BLOCK_BYTES, value->address);
}

static const struct chip_register *next_register(const struct monitor_state *state G_GNUC_UNUSED,
                                                 enum chip_kind chip, const struct chip_register *reg)
{
    return chip_register_next(chip, reg);
}

static void add_register(struct readings *readings, uint16_t address, uint64_t value, bool known,
                         uint64_t mask)
{
    readings_add(readings, chip_register_at(CHIP_KINDS, address), value, known ? mask : 0);
}

static void derive_registers(struct readings *readings, const struct monitor_state *state)
{
    const struct cunet_poll *const poll = &state->poll;
    static const uint16_t phases[] = {[PHASE_MONITOR] = SCR_GMM,
                                      [PHASE_START] = SCR_START,
                                      [PHASE_CALL] = SCR_START | SCR_CALL,
                                      [PHASE_RUN] = SCR_START | SCR_RUN,
                                      [PHASE_BREAK] = SCR_START | SCR_BRK};
    const uint32_t rate = poll->baud == 12000000  ? BPS_12M
                          : poll->baud == 6000000 ? BPS_6M
                          : poll->baud == 3000000 ? BPS_3M
                                                  : 0;
    const bool grid = (poll->parts & POLL_GRID) != 0;
    if (poll->parts == 0 && poll->phase == PHASE_UNKNOWN)
        return;
    add_register(readings, REG_RFR, poll->received, poll->parts & POLL_RECEIVED, UINT64_MAX);
    add_register(readings, REG_LFR, poll->linked, poll->parts & POLL_LINKED, UINT64_MAX);
    add_register(readings, REG_MFR, poll->members, poll->parts & POLL_MEMBERS, UINT64_MAX);
    add_register(readings, REG_FSR, poll->fs, grid, UINT64_MAX);
    add_register(readings, REG_BCR,
                 chip_put(BCR_SA, poll->sa) | chip_put(BCR_BPS, rate) | chip_put(BCR_OWN, poll->own),
                 poll->parts & POLL_SETUP, BCR_SA | BCR_BPS | BCR_OWN);
    add_register(readings, REG_SCR, phases[poll->phase] | chip_put(SCR_LF, poll->long_frame),
                 poll->phase != PHASE_UNKNOWN,
                 SCR_GMM | SCR_START | SCR_CALL | SCR_RUN | SCR_BRK | chip_put(SCR_LF, grid));
}

/* clang-format off */
#define CUNET_SCREENS                                                                                        \
    .tabs = {{&overview_screen, NULL}, {&memory_screen, NULL}, {&links_screen, NULL}, {&mail_screen, NULL},  \
             {&events_screen, NULL}, {&signal_screen, NULL}, {&registers_screen, NULL},                      \
             {&values_screen, NULL}},                                                                        \
    .transmitting = " JOINED ", .transmitted = " was joined ", .draw_setup = draw_setup,                     \
    .map_mark = map_mark, .map_legend = map_legend, .draw_station = draw_station,                            \
    .station_slots = CUNET_STATIONS, .locate = locate,                                                       \
    .message_event = EVENT_MAIL, .message_name = "mail", .filter_example = "error,mail or -lcare",           \
    .next_register = next_register, .derive_registers = derive_registers
/* clang-format on */

const struct bus_screens screens_cunet = {
    CUNET_SCREENS,         .draw_totals = draw_totals,         .traffic_event = EVENT_PACKET,
    .hides_traffic = true, .register_source = "from the poll",
};

const struct bus_screens screens_spi = {
    CUNET_SCREENS,
    .draw_totals = draw_spi_totals,
    .traffic_event = EVENT_SPI,
    .no_mail = "No mail so far. A tap on SPI sees the mail that the CPU sends or reads.",
    .register_source = "as the CPU knew them",
    .no_registers = "The CPU has not used a status register so far.",
};
