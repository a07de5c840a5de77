format: 2
title: The standard map and the circle map, with rotation numbers and averages over starts
note: The golden residue is our own question. The other values are closed forms.

system:
  map:
    x: "mod(x + kicked, 2*pi)"
    p: kicked
  where: {kicked: p + K*sin(x)}
  parameters: {K: 0.971635}
  start: {x: 3, p: 0.1}

claims:
  - id: centre
    says: The centre's multipliers are 1 - K/2 ± i√(K - K²/4).
    measure:
      equilibria: {box: {x: [3, 3.3], p: [-1, 1]}}
    expect:
      eigenvalues: [[0.5142 ± 0.8577i]]

  - id: residue
    says: The cycle that winds once in two steps has the residue K²/4, which is close to 0.25.
    start: {x: 0.001, p: 3.14}
    measure:
      cycle: {period: 2}
    expect:
      multipliers: [0.528 ± 0.849i]

  - id: golden-residue
    says: As the golden torus breaks, the cycles beside it, such as 34/55, have residues near 0.25.
    whose: ours
    start: {x: pi, p: 3.73825}
    measure:
      cycle: {period: 55}
    expect:
      multipliers: [0.50 ± 0.87i]   # their real part is 1 - 2 × the residue

  - id: diffusion
    says: Over the first kicks from p = 0, the mean of p² grows by K²/2 a kick.
    parameters: {K: 50}
    start: {p: 0}
    measure:
      average: {of: p^2, box: {x: [0, 2*pi]}, transient: 1, time: 1}
    expect: {mean/K^2: 0.5 ± 10%}

  - id: locked
    says: By symmetry the circle map at Ω = 1/2 turns once in two steps.
    system:
      map: {x: "mod(x + omega - K/(2*pi)*sin(2*pi*x), 1)"}
      parameters: {omega: 0.5, K: 0.9}
      start: {x: 0.2}
    measure: rotation
    expect: {number: 0.500000}
