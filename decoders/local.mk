libcunetmon_a_SOURCES += \
	decoders/base/bits.h \
	decoders/base/bus.c decoders/base/bus.h \
	decoders/base/error.c decoders/base/error.h \
	decoders/base/event.c decoders/base/event.h \
	decoders/base/ini.c decoders/base/ini.h \
	decoders/base/suggest.c decoders/base/suggest.h \
	decoders/base/trend.c decoders/base/trend.h \
	decoders/base/units.c decoders/base/units.h

libcunetmon_a_SOURCES += \
	decoders/line/burst.c decoders/line/burst.h \
	decoders/line/clocked.c decoders/line/clocked.h \
	decoders/line/config.c decoders/line/config.h \
	decoders/line/decoder.c decoders/line/decoder.h \
	decoders/line/filter.c decoders/line/filter.h \
	decoders/line/group.h decoders/line/group_packets.c decoders/line/group_whole.c \
	decoders/line/kinds.c decoders/line/kinds.h \
	decoders/line/measure.c decoders/line/measure.h \
	decoders/line/packed.c decoders/line/packed.h decoders/line/packed_kernel.h \
	decoders/line/packed_avx2.c decoders/line/packed_avx512.c \
	decoders/line/idle.c decoders/line/idle.h \
	decoders/line/plain.c decoders/line/plain.h \
	decoders/line/preview.c decoders/line/preview.h \
	decoders/line/probe.c decoders/line/probe.h \
	decoders/line/raw.c decoders/line/raw.h \
	decoders/line/resolution.c decoders/line/resolution.h \
	decoders/line/resolve.c decoders/line/resolve.h \
	decoders/line/samples.c decoders/line/samples.h \
	decoders/line/widths.c decoders/line/widths.h

libcunetmon_a_SOURCES += \
	decoders/layout/crc.c decoders/layout/crc.h \
	decoders/layout/layout.c decoders/layout/layout.h \
	decoders/layout/finish.c decoders/layout/parse.c decoders/layout/parser.h \
	decoders/layout/order.c decoders/layout/parse_length.c decoders/layout/plan.c decoders/layout/write.c \
	decoders/layout/packet.c decoders/layout/packet.h \
	decoders/layout/queue.h \
	decoders/layout/reference.c \
	decoders/layout/reader.c decoders/layout/reader.h decoders/layout/survey.c \
	decoders/layout/shape.c decoders/layout/shape.h decoders/layout/agree.c \
	decoders/layout/start.c decoders/layout/start.h

libcunetmon_a_SOURCES += \
	decoders/cunet/acquire.c decoders/cunet/acquire.h \
	decoders/cunet/decoder.c decoders/cunet/decoder.h \
	decoders/cunet/frames.c decoders/cunet/frames.h \
	decoders/cunet/grid.c decoders/cunet/grid.h \
	decoders/cunet/links.c decoders/cunet/links.h \
	decoders/cunet/senders.c decoders/cunet/senders.h \
	decoders/cunet/mail.c decoders/cunet/mail.h \
	decoders/cunet/mail_echo.c decoders/cunet/mail_echo.h \
	decoders/cunet/mail_infer.c decoders/cunet/mail_infer.h \
	decoders/cunet/mail_shape.c decoders/cunet/mail_shape.h \
	decoders/cunet/network.c decoders/cunet/network.h \
	decoders/cunet/numbering.c decoders/cunet/numbering.h \
	decoders/cunet/frame_assign.c decoders/cunet/frame_assign.h \
	decoders/cunet/poll.c decoders/cunet/poll.h \
	decoders/cunet/frame_roles.c decoders/cunet/frame_roles.h \
	decoders/cunet/run.c decoders/cunet/run.h \
	decoders/cunet/grid_candidates.c decoders/cunet/grid_candidates.h \
	decoders/cunet/skip.c \
	decoders/cunet/timing.h

libcunetmon_a_SOURCES += \
	decoders/chip/addresses.h \
	decoders/chip/mky36.h \
	decoders/chip/register_table.c \
	decoders/chip/registers.c decoders/chip/registers.h

libcunetmon_a_SOURCES += \
	decoders/learn/address.c \
	decoders/learn/check.c \
	decoders/learn/crc_constants.c \
	decoders/learn/crc_search.c decoders/learn/crc_search.h \
	decoders/learn/crc_shape.c decoders/learn/crc_shape.h \
	decoders/learn/crc_trial.c decoders/learn/crc_trial.h \
	decoders/learn/data.c \
	decoders/learn/exchange.c \
	decoders/learn/fields.c \
	decoders/learn/gf2.c decoders/learn/gf2.h \
	decoders/learn/known.c \
	decoders/learn/learn.c decoders/learn/learn.h \
	decoders/learn/learner.c decoders/learn/learner.h \
	decoders/learn/lengths.c \
	decoders/learn/order.c \
	decoders/learn/place.c decoders/learn/place.h decoders/learn/place_header.c decoders/learn/place_walk.c \
	decoders/learn/start.c \
	decoders/learn/status.c \
	decoders/learn/steps.h \
	decoders/learn/traffic.c decoders/learn/traffic.h

libcunetmon_a_SOURCES += \
	decoders/spi/tap.c decoders/spi/tap.h \
	decoders/spi/tap_guess.c decoders/spi/tap_guess.h \
	decoders/spi/tap_view.c decoders/spi/tap_view.h

libcunetmon_a_SOURCES += \
	decoders/map/builder.c decoders/map/builder.h \
	decoders/map/map.c decoders/map/map.h \
	decoders/map/parse.c \
	decoders/map/profile.c decoders/map/profile.h \
	decoders/map/table.c decoders/map/table.h \
	decoders/map/tag_headings.c \
	decoders/map/tag_place.c \
	decoders/map/tags.c decoders/map/tags.h \
	decoders/map/words.c

BUILT_SOURCES += data/layouts/reference.layout.inc data/layouts/reference-hls.layout.inc
CLEANFILES += data/layouts/reference.layout.inc data/layouts/reference-hls.layout.inc
EXTRA_DIST += data/layouts/reference.layout data/layouts/reference-hls.layout
