errata:
  - id: root
    status: confirmed
    title: <u>The MSE is its root</u>
    evidence: Made up for the tests.
    cells: {statistic: mse}
    reenact: {summary: root_mse}
  - id: copied
    status: confirmed
    title: The MSE at m = 32 is that at m = 8
    evidence: Made up for the tests.
    cells: {m: 32, statistic: mse}
    reenact: {source: {m: 8}}
  - id: doubled
    status: confirmed
    title: The true rate is 2
    evidence: Made up for the tests.
    cells: {m: 8, quantity: rate}
    reenact: {study: {truth: {rate: 2}}}
  - id: all-units
    status: confirmed
    title: The estimator counts every unit as a failure
    evidence: Made up for the tests.
    cells: {m: 32, quantity: rate}
    reenact: {replace: {mle: all_units_failed}}
  - id: fewer-failures
    status: confirmed
    title: The length is that of eight failures
    evidence: Made up for the tests.
    cells: {statistic: length}
    reenact: {factors: {m: 8}}
    fitted_to: {statistic: length}
  - id: hunch
    status: suspected
    title: The coverage looks wrong
    evidence: Made up for the tests.
    cells: {statistic: coverage}
