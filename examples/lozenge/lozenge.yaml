# Lozenge tilings of a regular hexagon. Build the plugin first: see docs/plugins.md.
model:
  type: plugin
  library: lozenge.so
  parameters: {a: 24, b: 24, c: 24}
samples: 10
seed: 1
