# Prometheus alert rules for a scrape job named nowcastd.
groups:
  - name: nowcastd
    rules:
      - alert: NowcastdDown
        expr: up{job="nowcastd"} == 0 or nowcastd_loop_age_seconds > 10
        for: 1m
        annotations:
          summary: "{{ $labels.instance }} is not forecasting"
      - alert: NowcastdStaleInput
        expr: nowcastd_site_stale == 1 and nowcastd_site_daylight == 1
        for: 2m
        annotations:
          summary: "{{ $labels.site }} has no live input, so its forecasts are drifting to climatology"
      # On the data clock nothing ages without input. Allow for the longest silence that is normal, such as a night.
      - alert: NowcastdClockStandsStill
        expr: nowcastd_site_clock_still_seconds > 3600
        annotations:
          summary: "No input has moved the clock of {{ $labels.site }} for an hour"
      - alert: NowcastdSensorOut
        expr: nowcastd_sensor_state{state!~"ok|maintenance"} and on (instance, site) nowcastd_site_daylight == 1
        for: 15m
        annotations:
          summary: "{{ $labels.site }}/{{ $labels.sensor }} is {{ $labels.state }}"
      - alert: NowcastdInverterTripped
        expr: nowcastd_inverter_state{state="tripped"}
        for: 5m
        annotations:
          summary: "{{ $labels.site }}/{{ $labels.inverter }} gives no power, though there is light"
      - alert: NowcastdInverterUnderperforming
        expr: nowcastd_inverter_shortfall_ratio > 0.1
        for: 1h
        annotations:
          summary: "{{ $labels.site }}/{{ $labels.inverter }} lacks {{ $value | humanizePercentage }} of its power"
      - alert: NowcastdRampWarning
        expr: nowcastd_ramp_warning == 1
        annotations:
          summary: "The power of {{ $labels.site }} is likely to drop"
      # Forecasts that overlap err together, so coverage means little until it rests on many whole horizons.
      - alert: NowcastdCoverageLost
        expr: nowcastd_coverage_ratio < 0.7 and nowcastd_scored_horizons > 40
        for: 30m
        annotations:
          summary: "P10 to P90 of {{ $labels.site }}/{{ $labels.target }} holds only {{ $value | humanizePercentage }}"
      - alert: NowcastdOutsideForecastOut
        expr: nowcastd_outside_state{state!="ok"}
        for: 6h
        annotations:
          summary: "The outside forecast {{ $labels.site }}/{{ $labels.source }} is {{ $labels.state }}"
      - alert: NowcastdProblem
        expr: nowcastd_problem == 1
        for: 1m
        annotations:
          summary: "{{ $labels.instance }} reports {{ $labels.code }}"
