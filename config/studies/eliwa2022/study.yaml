title: New Weibull-Pareto under progressive first-failure censoring
citation: >-
  Eliwa, EL-Sagheer, El-Essawy, Almohameed, Alshammari and El-Morshedy (2022). General entropy with
  Bayes techniques under Lindley and MCMC for estimating the new Weibull-Pareto parameters: theory
  and application. Symmetry 14, 2395. doi:10.3390/sym14112395. CC BY 4.0.

# Only beta and delta / theta^beta are identifiable: the model is a two-parameter Weibull.
distribution: new_weibull_pareto
censoring: progressive_first_failure
chain: {draws: 14000 + 900 * m, burn_in: 2000, update: one_at_a_time, stated: false}
replications: 1000

sections:
  - name: simulation
    truth: {delta: 0.5, beta: 1.5, theta: 1}
    quantities: &quantities [delta, beta, theta, reliability(0.3), hazard(0.3), cv]
    methods: [mle, wald, lindley, mcmc, equal_tailed]
    priors:
      informative:
        delta: gamma(5, 5)
        beta: gamma(6, 4)
        theta: gamma(6, 5)
    losses:
      - balanced_linex(-1; 0.3)
      - balanced_linex(1; 0.3)
      - balanced_linex(-1; 0.9)
      - balanced_linex(1; 0.9)
      - entropy(-2)
      - entropy(-1)
      - entropy(1)
    scenarios:
      - {k: [2, 6], size: [{n: 30, m: 20}, {n: 40, m: 30}], scheme: [I, II, III]}
    removals:
      I: {1: n - m}
      II: {m / 2: n - m}
      III: {m: n - m}

  - name: truth
    methods: [truth]
    chain: {}
    quantities: *quantities
    scenarios: [{delta: 0.5, beta: 1.5, theta: 1}]

infinite:
  - select: {method: mcmc, quantity: cv, loss: [balanced_linex(-*), entropy(-*)]}
    reason: >-
      Near β = 0 the CV grows like 2^(1/β) while the posterior falls only like a power, so this
      expectation is infinite. A chain of any practical length never goes there.

choices:
  - The paper gives no number of replications. Its coverages have three free decimals, so 1000.
  - The paper gives no chain length. Ours has about 1000 effective draws of the slowest parameter.
  - Scheme II is printed as m/2 removals at failure m/2, which needs 45 groups of 40. It is read as n - m.
  - >-
    The MLE is found for β and δ/θ^β. No number is given for an MLE of δ or θ, for a balanced loss
    that needs one, or for Lindley's approximation, which inverts a singular matrix.
  - The target of the balanced loss is the MLE.
  - Intervals are at 95%, and Wald limits are not clipped. Every sample is kept.

tables:
  - number: 6
    caption: Mean and MSE of the estimates of δ.
    select: {section: simulation, quantity: delta, statistic: [mean, mse]}
    <<: &points {rows: [k, n, m, scheme, statistic], columns: [method, loss]}
  - number: 7
    caption: Mean and MSE of the estimates of β.
    select: {section: simulation, quantity: beta, statistic: [mean, mse]}
    <<: *points
  - number: 8
    caption: Mean and MSE of the estimates of θ.
    select: {section: simulation, quantity: theta, statistic: [mean, mse]}
    <<: *points
  - number: 9
    caption: Mean and MSE of the estimates of S(0.3).
    select: {section: simulation, quantity: reliability(0.3), statistic: [mean, mse]}
    <<: *points
  - number: 10
    caption: Mean and MSE of the estimates of h(0.3).
    select: {section: simulation, quantity: hazard(0.3), statistic: [mean, mse]}
    <<: *points
  - number: 11
    caption: Mean and MSE of the estimates of the CV.
    select: {section: simulation, quantity: cv, statistic: [mean, mse]}
    <<: *points
  - number: 12
    caption: Mean length and coverage of the 95% intervals.
    select: {section: simulation, statistic: [length, coverage]}
    rows: [k, n, m, scheme, statistic]
    columns: [method, quantity]
