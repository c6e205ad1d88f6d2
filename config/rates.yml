# Prices for the usage in usage.csv. Put them in force with `margay rates apply`.
version: 1
services:
  instance:
    - field: flavor
      per: hour
      flat: {m1.small: 0.02, m1.large: 0.08}
  volume.size:
    - {per: day, flat: 0.0024}
