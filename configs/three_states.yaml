# Dobrow and Fill's three states. Only the rare event makes paths meet, so CFTP waits 100 steps for
# it. FMMR from the rare state imputes it at once, and the pilot finds that start.
model: {type: events, file: data/three_states.csv}
method: fmmr
start: best
timing: exact
samples: 10000
seed: 1
