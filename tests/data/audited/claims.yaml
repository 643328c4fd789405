claims:
  - id: more-failures
    claim: The MSE falls with m.
    compare: [{cells: {statistic: mse}, falls: [{m: 8}, {m: 32}]}]
  - id: fewer-failures
    claim: Intervals grow with m.
    compare: [{cells: {statistic: length}, falls: [{m: 32}, {m: 8}]}]
  - id: bias
    claim: The estimate of the rate falls with m.
    compare: [{cells: {statistic: mean, quantity: rate}, falls: [{m: 8}, {m: 32}]}]
  - id: paired
    claim: A thousandth more is more, which only pairing the replicates can show.
    compare: [{cells: {statistic: mean}, falls: [{quantity: longer}, {quantity: mean}]}]
  - id: vague
    claim: All is well.
    untestable: It says nothing.
