/* The MKY36 as its line sees it: scans, control words, flags and interrupts. */
#include "src/sim/center.h"

#include <string.h>

#define LAST_ROUND_COMMAND 6
#define CONTROL_LINK (MKY36_CW_DR | MKY36_CW_CHK1 | MKY36_CW_CHK2 | MKY36_CW_NR)
#define CONTROL_ZERO 0x8000

void sim_center_reset(struct sim_center *center)
{
    for (const struct chip_register *reg = NULL; (reg = chip_register_next(CHIP_MKY36, reg)) != NULL;)
        center->words[reg->address / 2] = (uint16_t)reg->reset;
    uint8_t code[MKY36_CODE_BYTES] = {0};
    memcpy(code, chip_code(CHIP_MKY36), strnlen(chip_code(CHIP_MKY36), sizeof code));
    for (uint32_t at = 0; at < sizeof code; at += 2)
        center->words[(MKY36_CCR + at) / 2] = (uint16_t)chip_load(code + at, 2);
    center->open_scans = 0;
    center->found = 0;
}

static void interrupt(struct sim_center *center, uint32_t factors)
{
    for (uint32_t address = MKY36_INT0R; address <= MKY36_INT1R; address += 2)
        center->words[address / 2] |=
            (uint16_t)(factors & (uint32_t)sim_center_word(center, address) >> MKY36_INT_ENABLE_SHIFT);
}

void sim_center_settle(struct sim_center *center)
{
    const bool scanning = sim_center_word(center, MKY36_SCR) != 0 || center->open_scans != 0;
    if (scanning == sim_center_scanning(center))
        return;
    sim_center_set(center, MKY36_SSR, MKY36_SSR_SCAN, scanning);
    sim_center_set(center, MKY36_SSR, MKY36_SSR_FT, scanning);
    if (!scanning)
        interrupt(center, MKY36_INT_SSTOP);
}

bool sim_center_begin(struct sim_center *center, struct sim_scan_plan *scan)
{
    const uint32_t single = sim_center_field(center, MKY36_SCR, MKY36_SCR_SFS);
    const uint32_t fs = single != 0 ? single : sim_center_field(center, MKY36_SCR, MKY36_SCR_FS);
    const bool may_overlap = single == 0 && !sim_center_enabled(center, MKY36_INT_DR2);
    if (fs == 0 || sim_center_field(center, MKY36_INT0R, MKY36_INT_DR2) != 0 ||
        (center->open_scans != 0 && !may_overlap))
        return false;
    center->open_scans++;
    *scan = (struct sim_scan_plan){fs, single != 0};
    return true;
}

struct sim_exchange sim_center_ask(struct sim_center *center, const struct sim_scan_plan *scan, uint32_t sa)
{
    sim_center_set(center, MKY36_SSR, MKY36_SSR_FT, sa);
    return (struct sim_exchange){.scan = *scan,
                                 .sa = sa,
                                 .command =
                                     sim_center_field(center, mky36_word(MKY36_CONTROL, sa), MKY36_CW_CMD),
                                 .out = sim_center_word(center, mky36_word(MKY36_DO, sa))};
}

/* A control word once its command has been carried out. */
static uint32_t next_command(uint32_t control)
{
    const uint32_t command = chip_get(control, MKY36_CW_CMD);
    const bool once = (control & MKY36_CW_ACF) != 0;
    const bool round = (control & MKY36_CW_ARF) != 0;
    if (round && command < LAST_ROUND_COMMAND)
        return control + 1;
    if (once)
        return control & ~(uint32_t)(MKY36_CW_CMD | MKY36_CW_ACF | MKY36_CW_ARF);
    return round || command > LAST_ROUND_COMMAND ? control & ~(uint32_t)MKY36_CW_CMD : control;
}

static uint32_t take_response(struct sim_center *center, const struct sim_exchange *exchange,
                              uint32_t control)
{
    const uint32_t area = hls_area(exchange->command);
    uint16_t *const word = &center->words[mky36_response_word(area, exchange->sa) / 2];
    const uint16_t watched = area == 0 ? sim_center_word(center, mky36_word(MKY36_DRC, exchange->sa)) : 0;
    const bool renewed = ((*word ^ exchange->data) & watched) != 0;
    *word = hls_clears(exchange->command) ? 0 : exchange->data;
    if (renewed) {
        interrupt(center, MKY36_INT_DR0);
        center->found |= MKY36_INT_DR1 | MKY36_INT_DR2;
    }
    if (exchange->dreq && (control & MKY36_CW_DREQ) == 0)
        center->found |= MKY36_INT_DREQ;
    /* A command that the CPU has written meanwhile is still to be sent. */
    if (chip_get(control, MKY36_CW_CMD) == exchange->command)
        control = next_command(control);
    return (control & ~(uint32_t)(CONTROL_LINK | MKY36_CW_DREQ)) | chip_put(MKY36_CW_DR, renewed) |
           chip_put(MKY36_CW_DREQ, exchange->dreq);
}

static void count_check(struct sim_center *center, uint32_t address, uint16_t factor, uint64_t *total)
{
    if (sim_center_word(center, address) < UINT8_MAX)
        center->words[address / 2]++;
    center->found |= factor;
    ++*total;
}

static uint32_t take_silence(struct sim_center *center, uint32_t sa, uint32_t control)
{
    uint32_t run = chip_get(control, MKY36_CW_NR);
    run += run < HLS_LONGEST_RUN;
    if ((control & MKY36_CW_CHK1) == 0)
        count_check(center, MKY36_C1CR, MKY36_INT_CHK1, &center->check1[sa]);
    if ((control & MKY36_CW_CHK2) == 0 && run >= HLS_CHECK2_RUN)
        count_check(center, MKY36_C2CR, MKY36_INT_CHK2, &center->check2[sa]);
    return (control & ~(uint32_t)CONTROL_LINK) | MKY36_CW_CHK1 |
           chip_put(MKY36_CW_CHK2, run >= HLS_CHECK2_RUN) | chip_put(MKY36_CW_NR, run);
}

static void end_scan(struct sim_center *center, const struct sim_scan_plan *scan)
{
    bool failing = false;
    for (uint32_t sa = 1; sa <= scan->fs; sa++) {
        const uint32_t run = sim_center_field(center, mky36_word(MKY36_CONTROL, sa), MKY36_CW_NR);
        failing |= run != 0 && run < HLS_LONGEST_RUN;
    }
    sim_center_set(center, MKY36_SSR, MKY36_SSR_ESF, failing);
    sim_center_set(center, MKY36_SSR, MKY36_SSR_DRF, (center->found & MKY36_INT_DR1) != 0);
    sim_center_set(center, MKY36_SSR, MKY36_SSR_DREQF, (center->found & MKY36_INT_DREQ) != 0);
    interrupt(center, center->found | MKY36_INT_SCANR);
    center->found = 0;
    center->open_scans--;
    if (scan->single)
        sim_center_set(center, MKY36_SCR, MKY36_SCR_SFS, 0);
    sim_center_settle(center);
}

void sim_center_take(struct sim_center *center, const struct sim_exchange *exchange)
{
    uint16_t *const word = &center->words[mky36_word(MKY36_CONTROL, exchange->sa) / 2];
    const uint32_t control = *word & ~(uint32_t)CONTROL_ZERO;
    *word = (uint16_t)(exchange->answered ? take_response(center, exchange, control)
                                          : take_silence(center, exchange->sa, control));
    if (exchange->sa == exchange->scan.fs)
        end_scan(center, &exchange->scan);
}
