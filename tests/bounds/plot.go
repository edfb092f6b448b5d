package main

import (
	"bytes"
	"fmt"
	"math"
)

// The plot is a grid of panels, one for each algorithm, all on the same logarithmic scales.
// Lengths are in pixels.
const (
	panelsAcross = 3
	panelWidth   = 300
	panelHeight  = 200
	areaWidth    = 200
	areaHeight   = 132
	leftMargin   = 48
	topMargin    = 96
	decades      = 6 // on the vertical axis

	itemsColour  = "#1b6ca8"
	passesColour = "#c4570f"
)

type canvas struct{ bytes.Buffer }

func plot(results []result) []byte {
	var c canvas
	rows := (len(results) + panelsAcross - 1) / panelsAcross
	fmt.Fprintf(&c, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" font-family="sans-serif" font-size="11">`+"\n",
		panelsAcross*panelWidth+leftMargin/2, topMargin+rows*panelHeight-(panelHeight-areaHeight)/2)
	c.WriteString(`<rect width="100%" height="100%" fill="white"/>` + "\n")
	c.text(leftMargin, 24, `font-size="14" font-weight="bold"`, "Peak items and passes against the number of elements")
	c.text(leftMargin, 44, `font-size="12"`, fmt.Sprintf(`<tspan fill="%s" font-weight="bold">Peak items</tspan> and <tspan fill="%s" font-weight="bold">passes</tspan>`+
		` are counted on hard instances. A dashed line is the bound. A count of 0 is not drawn.`, itemsColour, passesColour))
	for i, r := range results {
		fmt.Fprintf(&c, `<g transform="translate(%d,%d)">`+"\n", leftMargin+i%panelsAcross*panelWidth, topMargin+i/panelsAcross*panelHeight)
		c.panel(r)
		c.WriteString("</g>\n")
	}
	c.WriteString("</svg>\n")
	return c.Bytes()
}

func (c *canvas) panel(r result) {
	c.text(0, -12, `font-size="12" font-weight="bold"`, r.command)
	for exponent := 0; exponent <= decades; exponent++ {
		y := height(int64(math.Pow10(exponent)))
		fmt.Fprintf(c, `<path d="M0,%.0fh%d" stroke="#e2e5e8"/>`+"\n", y, areaWidth)
		if exponent%2 == 0 {
			c.text(-8, y+4, `text-anchor="end" fill="#555"`, power(exponent))
		}
	}
	for i := range r.items.counted {
		c.text(across(i, r.items.counted), areaHeight+18, `text-anchor="middle" fill="#555"`, power(smallest+i))
	}
	// The last counts are written out, one above the other if they are close.
	const lineHeight = 11
	last := len(r.items.counted) - 1
	itemsAt, passesAt := height(r.items.counted[last]), height(r.passes.counted[last])
	if math.Abs(itemsAt-passesAt) < lineHeight {
		itemsAt = passesAt + math.Copysign(lineHeight, itemsAt-passesAt)
	}
	c.series(r.items, itemsColour, itemsAt)
	c.series(r.passes, passesColour, passesAt)
}

func (c *canvas) series(s series, colour string, labelAt float64) {
	last := s.counted[len(s.counted)-1]
	if last == 0 {
		return
	}
	c.line(s.limits, `stroke="`+colour+`" stroke-dasharray="4 3"`)
	c.line(s.counted, `stroke="`+colour+`" stroke-width="2"`)
	for i, n := range s.counted {
		fmt.Fprintf(c, `<circle cx="%.0f" cy="%.1f" r="2.5" fill="%s"/>`+"\n", across(i, s.counted), height(n), colour)
	}
	c.text(areaWidth+8, labelAt+4, `fill="`+colour+`"`, grouped(last))
}

func (c *canvas) line(values []int64, style string) {
	if len(values) == 0 {
		return
	}
	c.WriteString(`<polyline fill="none" ` + style + ` points="`)
	for i, n := range values {
		fmt.Fprintf(c, " %.0f,%.1f", across(i, values), height(n))
	}
	c.WriteString(`"/>` + "\n")
}

func (c *canvas) text(x, y float64, style, content string) {
	fmt.Fprintf(c, `<text x="%.0f" y="%.0f" %s>%s</text>`+"\n", x, y, style, content)
}

func across(i int, values []int64) float64 { return areaWidth * float64(i) / float64(len(values)-1) }

func height(n int64) float64 { return areaHeight * (1 - math.Log10(float64(max(n, 1)))/decades) }
