claims:
  - id: informative-smallest-mse
    claim: The informative prior gives a smaller MSE than the non-informative one and than the MLE.
    source: Section 5
    compare:
      - cells: {statistic: mse}
        smallest: {prior: informative}
        than: [{prior: noninformative}, &mle {method: mle, prior: null, loss: null}]
  - id: mse-falls-with-m
    claim: The MSE mostly falls as m and k grow.
    source: Section 5
    expects: mostly
    compare: [{cells: {statistic: mse}, falls: [{m: 30, k: 15}, {m: 40, k: 20}, {m: 50, k: 25}]}]
  - id: mse-falls-with-T
    claim: The MSE falls as T grows.
    source: Section 5
    compare: [{cells: {statistic: mse}, falls: [{T: 0.5}, {T: 1}, {T: 1.5}]}]
  - id: scheme-1-best
    claim: Scheme 1 mostly has a smaller MSE than schemes 2 and 3.
    source: Section 5
    expects: mostly
    compare: [{cells: {statistic: mse}, smallest: {scheme: 1}, than: [{scheme: 2}, {scheme: 3}]}]
  - id: informative-shorter
    claim: Credible intervals are shorter under the informative prior, which should be used where possible.
    source: Section 5
    compare:
      - cells: &lengths {section: simulation, statistic: length}
        smallest: {prior: informative}
        than: [{prior: noninformative}]
  - id: wald-as-long-as-noninformative
    claim: Wald intervals and non-informative credible intervals do not differ in length.
    source: Section 5
    expects: no_difference
    compare: [{cells: *lengths, smallest: {prior: noninformative}, than: [{method: wald, prior: null}]}]
  - id: bayes-more-reliable
    claim: Bayes estimation is more reliable than maximum likelihood, in MSE and in coverage.
    source: Sections 5 and 7
    compare:
      - {cells: {statistic: mse}, smallest: {method: mcmc}, than: [*mle]}
      - cells: {statistic: coverage}
        smallest: {method: wald}
        than: [{method: equal_tailed, prior: informative}, {method: equal_tailed, prior: noninformative}]
  - id: chains-converge
    claim: The chains converge very well under every scheme.
    source: Section 5
    untestable: It rests on pictures of single chains. Figures 1 to 4 show ours.
  - id: bearings-fit
    claim: The generalized exponential fits the ball bearings.
    source: Section 6
    untestable: It compares no cells. The KS test that it rests on is judged among the numbers in the text.
