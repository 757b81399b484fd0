// Stocks lends the invented stocks to the benchmark of peers, which is in Python.
//
// Its first line lists the stocks and their rules. It then answers each line "STOCK FTARGET BTRIGGER
// FUTURES" with a line of metrics. All that it prints is JSON. With the argument "variants" it
// prints the results of every variant's rules instead.
package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"log"
	"math"
	"os"
	"slices"

	"github.com/leadline-opt/leadline/core/internal/list"
	"github.com/leadline-opt/leadline/core/internal/stock"
)

// seed draws the same futures as the benchmark ShortRuns has.
const seed = 1

func levels(low, high, step float64) []float64 {
	values := make([]float64, int(math.Round((high-low)/step))+1)
	for i := range values {
		values[i] = math.Round(1e6*(low+float64(i)*step)) / 1e6
	}
	return values
}

func run() error {
	if slices.Contains(os.Args[1:], "variants") {
		return printVariants()
	}
	in, out := bufio.NewScanner(os.Stdin), json.NewEncoder(os.Stdout)
	names := list.Map(stock.All, func(s stock.Stock) string { return s.Name })
	err := out.Encode(map[string]any{
		"stocks": names, "Ftarget": levels(stock.MinF, stock.MaxF, stock.StepF), "Btrigger": levels(stock.MinB, stock.MaxB, stock.StepB),
	})
	for err == nil && in.Scan() {
		var name string
		var ftarget, btrigger float64
		var futures int
		if _, err := fmt.Sscan(in.Text(), &name, &ftarget, &btrigger, &futures); err != nil || futures < 1 || !slices.Contains(names, name) {
			return fmt.Errorf("got %q, want a stock, Ftarget, Btrigger and a number of futures", in.Text())
		}
		s := stock.All[slices.Index(names, name)]
		err = out.Encode(s.Metrics(s.Futures(ftarget, btrigger, seed, futures)))
	}
	if err != nil {
		return err
	}
	return in.Err()
}

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}
