libcunetmon_a_SOURCES += \
	src/formats/capture.h \
	src/formats/csv.c \
	src/formats/csv_cell.c src/formats/csv_cell.h \
	src/formats/csv_header.c \
	src/formats/csv_rows.c src/formats/csv_rows.h \
	src/formats/csv_table.c src/formats/csv_table.h \
	src/formats/csv_volts.c \
	src/formats/dsl.c \
	src/formats/export.c src/formats/export.h \
	src/formats/foreign.c \
	src/formats/formats.c src/formats/formats.h \
	src/formats/raw.c \
	src/formats/saleae.c \
	src/formats/saleae_folder.c \
	src/formats/sigrok_file.c \
	src/formats/stretch.c \
	src/formats/threshold.c src/formats/threshold.h \
	src/formats/vcd.c \
	src/formats/vcd_channels.c \
	src/formats/vcd_header.c src/formats/vcd_header.h \
	src/formats/vcd_levels.c src/formats/vcd_levels.h \
	src/formats/vcd_writer.c \
	src/formats/writer.c src/formats/writer.h
