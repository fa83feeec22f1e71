cunetmon_SOURCES += \
	ui/cli/arguments.c ui/cli/arguments.h \
	ui/cli/command.c ui/cli/command.h \
	ui/cli/help.c ui/cli/help.h \
	ui/cli/main.c \
	ui/cli/option.c ui/cli/option.h \
	ui/cli/print.c ui/cli/print.h \
	ui/cli/sim.c \
	ui/cli/suggest.c ui/cli/suggest.h \
	ui/cli/timing.c \
	ui/report/safe.c ui/report/safe.h
