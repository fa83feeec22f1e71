#include "src/sim/keys.h"

#include "decoders/base/suggest.h"
#include "decoders/chip/chip.h"
#include "src/sim/key_values.h"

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
#define MAX_DATA_BYTES 32
#define LAST_SA (CUNET_STATIONS - 1)

static bool parse_bus(const struct sim_key *key G_GNUC_UNUSED, const char *text, void *member,
                      struct error *error)
{
    return bus_parse_network(text, member, error);
}

static const struct sim_key scenario_keys[] = {
    {"bus", parse_bus, SCENARIO(bus)},
    {"format", sim_parse_format, SCENARIO(format), .low = SIM_SCENARIO_FORMAT, .high = SIM_SCENARIO_FORMAT},
    {"seed", sim_parse_seed, SCENARIO(seed)},
    {"length", sim_parse_time, SCENARIO(length), .low = 1},
    {0},
};

static const struct sim_key network_keys[] = {
    {"baud", sim_parse_rate, SCENARIO(baud)},
    {"fs", sim_parse_number, SCENARIO(fs), .low = CUNET_MIN_FS, .high = CUNET_MAX_FS},
    {"long-frame", sim_parse_flag, SCENARIO(long_frame)},
    {"start", sim_parse_flag, SCENARIO(cold_start), WORDS("running", "cold")},
    {"public-bytes", sim_parse_number, SCENARIO(public_bytes), .low = 1, .high = MAX_DATA_BYTES},
    {"clock-error", sim_parse_span, SCENARIO(clock_error_ns)},
    {0},
};

static const struct sim_key either_network_keys[] = {
    {"layout", sim_parse_path, SCENARIO(layout_path)},
    {"stop", sim_parse_pulses, SCENARIO(stop), .high = SIM_MAX_STOP_PULSES},
    {"hub-delay", sim_parse_span, SCENARIO(hub_delay_ns)},
    {0},
};

static const struct sim_key line_keys[] = {
    {"rate", sim_parse_rate, SCENARIO(rate_hz)},
    {"receiver", sim_parse_word, SCENARIO(receiver.kind), WORDS("ideal", "unbiased", "fail-safe", "noisy")},
    {"idle", sim_parse_word, SCENARIO(receiver.idle), WORDS(IDLE_LEVELS)},
    {"tail", sim_parse_span, SCENARIO(receiver.tail_ns)},
    {"spikes", sim_parse_span, SCENARIO(receiver.spikes_ns)},
    {"toggle", sim_parse_span, SCENARIO(receiver.toggle_ns)},
    {"lead", sim_parse_span, SCENARIO(signal.lead_ns)},
    {"lead-level", sim_parse_flag, SCENARIO(receiver.lead_high), WORDS("low", "high")},
    {"tap", sim_parse_metres, SCENARIO(tap.metres)},
    {"polarity", sim_parse_flag, SCENARIO(inverted), WORDS("normal", "inverted")},
    {"jitter", sim_parse_span, SCENARIO(signal.jitter_ns)},
    {"duty", sim_parse_signed_span, SCENARIO(signal.duty_ns)},
    {"delay", sim_parse_span, SCENARIO(signal.delay_ns)},
    {"ppm", sim_parse_ppm, SCENARIO(signal.ppm)},
    {0},
};

static const struct sim_key change_keys[] = {
    {"at", sim_parse_time, CHANGE(at), .low = 1, .required = true},
    {"idle", sim_parse_word, CHANGE(idle), WORDS(IDLE_LEVELS)},
    {"baud", sim_parse_rate, CHANGE(baud)},
    {0},
};

const char *const sim_monitor_chips[] = {[CHIP_MKY44_SPI] = "mky44-spi", [CHIP_MKY43] = "mky43", NULL};

static const struct sim_key monitor_keys[] = {
    {"chip", sim_parse_word, SCENARIO(monitor.chip), .words = sim_monitor_chips},
    {"sa", sim_parse_number, SCENARIO(monitor.sa), .high = LAST_SA},
    {"baud", sim_parse_rate, SCENARIO(monitor.baud)},
    {"running", sim_parse_flag, SCENARIO(monitor.running)},
    {"own", sim_parse_number, SCENARIO(monitor.own), .low = 1, .high = LAST_SA},
    {"inputs", sim_parse_number, SCENARIO(monitor.inputs), .high = 0xFFFFF},
    {"memory", sim_parse_flag, SCENARIO(monitor.random_memory), WORDS("zeros", "random")},
    {"spi-errors", sim_parse_probability, SCENARIO(monitor.spi_errors)},
    {"reset", sim_parse_time, SCENARIO(monitor.reset), .low = 1},
    {0},
};

static const struct sim_key station_keys[] = {
    {"type", sim_parse_flag, STATION(chip.io), WORDS("mem", "io")},
    {"own", sim_parse_number, STATION(chip.own), .low = 1, .high = CUNET_STATIONS},
    {"data", sim_parse_hex, STATION(data), .high = CUNET_GM_BYTES},
    {"values", sim_parse_word, STATION(values), WORDS("fixed", "counter", "random", "meter", "switches")},
    {"update", sim_parse_time, STATION(update), .low = 1},
    {"mail", sim_parse_flag, STATION(refuses_mail), WORDS("accept", "refuse")},
    {"restart", sim_parse_time, STATION(restart), .low = 1},
    {"dosa", sim_parse_number, STATION(chip.dosa), .high = LAST_SA},
    {"dohl", sim_parse_flag, STATION(chip.dohl), WORDS("low", "high")},
    {"ios", sim_parse_number, STATION(chip.ios), .high = SIM_IOS_MAX},
    {0},
};

static const struct sim_key signal_keys[] = {
    {"jitter", sim_parse_span, STATION(signal.jitter_ns)},
    {"duty", sim_parse_signed_span, STATION(signal.duty_ns)},
    {"delay", sim_parse_span, STATION(signal.delay_ns)},
    {"ppm", sim_parse_ppm, STATION(signal.ppm)},
    {"lead", sim_parse_span, STATION(signal.lead_ns)},
    {"position", sim_parse_metres, STATION(place.metres)},
    {"hubs", sim_parse_number, STATION(place.hubs), .high = HLS_MAX_LF},
    {"data-bytes", sim_parse_number, STATION(data_bytes), .low = 1, .high = MAX_DATA_BYTES},
    {0},
};

static const struct sim_key window_keys[] = {
    {"from", sim_parse_time, FAULT(from)},
    {"until", sim_parse_time, FAULT(until), .low = 1},
    {"every", sim_parse_time, FAULT(every), .low = 1},
    {"for", sim_parse_time, FAULT(length), .low = 1},
    {0},
};

static const struct sim_key sender_keys[] = {{"station", sim_parse_set, FAULT(stations)}, {0}};
static const struct sim_key damage_keys[] = {
    {"probability", sim_parse_probability, FAULT(probability)},
    {"where", sim_parse_flag, FAULT(tap_only), WORDS("line", "tap")},
    {0},
};

static const struct sim_key victim_keys[] = {{"station", sim_parse_set, FAULT(stations), .required = true},
                                             {0}};
static const struct sim_key weak_keys[] = {{"probability", sim_parse_probability, FAULT(probability)}, {0}};
static const struct sim_key deaf_keys[] = {
    {"probability", sim_parse_probability, FAULT(probability)},
    {"senders", sim_parse_set, FAULT(senders)},
    {0},
};

static const struct sim_key actor_keys[] = {{"station", sim_parse_set, ACTION(stations), .required = true},
                                            {0}};
static const struct sim_key action_keys[] = {
    {"at", sim_parse_time, ACTION(at)},
    {"every", sim_parse_time, ACTION(every), .low = 1},
    {0},
};

static const struct sim_key to_keys[] = {
    {"to", sim_parse_number, ACTION(argument), .high = LAST_SA, .required = true},
    {0},
};

static const struct sim_key mail_keys[] = {
    {"text", sim_parse_text, ACTION(data), .high = CUNET_MAIL_BYTES},
    {"data", sim_parse_hex, ACTION(data), .high = CUNET_MAIL_BYTES},
    {"bytes", sim_parse_number, ACTION(random_bytes), .low = 1, .high = CUNET_MAIL_BYTES},
    {0},
};

static const struct sim_key resize_keys[] = {
    {"fs", sim_parse_number, ACTION(argument), .low = CUNET_MIN_FS, .high = CUNET_MAX_FS, .required = true},
    {0},
};

static const struct sim_section cunet_sections[] = {
    {"scenario", SIM_TARGET_SCENARIO, 0, {scenario_keys}},
    {"network", SIM_TARGET_SCENARIO, 0, {network_keys, either_network_keys}},
    {"line", SIM_TARGET_SCENARIO, 0, {line_keys}},
    {"change", SIM_TARGET_CHANGE, 0, {change_keys}},
    {"monitor", SIM_TARGET_SCENARIO, 0, {monitor_keys}},
    {"station", SIM_TARGET_STATION, 0, {station_keys, signal_keys}},
    {"mail", SIM_TARGET_ACTION, SIM_ACTION_MAIL, {actor_keys, action_keys, to_keys, mail_keys}},
    {"ping", SIM_TARGET_ACTION, SIM_ACTION_PING, {actor_keys, action_keys, to_keys}},
    {"resize", SIM_TARGET_ACTION, SIM_ACTION_RESIZE, {actor_keys, action_keys, resize_keys}},
    {"glitch", SIM_TARGET_FAULT, SIM_FAULT_GLITCH, {sender_keys, damage_keys, window_keys}},
    {"flip", SIM_TARGET_FAULT, SIM_FAULT_FLIP, {sender_keys, damage_keys, window_keys}},
    {"truncate", SIM_TARGET_FAULT, SIM_FAULT_TRUNCATE, {sender_keys, damage_keys, window_keys}},
    {"noise", SIM_TARGET_FAULT, SIM_FAULT_NOISE, {sender_keys, damage_keys, window_keys}},
    {"weak", SIM_TARGET_FAULT, SIM_FAULT_WEAK, {victim_keys, weak_keys, window_keys}},
    {"deaf", SIM_TARGET_FAULT, SIM_FAULT_DEAF, {victim_keys, deaf_keys, window_keys}},
    {"cable-break", SIM_TARGET_FAULT, SIM_FAULT_CUT, {victim_keys, window_keys}},
    {"absent", SIM_TARGET_FAULT, SIM_FAULT_ABSENT, {victim_keys, window_keys}},
    {"jammer", SIM_TARGET_FAULT, SIM_FAULT_JAMMER, {victim_keys, window_keys}},
    {"duplicate", SIM_TARGET_FAULT, SIM_FAULT_DUPLICATE, {victim_keys, window_keys}},
    {0},
};

#define VALUES "fixed", "counter", "random", "meter", "switches"

static const struct sim_key hls_network_keys[] = {
    {"bus", parse_bus, SCENARIO(bus)},
    {"baud", sim_parse_rate, SCENARIO(baud)},
    {"duplex", sim_parse_flag, SCENARIO(hls.full_duplex), WORDS("half", "full")},
    {"lf", sim_parse_number, SCENARIO(hls.lf), .high = HLS_MAX_LF},
    {"fs", sim_parse_number, SCENARIO(fs), .low = 1, .high = HLS_MAX_FS},
    {0},
};

static const struct sim_key center_keys[] = {
    {"scan", sim_parse_word, SCENARIO(hls.scan), WORDS("stopped", "continuous", "single")},
    {"dr2", sim_parse_flag, SCENARIO(hls.dr2)},
    {"pause", sim_parse_span, SCENARIO(hls.pause_ns)},
    {"byte-order", sim_parse_flag, SCENARIO(hls.big_endian), WORDS("little", "big")},
    {"width", sim_parse_flag, SCENARIO(hls.narrow_bus), WORDS("16", "8")},
    {"memory", sim_parse_flag, SCENARIO(monitor.random_memory), WORDS("zeros", "random")},
    {"reset", sim_parse_time, SCENARIO(monitor.reset), .low = 1},
    {0},
};

static const struct sim_key satellite_keys[] = {
    {"chip", sim_parse_word, SATELLITE(chip), WORDS("mky34", "mky35", "mky37")},
    {"di", sim_parse_number, SATELLITE(di), .high = UINT16_MAX},
    {"values", sim_parse_word, STATION(values), WORDS(VALUES, "echo")},
    {"update", sim_parse_time, STATION(update), .low = 1},
    {"inputs", sim_parse_number, SATELLITE(inputs), .high = 16},
    {"counters", sim_parse_counters, SATELLITE(counters), .high = UINT16_MAX},
    {"count", sim_parse_time, SATELLITE(count), .low = 1},
    {"serial-id", sim_parse_number, SATELLITE(serial_id), .high = UINT16_MAX},
    {"dreq", sim_parse_flag, SATELLITE(dreq)},
    {"do", sim_parse_number, SATELLITE(out), .high = UINT16_MAX},
    {"do-values", sim_parse_word, SATELLITE(out_values), WORDS(VALUES)},
    {"do-update", sim_parse_time, SATELLITE(out_update), .low = 1},
    {"command", sim_parse_command, SATELLITE(control.command), .high = 15},
    {"acf", sim_parse_flag, SATELLITE(control.acf)},
    {"arf", sim_parse_flag, SATELLITE(control.arf)},
    {"drc", sim_parse_number, SATELLITE(drc), .high = UINT16_MAX},
    {0},
};

static const struct sim_key whose_keys[] = {{"satellite", sim_parse_set, ACTION(stations), .required = true},
                                            {0}};
static const struct sim_key do_keys[] = {
    {"value", sim_parse_number, ACTION(argument), .high = UINT16_MAX, .required = true}, {0}};
static const struct sim_key dreq_keys[] = {
    {"serial-id", sim_parse_number, ACTION(argument), .high = UINT16_MAX}, {0}};
static const struct sim_key command_keys[] = {
    {"command", sim_parse_command, ACTION(control.command), .high = 15, .required = true},
    {"acf", sim_parse_flag, ACTION(control.acf)},
    {"arf", sim_parse_flag, ACTION(control.arf)},
    {0},
};

static const struct sim_key hls_victim_keys[] = {
    {"satellite", sim_parse_set, FAULT(stations), .required = true}, {0}};
static const struct sim_key frame_keys[] = {
    {"satellite", sim_parse_set, FAULT(stations)},
    {"on", sim_parse_word, FAULT(on), WORDS("both", "commands", "responses")},
    {0},
};

static const struct sim_section hls_sections[] = {
    {"scenario", SIM_TARGET_SCENARIO, 0, {scenario_keys}},
    {"network", SIM_TARGET_SCENARIO, 0, {hls_network_keys, either_network_keys}},
    {"line", SIM_TARGET_SCENARIO, 0, {line_keys}},
    {"change", SIM_TARGET_CHANGE, 0, {change_keys}},
    {"center", SIM_TARGET_SCENARIO, 0, {center_keys}},
    {"satellite", SIM_TARGET_STATION, 0, {satellite_keys, signal_keys}},
    {"do", SIM_TARGET_ACTION, SIM_ACTION_DO, {whose_keys, action_keys, do_keys}},
    {"command", SIM_TARGET_ACTION, SIM_ACTION_COMMAND, {whose_keys, action_keys, command_keys}},
    {"dreq", SIM_TARGET_ACTION, SIM_ACTION_DREQ, {whose_keys, action_keys, dreq_keys}},
    {"resize", SIM_TARGET_ACTION, SIM_ACTION_RESIZE, {action_keys, resize_keys}},
    {"glitch", SIM_TARGET_FAULT, SIM_FAULT_GLITCH, {frame_keys, damage_keys, window_keys}},
    {"flip", SIM_TARGET_FAULT, SIM_FAULT_FLIP, {frame_keys, damage_keys, window_keys}},
    {"truncate", SIM_TARGET_FAULT, SIM_FAULT_TRUNCATE, {frame_keys, damage_keys, window_keys}},
    {"noise", SIM_TARGET_FAULT, SIM_FAULT_NOISE, {frame_keys, damage_keys, window_keys}},
    {"weak", SIM_TARGET_FAULT, SIM_FAULT_WEAK, {hls_victim_keys, weak_keys, window_keys}},
    {"deaf", SIM_TARGET_FAULT, SIM_FAULT_DEAF, {hls_victim_keys, weak_keys, window_keys}},
    {"cable-break", SIM_TARGET_FAULT, SIM_FAULT_CUT, {hls_victim_keys, window_keys}},
    {"absent", SIM_TARGET_FAULT, SIM_FAULT_ABSENT, {hls_victim_keys, window_keys}},
    {"duplicate", SIM_TARGET_FAULT, SIM_FAULT_DUPLICATE, {hls_victim_keys, window_keys}},
    {0},
};

/* People write long-frame, long_frame and long frame. */
static bool same_name(const char *known, const char *typed)
{
    g_autofree char *plain = g_strdelimit(g_strdup(typed), "_ ", '-');
    return strcmp(known, plain) == 0;
}

const struct sim_section *sim_section_find(enum bus bus, const char *name, struct error *error)
{
    const struct sim_section *const sections = bus == BUS_HLS ? hls_sections : cunet_sections;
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
