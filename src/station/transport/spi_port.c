/* The MKY44-SPI's driver: accesses become commands, and every reply is checked. */
#include "decoders/spi/protocol.h"
#include "src/station/transport/host.h"
#include "src/station/transport/link.h"

#include <glib.h>
#include <string.h>

enum {
    BATCH_MAX = 128,
    TRIES = 12,
    SILENCES_BEFORE_WAKING = 4, /* noise on an opcode silences the chip too, but not this often in a row */
    WAKE_TRIES = 25,            /* #INT0 is not wired, so a chip still in reset is given time instead */
    WAKE_PAUSE_NS = 10000000,
};

struct transaction {
    struct spi_request request;
    uint8_t *result; /* NULL for a write */
    bool once;
    uint8_t mosi[SPI_MAX_TRANSACTION], miso[SPI_MAX_TRANSACTION];
    enum spi_reply reply;
};

struct spi_port {
    struct port port;
    struct spi_link *link;
    struct transaction reads[BATCH_MAX]; /* waiting to be sent together */
    size_t read_count;
};

static bool exchange(struct spi_port *self, struct transaction *batch, size_t count, struct error *error)
{
    struct spi_link_transfer transfers[BATCH_MAX] = {0};
    for (size_t i = 0; i < count; i++) {
        struct transaction *t = &batch[i];
        transfers[i] = (struct spi_link_transfer){t->mosi, t->miso, spi_request_build(&t->request, t->mosi),
                                                  spi_request_rest_ns(&t->request)};
    }
    if (!self->link->operations->exchange(self->link, transfers, count, error))
        return false;
    for (size_t i = 0; i < count; i++)
        batch[i].reply = spi_reply_check(&batch[i].request, batch[i].mosi, batch[i].miso, transfers[i].size);
    return true;
}

static bool fail(const struct spi_port *self, const struct transaction *t, struct error *error)
{
    error_set(error, ERROR_DEVICE, "%s: ", self->port.name);
    if (t->reply == SPI_REPLY_HIGH)
        return error_append(error, "MISO is stuck high: no chip answers, even to StartUP; check the chip's "
                                   "power and reset, and the CS, SCK, MOSI and MISO wires");
    if (t->reply == SPI_REPLY_LOW)
        return error_append(error,
                            "MISO is stuck low; check the chip's power, and the MISO wire for a short");
    error_append(error, "%s %03XH failed %d times: %s (MISO:", spi_command_find(t->request.opcode)->name,
                 t->request.address, TRIES,
                 t->reply == SPI_REPLY_REJECTED  ? "the chip finds a bad CRC on MOSI"
                 : t->reply == SPI_REPLY_BAD_CRC ? "the reply has a bad CRC"
                                                 : "the echo is wrong, as from a wrong chip");
    for (uint32_t i = 0; i < spi_request_length(&t->request); i++)
        error_append(error, " %02X", t->miso[i]);
    return error_append(error,
                        "); check the wires and the ground, or try a slower clock, such as :clock=100k");
}

/* Reads the chip code. StartUP is sent only to a chip that keeps silent; `woken` says whether it was. */
static bool make_contact(struct spi_port *self, bool *woken, struct error *error)
{
    struct transaction probe = {.request = {SPI_BYTE_READ, REG_CCR, CHIP_CODE_BYTES, NULL}};
    struct transaction start_up = {.request = {.opcode = SPI_START_UP}};
    *woken = false;
    for (int silences = 0, faults = 0; faults < TRIES && silences < SILENCES_BEFORE_WAKING + WAKE_TRIES;) {
        if (!exchange(self, &probe, 1, error))
            return false;
        if (probe.reply == SPI_REPLY_OK)
            return port_identify(&self->port, spi_reply_data(&probe.request, probe.miso), error);
        if (probe.reply != SPI_REPLY_HIGH) {
            faults++;
        } else if (++silences >= SILENCES_BEFORE_WAKING) {
            if (*woken)
                port_wait(&self->port, WAKE_PAUSE_NS);
            if (!exchange(self, &start_up, 1, error))
                return false;
            *woken = true;
        }
    }
    return fail(self, &probe, error);
}

/* After a bad reply: sees that the chip is still there, and wakes it if it was reset. */
static bool recover(struct spi_port *self, struct error *error)
{
    bool woken = false;
    if (!make_contact(self, &woken, error))
        return false;
    self->port.restarts += woken;
    return true;
}

/* Reads after a failed one are repeated too, to keep their order. Batches then start small again. */
static bool flush_reads(struct spi_port *self, struct error *error)
{
    struct transaction *next = self->reads, *end = next + self->read_count;
    self->read_count = 0;
    size_t limit = BATCH_MAX;
    for (int failures = 0; next < end;) {
        const struct transaction *sent = next + MIN((size_t)(end - next), limit);
        if (!exchange(self, next, (size_t)(sent - next), error))
            return false;
        for (; next < sent && next->reply == SPI_REPLY_OK; next++, failures = 0)
            memcpy(next->result, spi_reply_data(&next->request, next->miso), next->request.size);
        limit = next == sent ? limit * 4 : 1;
        if (next == sent)
            continue;
        if (++failures == TRIES)
            return fail(self, next, error);
        if (!recover(self, error))
            return false;
        self->port.retries++;
    }
    return true;
}

/* A write goes alone, since nothing that follows it may happen if it fails. `restarts` is the run's first. */
static bool send_write(struct spi_port *self, struct transaction *t, uint64_t restarts, struct error *error)
{
    for (int tries = 1; self->port.restarts == restarts; tries++) {
        if (!exchange(self, t, 1, error))
            return false;
        enum spi_fate fate = spi_write_fate(&t->request, t->mosi, t->miso);
        if (t->reply == SPI_REPLY_OK || (t->once && fate == SPI_FATE_DONE))
            return true;
        if (tries == TRIES)
            return fail(self, t, error);
        if (!recover(self, error))
            return false;
        if (self->port.restarts != restarts)
            break;
        if (t->once && fate == SPI_FATE_UNKNOWN)
            return error_set(error, ERROR_DEVICE,
                             "%s: the reply to a write at %03XH was lost, so the chip may or may not have "
                             "obeyed. It starts or clears something, and was not repeated; check the wires",
                             self->port.name, t->request.address);
        self->port.retries++;
    }
    return true;
}

/* The command for an access, from `offset` on. No register crosses a multiple of 8, so it is split there. */
static struct spi_request request_for(const struct port_access *access, uint32_t offset)
{
    static const enum spi_opcode opcodes[] = {
        [PORT_READ] = SPI_BYTE_READ,    [PORT_WRITE] = SPI_BYTE_WRITE,          [PORT_GM_READ] = SPI_GM_READ,
        [PORT_GM_WRITE] = SPI_GM_WRITE, [PORT_FLAG_GM_READ] = SPI_FLAG_GM_READ,
    };
    const struct spi_command *command = spi_command_find(opcodes[access->action]);
    uint32_t address = access->address + offset, left = access->size - offset;
    return (struct spi_request){
        .opcode = command->opcode,
        .address = (uint16_t)(command->data_size != 0 ? address / 8 : address),
        .size = (uint8_t)(left <= SPI_MAX_DATA ? left : SPI_MAX_DATA - address % 8),
        .data = access->bytes + offset,
    };
}

static bool run(struct port *port, const struct port_access *accesses, size_t count, struct error *error)
{
    struct spi_port *self = (struct spi_port *)port;
    uint64_t restarts = port->restarts;
    if (!port_check_accesses(port, accesses, count, error))
        return false;
    for (const struct port_access *access = accesses; access < accesses + count; access++) {
        for (uint32_t offset = 0; offset < access->size;) {
            struct transaction t = {.request = request_for(access, offset), .once = access->once};
            bool writes = spi_command_find(t.request.opcode)->writes;
            if ((writes || self->read_count == BATCH_MAX) && !flush_reads(self, error))
                return false;
            if (!writes) {
                t.result = access->bytes + offset;
                self->reads[self->read_count++] = t;
            } else if (!send_write(self, &t, restarts, error)) {
                return false;
            }
            offset += t.request.size;
        }
    }
    return flush_reads(self, error);
}

static void close_port(struct port *port)
{
    struct spi_link *link = ((struct spi_port *)port)->link;
    link->operations->close(link);
    g_free(port);
}

struct port *spi_port_open(struct spi_link *link, struct error *error)
{
    static const struct port_operations operations = {run, close_port};
    struct spi_port *self = g_new0(struct spi_port, 1);
    self->port =
        (struct port){&operations, link->name, CHIP_MKY44_SPI, link->sim, .opened_ns = host_now_ns()};
    self->link = link;
    bool woken = false;
    if (make_contact(self, &woken, error))
        return &self->port;
    close_port(&self->port);
    return NULL;
}
