# Example prices: put in your own. `margay rates apply` puts them in force.
version: 1
services:
  storage:
    - {per: day, flat: 0.0024}
  server:
    - {per: hour, flat: 0.02}
  egress:
    - {flat: 0.02}
