# Stored with the first release, like results.json beside it. Neither may ever be edited.
format: 1
title: A case of format 1
source: {authors: Nobody, year: 2026}
system:
  flow: {x: y, y: -w*x}
  where: {w: k^2}
  parameters: {k: 1}
  start: {x: 0, y: 1}
  domain: [x <= 5]
claims:
  - id: state
    says: x is sin t.
    at: closed form
    measure:
      state: {time: 1}
    vary: {time: [2]}
    expect: {x: 0.8415, y: 0.5 .. 0.6}
  - id: sweep
    measure:
      escape_time: {time: 10}
    sweep:
      over: {y: [1, 6]}
      where: {escaped: true}
    expect: {count: 1}
  - id: map
    system: logistic
    parameters: {r: 3.2}
    measure: regime
    expect: {regime: chaotic}
    known: refuted
