format: 2
title: Curves of folds and Hopf points in two parameters
note: The food chain is AUTO-07p's demo `ppp`, and its values are ours. The others are closed forms.

claims:
  - id: budworm-cusp
    says: The budworm's outbreaks begin at a cusp, at r = 3√3/8 and k = 3√3.
    system:
      flow: {x: r*(1 - x/k) - x/(1 + x^2)}
      parameters: {r: 0.5, k: 10}
      start: {x: 1}
    measure:
      curve: {type: fold, over: {r: [0.2, 0.9], k: [2, 20]}, box: {x: [0, 25]}}
    expect:
      cusp: [[0.649519, 5.19615]]

  - id: brusselator-hopf-curve
    says: The Brusselator oscillates above b = 1 + a², always softly.
    system:
      flow: {x: a - (b + 1)*x + x^2*y, y: b*x - x^2*y}
      parameters: {a: 1, b: 3}
      start: {x: 1, y: 1}
    measure:
      curve: {type: hopf, over: {a: [0.5, 2], b: [1, 6]}, box: {x: [0.1, 5], y: [0, 20]}}
    expect: {min_b: 1.25000, max_b: 5.00000, bautin: []}

  - id: gray-scott
    says: >-
      The Hopf curve of the Gray-Scott reactor leaves the fold at F = k = 1/16, and turns soft at
      F = 3/256 and k = 9/256.
    system:
      flow: {u: F*(1 - u) - u*v^2, v: u*v^2 - (F + k)*v}
      parameters: {F: 0.04, k: 0.05}
      start: {u: 0.4, v: 0.2}
    measure:
      curve: {type: hopf, over: {F: [0.004, 0.1], k: [0.01, 0.08]}, box: {u: [0, 1], v: [0.01, 1]}}
    expect:
      bogdanov_takens: [[0.062500, 0.062500]]
      bautin: [[0.011719, 0.035156]]

  - id: harvested-chain
    says: The Hopf curve of a harvested food chain changes between soft and hard at two points.
    whose: ours
    system:
      flow:
        x: x*(1 - x) - p4*x*y
        y: p4*x*y - y/4 - 3*y*z - p1*(1 - exp(-5*y))
        z: 3*y*z - z/2
      parameters: {p1: 0.3, p4: 4}
      start: {x: 0.5, y: 0.17, z: 0.3}
    measure:
      curve:
        type: hopf
        over: {p1: [0.01, 0.8], p4: [2, 5.9]}
        box: {x: [0, 1], y: [0.1, 0.2], z: [-1, 2]}
    expect:
      bautin: [[0.0683826, 5.72873], [0.498756, 4.48973]]
