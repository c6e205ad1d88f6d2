# Prometheus alert rules for Margay. Every process reports the whole site, hence `max`.
groups:
  - name: margay
    rules:
      - alert: MargayNotScraped
        expr: absent(margay_dependency_up)
        for: 10m
        labels: {severity: critical}
        annotations: {summary: No Margay process answers.}
      - alert: MargayStalled
        expr: max(margay_processor_silence_seconds) > 900
        for: 5m
        labels: {severity: critical}
        annotations: {summary: No processor has got anywhere for a quarter of an hour.}
      - alert: MargayBehind
        expr: max(margay_lag_seconds) > 7200
        for: 15m
        labels: {severity: warning}
        annotations: {summary: A period has been due for over two hours. Rate it before the source forgets it.}
      - alert: MargayScopesFailing
        expr: max(margay_scopes{state="failing"}) > 0
        for: 30m
        labels: {severity: warning}
        annotations: {summary: "Scopes are held back. 'margay scope list' says why."}
      - alert: MargayPluginErrors
        expr: max by (plugin) (increase(margay_errors_total[30m])) > 5
        for: 30m
        labels: {severity: warning}
        annotations: {summary: 'The {{ $labels.plugin }} keeps failing.'}
      - alert: MargayRatesNothing
        # The range has to be longer than two collect periods.
        expr: max(increase(margay_points_total{outcome="rated"}[6h])) == 0
        for: 3h
        labels: {severity: critical}
        annotations: {summary: "No point has been rated for hours. 'margay doctor' says why."}
      - alert: MargayUnpricedUsage
        expr: max(increase(margay_points_total{outcome="unpriced"}[6h])) > 0
        labels: {severity: warning}
        annotations: {summary: "Usage matched no rule. 'margay unpriced' lists it."}
      - alert: MargayOpenNotices
        # Long enough for Margay to have looked at the source again.
        expr: max(margay_open_notices) > 0
        for: 1h
        labels: {severity: warning}
        annotations: {summary: "The bill may be incomplete. 'margay notice list' says why."}
      - alert: MargayEventsUndelivered
        expr: max by (state) (margay_undelivered_events) > 0
        for: 2h
        labels: {severity: warning}
        annotations: {summary: "Webhooks or mail do not arrive. 'margay event list' says why."}
      - alert: MargayDependencyDown
        expr: margay_dependency_up == 0
        for: 5m
        labels: {severity: warning}
        annotations: {summary: '{{ $labels.instance }} cannot use its {{ $labels.dependency }}.'}
