/* The file formats behind source_open_capture(), and what their readers share. */
#ifndef FORMATS_FORMATS_H
#define FORMATS_FORMATS_H

#include "src/formats/capture.h"

/* A block this long is still in the processor's cache when the decoder comes to it. */
#define CAPTURE_BLOCK_BYTES (128U << 10)
#define CAPTURE_WAIT_MS 20

/* Each reader takes over an input whose head has been filled, and closes it even when it fails. */
bool capture_sigrok_recognise(const struct input *input);
struct capture *capture_sigrok_open(struct input *input, const struct capture_options *options,
                                    struct error *error);
bool capture_saleae_recognise(const struct input *input);
struct capture *capture_saleae_open(struct input *input, const struct capture_options *options,
                                    struct error *error);
/* Whether two that have just been opened begin, and first end, at the same times. */
bool capture_saleae_same_span(const struct capture *one, const struct capture *other);
bool capture_saleae_folder_recognise(const char *path);
struct capture *capture_saleae_folder_open(const char *path, const struct capture_options *options,
                                           struct error *error);
bool capture_vcd_recognise(const struct input *input);
struct capture *capture_vcd_open(struct input *input, const struct capture_options *options,
                                 struct error *error);
bool capture_csv_recognise(const struct input *input);
struct capture *capture_csv_open(struct input *input, const struct capture_options *options,
                                 struct error *error);
struct capture *capture_raw_open(struct input *input, const struct capture_options *options,
                                 struct error *error);

/* Only a zip's directory tells a .dsl from a .sr, so capture_sigrok_open() hands it on, open. */
struct zip_reader;
bool capture_dsl_recognise(const struct zip_reader *zip);
struct capture *capture_dsl_open(struct input *input, struct zip_reader *zip,
                                 const struct capture_options *options, struct error *error);

/* Raw samples have no signature, so other kinds of file are ruled out: false if the head shows one. */
bool capture_rule_out_foreign(const struct input *input, struct error *error);

void capture_notice(const struct capture_options *options, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
/* In any letter case. `ending` begins with its dot. */
bool capture_has_ending(const char *path, const char *ending);
/* A rate that a file states. 0 if the text is NULL, or is no rate. */
uint64_t capture_parse_rate(const char *text);
/* The rate to use: the user's, with a notice if the file says otherwise, or else the file's. 0 is neither. */
uint64_t capture_choose_rate(const char *name, uint64_t stated_hz, const struct capture_options *options);
/* Ends an opening: returns the capture if it went well, and otherwise closes it and returns NULL. */
struct capture *capture_opened(struct capture *capture, bool well);
bool capture_fail_empty(const char *name, struct error *error);

#endif
