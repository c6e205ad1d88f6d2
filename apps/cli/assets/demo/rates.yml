# The price of m1.large falls on the sixteenth day. The flavor g1.gpu has no price, on purpose.
version: 1
services:
  instance:
    - field: flavor
      per: hour
      flat: {m1.small: 0.02, m1.medium: 0.045, m1.xlarge: 0.19}
    - field: flavor
      per: hour
      flat: {m1.large: 0.1}
      end: PRICE_CHANGE
    - field: flavor
      per: hour
      flat: {m1.large: 0.085}
      start: PRICE_CHANGE
      description: Price cut
    - tenant: research
      rate: 0.8
      description: Academic discount

  volume.size:
    - field: volume_type
      per: day
      flat: {standard: 0.0012, ssd: 0.0036}
    - level: 1000
      rate: 0.9
      description: Discount for large volumes

  network.egress:
    - flat: 0.02
