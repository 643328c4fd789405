errata:
  - id: shannon-sign
    status: confirmed
    title: The Shannon entropy subtracts a term that should be added
    evidence: >-
      Equation 1.7 has -(α - 1)/α where the entropy has +(α - 1)/α. Table 1 prints 2.7123 and 1.0804;
      numerical integration gives 0.7123 and 2.2804. At α = 1 the true value is unaffected, but the
      estimates are not.
    cells: {quantity: shannon}
    reenact:
      study:
        quantities:
          - shannon: log(beta / alpha) + digamma(alpha + 1) + euler_gamma - (alpha - 1) / alpha

  - id: linex-swap
    status: confirmed
    title: The two LINEX estimates carry each other's labels
    evidence: >-
      By Jensen's inequality the estimate at c = -1.5 is above the posterior mean, and that at
      c = 1.5 is below it. In Tables 2 to 10 every triple runs the other way, as do those of α and β
      in Table 22.
    cells: {loss: linex(*)}
    reenact:
      - {cells: {loss: linex(-1.5)}, source: {loss: linex(1.5)}}
      - {cells: {loss: linex(1.5)}, source: {loss: linex(-1.5)}}

  - id: prior-shape-minus-one
    status: confirmed
    title: The informative results fit gamma shapes that are one less than stated
    evidence: >-
      The means sit near the prior's mode, not its mean. In Table 2 the estimate of β averages 1.4238,
      against a prior mode of 1.414 and a prior mean of 1.477. A walk on the log scale that omits its
      Jacobian has exactly this effect.
    cells: {section: simulation, prior: informative}
    reenact:
      study:
        priors:
          informative:
            alpha: gamma(a1 - 1, b1)
            beta: gamma(a2 - 1, b2)

  - id: across-replicate-intervals
    status: confirmed
    title: Each simulated interval is made from the spread of the 1000 point estimates
    evidence: >-
      The entries of Tables 11 to 19 are not averages of 1000 intervals. With m and s the mean and sd
      of the MLEs, they are m ∓ z s and m exp(∓z s / m); the HPD entry is the shortest window that holds
      95% of the posterior means. A negative lower limit is set to 0. The print alone shows it: each
      unclipped Wald entry gives its log-Wald neighbour by these formulas.
    cells: {section: simulation, statistic: [lower, upper, length]}
    reenact: {summary: across_replicates}

  - id: one-sided-coverage
    status: confirmed
    title: Coverage is the share of point estimates below the upper limit
    evidence: >-
      The true value plays no part in the printed coverages, which is why no HPD figure is under 95%.
      Where this rule gives 100% the tables print 96.8%, and 100% never appears; that is not re-enacted.
    cells: {statistic: coverage}
    reenact: {summary: share_below_upper_limit}

  - id: table12-copy
    status: confirmed
    title: Table 12 repeats Table 11
    evidence: >-
      Outside the two rows for ρ = 0.6, all 156 numbers of Table 12 (n = 60) equal those of Table 11
      (n = 30).
    cells: {table: 12, not quantity: renyi(0.6)}
    reenact: {source: {n: 30, r: 15}}

  - id: noninformative-not-posterior
    status: confirmed
    title: The non-informative Bayes columns do not come from the posterior
    evidence: >-
      The gap between the two LINEX estimates is about 1.5 times the posterior variance, so it must
      fall like 1/n. For the Rényi entropy at ρ = 0.3 it stays near 0.04 in all 18 scenarios. At
      n = 120 the printed MSEs are up to about 30 times the correct ones. No rule regenerates them.
    cells: {section: simulation, prior: noninformative}

  - id: real-times-are-quantiles
    status: confirmed
    title: The real data were censored at sample quantiles, not at the printed times
    evidence: >-
      Three of the six MLEs in Table 22 do not follow from the printed times: for r = 10 and
      T = (1.25, 4.75), α is 2.1994 against 2.3437. All six follow from the sample quantiles at
      (0.2, 0.6), (0.4, 0.8) and (0.5, 1), which the printed times approximate.
    cells: {section: censored}
    reenact:
      - {cells: {T1: 0.65}, factors: {T1: 0.686, T2: 1.472}}
      - {cells: {T1: 1.2}, factors: {T1: 1.126, T2: 2.258}}
      - {cells: {T1: 1.25}, factors: {T1: 1.235, T2: 4.73}}

  - id: entropy-gradients
    status: confirmed
    title: The entropy intervals of Table 23 use wrong derivatives in α
    evidence: >-
      For the Shannon entropy they use ψ(α + 1) - (α + 1)/α², as printed in Section 2, where the
      derivative is ψ′(α + 1) - 1/α + 1/α². For the Rényi entropy they omit the factor ρ of the chain
      rule. For r = 20 and T = (1.2, 2.25) that gives a standard error of 0.388 in place of 0.221.
    cells: {table: 23, method: [wald, log_wald], quantity: [shannon, renyi(*)]}
    reenact: {replace: {delta_method: printed_entropy_gradients}}

  - id: table23-transposed
    status: confirmed
    title: In Table 23 the limits of α and β are transposed
    evidence: >-
      For both Wald intervals the α row holds the two lower limits and the β row the two upper ones,
      so that (0.4036, 0.1720) is printed as an interval.
    cells: {table: 23, method: [wald, log_wald], quantity: [alpha, beta]}
    reenact:
      - {cells: {quantity: alpha, statistic: upper}, source: {quantity: beta, statistic: lower}}
      - {cells: {quantity: beta, statistic: lower}, source: {quantity: alpha, statistic: upper}}

  - id: real-bayes-plug-in
    status: confirmed
    title: The Bayes reliability and entropies of Table 22 are plug-in values
    evidence: >-
      They are the formulas evaluated at the row's printed α and β, to within rounding, and not
      summaries of the posterior. This derives one printed number from others, so it explains no cell.
    cells: {table: 22, method: mcmc, not quantity: [alpha, beta]}

  - id: real-chains-unconverged
    status: confirmed
    title: Two chains on the same real sample disagree
    evidence: >-
      For r = 20 the last two pairs of times give one and the same sample, yet Table 22 prints posterior
      means of α of 2.0579 and 1.6257. The posterior has mean 2.09 and sd 0.69, and a chain of the
      stated length varies by a few hundredths. No rule can regenerate these cells.
    cells: {section: censored, prior: noninformative}

  - id: gamma-ks
    status: confirmed
    title: The gamma model's KS test has its shape and scale exchanged
    evidence: >-
      Table 21 prints 0.2367 and p = 0.0692. The fit gives 0.0675 and p = 0.9992, about as good as the
      paper's own model. Exchanging the two parameters in the distribution function gives both printed values.
    cells: {model: gamma, statistic: [ks, ks_p]}
    reenact: {summary: ks_with_exchanged_parameters}

  - id: formula-misprints
    status: confirmed
    title: Several printed formulas are wrong, with no trace in the tables
    evidence: >-
      The likelihood (Equation 2.1) has x_i for the stopping time in its survival term. The α score
      (Equation 2.3), two second derivatives, ∂R/∂β and ∂H/∂β fail against numerical differentiation.
      The exponents of the prior and the posterior, the LINEX loss and the second pair of quantile
      levels are misprinted too.

  - id: claims
    status: confirmed
    title: Three conclusions do not match the paper's own tables
    evidence: >-
      The printed Bayes MSEs do not always fall with n, and the non-informative HPD interval is not
      always the longest. The estimator named as best has c = -1.5, not 1.5 (see linex-swap). The
      claims are tested one by one below the findings.

  - id: informative-mse-high
    status: suspected
    title: The informative MSEs stay too high after the confirmed errata
    evidence: >-
      They exceed the re-enacted ones by about a sixth. The columns seem to come from different runs,
      perhaps each with newly elicited hyperparameters.
    cells: {prior: informative, statistic: mse}

  - id: noninformative-random-walk
    status: suspected
    title: The non-informative chains behave like a walk that ignores the data
    evidence: >-
      With a burn-in of a fifth, such a walk has 3.5 times as much variance in its mean as within
      itself, whatever its step. The printed tables imply 3.0 to 4.2 for the entropies at n ≥ 60.
    cells: {section: simulation, prior: noninformative}

  - id: log-wald-overflow
    status: suspected
    title: Three entries of Table 14 do not follow from the rule of their neighbours
    evidence: >-
      The log-Wald upper limits of the Shannon entropy (1.7435 and 1.6535) stand where the rule
      overflows, and one coverage of the Rényi entropy does not fit it either. Their origin is unknown.
    cells:
      - {table: 14, method: log_wald, quantity: shannon}
      - {table: 14, method: log_wald, quantity: renyi(0.6), T1: 0.26, statistic: coverage}
