/* Runs a source to its end or an interrupt, and gives the summary, the files and the exit status. */
#ifndef CLI_SURVEY_H
#define CLI_SURVEY_H

#include "ui/cli/limits.h"
#include "ui/cli/reports.h"
#include "ui/cli/source.h"

struct survey_settings {
    struct source_settings source; /* first, where its options expect it */
    struct reports_settings reports;
    struct limits limits;
    bool json, verbose;
};

bool survey_run(const struct survey_settings *settings, struct error *error);

#endif
