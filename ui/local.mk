cunetmon_SOURCES += \
	ui/cli/arguments.c ui/cli/arguments.h \
	ui/cli/command.c ui/cli/command.h \
	ui/cli/compare.c \
	ui/cli/completion.c \
	ui/cli/devices.c \
	ui/cli/dump.c \
	ui/cli/experiment.c ui/cli/experiment.h ui/cli/experiment_result.c \
	ui/cli/export.c \
	ui/cli/gather.c ui/cli/gather.h \
	ui/cli/help.c \
	ui/cli/info.c \
	ui/cli/interrupt.c ui/cli/interrupt.h \
	ui/cli/learn.c \
	ui/cli/map.c \
	ui/cli/limits.c ui/cli/limits.h \
	ui/cli/main.c \
	ui/cli/option.c ui/cli/option.h \
	ui/cli/print.c ui/cli/print.h \
	ui/cli/record.c \
	ui/cli/progress.c \
	ui/cli/reports.c ui/cli/reports.h \
	ui/cli/reports_settings.c \
	ui/cli/sim.c \
	ui/cli/source.c ui/cli/source.h \
	ui/cli/stats.c \
	ui/cli/survey.c ui/cli/survey.h \
	ui/cli/timing.c \
	ui/cli/watch.c \
	ui/report/comparison.c ui/report/comparison.h \
	ui/report/comparison_context.c \
	ui/report/comparison_text.c \
	ui/report/coverage_text.c ui/report/coverage_text.h \
	ui/report/starter_map.c ui/report/starter_map.h \
	ui/report/value_list.c ui/report/value_list.h \
	ui/report/value_rows.c ui/report/value_rows.h \
	ui/report/value_text.c ui/report/value_text.h \
	ui/report/events.c ui/report/events.h \
	ui/report/findings.c ui/report/findings.h \
	ui/report/findings_output.c \
	ui/report/report_bus.c ui/report/report_bus.h \
	ui/report/report_cunet.c \
	ui/report/report_hls.c \
	ui/report/cunet_summary.c \
	ui/report/hls_summary.c \
	ui/report/html.c \
	ui/report/html_charts.c \
	ui/report/html_parts.c ui/report/html_parts.h \
	ui/report/html_tables.c \
	ui/report/json.c ui/report/json.h \
	ui/report/layout_status.c ui/report/layout_status.h \
	ui/report/layout_text.c ui/report/layout_text.h \
	ui/report/measures.c ui/report/measures.h \
	ui/report/measures_output.c \
	ui/report/metrics.c ui/report/metrics.h \
	ui/report/idle_line.c ui/report/idle_line.h \
	ui/report/names.c ui/report/names.h \
	ui/report/raw_frames.c ui/report/raw_frames.h \
	ui/report/record.c ui/report/record.h \
	ui/report/register_text.c ui/report/register_text.h \
	ui/report/safe.c ui/report/safe.h \
	ui/report/saved.c ui/report/saved.h \
	ui/report/spi_report.c ui/report/spi_report.h \
	ui/report/stations.c ui/report/stations.h \
	ui/report/inventory_report.c ui/report/inventory_report.h \
	ui/report/summary.h \
	ui/report/summary.c

reports_test_objects = $(filter ui/report/%,$(cunetmon_OBJECTS))
tests_unit_test_reports_LDADD = $(reports_test_objects) $(LDADD)
EXTRA_tests_unit_test_reports_DEPENDENCIES = $(reports_test_objects) $(noinst_LIBRARIES)
