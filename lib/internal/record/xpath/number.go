package xpath

import (
	"math"
	"strconv"

	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// toNumber is XPath's number(): white space, an optional minus, digits with an optional point, and white space.
// Anything else is NaN, even an exponent or a plus.
func (t *Tree) toNumber(s Text) float64 {
	t.spend(s.Len() / bytesPerStep)
	d := decimal{digits: t.window[:0]}
	for piece := range s.Pieces() {
		for _, c := range piece {
			if !d.add(c) {
				return math.NaN()
			}
		}
	}
	t.window = d.digits
	return d.value()
}

// decimal reads a number of any length. Its value is digits times ten to the exponent.
type decimal struct {
	digits                           []byte // without leading zeros
	exponent                         int64
	negative, point, hasDigit, ended bool
}

// maxDigits is more than can decide how a number is rounded, given whether any later one is not zero.
const maxDigits = 800

// add reports whether c may come next.
func (d *decimal) add(c byte) bool {
	switch begun := d.negative || d.point || d.hasDigit; {
	case syntax.IsSpace(c):
		d.ended = begun
	case d.ended:
		return false
	case c == '-' && !begun:
		d.negative = true
	case c == '.' && !d.point:
		d.point = true
	case c < '0' || c > '9':
		return false
	default:
		d.addDigit(c)
	}
	return true
}

func (d *decimal) addDigit(c byte) {
	if d.hasDigit = true; d.point {
		d.exponent--
	}
	switch {
	case len(d.digits) == maxDigits:
		d.exponent++
		d.digits[maxDigits-1] = max(d.digits[maxDigits-1], c)
	case c != '0' || len(d.digits) > 0:
		d.digits = append(d.digits, c)
	}
}

func (d *decimal) value() (n float64) {
	const maxExact = 15 // digits of an integer
	switch {
	case !d.hasDigit:
		return math.NaN()
	case len(d.digits) == 0 || d.exponent == 0 && len(d.digits) <= maxExact:
		for _, c := range d.digits {
			n = 10*n + float64(c-'0')
		}
	default:
		n, _ = strconv.ParseFloat(string(d.digits)+"e"+strconv.FormatInt(d.exponent, 10), 64) // too large is infinite
	}
	if d.negative {
		return -n
	}
	return n
}

// formatNumber is XPath's string() of a number. No expression of the subset is NaN.
func formatNumber(n float64) []byte {
	switch {
	case math.IsInf(n, 1):
		return []byte("Infinity")
	case math.IsInf(n, -1):
		return []byte("-Infinity")
	case n == 0:
		return []byte("0")
	}
	return strconv.AppendFloat(nil, n, 'f', -1, 64)
}
