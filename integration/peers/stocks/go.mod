// Core may not hold a program, and only a path below core may import its invented stocks. So this
// is a module of its own, with such a path.
module github.com/leadline-opt/leadline/core/peerstocks

go 1.26.0

require github.com/leadline-opt/leadline v0.0.0

replace github.com/leadline-opt/leadline => ../../..
