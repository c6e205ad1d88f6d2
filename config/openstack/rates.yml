# Example prices: put in your own. `margay rates apply` puts them in force.
version: 1
services:
  instance:
    - {per: hour, flat: 0.02}
  volume.size:
    - {per: day, flat: 0.0024}
