title: <b>50% & $x_1</b>
distribution: exponential
quantities: [rate, mean]
methods: [mle, wald]
replications: 400

sections:
  - name: simulation
    truth: {rate: 1}
    quantities: [rate, mean, longer: 1.001 * mean]
    censoring: type2
    scenarios: [{n: 40, m: [8, 32]}]
  - name: fluid
    data: fluid.csv
    methods: [mle, mcmc, hpd]
    priors: {'<i>$p</i>': 'gamma(2, 10)'}
    chain: {draws: 1500, burn_in: 500}

tables:
  - number: 1
    caption: </script><script>document.title = "run"</script>
    select: {section: simulation, statistic: [mean, mse, length, coverage]}
    rows: [m, quantity]
    columns: [method, statistic]

figures:
  - {number: 1, kind: curves}
  - {number: 2, kind: scheme}
  - {number: 3, kind: trace, select: {section: fluid}}
  - {number: 4, kind: conditional, select: {section: fluid}}
  - {number: 5, kind: fit, select: {section: fluid}}
  - {number: 6, kind: measure, x: m, select: {statistic: mse}, panels: [{title: $a_$b$, select: {}}]}
