# First, since it has a setting for processx, which testthat may load.
library(leadline)
library(testthat)

test_check("leadline")
