# Example prices: put in your own. `margay rates apply` puts them in force.
version: 1
services:
  cpu:
    - {per: hour, flat: 0.03}
  memory:
    - {per: hour, flat: 0.004}
  gpu:
    - {per: hour, flat: 0.95}
  volume:
    - {per: day, flat: 0.0024}
  load_balancer:
    - {per: hour, flat: 0.025}
