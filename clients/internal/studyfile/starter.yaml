# A Leadline study. Change it to fit your simulator, then start the search:
#
#   leadline run study.yaml --jobs 8 -- Rscript mse.R {Ftarget} {Btrigger} {seed}
#
# The command should seed its random numbers with {seed}, so that every rule meets the same futures.
# It should end by printing its metrics as a line of JSON:
#
#   {"catch": 54596.5, "risk": 0.036}

name: my-study

# The simulator's inputs. Give min, max and step, or list the values.
# With min and max alone, a parameter is continuous. Variants of a rule are labels: [A, B, C].
parameters:
  - {name: Ftarget, min: 0.1, max: 0.5, step: 0.01}
  - {name: Btrigger, values: [110000, 130000, 150000, 170000, 190000, 210000], unit: t}

# The metric that says which of two safe cells is better.
objective:
  metric: catch
  goal: maximize    # or minimize

# A safe cell meets all of these. Each has max, min or both, and the bound itself passes.
constraints:
  - {metric: risk, max: 0.05}

# The search costs least, and gives the Monte Carlo error, if the command prints a table of futures
# (iter,year,ssb,catch) in place of its metrics. Give it {iterations} too, and write the formulas here:
# iterations: {full: 1000, block: 25}
# statistics:
#   catch: median(catch[2029:2038])
#   risk: max(mean(ssb[2029:2038] < 107000, iter))

# Or, if the simulator averages over futures itself, give it {iterations} and let it run only that many.
# The search then looks widely with short runs, and confirms its answer with a full one:
# iterations: {full: 1000, min: 50}

# With labelled parameters named rule and model, one search can answer several questions:
# for_each: [rule]              # the best cell of each variant
# across: {parameter: model}    # safe under every operating model

# If the simulator cannot take a seed, so that two runs of one cell differ, say so:
# metrics:
#   - {name: catch, noisy: true}

# How to search. All of this is optional.
# strategy:
#   batch_size: 8     # simulations in a round
#   budget: 60        # stop after this many simulations at the latest
#   certainty: 0.99   # how sure to be that no better safe cell is left
#   seed: 1
#   preset: auto      # or classic
