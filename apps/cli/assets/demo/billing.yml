# Who pays, and what the month adds to the rated charges. The project intranet is an account of its own.
version: 1
plans:
  default:
    prices:
      - type: network.egress
        tiers: [{up_to: 100, price: 0}, {price: 0.02}]
    taxes: [{name: VAT, percent: 19}]
  business:
    extend: default
    fees: [{name: Support, amount: 25}]

accounts:
  shop:
    name: Example Shop GmbH
    address: |-
      Musterstraße 1
      12345 Musterstadt
    reference: PO-1042
    scopes: [web-shop, analytics, build-farm]
    plan: business
    credits: [{id: welcome, amount: 20}]
    budgets: [{id: monthly, amount: 550, alert_at: [50, 80, 100], forecast: true}]
  university:
    name: Example University
    scopes: [research]
    credits: [{id: grant, amount: 500}]
    budgets: [{id: servers, amount: 300, types: [instance]}]
