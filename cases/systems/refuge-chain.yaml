title: The food chain with a refuge (epsilon) and interference (gamma)
flow:
  x: x*(1 - x) - f1*y
  y: f1*y - f2*z - d1*y
  z: f2*z - d2*z
where:
  f1: a1*x/(1 + b1*x)
  f2: a2*y^epsilon/(1 + b2*y^epsilon + gamma*z)
  # The coexistence equilibrium when gamma is 0.
  ye: (d2/(a2 - b2*d2))^(1/epsilon)
  xe: (b1 - 1 + sqrt((b1 + 1)^2 - 4*a1*b1*ye))/(2*b1)
  ze: (a1*xe/(1 + b1*xe) - d1)*ye/d2
parameters: {a1: 5, b1: 3, a2: 0.1, b2: 2, d1: 0.4, d2: 0.01, epsilon: 1, gamma: 0}
start: {x: 1.01*xe, y: 1.01*ye, z: 1.01*ze}
domain: [x >= 0, y >= 0, z >= 0]
