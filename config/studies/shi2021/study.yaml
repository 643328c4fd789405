title: Generalized Bilal under adaptive Type-II progressive hybrid censoring
citation: >-
  Shi, Shi and Zhou (2021). Estimation for entropy and parameters of generalized Bilal distribution
  under adaptive Type II progressive hybrid censoring scheme. Entropy 23, 206.
  doi:10.3390/e23020206. CC BY 4.0.

distribution: generalized_bilal
censoring: adaptive_type2_progressive
quantities: [beta, lambda, shannon]
methods: [mle, wald, lindley, equal_tailed]
losses: [squared, linex(-1), linex(1), entropy(-1), entropy(1)]
constants: {kept: 10000}
chain: {draws: 1000 + kept, burn_in: 1000, update: one_at_a_time, stated: false}
replications: 3000

sections:
  - name: simulation
    truth: {beta: 1, lambda: 2}
    priors:
      informative:
        beta: gamma(1, 3)
        lambda: gamma(2, 3)
    scenarios:
      - size: [{n: 40, m: 15}, {n: 50, m: 15}, {n: 60, m: 30}, {n: 70, m: 30}]
        plan: # The parameters are most correlated under scheme I, so its chains mix slowest.
          - {scheme: I, constants: {kept: 13000}}
          - {scheme: II, constants: {kept: 5000}}
          - {scheme: III, constants: {kept: 9000}}
        T: [0.6, 1.5]
    removals:
      I: {m: n - m}
      II: {1: n - m}
      III: {ceil(m / 2): n - m}

  - name: truth
    methods: [truth]
    scenarios: [{beta: 1, lambda: 2}]

infinite:
  - select: {loss: entropy(1), quantity: shannon}
    reason: >-
      The posterior gives H ≤ 0 a positive probability, so E[1/H] does not exist. The value is
      that of Lindley's formula.

choices:
  - >-
    The paper gives no chain length or proposal. Ours targets the true posterior, one parameter at
    a time, and has about 1000 effective draws.
  - >-
    Where Lindley's value of E exp(-hU) or E[1/U] is not positive there is no estimate. That
    replicate is left out of that cell alone, and counted.
  - A negative Lindley mean of β or λ is kept and flagged. entropy(-1) is the posterior mean.
  - Wald limits are not clipped. H may be negative.
  - All methods share the samples of a scenario. Each scenario has its own random numbers.

tables:
  - number: 1
    caption: Mean and MSE of the MLEs.
    select: {section: simulation, method: mle, statistic: [mean, mse]}
    <<: &by_time {rows: [n, m, scheme, statistic], columns: [T, quantity]}
  - number: 2
    caption: Mean and MSE of Lindley's estimates under squared loss.
    select: {section: simulation, loss: squared, statistic: [mean, mse]}
    <<: *by_time
  - number: 3
    caption: Mean and MSE of Lindley's estimates under LINEX loss, T = 0.6.
    select: {section: simulation, T: 0.6, loss: linex(*), statistic: [mean, mse]}
    <<: &by_loss {rows: [n, m, scheme, statistic], columns: [loss, quantity]}
  - number: 4
    caption: Mean and MSE of Lindley's estimates under LINEX loss, T = 1.5.
    select: {section: simulation, T: 1.5, loss: linex(*), statistic: [mean, mse]}
    <<: *by_loss
  - number: 5
    caption: Mean and MSE of Lindley's estimates under general entropy loss, T = 0.6.
    select: {section: simulation, T: 0.6, loss: entropy(*), statistic: [mean, mse]}
    <<: *by_loss
  - number: 6
    caption: Mean and MSE of Lindley's estimates under general entropy loss, T = 1.5.
    select: {section: simulation, T: 1.5, loss: entropy(*), statistic: [mean, mse]}
    <<: *by_loss
  - number: A1
    caption: Mean limits, length and coverage of the 95% Wald intervals, T = 0.6.
    select: {section: simulation, T: 0.6, method: wald}
    <<: &intervals {rows: [n, m, scheme], columns: [quantity, statistic]}
  - number: A2
    caption: Mean limits, length and coverage of the 95% Wald intervals, T = 1.5.
    select: {section: simulation, T: 1.5, method: wald}
    <<: *intervals
  - number: A3
    caption: Mean limits, length and coverage of the 95% credible intervals, T = 0.6.
    select: {section: simulation, T: 0.6, method: equal_tailed}
    <<: *intervals
  - number: A4
    caption: Mean limits, length and coverage of the 95% credible intervals, T = 1.5.
    select: {section: simulation, T: 1.5, method: equal_tailed}
    <<: *intervals
