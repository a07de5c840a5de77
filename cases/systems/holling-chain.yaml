title: The food chain with Holling responses and a fast top predator
flow:
  x: x - x^2 - f1*y
  y: f1*y - d1*y - f2*z
  z: f2*z - d2*z
where:
  f1: a1*x/(1 + b1*x)
  f2: a2*y/(1 + b2*y)
parameters: {a1: 4.98, b1: 6.2, a2: 0.46, b2: 2, d1: 0.4, d2: 0.08}
start: {x: 0.45, y: 0.5, z: 0.8}
domain: [x >= 0, y >= 0, z >= 0]
