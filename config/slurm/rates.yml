version: 1
services:
  cpu:
    - field: partition
      per: hour
      flat: {cpu: 0.02, gpu: 0.03}
  memory:
    - {per: hour, flat: 0.002}
  gpu:
    - {per: hour, flat: 0.9}
