cunetmon_SOURCES += \
	ui/cli/run.c \
	ui/console/commands_hls.c \
	ui/console/complete.c \
	ui/console/console.c ui/console/console.h \
	ui/console/editor.c \
	ui/console/help.c \
	ui/console/job.h \
	ui/console/language.c ui/console/language.h \
	ui/console/lexer.c ui/console/lexer.h \
	ui/console/memory.c \
	ui/console/commands_cunet.c \
	ui/console/operands.c \
	ui/console/prompt.c \
	ui/console/registers.c \
	ui/console/script.c

EXTRA_DIST += data/examples
