#include "ui/report/layout_text.h"

#include "decoders/base/bits.h"
#include "ui/report/safe.h"

#include <string.h>

#define COLUMNS 100
#define STATION_OFF "To decide it, add a capture in which a packet is lost or a station is switched off."

/* What differs between the buses. */
struct bus_text {
    const struct finding *findings; /* the start pattern is first, and a row of zeros last */
    int label_columns;
    bool one_length; /* all its packets are equally long */
    const char *more_addresses, *give_known, *not_sought;
};

static const struct bus_text *text_of(const struct learn_result *result);

static void append_evidence(GString *out, const char *claim, struct learn_evidence evidence)
{
    g_string_append_printf(out, "%s in %u of %u packets kept back.", claim, evidence.agreed,
                           evidence.checked);
}

static void describe_start(GString *out, const struct learn_result *result)
{
    g_string_append_printf(out, "Found. Its first %u pulses stand", result->start.pulse_count);
    append_evidence(out, " at the head", result->start.evidence);
    if (result->layout.start_pulses > result->start.pulse_count)
        g_string_append(out, " The rest are constant bits that the CRC leaves out.");
    if (result->constant_bits > 0)
        g_string_append_printf(
            out,
            " The next %u bit%s never changed either. That may be more of it or a constant "
            "field, so it is left unknown.",
            result->constant_bits, result->constant_bits == 1 ? "" : "s");
}

static void describe_sa(GString *out, const struct learn_result *result)
{
    const struct learn_field *const sa = &result->fields.sa;
    if (sa->outcome != LEARN_FOUND) {
        g_string_append_printf(out,
                               "Left out: %s the frame number. To decide it, add a capture with more "
                               "%s.",
                               sa->outcome == LEARN_AMBIGUOUS ? "several fields would follow"
                                                              : "no field follows",
                               text_of(result)->more_addresses);
        return;
    }
    append_evidence(out, "Found. It follows the frame number", sa->evidence);
    g_string_append(out, " Its width is the least that holds every address.");
}

static void describe_status(GString *out, const struct learn_result *result)
{
    const struct learn_field *const status = &result->fields.status;
    if (status->outcome != LEARN_FOUND) {
        g_string_append_printf(out, "Left out: %s who is heard. " STATION_OFF,
                               status->outcome == LEARN_AMBIGUOUS ? "several fields would match"
                                                                  : "no field matches");
        if (result->layout.only_fs != 0)
            g_string_append_printf(out, " Until then the layout holds for FS %u alone.",
                                   result->layout.only_fs);
        return;
    }
    append_evidence(out, "Found. It names just the stations that the tap heard", status->evidence);
    if (result->fields.losses_followed > 0)
        g_string_append_printf(out, " It reported a packet that the tap missed too %u times.",
                               result->fields.losses_followed);
    else
        g_string_append(out, " It was not seen to follow a loss, so this rests on which stations are there.");
    if (status->order_open)
        g_string_append(out, " Its order is a GUESS: the other fits as well. " STATION_OFF);
}

static void describe_data(GString *out, const struct learn_result *result)
{
    static const char *const bases[] = {
        [DATA_ELIMINATION] = "by elimination: the other fields leave no other room",
        [DATA_VARIATION] = "by where bits vary: no other place takes in as many of them",
        [DATA_BYTE_EDGES] =
            "by where bits vary: other places take in as many, but here they fall into bytes best",
    };
    const struct learn_fields *const fields = &result->fields;
    if (fields->data.outcome == LEARN_AMBIGUOUS) {
        g_string_append(out, "Left out: it fits in several places.");
    } else if (fields->data.outcome == LEARN_NOT_FOUND) {
        g_string_append(out, fields->data_basis == DATA_KNOWN
                                 ? "Left out: the known data is not in the packets."
                                 : "Left out: nothing shows where it is.");
    } else if (fields->data_basis == DATA_KNOWN) {
        append_evidence(out, "Found. It holds the known data", fields->data.evidence);
        if (fields->data.order_open)
            g_string_append(out, " Its order is a GUESS: the known data reads the same in another.");
    } else {
        g_string_append_printf(
            out, "A GUESS, placed only %s%s. Its order and sense are guessed from %s.",
            bases[fields->data_basis],
            fields->data_placed ? "" : ". Too few of its bits vary, so its place is a GUESS too",
            fields->data_counts ? "counters or text" : "the address's");
    }
    if (fields->data_basis == DATA_KNOWN && fields->data.outcome != LEARN_AMBIGUOUS &&
        !fields->data.order_open)
        return;
    g_string_append(out, text_of(result)->give_known);
}

static void describe_crc(GString *out, const struct learn_result *result)
{
    if (result->crc.outcome != CRC_FOUND) {
        g_string_append_printf(out,
                               "Left out: %s. To decide it, add a longer capture in which the data changes.",
                               result->crc.outcome == CRC_TOO_LITTLE_VARIATION ? "too few packets differ"
                                                                               : "no polynomial fits");
        return;
    }
    g_string_append_printf(out, "Found. Polynomial 0x%04X,", result->crc.crc.polynomial);
    append_evidence(out, " from the differences between packets, holds", result->fields.crc.evidence);
    if (text_of(result)->one_length)
        g_string_append(out, result->crc.constants == CRC_CONSTANTS_CONVENTIONAL
                                 ? " The initial value and final XOR are customary ones that fit."
                                 : " The initial value and final XOR are one of many pairs that fit. Packets "
                                   "have one length, so any of them serves.");
    else if (result->crc.constants != CRC_CONSTANTS_EQUIVALENT && bits_count(result->fs_seen) > 1)
        g_string_append_printf(out, " The initial value and final XOR hold at %u values of FS.",
                               bits_count(result->fs_seen));
    else if (result->crc.constants == CRC_CONSTANTS_CONVENTIONAL)
        g_string_append(out, " The initial value and final XOR are customary ones that fit; a capture at "
                             "another FS would prove them.");
    else
        g_string_append(
            out, " The initial value and final XOR are a GUESS: many pairs fit this FS, and the wrong ones "
                 "fail at another. To decide it, add a capture at another FS.");
}

/* Returns whether there is more to say. */
static bool describe_left_out(GString *out, const struct learn_result *result,
                              const struct learn_field *field, const char *absent, const char *ambiguous)
{
    const struct layout *const layout = &result->layout;
    if (!layout_has(layout, ROLE_SA) || !layout_has(layout, ROLE_DATA) || !layout_has(layout, ROLE_CRC))
        g_string_append(out, "Left out: it is sought once the address, data and CRC are placed.");
    else if (field->outcome != LEARN_FOUND)
        g_string_append_printf(out, "Left out: %s", field->outcome == LEARN_AMBIGUOUS ? ambiguous : absent);
    return field->outcome == LEARN_FOUND;
}

static void describe_direction(GString *out, const struct learn_result *result)
{
    if (describe_left_out(out, result, &result->fields.direction,
                          "no bit tells commands from responses, so their timing will.",
                          "several bits tell commands from responses, so their timing will."))
        append_evidence(out, "Found. It tells commands from responses", result->fields.direction.evidence);
}

static void describe_command(GString *out, const struct learn_result *result)
{
    if (!describe_left_out(out, result, &result->fields.command,
                           "the commands differ in no other bit. To decide it, add a capture in which the "
                           "center reads a counter.",
                           "the other bits in which commands differ do not fit into 4."))
        g_string_append(out, " Until then every response is read as Di, even one that holds a counter.");
    else
        g_string_append_printf(out,
                               "A GUESS: it takes in the other bits in which commands differ. Its edges, "
                               "order and sense are those with which %s.",
                               result->fields.command_counts ? "it counts upwards"
                                                             : "it is most like the address, and low or 0");
}

static void describe_dreq(GString *out, const struct learn_result *result)
{
    if (describe_left_out(out, result, &result->fields.dreq,
                          "no other bit varies in responses alone. To decide it, add a capture in which a "
                          "satellite raises DREQ.",
                          "several other bits vary in responses alone."))
        g_string_append(out, "A GUESS: it is the one other bit that varies in responses alone. Its value in "
                             "commands is taken for no request.");
}

struct finding {
    const char *label;
    enum layout_role role;
    void (*describe)(GString *out, const struct learn_result *result);
};

static const struct bus_text *text_of(const struct learn_result *result)
{
    static const struct finding cunet[] = {
        {"start", ROLE_UNKNOWN, describe_start},
        {"sa", ROLE_SA, describe_sa},
        {"status", ROLE_STATUS, describe_status},
        {"data", ROLE_DATA, describe_data},
        {"crc", ROLE_CRC, describe_crc},
        {"type", ROLE_TYPE, NULL},
        {"arg", ROLE_ARG, NULL},
        {"op", ROLE_OP, NULL},
        {0},
    };
    static const struct finding hls[] = {
        {"start", ROLE_UNKNOWN, describe_start},
        {"direction", ROLE_DIRECTION, describe_direction},
        {"sa", ROLE_SA, describe_sa},
        {"data", ROLE_DATA, describe_data},
        {"crc", ROLE_CRC, describe_crc},
        {"command", ROLE_COMMAND, describe_command},
        {"dreq", ROLE_DREQ, describe_dreq},
        {0},
    };
    static const struct bus_text cunet_text = {
        cunet,
        8,
        false,
        "stations, or give --members",
        " To decide it, give --known SA=HEX for a station whose data holds still, with bytes that all "
        "differ.",
        "# The fields for the mail's destination, station type and PING take --known-mail or "
        "--experiment.\n"};
    static const struct bus_text hls_text = {
        hls,
        11,
        true,
        "satellites",
        " To decide it, give --known SA=HEX for a Di or --known-do SA=HEX for a Do that holds still, with a "
        "lopsided value such as 1f2e.",
        ""};
    return result->layout.bus == BUS_HLS ? &hls_text : &cunet_text;
}

static const char *proof_of(const struct finding *finding, const struct learn_result *result)
{
    return finding->role != ROLE_UNKNOWN ? result->proofs[finding->role] : NULL;
}

static bool was_sought(const struct finding *finding, const struct learn_result *result)
{
    return finding->describe != NULL || proof_of(finding, result) != NULL;
}

static void append_finding(GString *out, const struct finding *finding, const struct learn_result *result,
                           size_t indent)
{
    g_autoptr(GString) text = g_string_new(NULL);
    if (proof_of(finding, result) != NULL)
        g_string_append(text, proof_of(finding, result));
    else
        finding->describe(text, result);
    safe_append_folded(out, text->str, indent, COLUMNS);
}

static void append_comment(GString *out, const struct finding *finding, const struct learn_result *result)
{
    g_autoptr(GString) lines = g_string_new(NULL);
    append_finding(lines, finding, result, strlen("#   "));
    g_string_replace(lines, "\n ", "\n#", 0);
    g_string_append_printf(out, "# %s: %s", finding->label, lines->str);
}

static void append_head(GString *out, const struct learn_result *result, const char *const *sources)
{
    g_string_append_printf(out, "# Learnt by cunetmon from %u packets at FS", result->packet_count);
    for (uint64_t seen = result->fs_seen; seen != 0;) {
        const uint32_t fs = bits_pop(&seen);
        g_string_append_printf(out, " %u%s", fs, seen != 0 ? "," : " in:\n");
    }
    for (uint64_t used = result->captures_used; used != 0;) {
        g_string_append(out, "#   ");
        safe_append(out, sources[bits_pop(&used)]);
        g_string_append_c(out, '\n');
    }
    g_string_append(
        out,
        "# This is not the vendor's description. Packets \"kept back\" took no part in the search.\n"
        "# Swapped wires invert every bit, so the pattern and senses here may all be the other way round.\n");
}

GString *layout_text_file(const struct learn_result *result, const char *const *sources)
{
    g_autofree struct layout *layout = g_memdup2(&result->layout, sizeof *layout);
    const bool guessed = layout_has(layout, ROLE_DATA) && result->fields.data.order_open;
    g_strlcpy(layout->name, guessed ? "learnt, data guessed" : "", sizeof layout->name);
    layout->guessed |= guessed ? 1U << ROLE_DATA : 0;
    const struct finding *const findings = text_of(result)->findings;
    g_autoptr(GStringChunk) texts = g_string_chunk_new(COLUMNS);
    g_autoptr(GString) note = g_string_new(NULL);
    g_autoptr(GString) left_out = g_string_new(NULL);
    append_head(note, result, sources);
    struct layout_notes notes = {.head = g_string_chunk_insert(texts, note->str)};
    for (size_t i = 0; findings[i].label != NULL; i++) {
        if (!was_sought(&findings[i], result))
            continue;
        append_comment(g_string_truncate(note, 0), &findings[i], result);
        if (i == 0 || layout_has(layout, findings[i].role))
            *(i == 0 ? &notes.start : &notes.roles[findings[i].role]) =
                g_string_chunk_insert(texts, note->str);
        else
            g_string_append(left_out, note->str);
    }
    notes.after_fields = g_string_append(left_out, text_of(result)->not_sought)->str;
    GString *const out = g_string_set_size(g_string_new(NULL), layout_write(layout, &notes, NULL, 0));
    layout_write(layout, &notes, out->str, out->len + 1);
    return out;
}

GString *layout_text_summary(const struct learn_result *result)
{
    GString *const out = g_string_new(NULL);
    const struct finding *const findings = text_of(result)->findings;
    const int columns = text_of(result)->label_columns;
    for (size_t i = 0; findings[i].label != NULL; i++) {
        if (!was_sought(&findings[i], result))
            continue;
        g_string_append_printf(out, "%-*s", columns, findings[i].label);
        append_finding(out, &findings[i], result, (size_t)columns);
    }
    return out;
}
