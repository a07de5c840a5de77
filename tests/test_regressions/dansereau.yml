values:
  scaling-gives-the-model.holds: true
  solvers-diverge-near-250.time: null
  starts-diverge-near-250.time: a number
  two-maxima-at-b1-3.1.distinct: 2
  y-near-0.75-on-figure-3.max: a number
verdicts:
  scaling-gives-the-model: confirmed
  solvers-diverge-near-250: artifact
  starts-diverge-near-250: confirmed
  two-maxima-at-b1-3.1: confirmed
  y-near-0.75-on-figure-3: refuted
