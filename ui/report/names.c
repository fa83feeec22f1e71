#include "ui/report/names.h"

#include "src/monitor/monitor.h"

#include <glib.h>
#include <string.h>
#include <time.h>

const char *const names_duplex[] = {
    [HLS_DUPLEX_UNKNOWN] = "unknown", [HLS_HALF] = "half", [HLS_FULL] = "full", NULL};

const char *const names_idle[] = {
    [LINE_IDLE_AUTO] = "auto", [LINE_IDLE_LOW] = "low", [LINE_IDLE_HIGH] = "high", NULL};

const char *const names_polarity[] = {[LINE_POLARITY_AUTO] = "auto",
                                      [LINE_POLARITY_NORMAL] = "normal",
                                      [LINE_POLARITY_INVERTED] = "inverted",
                                      NULL};

const char *const names_numbering[] = {[NUMBERING_GUESS] = "guess",
                                       [NUMBERING_PACKETS] = "packets",
                                       [NUMBERING_MEMBERS] = "members",
                                       [NUMBERING_CYCT] = "cyct",
                                       [NUMBERING_STATION] = "station",
                                       [NUMBERING_TIMING] = "timing",
                                       NULL};

bool names_is_reference(const struct layout *layout)
{
    return layout != NULL && strcmp(layout->name, "reference") == 0;
}

struct units_text names_wall_time(int64_t unix_ns)
{
    struct units_text result;
    struct tm parts = {0};
    gmtime_r(&(time_t){(time_t)(unix_ns / NS_PER_S)}, &parts);
    const size_t size = strftime(result.text, sizeof result.text, "%Y-%m-%dT%H:%M:%S", &parts);
    g_snprintf(result.text + size, sizeof result.text - size, ".%06dZ", (int32_t)(unix_ns % NS_PER_S / 1000));
    return result;
}
