libcunetmon_a_SOURCES += \
	src/io/input.c src/io/input.h \
	src/io/layout_file.c src/io/layout_file.h \
	src/io/layout_store.c src/io/layout_store.h \
	src/io/map_file.c src/io/map_file.h \
	src/io/output.c src/io/output.h \
	src/io/relay.c src/io/relay.h \
	src/io/spool.c src/io/spool.h \
	src/io/text.c src/io/text.h \
	src/io/text_stream.c src/io/text_stream.h \
	src/io/zip_reader.c src/io/zip_reader.h \
	src/io/zip_writer.c src/io/zip_writer.h

BUILT_SOURCES += captures/demo.map.inc captures/demo-hls.map.inc
CLEANFILES += captures/demo.map.inc captures/demo-hls.map.inc
