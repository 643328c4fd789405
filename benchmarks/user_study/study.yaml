title: Inverse Weibull under progressive first-failure censoring

distribution:
  parameters: [alpha, lambda]
  cdf: exp(-lambda * x^(-alpha))
truth: {alpha: 2, lambda: 1.5}

censoring: progressive_first_failure
scenarios:
  - {n: 30, m: 20, k: 2}
removals: {1: n - m}

# lifetest has to integrate for the entropy. R is given its closed form.
quantities: [alpha, lambda, reliability(1), shannon, onward: reliability(2) / reliability(1)]
methods: [mle, wald, lindley, mcmc, hpd]
priors:
  informative: {alpha: 'gamma(4, 2)', lambda: 'gamma(3, 2)'}
losses: [squared, linex(1)]
chain: {draws: 11000, burn_in: 1000}
replications: 20000
