title: A food chain in discrete time, with strong pressure on the prey
map:
  x: mu*x*(1 - x - y - z)
  y: beta*y*(x - z)
  z: gamma*y*z
parameters: {mu: 2.1, beta: 3.36, gamma: 6.5}
start: {x: 0.1, y: 0.02, z: 0.03}
domain: [x >= 0, y >= 0, z >= 0, x + y + z <= 1]
