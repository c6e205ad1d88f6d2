version: 1
services:
  instance:
    - { field: flavor, group: compute, flat: { small: 0.03, large: 0.1 } }
    - { tenant: béta, group: compute, rate: 0.5 }
  volume:
    - { flat: 0.0007 }
    - { level: 100, rate: 0.9 }
