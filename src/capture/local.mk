libcunetmon_a_SOURCES += \
	src/capture/capture.c src/capture/capture.h \
	src/capture/csv.c src/capture/csv_cell.c src/capture/csv_cell.h src/capture/csv_header.c \
	src/capture/csv_rows.c src/capture/csv_rows.h src/capture/csv_table.c src/capture/csv_table.h \
	src/capture/csv_volts.c src/capture/threshold.c src/capture/threshold.h \
	src/capture/dsl.c \
	src/capture/foreign.c src/capture/formats.h \
	src/capture/raw.c \
	src/capture/saleae.c src/capture/saleae_folder.c \
	src/capture/session.c src/capture/session_samples.c src/capture/session_samples.h \
	src/capture/vcd.c src/capture/vcd_channels.c \
	src/capture/vcd_header.c src/capture/vcd_header.h \
	src/capture/vcd_levels.c src/capture/vcd_levels.h \
	src/capture/export.c src/capture/export.h \
	src/capture/stretch.c src/capture/stretch.h \
	src/capture/vcd_writer.c src/capture/vcd_writer.h \
	src/capture/writer.c src/capture/writer.h

libcunetmon_a_SOURCES += \
	src/capture/live.h \
	src/capture/live_plan.c src/capture/live_plan.h \
	src/capture/live_queue.c src/capture/live_queue.h \
	src/capture/live_usb.c src/capture/live_usb.h
if HAVE_LIBSIGROK
libcunetmon_a_SOURCES += \
	src/capture/live.c \
	src/capture/live_device.c src/capture/live_device.h \
	src/capture/live_setup.c
else
libcunetmon_a_SOURCES += src/capture/live_absent.c
endif
