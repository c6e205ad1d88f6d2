# Each case has a plan, and one or more months from March 2026 on. A row of usage is
# [type, quantity, rated price, hours for which it was held, labels]; `lines` are kinds and amounts.
held and graduated:
  plan:
    prices:
      - {type: s3, per: month, tiers: [{up_to: 51200, price: 0.023}, {price: 0.022}]}
  months:
    - {usage: [[s3, 100, 0, 360], [s3, 102400, 0, 384]], lines: "usage 1177.60, usage 37.40", quantities: "51200, 1700"}
    - {usage: [[s3, 51199, 9, 720]], lines: usage 1177.58}
    - {usage: [[s3, 51200, 9, 744]], lines: usage 1177.60}
    - {usage: [[s3, 51201, 9, 720]], lines: "usage 1177.60, usage 0.02"}
a month of fixed length, a day and an hour:
  plan:
    prices:
      - {type: a, per: month, hours_per_month: 730, tiers: [{price: 73}]}
      - {type: b, per: day, tiers: [{price: 1}]}
      - {type: c, per: hour, tiers: [{price: 1}]}
  months:
    - {usage: [[a, 1, 0, 744], [b, 2, 0, 36], [c, 2, 0, 0.25]], lines: "usage 74.40, usage 3.00, usage 0.50"}
a third of a month is divided once:
  plan:
    prices: [{type: a, per: month, tiers: [{price: 0.015}]}]
  months:
    - {usage: [[a, 1, 0, 248]], lines: usage 0.01}
pooled:
  plan:
    prices: [{type: out, tiers: [{up_to: 10, price: 174.08}, {price: 133.12}]}]
  months:
    - {usage: [[out, 8], [out, 4]], lines: "usage 1740.80, usage 266.24", total: 2007.04}
    # Apart, they come to 2088.96.
    - {usage: [[out, 8]], lines: usage 1392.64}
    - {usage: [[out, 4]], lines: usage 696.32}
volume:
  plan:
    prices: [{type: a, mode: volume, tiers: [{up_to: 5, price: 7}, {up_to: 10, price: 6.5}, {price: 6}]}]
  months:
    - {usage: [[a, 4]], lines: usage 28.00}
    - {usage: [[a, 5]], lines: usage 35.00}
    - {usage: [[a, 5.000000000000000001]], lines: usage 32.50}
    - {usage: [[a, 6]], lines: usage 39.00}
    - {usage: [[a, 10]], lines: usage 65.00}
    - {usage: [[a, 11]], lines: usage 66.00}
    - {usage: [[a, 25]], lines: usage 150.00}
tier fees:
  plan:
    prices: [{type: a, tiers: [{up_to: 5, fee: 100}, {up_to: 10, fee: 50}, {up_to: 15, price: 5}, {price: 1}]}]
  months:
    - {usage: [[a, 22]], lines: "usage 100.00, usage 50.00, usage 25.00, usage 7.00"}
    - {lines: usage 100.00}
    - {usage: [[a, 4]], lines: usage 100.00}
    - {usage: [[a, 5]], lines: usage 100.00}
    - {usage: [[a, 5.1]], lines: "usage 100.00, usage 50.00"}
    - {usage: [[a, 15]], lines: "usage 100.00, usage 50.00, usage 25.00"}
the fee of the chosen tier alone:
  plan:
    prices: [{type: a, mode: volume, tiers: [{up_to: 5, fee: 10}, {fee: 20, price: 1}]}]
  months:
    - {lines: usage 10.00}
    - {usage: [[a, 5]], lines: usage 10.00}
    - {usage: [[a, 6]], lines: usage 26.00}
packages:
  plan:
    prices: [{type: a, round_up_to: 1000, tiers: [{price: 0.002}]}]
  months:
    - {usage: [[a, 0]], lines: usage 0.00}
    - {usage: [[a, 999]], lines: usage 2.00}
    - {usage: [[a, 1000]], lines: usage 2.00}
    - {usage: [[a, 1001]], lines: usage 4.00}
a price leaves other usage as it was rated:
  plan:
    prices: [{type: disk, where: {kind: [ssd, nvme]}, tiers: [{price: 2}]}]
  months:
    - usage: [[disk, 1, 50, 1, {kind: ssd}], [disk, 2, 50, 1, {kind: nvme}], [disk, 4, 0.7, 1, {kind: hdd}], [disk, 8, 0.1]]
      lines: usage 0.80, usage 6.00
ties go away from zero:
  months:
    - {usage: [[a, 1, 0.124999], [b, 1, 0.125], [c, 1, -0.125], [d, 1, -0.004]], lines: "usage 0.12, usage 0.13, usage -0.13, usage 0.00"}
no decimal places:
  digits: 0
  plan: {taxes: [{name: Tax, percent: 10}]}
  months:
    - {usage: [[a, 1, 104.5]], lines: "usage 105, tax 11"}
cap:
  plan:
    limits: [{type: vm, each: id, at_most: 4.51}]
  months:
    - {usage: [[vm, 720, 5.472, 1, {id: a}], [vm, 100, 0.76, 1, {id: b}]], lines: "usage 6.23, limit -0.96", total: 5.27}
    - {usage: [[vm, 1, 4.50, 1, {id: a}]], lines: usage 4.50}
    - {usage: [[vm, 1, 4.51, 1, {id: a}]], lines: usage 4.51}
    - {usage: [[vm, 1, 4.525, 1, {id: a}]], lines: "usage 4.53, limit -0.02"}
least for each resource with usage:
  plan:
    limits: [{type: vm, each: id, at_least: 1}]
  months:
    - {usage: [[vm, 1, 0.99, 1, {id: a}], [vm, 1, 1, 1, {id: b}], [vm, 1, 1.01, 1, {id: c}], [vm, 0, 0, 1, {id: d}]], lines: "usage 3.00, limit 0.01"}
adjustments compound, and keep track of types:
  plan:
    fees: [{name: Support, amount: 50}]
    adjustments: [{name: All, percent: -10}, {name: Some, percent: -50, types: [a]}, {name: Surcharge, percent: 2}]
  months:
    - {usage: [[a, 1, 100], [b, 1, 50]], lines: "usage 100.00, usage 50.00, fee 50.00, adjustment -20.00, adjustment -45.00, adjustment 2.70"}
only the highest exceeded amount counts:
  plan:
    adjustments: [{name: Large, percent: -5, above: 100}, {name: Huge, percent: -10, above: 1000}]
  months:
    - {usage: [[a, 1, 99.99]], lines: usage 99.99}
    - {usage: [[a, 1, 100]], lines: usage 100.00}
    - {usage: [[a, 1, 100.01]], lines: "usage 100.01, adjustment -5.00"}
    - {usage: [[a, 1, 1000]], lines: "usage 1000.00, adjustment -50.00"}
    - {usage: [[a, 1, 1000.01]], lines: "usage 1000.01, adjustment -100.00"}
minimum:
  plan: {minimum: 10}
  months:
    - {lines: minimum 10.00}
    - {usage: [[a, 1, 9.99]], lines: "usage 9.99, minimum 0.01"}
    - {usage: [[a, 1, 10]], lines: usage 10.00}
    - {usage: [[a, 1, 10.01]], lines: usage 10.01}
a credit over months:
  credits: [{id: grant, amount: 1000}]
  months:
    - {usage: [[a, 1, 500]], lines: "usage 500.00, credit -500.00"}
    - {usage: [[a, 1, 600]], lines: "usage 600.00, credit -500.00", total: 100}
    - {usage: [[a, 1, 1]], lines: usage 1.00}
the order of credits:
  credits: [{id: C, amount: 20, priority: 1, until: 2026-05}, {id: B, amount: 15, until: 2026-12}, {id: A, amount: 10, until: 2026-06}]
  months:
    - {usage: [[a, 1, 5]], lines: "usage 5.00, credit -5.00", credits: A}
    - {usage: [[a, 1, 10]], lines: "usage 10.00, credit -5.00, credit -5.00", credits: "A, B"}
    - {usage: [[a, 1, 11]], lines: "usage 11.00, credit -10.00, credit -1.00", credits: "B, C"}
from and until are included:
  credits: [{id: spring, amount: 100, from: 2026-04, until: 2026-05}]
  months:
    - {usage: [[a, 1, 1]], lines: usage 1.00}
    - {usage: [[a, 1, 1]], lines: "usage 1.00, credit -1.00"}
    - {usage: [[a, 1, 1]], lines: "usage 1.00, credit -1.00"}
    - {usage: [[a, 1, 1]], lines: usage 1.00}
a monthly credit for one type:
  credits: [{id: subsidy, amount: 10, monthly: true, types: [a]}]
  months:
    - {usage: [[a, 1, 9.99], [b, 1, 5]], lines: "usage 9.99, usage 5.00, credit -9.99"}
    - {usage: [[a, 1, 10.01]], lines: "usage 10.01, credit -10.00"}
    - {usage: [[a, 1, 8], [b, 1, -5]], lines: "usage 8.00, usage -5.00, credit -3.00"}
    - {usage: [[a, 1, -1]], lines: usage -1.00}
tax is on the subtotal, not on each line:
  plan:
    adjustments: [{name: Discount, percent: -10}]
    taxes: [{name: Tax, percent: 5}]
  months:
    - {usage: [[a, 1, 5], [b, 1, 10]], lines: "usage 5.00, usage 10.00, adjustment -1.50, tax 0.68", total: 14.18}
taxes come after credits, and do not compound:
  plan: {taxes: [{name: State, percent: 10}, {name: City, percent: 1}]}
  credits: [{id: gift, amount: 100}]
  months:
    - {usage: [[a, 1, 300]], lines: "usage 300.00, credit -100.00, tax 20.00, tax 2.00"}
