title: Hastings and Powell's three-species food chain
flow:
  x: x*(1 - x) - f1*y
  y: f1*y - f2*z - d1*y
  z: f2*z - d2*z
where:
  f1: a1*x/(1 + b1*x)
  f2: a2*y/(1 + b2*y)
parameters: {a1: 5, b1: 3, a2: 0.1, b2: 2, d1: 0.4, d2: 0.01}
start: {x: 0.76, y: 0.16, z: 9.9}
domain: [x >= 0, y >= 0, z >= 0]
