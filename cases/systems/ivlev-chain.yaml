title: The food chain with Ivlev responses
flow:
  x: x - x^2 - f1*y
  y: f1*y - d1*y - f2*z
  z: f2*z - d2*z
where:
  f1: a1*(1 - exp(-b1*x))
  f2: a2*(1 - exp(-b2*y))
parameters: {a1: 0.67, b1: 5.349, a2: 0.1647, b2: 2.457, d1: 0.4, d2: 0.08}
start: {x: 0.45, y: 0.5, z: 0.8}
domain: [x >= 0, y >= 0, z >= 0]
