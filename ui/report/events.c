#include "ui/report/events.h"

#include "decoders/base/bits.h"
#include "decoders/cunet/mail.h"
#include "decoders/hls/timing.h"
#include "ui/report/spi_report.h"

#include <string.h>

/* The decoders use a negative number for one that they do not know. */
static void add_number(struct record *record, const char *name, int64_t number)
{
    record_add(record, name, number >= 0 ? RECORD_NUMBER : RECORD_UNKNOWN, (uint64_t)number, NULL);
}

static void add_word(struct record *record, const char *name, const char *word)
{
    record_add(record, name, word != NULL ? RECORD_WORD : RECORD_UNKNOWN, 0, word);
}

static void add_packet(struct record *record, const struct event *event, const struct layout *layout)
{
    const struct packet *const packet = event->packet;
    static const char *const kinds[] = {[KIND_DATA] = "data",
                                        [KIND_CALL] = "call",
                                        [KIND_BREAK] = "break",
                                        [KIND_MAIL_REQ] = "mail-req",
                                        [KIND_MAIL_BLOCK] = "mail-block",
                                        [KIND_MAIL_EOT] = "mail-eot"};
    if (layout == NULL || (event->frame > (int32_t)event->fs && !cunet_mail_readable(layout))) {
        record_add(record, "bits", RECORD_BITS, packet->bit_count, packet->bits);
        return;
    }
    const uint64_t kind = packet->value[ROLE_KIND];
    add_word(record, "kind",
             packet_has(layout, packet, ROLE_KIND) && kind < G_N_ELEMENTS(kinds) ? kinds[kind] : NULL);
    record_add(record, "data", packet_has(layout, packet, ROLE_DATA) ? RECORD_BLOCK : RECORD_UNKNOWN,
               packet->value[ROLE_DATA], NULL);
    record_add(record, "status", packet_has(layout, packet, ROLE_STATUS) ? RECORD_MASK : RECORD_UNKNOWN,
               packet->value[ROLE_STATUS], NULL);
    if (!packet_has(layout, packet, ROLE_DATA))
        record_add(record, "bits", RECORD_BITS, packet->bit_count, packet->bits);
}

static void add_hls_packet(struct record *record, const struct event *event, const struct layout *layout)
{
    static const char *const areas[HLS_AREAS] = {"di", "c1", "c2", "c3", "c4", "c5", "c6", "c7"};
    const uint64_t *const value = event->packet->value;
    const bool command = event->hls == EVENT_HLS_COMMAND;
    if (layout != NULL && layout_has(layout, ROLE_COMMAND))
        add_number(record, "command", (int64_t)value[ROLE_COMMAND]);
    if (layout != NULL && layout_has(layout, ROLE_DREQ) && !command)
        record_add(record, "dreq", RECORD_FLAG, value[ROLE_DREQ], NULL);
    if (layout == NULL || !layout_has(layout, ROLE_DATA)) {
        record_add(record, "bits", RECORD_BITS, event->packet->bit_count, event->packet->bits);
        return;
    }
    g_snprintf(record->notes[0], sizeof record->notes[0], "%04x", (uint32_t)value[ROLE_DATA]);
    add_word(record, command ? "do" : areas[hls_area((uint32_t)value[ROLE_COMMAND])], record->notes[0]);
}

/* A CUnet packet has a frame, and an HLS packet a direction. */
static void add_judged(struct record *record, const struct event *event, const struct layout *layout)
{
    const struct packet *const packet = event->packet;
    const bool directed = event->hls != EVENT_NOT_HLS;
    if (directed)
        add_word(record, "direction", event->hls == EVENT_HLS_COMMAND ? "command" : "response");
    else
        add_number(record, "frame", event->frame);
    if (packet->verdict == PACKET_GOOD) {
        (directed ? add_hls_packet : add_packet)(record, event, layout);
        return;
    }
    add_word(record, "error", packet_verdict_name(packet->verdict));
    if (packet->bad_pulse != LINE_NO_PULSE)
        add_number(record, "pulse", packet->bad_pulse);
}

static void add_mail(struct record *record, const struct cunet_mail *mail)
{
    const uint32_t bytes = MIN(mail->blocks * CUNET_BLOCK_BYTES, CUNET_MAIL_BYTES);
    const bool whole = bytes > 0 && (~(uint64_t)mail->known_blocks & bits_mask(mail->blocks)) == 0;
    add_word(record, "result", cunet_mail_result_name(mail->result));
    add_number(record, "retries", mail->retries != CUNET_MAIL_UNKNOWN ? (int64_t)mail->retries : -1);
    add_number(record, "cycles", mail->cycles != CUNET_MAIL_UNKNOWN ? (int64_t)mail->cycles : -1);
    add_number(record, "bytes", bytes > 0 ? (int64_t)bytes : -1);
    record_add(record, "partial", RECORD_FLAG, mail->partial, NULL);
    record_add(record, "inferred", RECORD_FLAG, mail->inferred, NULL);
    record_add(record, "text", whole ? RECORD_TEXT : RECORD_UNKNOWN, bytes, mail->data);
    record_add(record, "data", whole ? RECORD_HEX : RECORD_UNKNOWN, bytes, mail->data);
}

static void add_bits(struct record *record, const struct event *event)
{
    record_add(record, "bits", RECORD_BITS, event->bit_count, event->bits);
    record_add(record, "violation", RECORD_FLAG, event->violation, NULL);
    record_add(record, "cut", RECORD_FLAG, event->burst->flags & (LINE_CUT_HEAD | LINE_CUT_TAIL), NULL);
    record_add(record, "continues", RECORD_FLAG, event->burst->flags & LINE_CONTINUES, NULL);
}

static bool has(const struct event *event, uint32_t fields)
{
    return (event_types[event->kind].fields & fields) != 0;
}

void events_describe(const struct event *event, const struct layout *layout, struct record *record)
{
    record->time_ns = event->time_ns;
    record->event = event_types[event->kind].name;
    record->count = 0;
    if (has(event, EVENT_HAS_SA | EVENT_HAS_ROUTE))
        add_number(record, has(event, EVENT_HAS_ROUTE) ? "src" : "sa", event->sa);
    if (has(event, EVENT_HAS_ROUTE))
        add_number(record, "dst", event->dst);
    if (has(event, EVENT_HAS_PACKET))
        add_judged(record, event, layout);
    /* A chip's counter can rise between two polls of its flags, and then names nobody. */
    if (has(event, EVENT_HAS_PEERS))
        record_add(record, "peers", event->peers != 0 ? RECORD_SET : RECORD_UNKNOWN, event->peers, NULL);
    if (has(event, EVENT_HAS_MAIL))
        add_mail(record, event->mail);
    if (has(event, EVENT_HAS_FS))
        add_number(record, "fs", event->fs);
    if (has(event, EVENT_HAS_BURST))
        add_number(record, "pulses", event->burst->pulse_count);
    if (has(event, EVENT_HAS_BITS))
        add_bits(record, event);
    if (has(event, EVENT_HAS_TRANSFER))
        spi_report_describe(event->spi, record);
    if (has(event, EVENT_HAS_COMMAND)) {
        record_add(record, "text", RECORD_TEXT, strlen(event->command), event->command);
        record_add(record, "ok", RECORD_FLAG, event->ok, NULL);
    }
}

enum event_severity events_severity(const struct event *event)
{
    if (has(event, EVENT_HAS_MAIL) && event->mail->result != MAIL_OK)
        return SEVERITY_WARNING;
    if (event->violation || (has(event, EVENT_HAS_TRANSFER) && event->spi->verdict >= VERDICT_REQUEST_CRC))
        return SEVERITY_FAULT;
    return event_types[event->kind].severity;
}

static uint64_t station_bit(int32_t sa)
{
    return sa >= 0 && sa < CUNET_STATIONS ? bits_one((uint32_t)sa) : 0;
}

uint64_t events_stations(const struct event *event)
{
    return (has(event, EVENT_HAS_SA | EVENT_HAS_ROUTE | EVENT_HAS_TRANSFER) ? station_bit(event->sa) : 0) |
           (has(event, EVENT_HAS_ROUTE) ? station_bit(event->dst) : 0);
}
