version: 1
services:
  instance:
    - { field: flavor, group: compute, flat: { small: 0.02, large: 0.08 } }
    - { tenant: béta, group: compute, rate: 0.5 }
  volume:
    - { flat: 0.001 }
    - { level: 100, rate: 0.9 }
