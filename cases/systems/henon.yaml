title: Hénon's map
map:
  x: 1 - a*x^2 + y
  y: b*x
parameters: {a: 1.4, b: 0.3}
start: {x: 0.1, y: 0.1}
