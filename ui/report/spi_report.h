/* What an SPI tap saw: one transfer as a record, and the totals for the summaries. */
#ifndef REPORT_SPI_REPORT_H
#define REPORT_SPI_REPORT_H

#include "src/monitor/monitor.h"
#include "ui/report/record.h"

#include <jansson.h>

void spi_report_describe(const struct spi_transfer *transfer, struct record *record);

/* Both need state->spi. */
void spi_report_append_text(GString *out, const struct monitor_state *state);
json_t *spi_report_json(const struct monitor_state *state);

#endif
