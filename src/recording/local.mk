libcunetmon_a_SOURCES += \
	src/recording/codec.c src/recording/codec.h src/recording/records.c \
	src/recording/item.h \
	src/recording/reader.c src/recording/reader.h \
	src/recording/recorder.c src/recording/recorder.h \
	src/recording/ring.c src/recording/ring.h \
	src/recording/quiet_filter.c src/recording/quiet_filter.h \
	src/recording/waveform.c src/recording/waveform.h
