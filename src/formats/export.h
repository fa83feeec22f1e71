/* Writes a capture for a waveform viewer, as a sigrok session or a VCD, at a rate that it loads quickly. */
#ifndef FORMATS_EXPORT_H
#define FORMATS_EXPORT_H

#include "src/formats/capture.h"

struct export_options {
    const char *path; /* ends in .sr or .vcd */
    uint64_t rate_hz; /* at which to sample a capture of changes, or 0 to choose */
    /* Called for each block. When it returns false, the file ends there. */
    bool (*go_on)(const struct capture *capture);
};

/* Whether the name says which format to write. */
bool export_knows(const char *path);

/* If a device fails, the file still gets what came before. */
bool export_capture(struct capture *capture, const struct export_options *options,
                    const struct capture_options *notices, struct error *error);

#endif
