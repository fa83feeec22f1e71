#include "src/sim/keys.h"

#include "decoders/base/suggest.h"
#include "decoders/chip/registers.h"

#include <glib.h>
#include <string.h>

#define WORDS(...) .words = ((const char *const[]){__VA_ARGS__, NULL})
#define SCENARIO(member) .offset = offsetof(struct sim_scenario, member)
#define STATION(member) .offset = offsetof(struct sim_station, member)
#define SATELLITE(member) STATION(satellite.member)
#define FAULT(member) .offset = offsetof(struct sim_fault, member)
#define ACTION(member) .offset = offsetof(struct sim_action, member)
#define CHANGE(member) .offset = offsetof(struct sim_change, member)
#define IDLE_LEVELS "low", "high", "last", "random"
#define VALUES "fixed", "counter", "random", "meter", "switches"
#define MAX_DATA_BYTES 32
#define LAST_SA (CUNET_STATIONS - 1)

static const struct sim_key scenario_keys[] = {
    {"bus", KEY_BUS, SCENARIO(bus)},
    {"format", KEY_FORMAT, SCENARIO(format), .low = SIM_SCENARIO_FORMAT, .high = SIM_SCENARIO_FORMAT},
    {"seed", KEY_SEED, SCENARIO(seed)},
    {"length", KEY_TIME, SCENARIO(length), .low = 1},
    {0},
};

static const struct sim_key network_keys[] = {
    {"baud", KEY_RATE, SCENARIO(baud)},
    {"fs", KEY_NUMBER, SCENARIO(fs), .low = CUNET_MIN_FS, .high = CUNET_MAX_FS},
    {"long-frame", KEY_FLAG, SCENARIO(long_frame)},
    {"start", KEY_FLAG, SCENARIO(cold_start), WORDS("running", "cold")},
    {"public-bytes", KEY_NUMBER, SCENARIO(public_bytes), .low = 1, .high = MAX_DATA_BYTES},
    {"clock-error", KEY_SPAN, SCENARIO(clock_error_ns)},
    {0},
};

static const struct sim_key common_network_keys[] = {
    {"layout", KEY_PATH, SCENARIO(layout_path)},
    {"stop", KEY_PULSES, SCENARIO(stop), .high = SIM_MAX_STOP_PULSES},
    {"hub-delay", KEY_SPAN, SCENARIO(hub_delay_ns)},
    {0},
};

static const struct sim_key line_keys[] = {
    {"rate", KEY_RATE, SCENARIO(rate_hz)},
    {"receiver", KEY_WORD, SCENARIO(receiver.kind), WORDS("ideal", "unbiased", "fail-safe", "noisy")},
    {"idle", KEY_WORD, SCENARIO(receiver.idle), WORDS(IDLE_LEVELS)},
    {"tail", KEY_SPAN, SCENARIO(receiver.tail_ns)},
    {"spikes", KEY_SPAN, SCENARIO(receiver.spikes_ns)},
    {"toggle", KEY_SPAN, SCENARIO(receiver.toggle_ns)},
    {"lead", KEY_SPAN, SCENARIO(signal.lead_ns)},
    {"lead-level", KEY_FLAG, SCENARIO(receiver.lead_high), WORDS("low", "high")},
    {"tap", KEY_METRES, SCENARIO(tap.metres)},
    {"polarity", KEY_FLAG, SCENARIO(inverted), WORDS("normal", "inverted")},
    {"jitter", KEY_SPAN, SCENARIO(signal.jitter_ns)},
    {"duty", KEY_SIGNED_SPAN, SCENARIO(signal.duty_ns)},
    {"delay", KEY_SPAN, SCENARIO(signal.delay_ns)},
    {"ppm", KEY_PPM, SCENARIO(signal.ppm)},
    {0},
};

static const struct sim_key change_keys[] = {
    {"at", KEY_TIME, CHANGE(at), .low = 1, .required = true},
    {"idle", KEY_WORD, CHANGE(idle), WORDS(IDLE_LEVELS)},
    {"baud", KEY_RATE, CHANGE(baud)},
    {0},
};

const char *const sim_monitor_chips[] = {[CHIP_MKY44_SPI] = "mky44-spi", [CHIP_MKY43] = "mky43", NULL};

static const struct sim_key monitor_keys[] = {
    {"chip", KEY_WORD, SCENARIO(monitor.chip), .words = sim_monitor_chips},
    {"sa", KEY_NUMBER, SCENARIO(monitor.sa), .high = LAST_SA},
    {"baud", KEY_RATE, SCENARIO(monitor.baud)},
    {"running", KEY_FLAG, SCENARIO(monitor.running)},
    {"own", KEY_NUMBER, SCENARIO(monitor.own), .low = 1, .high = LAST_SA},
    {"inputs", KEY_NUMBER, SCENARIO(monitor.inputs), .high = 0xFFFFF},
    {"memory", KEY_FLAG, SCENARIO(monitor.random_memory), WORDS("zeros", "random")},
    {"spi-errors", KEY_PROBABILITY, SCENARIO(monitor.spi_errors)},
    {"reset", KEY_TIME, SCENARIO(monitor.reset), .low = 1},
    {0},
};

static const struct sim_key station_keys[] = {
    {"type", KEY_FLAG, STATION(chip.io), WORDS("mem", "io")},
    {"own", KEY_NUMBER, STATION(chip.own), .low = 1, .high = CUNET_STATIONS},
    {"data", KEY_HEX, STATION(data), .high = CUNET_GM_BYTES},
    {"values", KEY_WORD, STATION(values), WORDS(VALUES)},
    {"update", KEY_TIME, STATION(update), .low = 1},
    {"mail", KEY_FLAG, STATION(refuses_mail), WORDS("accept", "refuse")},
    {"restart", KEY_TIME, STATION(restart), .low = 1},
    {"dosa", KEY_NUMBER, STATION(chip.dosa), .high = LAST_SA},
    {"dohl", KEY_FLAG, STATION(chip.dohl), WORDS("low", "high")},
    {"ios", KEY_NUMBER, STATION(chip.ios), .high = SIM_IOS_MAX},
    {0},
};

static const struct sim_key signal_keys[] = {
    {"jitter", KEY_SPAN, STATION(signal.jitter_ns)},
    {"duty", KEY_SIGNED_SPAN, STATION(signal.duty_ns)},
    {"delay", KEY_SPAN, STATION(signal.delay_ns)},
    {"ppm", KEY_PPM, STATION(signal.ppm)},
    {"lead", KEY_SPAN, STATION(signal.lead_ns)},
    {"position", KEY_METRES, STATION(place.metres)},
    {"hubs", KEY_NUMBER, STATION(place.hubs), .high = HLS_MAX_LF},
    {"data-bytes", KEY_NUMBER, STATION(data_bytes), .low = 1, .high = MAX_DATA_BYTES},
    {0},
};

static const struct sim_key window_keys[] = {
    {"from", KEY_TIME, FAULT(from)},
    {"until", KEY_TIME, FAULT(until), .low = 1},
    {"every", KEY_TIME, FAULT(every), .low = 1},
    {"for", KEY_TIME, FAULT(length), .low = 1},
    {0},
};

static const struct sim_key sender_keys[] = {{"station", KEY_SET, FAULT(stations)}, {0}};
static const struct sim_key affected_keys[] = {{"station", KEY_SET, FAULT(stations), .required = true}, {0}};
static const struct sim_key chance_keys[] = {{"probability", KEY_PROBABILITY, FAULT(probability)}, {0}};
static const struct sim_key where_keys[] = {{"where", KEY_FLAG, FAULT(tap_only), WORDS("line", "tap")}, {0}};
static const struct sim_key deaf_keys[] = {{"senders", KEY_SET, FAULT(senders)}, {0}};

static const struct sim_key actor_keys[] = {{"station", KEY_SET, ACTION(stations), .required = true}, {0}};
static const struct sim_key action_keys[] = {
    {"at", KEY_TIME, ACTION(at)},
    {"every", KEY_TIME, ACTION(every), .low = 1},
    {0},
};

static const struct sim_key to_keys[] = {
    {"to", KEY_NUMBER, ACTION(argument), .high = LAST_SA, .required = true},
    {0},
};

static const struct sim_key mail_keys[] = {
    {"text", KEY_TEXT, ACTION(data), .high = CUNET_MAIL_BYTES},
    {"data", KEY_HEX, ACTION(data), .high = CUNET_MAIL_BYTES},
    {"bytes", KEY_NUMBER, ACTION(random_bytes), .low = 1, .high = CUNET_MAIL_BYTES},
    {0},
};

static const struct sim_key resize_keys[] = {
    {"fs", KEY_NUMBER, ACTION(argument), .low = CUNET_MIN_FS, .high = CUNET_MAX_FS, .required = true},
    {0},
};

const struct sim_section sim_cunet_sections[] = {
    {"scenario", SIM_TARGET_SCENARIO, 0, {scenario_keys}},
    {"network", SIM_TARGET_SCENARIO, 0, {network_keys, common_network_keys}},
    {"line", SIM_TARGET_SCENARIO, 0, {line_keys}},
    {"change", SIM_TARGET_CHANGE, 0, {change_keys}},
    {"monitor", SIM_TARGET_SCENARIO, 0, {monitor_keys}},
    {"station", SIM_TARGET_STATION, 0, {station_keys, signal_keys}},
    {"mail", SIM_TARGET_ACTION, SIM_ACTION_MAIL, {actor_keys, action_keys, to_keys, mail_keys}},
    {"ping", SIM_TARGET_ACTION, SIM_ACTION_PING, {actor_keys, action_keys, to_keys}},
    {"resize", SIM_TARGET_ACTION, SIM_ACTION_RESIZE, {actor_keys, action_keys, resize_keys}},
    {"glitch", SIM_TARGET_FAULT, SIM_FAULT_GLITCH, {sender_keys, chance_keys, where_keys, window_keys}},
    {"flip", SIM_TARGET_FAULT, SIM_FAULT_FLIP, {sender_keys, chance_keys, where_keys, window_keys}},
    {"truncate", SIM_TARGET_FAULT, SIM_FAULT_TRUNCATE, {sender_keys, chance_keys, where_keys, window_keys}},
    {"noise", SIM_TARGET_FAULT, SIM_FAULT_NOISE, {sender_keys, chance_keys, where_keys, window_keys}},
    {"weak", SIM_TARGET_FAULT, SIM_FAULT_WEAK, {affected_keys, chance_keys, window_keys}},
    {"deaf", SIM_TARGET_FAULT, SIM_FAULT_DEAF, {affected_keys, chance_keys, deaf_keys, window_keys}},
    {"cable-break", SIM_TARGET_FAULT, SIM_FAULT_CUT, {affected_keys, window_keys}},
    {"absent", SIM_TARGET_FAULT, SIM_FAULT_ABSENT, {affected_keys, window_keys}},
    {"jammer", SIM_TARGET_FAULT, SIM_FAULT_JAMMER, {affected_keys, window_keys}},
    {"duplicate", SIM_TARGET_FAULT, SIM_FAULT_DUPLICATE, {affected_keys, window_keys}},
    {0},
};

static const struct sim_key hls_network_keys[] = {
    {"bus", KEY_BUS, SCENARIO(bus)},
    {"baud", KEY_RATE, SCENARIO(baud)},
    {"duplex", KEY_FLAG, SCENARIO(hls.full_duplex), WORDS("half", "full")},
    {"lf", KEY_NUMBER, SCENARIO(hls.lf), .high = HLS_MAX_LF},
    {"fs", KEY_NUMBER, SCENARIO(fs), .low = 1, .high = HLS_MAX_FS},
    {0},
};

static const struct sim_key center_keys[] = {
    {"scan", KEY_WORD, SCENARIO(hls.scan), WORDS("stopped", "continuous", "single")},
    {"dr2", KEY_FLAG, SCENARIO(hls.dr2)},
    {"pause", KEY_SPAN, SCENARIO(hls.pause_ns)},
    {"byte-order", KEY_FLAG, SCENARIO(hls.big_endian), WORDS("little", "big")},
    {"width", KEY_FLAG, SCENARIO(hls.narrow_bus), WORDS("16", "8")},
    {"memory", KEY_FLAG, SCENARIO(monitor.random_memory), WORDS("zeros", "random")},
    {"reset", KEY_TIME, SCENARIO(monitor.reset), .low = 1},
    {0},
};

static const struct sim_key satellite_keys[] = {
    {"chip", KEY_WORD, SATELLITE(chip), WORDS("mky34", "mky35", "mky37")},
    {"di", KEY_NUMBER, SATELLITE(di), .high = UINT16_MAX},
    {"values", KEY_WORD, STATION(values), WORDS(VALUES, "echo")},
    {"update", KEY_TIME, STATION(update), .low = 1},
    {"inputs", KEY_NUMBER, SATELLITE(inputs), .high = 16},
    {"counters", KEY_COUNTERS, SATELLITE(counters), .high = UINT16_MAX},
    {"count", KEY_TIME, SATELLITE(count), .low = 1},
    {"serial-id", KEY_NUMBER, SATELLITE(serial_id), .high = UINT16_MAX},
    {"dreq", KEY_FLAG, SATELLITE(dreq)},
    {"do", KEY_NUMBER, SATELLITE(out), .high = UINT16_MAX},
    {"do-values", KEY_WORD, SATELLITE(out_values), WORDS(VALUES)},
    {"do-update", KEY_TIME, SATELLITE(out_update), .low = 1},
    {"command", KEY_COMMAND, SATELLITE(control.command), .high = 15},
    {"acf", KEY_FLAG, SATELLITE(control.acf)},
    {"arf", KEY_FLAG, SATELLITE(control.arf)},
    {"drc", KEY_NUMBER, SATELLITE(drc), .high = UINT16_MAX},
    {0},
};

static const struct sim_key target_keys[] = {{"satellite", KEY_SET, ACTION(stations), .required = true}, {0}};
static const struct sim_key do_keys[] = {
    {"value", KEY_NUMBER, ACTION(argument), .high = UINT16_MAX, .required = true}, {0}};
static const struct sim_key dreq_keys[] = {{"serial-id", KEY_NUMBER, ACTION(argument), .high = UINT16_MAX},
                                           {0}};
static const struct sim_key command_keys[] = {
    {"command", KEY_COMMAND, ACTION(control.command), .high = 15, .required = true},
    {"acf", KEY_FLAG, ACTION(control.acf)},
    {"arf", KEY_FLAG, ACTION(control.arf)},
    {0},
};

static const struct sim_key hls_affected_keys[] = {{"satellite", KEY_SET, FAULT(stations), .required = true},
                                                   {0}};
static const struct sim_key frame_keys[] = {
    {"satellite", KEY_SET, FAULT(stations)},
    {"on", KEY_WORD, FAULT(on), WORDS("both", "commands", "responses")},
    {0},
};

const struct sim_section sim_hls_sections[] = {
    {"scenario", SIM_TARGET_SCENARIO, 0, {scenario_keys}},
    {"network", SIM_TARGET_SCENARIO, 0, {hls_network_keys, common_network_keys}},
    {"line", SIM_TARGET_SCENARIO, 0, {line_keys}},
    {"change", SIM_TARGET_CHANGE, 0, {change_keys}},
    {"center", SIM_TARGET_SCENARIO, 0, {center_keys}},
    {"satellite", SIM_TARGET_STATION, 0, {satellite_keys, signal_keys}},
    {"do", SIM_TARGET_ACTION, SIM_ACTION_DO, {target_keys, action_keys, do_keys}},
    {"command", SIM_TARGET_ACTION, SIM_ACTION_COMMAND, {target_keys, action_keys, command_keys}},
    {"dreq", SIM_TARGET_ACTION, SIM_ACTION_DREQ, {target_keys, action_keys, dreq_keys}},
    {"resize", SIM_TARGET_ACTION, SIM_ACTION_RESIZE, {action_keys, resize_keys}},
    {"glitch", SIM_TARGET_FAULT, SIM_FAULT_GLITCH, {frame_keys, chance_keys, where_keys, window_keys}},
    {"flip", SIM_TARGET_FAULT, SIM_FAULT_FLIP, {frame_keys, chance_keys, where_keys, window_keys}},
    {"truncate", SIM_TARGET_FAULT, SIM_FAULT_TRUNCATE, {frame_keys, chance_keys, where_keys, window_keys}},
    {"noise", SIM_TARGET_FAULT, SIM_FAULT_NOISE, {frame_keys, chance_keys, where_keys, window_keys}},
    {"weak", SIM_TARGET_FAULT, SIM_FAULT_WEAK, {hls_affected_keys, chance_keys, window_keys}},
    {"deaf", SIM_TARGET_FAULT, SIM_FAULT_DEAF, {hls_affected_keys, chance_keys, window_keys}},
    {"cable-break", SIM_TARGET_FAULT, SIM_FAULT_CUT, {hls_affected_keys, window_keys}},
    {"absent", SIM_TARGET_FAULT, SIM_FAULT_ABSENT, {hls_affected_keys, window_keys}},
    {"duplicate", SIM_TARGET_FAULT, SIM_FAULT_DUPLICATE, {hls_affected_keys, window_keys}},
    {0},
};

/* People write long-frame, long_frame and long frame. */
static bool same_name(const char *known, const char *typed)
{
    g_autofree char *plain = g_strdelimit(g_strdup(typed), "_ ", '-');
    return strcmp(known, plain) == 0;
}

const struct sim_section *sim_section_find(const struct sim_section *sections, const char *name,
                                           struct error *error)
{
    for (size_t i = 0; sections[i].name != NULL; i++)
        if (same_name(sections[i].name, name))
            return &sections[i];
    error_set(error, ERROR_INPUT, "unknown section [%.60s]; use one of", name);
    struct suggestion suggestion = {.typed = name};
    for (size_t i = 0; sections[i].name != NULL; i++) {
        error_append(error, "%s %s", i == 0 ? ":" : ",", sections[i].name);
        suggest_offer(&suggestion, sections[i].name);
    }
    suggest_append(&suggestion, error);
    return NULL;
}

const struct sim_key *sim_key_at(const struct sim_section *section, uint32_t index)
{
    for (size_t i = 0; i < G_N_ELEMENTS(section->keys) && section->keys[i] != NULL; i++)
        for (const struct sim_key *key = section->keys[i]; key->name != NULL; key++)
            if (index-- == 0)
                return key;
    return NULL;
}

const struct sim_key *sim_key_find(const struct sim_section *section, const char *name, uint32_t *index,
                                   struct error *error)
{
    const struct sim_key *key = NULL;
    for (*index = 0; (key = sim_key_at(section, *index)) != NULL; ++*index)
        if (same_name(key->name, name))
            return key;
    error_set(error, ERROR_INPUT, "unknown key '%.60s' in [%s]; use one of", name, section->name);
    struct suggestion suggestion = {.typed = name};
    for (uint32_t i = 0; (key = sim_key_at(section, i)) != NULL; i++) {
        error_append(error, "%s %s", i == 0 ? ":" : ",", key->name);
        suggest_offer(&suggestion, key->name);
    }
    suggest_append(&suggestion, error);
    return NULL;
}
