import "std/math"
