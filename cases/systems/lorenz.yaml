title: Lorenz's convection model
flow:
  x: sigma*(y - x)
  y: x*(rho - z) - y
  z: x*y - beta*z
parameters: {sigma: 10, rho: 28, beta: 8/3}
start: {x: 1, y: 1, z: 1}
