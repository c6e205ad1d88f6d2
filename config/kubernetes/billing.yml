# An account for each team, by the namespaces' label `team`. `margay billing apply` puts it in force.
# A namespace in no account gets a statement of its own.
version: 1
accounts:
  web:
    name: Web team
    match: {team: web}
  data:
    name: Data team
    match: {team: data}
  platform:
    name: Platform and idle capacity
    scopes: [kube-system, monitoring, margay, __idle__]
    # Spread over the other accounts, in proportion to what they use.
    shared: true
