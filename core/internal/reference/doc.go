// Package reference holds only tests. They compare the emulator, the acquisitions and k-means with
// values that DiceKriging 1.6.0, DiceOptim 2.1.2 and stats::kmeans of R 4.2.2 gave for the inputs
// in testdata.
package reference
