# Alert rules for the metrics of `cunetmon stats --prometheus`. List this file under rule_files in prometheus.yml.
groups:
  - name: cunetmon
    rules:
      - alert: CunetmonSurveyStopped
        expr: time() - cunetmon_report_timestamp_seconds > 300
        labels: {severity: warning}
        annotations:
          summary: "Line {{ $labels.line }} has had no report for 5 minutes."
      - alert: CunetmonNoPackets
        expr: increase(cunetmon_turns_total[5m]) == 0 or cunetmon_line_found == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "The tap on line {{ $labels.line }} sees no packets."
      - alert: CunetmonStationGone
        expr: cunetmon_station_member == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "SA {{ $labels.sa }} {{ $labels.name }} has left line {{ $labels.line }}."
      - alert: CunetmonMcare
        expr: increase(cunetmon_mcare_total[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "A station on line {{ $labels.line }} dropped a member."
      - alert: CunetmonErrorRate
        expr: rate(cunetmon_station_errors_total[15m]) / rate(cunetmon_station_turns_total[15m]) > 1e-4
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "SA {{ $labels.sa }} {{ $labels.name }} on line {{ $labels.line }} loses over 0.01% of its packets."
      - alert: CunetmonFinding
        expr: cunetmon_finding == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Line {{ $labels.line }}: {{ $labels.kind }} {{ $labels.stations }}. Its report says what to check."
