title: Kavya-Manoharan Kumaraswamy under generalized Type-II progressive hybrid censoring
citation: >-
  Alotaibi, Almetwally and Rezk (2023). Reliability analysis of Kavya Manoharan Kumaraswamy
  distribution under generalized progressive hybrid data. Symmetry 15, 1671.
  doi:10.3390/sym15091671. CC BY 4.0.

distribution: kavya_manoharan_kumaraswamy
censoring: {kind: generalized_type2_progressive_hybrid, failures: s}
constants: {T1: 0.6, T2: 0.85}
quantities: [beta, theta, reliability(T1), hazard(T1), reliability(T2), hazard(T2), O1, O2, O3, O4]
priors: {informative: elicited}
chain: {draws: 12000, burn_in: 2000, update: one_at_a_time}
replications: 1000

sections:
  - name: simulation
    removals: {binomial: r}
    methods: [mle, wald, mcmc, hpd]
    scenarios:
      - model: [{beta: 1.4, theta: 1.5}, {beta: 1.4, theta: 0.5}, {beta: 0.4, theta: 0.5}]
        design:
          - {n: 30, r: [0.3, 0.8], s: [20, 25]}
          - {n: 50, r: [0.3, 0.8], s: [35, 45]}
          - {n: 100, r: [0.3, 0.8], s: [70, 90]}

  - name: truth
    methods: [truth]
    scenarios: [{beta: 0.4, theta: 0.5}]

choices:
  - >-
    Each scenario's gamma priors have the mean and variance of its own MLEs. All replicates share
    that prior, and its noise is part of the Monte Carlo errors.
  - O4 is for the median. O1 to O4 are means over the replicates of their values at the MLE.
  - Bayes estimates of R and h are posterior means.
  - Wald limits are not clipped to the range of their quantity.
  - The chain moves one parameter at a time on the log scale, with the Jacobian.

tables:
  - number: 3
    caption: Bias, MSE, interval length, coverage (%) and optimality criteria at β = 1.4, θ = 1.5.
    select: {section: simulation, beta: 1.4, theta: 1.5}
    <<: &layout
      rows: [n, r, s, quantity]
      columns: [method, statistic]
      insets: [{title: optimality, quantities: [O1, O2, O3, O4]}]
      percent: true
      show:
        - {method: mle, statistic: [bias, mse]}
        - {method: wald, statistic: [length, coverage]}
        - {method: mle, quantity: O*}
        - {method: mcmc, statistic: [bias, mse]}
        - {method: hpd, statistic: length}
  - number: 4
    caption: Bias, MSE, interval length, coverage (%) and optimality criteria at β = 1.4, θ = 0.5.
    select: {section: simulation, beta: 1.4, theta: 0.5}
    <<: *layout
  - number: 5
    caption: Bias, MSE, interval length, coverage (%) and optimality criteria at β = 0.4, θ = 0.5.
    select: {section: simulation, beta: 0.4, theta: 0.5}
    <<: *layout
