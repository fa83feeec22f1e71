libcunetmon_a_SOURCES += \
	decoders/survey/analyser.c decoders/survey/analyser.h \
	decoders/survey/center.c \
	decoders/survey/change.c decoders/survey/change.h \
	decoders/survey/coverage.c decoders/survey/coverage.h \
	decoders/survey/diagnosis.c decoders/survey/diagnosis.h \
	decoders/survey/evidence.c decoders/survey/evidence.h \
	decoders/survey/diagnosis_state.h \
	decoders/survey/loss_table.c decoders/survey/loss_table.h \
	decoders/survey/losses.c \
	decoders/survey/outliers.c decoders/survey/outliers.h \
	decoders/survey/presence.c \
	decoders/survey/periodicity.c decoders/survey/periodicity.h \
	decoders/survey/segment.c \
	decoders/survey/statistics.c decoders/survey/statistics.h \
	decoders/survey/stops.c \
	decoders/survey/tally.c decoders/survey/tally.h \
	decoders/survey/damaged_packet.c decoders/survey/damaged_packet.h
