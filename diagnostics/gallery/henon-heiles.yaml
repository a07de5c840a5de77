format: 2
title: A star in a galaxy, with regular and chaotic shares of its energy surface
note: The shares are our own questions. The energy is a closed form.

system:
  flow: {x: u, y: v, u: -x - 2*x*y, v: -y - x^2 + y^2}
  where:
    energy: (u^2 + v^2 + x^2 + y^2)/2 + x^2*y - y^3/3
  parameters: {E: 1/8, y0: 0.1}
  start: {x: 0, y: y0, v: 0, u: sqrt(2*E - y0^2 + 2*y0^3/3)}

claims:
  - id: energy-is-kept
    says: The energy is kept.
    measure:
      range: {of: energy, transient: 0, time: 200}
    expect: {min: 0.125000, max: 0.125000}

  - id: island
    says: At E = 1/8 this orbit cuts the plane x = 0 in a closed curve.
    whose: ours
    measure:
      crossings:
        surface: x = 0
        direction: up
        axes: [y, v]
        beside: [{y0: -0.1}, {y0: -0.22}, {y0: 0.2}, {y0: 0.55}]
        time: 3000
    expect: {thinness: below 0.15}

  - id: regular-share-falls
    says: The regular share of the section falls as the energy rises.
    whose: ours
    measure:
      basin:
        regime: regular
        box: {y: [-0.5, 1], v: [-0.58, 0.58]}
        placing: {u: sqrt(2*E - v^2 - y^2 + 2*y^3/3)}
        samples: 100
        transient: 0
        time: 1500
    sweep:
      over: {E: [0.08, 0.16]}
    expect: {falling_share: true}
