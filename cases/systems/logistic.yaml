title: The logistic map
map:
  x: r*x*(1 - x)
parameters: {r: 4}
start: {x: 0.2}
