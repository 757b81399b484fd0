# The simulators beside this file all play one stock, in whole numbers, so that every client must
# reach the very same result. futures_test.go has it in Go.
name: blocks
parameters: [{name: x, min: 1, max: 12, step: 1}]
iterations: {full: 100, block: 20, fresh: 40}
statistics:
  catch: median(catch[2031:2032])
  risk: max(mean(ssb < blim, iter))
objective: {metric: catch}
constraints: [{metric: risk, max: 0.1, confidence: 0.9}]
