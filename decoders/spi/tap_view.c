#include "decoders/spi/tap_view.h"

#include "decoders/base/bits.h"
#include "decoders/chip/registers.h"

#include <string.h>

#define SENDING 2 /* the buffer MSB */

static const uint32_t mail_addresses[SPI_MAIL_BUFFERS] = {CHIP_MRB0, CHIP_MRB1, CHIP_MSB};

/* One command on its way into the view. */
struct step {
    struct spi_view *view;
    struct spi_access access;
    const struct event_sink *sink;
};

static bool touches(const struct step *step, uint32_t address, uint32_t size)
{
    return step->access.address < address + size && address < step->access.address + step->access.size;
}

static bool knows(const struct spi_view *view, uint32_t address, uint32_t size)
{
    return memchr(view->known + address, false, size) == NULL;
}

/* A 16-bit register as this command has it; 0 in a byte that it leaves out. */
static uint32_t word_of(const struct step *step, uint32_t address)
{
    uint32_t value = 0;
    for (uint32_t i = 0; i < 2; i++)
        if (touches(step, address + i, 1))
            value |= (uint32_t)step->access.data[address + i - step->access.address] << 8 * i;
    return value;
}

static uint32_t remembered(const struct spi_view *view, uint32_t address)
{
    return (uint32_t)chip_load(view->memory + address, 2);
}

static int32_t own_sa(const struct spi_view *view)
{
    return (view->poll.parts & POLL_SETUP) != 0 ? (int32_t)view->poll.sa : -1;
}

static void emit(const struct step *step, struct event event)
{
    event.time_ns = step->view->poll.time_ns;
    event.frame = -1;
    event.fs = step->view->network.fs;
    event_emit(step->sink, &event);
}

static void fill_mail(struct spi_view *view, uint32_t buffer)
{
    struct cunet_mail *const mail = &view->mail[buffer];
    memcpy(mail->data, view->memory + mail_addresses[buffer], sizeof mail->data);
    for (uint32_t block = 0; block < mail->blocks; block++)
        if (knows(view, mail_addresses[buffer] + block * CHIP_MAIL_UNIT_BYTES, CHIP_MAIL_UNIT_BYTES))
            mail->known_blocks |= 1U << block;
}

static void open_mail(struct spi_view *view, uint32_t buffer, uint32_t peer, uint32_t blocks)
{
    const uint8_t own = (uint8_t)view->poll.sa;
    view->mail_open[buffer] = blocks >= 1 && blocks <= CHIP_MAIL_BYTES / CHIP_MAIL_UNIT_BYTES;
    view->mail[buffer] = (struct cunet_mail){
        .src = buffer == SENDING ? own : (uint8_t)peer,
        .dst = buffer == SENDING ? (uint8_t)peer : own,
        .retries = CUNET_MAIL_UNKNOWN,
        .cycles = CUNET_MAIL_UNKNOWN,
        .blocks = view->mail_open[buffer] ? blocks : 0,
    };
}

static void close_mail(const struct step *step, uint32_t buffer, enum cunet_mail_result result)
{
    struct spi_view *const view = step->view;
    struct cunet_mail *const mail = &view->mail[buffer];
    if (!view->mail_open[buffer])
        return;
    view->mail_open[buffer] = false;
    mail->result = result;
    view->network.mail[result]++;
    emit(step, (struct event){.kind = EVENT_MAIL,
                              .sa = buffer == SENDING ? own_sa(view) : mail->src,
                              .dst = buffer == SENDING ? mail->dst : own_sa(view),
                              .mail = mail});
}

/* A mail is reported once the CPU has read all of it, or gives the buffer back. */
static void follow_receiving(const struct step *step, uint32_t buffer, bool writes)
{
    struct spi_view *const view = step->view;
    const uint32_t control = REG_MR0CR + 2 * buffer;
    const uint32_t value = remembered(view, control);
    if (touches(step, control, 1) && (writes || (value & MRCR_RCV) == 0)) {
        close_mail(step, buffer, MAIL_OK);
        view->mail_held[buffer] = false;
        memset(view->known + mail_addresses[buffer], false, CHIP_MAIL_BYTES);
        memset(view->known + control, false, 2);
    } else if (!view->mail_held[buffer] && knows(view, control, 2) && (value & MRCR_RCV) != 0) {
        view->mail_held[buffer] = true;
        open_mail(view, buffer, chip_get(value, MRCR_SRC), chip_get(value, MRCR_SZ));
    }
    if (!view->mail_open[buffer])
        return;
    fill_mail(view, buffer);
    if (view->mail[buffer].known_blocks == bits_mask(view->mail[buffer].blocks))
        close_mail(step, buffer, MAIL_OK);
}

static void follow_sending(const struct step *step)
{
    struct spi_view *const view = step->view;
    const uint32_t errors = word_of(step, REG_MESR);
    view->send_finished |= (word_of(step, REG_INT0SR) & INT_MSF) != 0;
    if ((errors & (MESR_NORDY | MESR_NOEX)) != 0)
        close_mail(step, SENDING, (errors & MESR_NORDY) != 0 ? MAIL_NORDY : MAIL_NOEX);
    else if (errors != 0)
        view->mail_open[SENDING] = false;
    else if ((touches(step, REG_MESR, 1) && view->send_finished) ||
             (touches(step, REG_MSCR + 1, 1) && (word_of(step, REG_MSCR) & (MSCR_SEND | MSCR_ERR)) == 0))
        close_mail(step, SENDING, MAIL_OK);
}

static void take_setup(struct spi_view *view)
{
    const uint32_t bcr = remembered(view, REG_BCR);
    if (!knows(view, REG_BCR, 2))
        return;
    view->poll.parts |= POLL_SETUP;
    view->poll.sa = chip_get(bcr, BCR_SA);
    view->poll.own = (bcr & BCR_OWN) != 0 ? chip_get(bcr, BCR_OWN) : 1;
    view->poll.baud = chip_baud(chip_get(bcr, BCR_BPS));
}

static enum cunet_phase phase_of(uint32_t scr)
{
    if ((scr & SCR_START) == 0)
        return (scr & SCR_GMM) != 0 ? PHASE_MONITOR : PHASE_STOPPED;
    if ((scr & (SCR_RUN | SCR_CALL)) != 0)
        return (scr & SCR_RUN) != 0 ? PHASE_RUN : PHASE_CALL;
    return (scr & SCR_BRK) != 0 ? PHASE_BREAK : PHASE_START;
}

/* A CPU on a small network may read only the bytes up to FS. */
static void take_flags(const struct step *step, uint32_t address, enum cunet_poll_part part, uint64_t *flags)
{
    struct spi_view *const view = step->view;
    const uint32_t size = knows(view, REG_FSR, 1) ? chip_get(remembered(view, REG_FSR), FSR_FS) / 8 + 1 : 8;
    if (!touches(step, address, size) || !knows(view, address, size))
        return;
    *flags = chip_load(view->memory + address, size);
    view->poll.parts |= part;
}

static void take_care(const struct step *step)
{
    struct spi_view *const view = step->view;
    uint64_t *const totals[] = {&view->poll.lcare, &view->poll.mcare};
    for (uint32_t i = 0; i < 2; i++) {
        if (!touches(step, REG_CCTR + i, 1))
            continue;
        const uint8_t count = view->memory[REG_CCTR + i];
        *totals[i] += count >= view->care[i] ? (uint64_t)(count - view->care[i]) : count;
        view->care[i] = count;
        view->poll.care_saturated |= count == UINT8_MAX;
    }
    view->poll.parts |= knows(view, REG_CCTR, 2) ? POLL_CARE : 0;
}

static void take_query(struct spi_view *view, uint32_t qcr)
{
    static const uint8_t types[] = {STATION_MEM, STATION_MEM, STATION_IO, STATION_IO, STATION_OWNED};
    if (!view->querying || (qcr & QCR_TQ) != 0)
        return;
    view->querying = false;
    if (chip_get(qcr, QCR_TYP) <= TYP_OWNED)
        view->poll.types[chip_get(qcr, QCR_TS)] = types[chip_get(qcr, QCR_TYP)];
}

static void take_read(const struct step *step)
{
    struct spi_view *const view = step->view;
    struct cunet_poll *const poll = &view->poll;
    if (touches(step, REG_SCR + 1, 1)) {
        poll->phase = phase_of(word_of(step, REG_SCR));
        poll->long_frame = (word_of(step, REG_SCR) & SCR_LF) != 0;
    }
    if (knows(view, REG_FSR, 1) && knows(view, REG_SCR + 1, 1)) {
        poll->parts |= POLL_GRID;
        poll->fs = chip_get(remembered(view, REG_FSR), FSR_FS);
    }
    take_flags(step, REG_RFR, POLL_RECEIVED, &poll->received);
    if (poll->phase != PHASE_MONITOR) {
        take_flags(step, REG_LFR, POLL_LINKED, &poll->linked);
        take_flags(step, REG_MFR, POLL_MEMBERS, &poll->members);
        take_care(step);
    }
    if (touches(step, REG_QCR + 1, 1))
        take_query(view, remembered(view, REG_QCR));
    follow_sending(step);
}

static void take_write(const struct step *step)
{
    struct spi_view *const view = step->view;
    const uint32_t scr = word_of(step, REG_SCR) & (SCR_START | SCR_GMM);
    const uint32_t qcr = word_of(step, REG_QCR);
    if (touches(step, REG_SCR + 1, 1) && ((scr & SCR_START) == 0 || view->poll.phase < PHASE_START))
        view->poll.phase = phase_of(scr);
    if ((word_of(step, REG_CCTR) & CCTR_CLEAR_LCC) != 0)
        view->care[0] = 0;
    if ((word_of(step, REG_CCTR) & CCTR_CLEAR_MCC) != 0)
        view->care[1] = 0;
    if (touches(step, REG_QCR, 1))
        view->querying = (qcr & (QCR_TQ | QCR_PING)) == QCR_TQ;
    if ((qcr & (QCR_TQ | QCR_PING)) == QCR_PING) {
        view->network.pings++;
        emit(step,
             (struct event){.kind = EVENT_PING, .sa = own_sa(view), .dst = (int32_t)chip_get(qcr, QCR_TS)});
    }
    /* Clearing MESR unread loses the only record of how the mail ended. */
    view->mail_open[SENDING] &= !touches(step, REG_MESR, 1);
    if ((word_of(step, REG_MSCR) & MSCR_SEND) != 0) {
        const uint32_t mscr = remembered(view, REG_MSCR);
        view->send_finished = false;
        open_mail(view, SENDING, chip_get(mscr, MSCR_DST), chip_get(mscr, MSCR_SZ));
        fill_mail(view, SENDING);
    }
}

/* Whether a byte that is written is what the chip then holds. A running chip protects others' blocks. */
static bool keeps(const struct spi_view *view, uint32_t address)
{
    const struct cunet_poll *const poll = &view->poll;
    if (address < CHIP_GM_BYTES)
        return poll->phase < PHASE_START || own_sa(view) < 0 ||
               address / CHIP_BLOCK_BYTES - poll->sa < poll->own;
    if ((address & ~1U) == REG_BCR)
        return poll->phase == PHASE_MONITOR;
    return address < CHIP_MSB + CHIP_MAIL_BYTES || (address & ~1U) == REG_MSCR;
}

static void take_command(const struct step *step, bool writes)
{
    struct spi_view *const view = step->view;
    for (uint32_t i = 0; i < step->access.size; i++) {
        const uint32_t address = step->access.address + i;
        if (writes && !keeps(view, address))
            continue;
        view->memory[address] = step->access.data[i];
        view->known[address] = true;
        if (address < CHIP_GM_BYTES && knows(view, address - address % CHIP_BLOCK_BYTES, CHIP_BLOCK_BYTES))
            view->poll.blocks |= bits_one(address / CHIP_BLOCK_BYTES);
    }
    memcpy(view->poll.gm, view->memory, sizeof view->poll.gm);
    /* Each reading of RFR counts once towards a station's leaving. */
    view->poll.parts &= ~(uint32_t)POLL_RECEIVED;
    take_setup(view);
    if (writes)
        take_write(step);
    else
        take_read(step);
    follow_receiving(step, 0, writes);
    follow_receiving(step, 1, writes);
    cunet_poll_apply(&view->network, &view->history, &view->poll, step->sink);
}

bool spi_transfer_reserved(const struct spi_transfer *transfer)
{
    if (transfer->verdict == VERDICT_OTHER || !transfer->heard.crc_ok || !transfer->heard.in_range)
        return false;
    const struct spi_access access = spi_transfer_access(transfer);
    return chip_reserved(CHIP_MKY44_SPI, access.address, access.size);
}

static void count_transfer(struct spi_totals *totals, const struct spi_transfer *transfer)
{
    totals->transfers++;
    totals->verdicts[transfer->verdict]++;
    if (transfer->verdict != VERDICT_OTHER)
        totals->commands[transfer->heard.command->opcode]++;
    totals->reserved += spi_transfer_reserved(transfer);
    totals->clock_high += transfer->clock_high;
    totals->swapped += transfer->swapped;
    for (uint64_t rest = transfer->violated; rest != 0;) {
        const uint32_t timing = bits_pop(&rest);
        const bool longer = transfer->worst_ns[timing] > totals->worst_ns[timing];
        if (totals->violations[timing]++ == 0 || longer == spi_limits[timing].maximum)
            totals->worst_ns[timing] = transfer->worst_ns[timing];
    }
}

void spi_view_take(struct spi_view *view, const struct spi_transfer *transfer, int64_t time_ns,
                   const struct event_sink *sink)
{
    struct step step = {.view = view, .sink = sink};
    count_transfer(&view->totals, transfer);
    view->poll.time_ns = time_ns;
    if (transfer->verdict <= VERDICT_UNCONFIRMED)
        step.access = spi_transfer_access(transfer);
    const bool block = step.access.size > 0 && step.access.address < CHIP_GM_BYTES;
    emit(&step, (struct event){.kind = EVENT_SPI,
                               .sa = block ? (int32_t)step.access.address / CHIP_BLOCK_BYTES : -1,
                               .spi = transfer});
    if (step.access.data != NULL && step.access.size > 0)
        take_command(&step, transfer->heard.command->writes);
}
