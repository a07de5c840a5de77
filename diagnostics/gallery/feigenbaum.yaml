format: 2
title: The logistic map's cascade, with arithmetic on the results
note: The doublings are the widely tabulated ones. The other values are closed forms.

system:
  map: {x: r*x*(1 - x)}
  parameters: {r: 3.2}
  start: {x: 0.3}

claims:
  - id: ratio
    says: Successive doublings come closer by 4.75, then by 4.66, on the way to 4.669.
    measure:
      bifurcation: {type: period_doubling, of: cycle, parameter: r, between: [2.8, 3.5699], cascade: 4}
    expect:
      values[2]: 1 + sqrt(6)
      (values[2] - values[1])/(values[3] - values[2]): 4.7514
      (values[4] - values[3])/(values[5] - values[4]): 4.668

  - id: period-three
    says: The cycle of period three is born at r = 1 + √8.
    measure:
      bifurcation: {type: fold, of: cycle, parameter: r, between: [3.835, 3.82]}
    expect: {value: 3.828427}

  - id: period-three-ends
    says: Its own doublings end in chaos at r = 3.8494.
    measure:
      onset: {parameter: r, between: [3.83, 3.855], becomes: chaotic}
    expect: {value: 3.8494}

  - id: first-odd-cycle
    says: Odd cycles appear as high and low values cease to alternate, where r³ = 2r² + 4r + 8.
    measure:
      maxima: {time: 100000}
    sweep:
      over: {r: 3.6 .. 3.7}
      where: {interval: above 2}
    expect: {first: 3.6786}

  - id: one-bit
    says: At r = 4 the map loses one bit an iteration.
    parameters: {r: 4}
    measure: lyapunov
    expect: {largest/log(2): 1 ± 1%}

  - id: skew-tent
    says: A tent with its peak at a stretches at the rate -a ln a - (1 - a) ln(1 - a).
    system:
      map: {x: "if(x < a, x/a, (1 - x)/(1 - a))"}
      parameters: {a: 0.3}
      start: {x: 0.123}
    measure: lyapunov
    expect: {largest + a*log(a) + (1 - a)*log(1 - a): 0 ± 0.01}
