title: Generalized exponential under Type-I generalized progressive hybrid censoring
citation: >-
  Nagy and Alrasheedi (2022). Estimations of generalized exponential distribution parameters based
  on Type I generalized progressive hybrid censored data. Computational and Mathematical Methods in
  Medicine 2022, 8058473. doi:10.1155/2022/8058473. CC BY 4.0.

distribution: generalized_exponential
censoring: generalized_type1_progressive_hybrid
methods: [mle, wald, mcmc, equal_tailed]
priors:
  informative: gamma(1, 2) # the paper's prior 1
  noninformative: gamma(0, 0) # prior 2
chain: {draws: 11000, burn_in: 1000, update: one_at_a_time}
replications: 1000

sections:
  - name: simulation
    quantities: [alpha, lambda, reliability(0.6), hazard(0.6)]
    scenarios:
      - alpha: 2
        lambda: 1.2
        n: 60
        size: [{m: 30, k: 15}, {m: 40, k: 20}, {m: 50, k: 25}]
        T: [0.5, 1, 1.5]
        scheme: [1, 2, 3]
    constants: {fifth: (n - m) / 5}
    removals:
      1: {1: 2 * fifth, k: 2 * fifth, m: fifth}
      2: {1: 2 * fifth, k: fifth, m: 2 * fifth}
      3: {1: fifth, k: 2 * fifth, m: 2 * fifth}

choices:
  - The text calls two schemes "Scheme 1". The second of them is read as scheme 3.
  - The b of Equation 30 is a rate, so prior 1 has mean 0.5 for both parameters.
  - Wald limits are not clipped to the range of their quantity, as in the paper's formulas.
  - >-
    The chain moves one parameter at a time on the log scale, with the Jacobian. It has the same
    target as a valid sampler on the natural scale.

tables:
  - number: 1
    caption: Mean and MSE of the estimates of α.
    select: {section: simulation, quantity: alpha, statistic: [mean, mse]}
    <<: &layout {rows: [T, scheme, k, m, n], columns: [method, prior, statistic]}
  - number: 2
    caption: Mean and MSE of the estimates of λ.
    select: {section: simulation, quantity: lambda, statistic: [mean, mse]}
    <<: *layout
  - number: 3
    caption: Mean and MSE of the estimates of S(0.6).
    select: {section: simulation, quantity: reliability(0.6), statistic: [mean, mse]}
    <<: *layout
  - number: 4
    caption: Mean and MSE of the estimates of H(0.6).
    select: {section: simulation, quantity: hazard(0.6), statistic: [mean, mse]}
    <<: *layout
  - number: 5
    caption: Mean length and coverage of the 95% intervals for α.
    select: {section: simulation, quantity: alpha, statistic: [length, coverage]}
    <<: *layout
  - number: 6
    caption: Mean length and coverage of the 95% intervals for λ.
    select: {section: simulation, quantity: lambda, statistic: [length, coverage]}
    <<: *layout
  - number: 7
    caption: Mean length and coverage of the 95% intervals for S(0.6).
    select: {section: simulation, quantity: reliability(0.6), statistic: [length, coverage]}
    <<: *layout
  - number: 8
    caption: Mean length and coverage of the 95% intervals for H(0.6).
    select: {section: simulation, quantity: hazard(0.6), statistic: [length, coverage]}
    <<: *layout
