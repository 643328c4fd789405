errata:
  - id: case2-removals
    status: confirmed
    title: The failures of Case II were analysed with the removals of Case I
    evidence: >-
      With T = 2 that plan leaves five units at the last failure, 3.09, although only two observations
      exceed it. It gives the printed λ = 1.0408 and H = 1.5890. The stated plan gives λ = 1.1790.
    cells: {case: II}
    reenact:
      study: {removals: [1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1]}

  - id: cases-swapped
    status: confirmed
    title: Cases I and II are exchanged in Table 9 and in two rows of Table 7
    evidence: >-
      The MLE of λ for Case I is 1.3374, and 1.3373 is printed under Case II. Table 8 and the β row of
      Table 7 are not exchanged.
    cells: [{table: 9}, {table: 7, quantity: [lambda, shannon]}]
    reenact:
      - {cells: {case: I}, source: {case: II}}
      - {cells: {case: II}, source: {case: I}}

  - id: real-prior
    status: confirmed
    title: The real-data Bayes results use the simulation's prior, not the stated flat one
    evidence: >-
      The 30 point estimates lie about five times closer to the exact posterior under the simulation's
      gamma priors than under the non-informative one of Section 5.
    cells: {section: censored, prior: noninformative}
    reenact:
      study:
        priors:
          noninformative:
            beta: gamma(1, 3)
            lambda: gamma(2, 3)

  - id: not-lindley
    status: confirmed
    title: The Bayes point estimates are averages of posterior draws, not Lindley's values
    evidence: >-
      Squared loss and entropy loss with q = -1 are one estimator, yet on the same real data λ is printed
      as 1.2410 and 1.2618. For (40, 15) under scheme I the printed means of β are about 0.36 from Lindley's
      values and 0.005 from the posterior's. In the simulation this explains β, but not λ or H.
    cells: {method: lindley}
    reenact: {cells: {not scheme: III}, source: {method: mcmc}}

  - id: sample-sizes
    status: confirmed
    title: Three of the four blocks behave as other sample sizes
    evidence: >-
      The blocks (50, 15), (60, 30) and (70, 30) behave as (40, 20), (60, 20) and (60, 30). These were
      chosen among seven round pairs on the credible intervals of scheme II, which therefore cannot
      confirm them. Scheme III is not re-enacted, since its plan is in doubt (scheme3-plan).
    cells: {n: [50, 60, 70]}
    reenact:
      - {cells: {n: 50, scheme: [I, II]}, factors: {n: 40, m: 20}}
      - {cells: {n: 60, scheme: [I, II]}, factors: {n: 60, m: 20}}
      - {cells: {n: 70, scheme: [I, II]}, factors: {n: 60, m: 30}}
    fitted_to: {table: [A3, A4], scheme: II, statistic: [lower, upper, length]}

  - id: entropy-wald
    status: confirmed
    title: The entropy's intervals in Tables A1 and A2 are credible intervals
    evidence: >-
      The mean lower Wald limit of H is negative in all 24 scenarios, and every printed one is positive.
      The first row has (0.0293, 1.1866) in Table A1 and (0.0213, 1.1750) in Table A3.
    cells: {table: [A1, A2], quantity: shannon}
    reenact: {cells: {not scheme: III}, source: {method: equal_tailed, prior: informative}}

  - id: gibbs-step
    status: confirmed
    title: The printed sampler does not target the posterior
    evidence: >-
      Its gamma law for β omits two products of the likelihood, and Equation 37 has an extra factor. Only
      the text is affected: the credible limits for (40, 15) under schemes I and II agree with the true posterior.

  - id: scheme1-T
    status: confirmed
    title: Under scheme I the results depend on T, which cannot matter
    evidence: >-
      Scheme I removes nothing before the end. Yet for (40, 15) the mean Wald limits of β are
      (0.6598, 1.5736) in Table A1 and (0.5234, 1.8717) in Table A2. Only the second pair is right.
    cells: {scheme: I}

  - id: impossible-mse
    status: confirmed
    title: Some MSEs are smaller than is possible
    evidence: >-
      In Table 6 two MSEs of λ are below their own squared bias. In Table 1 the MSE of λ under scheme I
      with m = 15 is 0.14 to 0.15, against a Cramér-Rao bound of 0.21, and three MSEs of H are below theirs.
    cells:
      - {table: 6, n: 70, scheme: II, quantity: lambda}
      - {table: 1, m: 15, scheme: I, quantity: lambda, statistic: mse}
      - {table: 1, n: 50, scheme: [I, II], quantity: shannon, statistic: mse}

  - id: interval-arithmetic
    status: confirmed
    title: Lengths and midpoints do not match their limits
    evidence: >-
      In 17 of the 144 intervals of Tables A1 to A4 the length is not the upper less the lower limit,
      such as 1.9319 for 1.8419. The mean Wald midpoint must equal the mean MLE of Table 1, and mostly
      does not. checks.csv lists each case.
    cells: [{table: [A1, A2], not statistic: coverage}, {table: [A3, A4], statistic: length}]

  - id: coverage-grid
    status: confirmed
    title: The coverages cannot come from 3000 replications
    evidence: >-
      Such a coverage is a multiple of 1/3000. Only 34 of the 144 printed ones are, about as many as
      arbitrary digits give.
    cells: {statistic: coverage}

  - id: real-digits
    status: confirmed
    title: Some real-data cells have wrong digits
    evidence: >-
      After the other errata, Table 7 has 0.3289 for 0.3188 and 0.3948 for 0.3908; the midpoints in Table 9
      give the right values. Table 9 has 0.9884 for 0.8884 and 1.7863 for 1.7463, and its limits of H under
      Case I are off too. The quoted KS distance is 0.0532 for 0.0534.
    cells:
      - {table: 7, method: mle, quantity: beta}
      - {table: 9, method: wald, case: II, quantity: [lambda, shannon]}
      - {table: 9, case: I, quantity: shannon}
      - {statistic: ks}

  - id: formulas
    status: confirmed
    title: Several printed formulas are wrong
    evidence: >-
      Equation 11 lacks a logarithm, Equation 12 has x_m inside the sum over i, and Equation 30 is garbled.
      Lindley's working formulas have wrong subscripts and one wrong sign. Equation 26 is right.

  - id: scheme3-plan
    status: suspected
    title: Scheme III behaves as a few early removals with the rest at the end
    evidence: >-
      It is printed close to scheme I and barely depends on T, unlike the stated plan. Five single
      removals at the start fit the block (40, 15), but not the others.
    cells: {scheme: III}

  - id: rows-exchanged
    status: suspected
    title: Under schemes I and III some columns have their second and third blocks exchanged
    evidence: >-
      With that exchange precision appears to improve down the table. The list of columns was chosen by inspection.
    cells:
      - {n: [50, 60], scheme: [I, III], quantity: beta}
      - {n: [50, 60], scheme: [I, III], table: 1}
      - {n: [50, 60], scheme: [I, III], table: [A1, A2], quantity: lambda}
      - {n: [50, 60], scheme: [I, III], table: [A1, A4], quantity: shannon}
