package main

import (
	"bytes"
	"fmt"
	"html"
)

// The chart is a grid of panels, one for each document, with a bar for each validator.
// Lengths are in pixels.
const (
	panelsAcross = 3
	labelWidth   = 230
	panelWidth   = 230
	longestBar   = 170
	lineHeight   = 18
	margin       = 14
)

var barColours = map[role]string{ours: "#1b6ca8", baseline: "#8db6d4", validating: "#9aa3ab"}

// drawChart gives each panel its own scale: bars compare within a document, not across documents.
func drawChart(columns []column) []byte {
	panelHeight := (len(columns[0].validators()) + 2) * lineHeight
	width := 2*margin + labelWidth + min(len(columns), panelsAcross)*panelWidth
	height := 2*margin + lineHeight + (len(columns)+panelsAcross-1)/panelsAcross*panelHeight
	svg := new(bytes.Buffer)
	fmt.Fprintf(svg, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" font-family="sans-serif" font-size="12">`+"\n", width, height)
	fmt.Fprintln(svg, `<rect width="100%" height="100%" fill="white"/>`)
	drawText(svg, margin, margin, `font-size="14" font-weight="bold"`, "DTD validation in MB/s (longer is better; each document has its own scale)")
	for i, col := range columns {
		x := margin + labelWidth + i%panelsAcross*panelWidth
		y := margin + 2*lineHeight + i/panelsAcross*panelHeight
		drawPanel(svg, x, y, col, i%panelsAcross == 0)
	}
	fmt.Fprintln(svg, "</svg>")
	return svg.Bytes()
}

func (col column) validators() (figures []figure) {
	for _, f := range col.figures {
		if f.role != forScale {
			figures = append(figures, f)
		}
	}
	return figures
}

func drawPanel(svg *bytes.Buffer, x, y int, col column, labelled bool) {
	const gap = 6
	drawText(svg, x, y, `font-weight="bold"`, col.title())
	var fastest float64
	for _, f := range col.validators() {
		fastest = max(fastest, f.rate)
	}
	for _, f := range col.validators() {
		y += lineHeight
		if labelled {
			drawText(svg, x-gap, y, `text-anchor="end"`, f.label)
		}
		if f.failure != "" {
			drawText(svg, x, y, `font-style="italic"`, f.failure)
			continue
		}
		length := max(1, int(longestBar*f.rate/fastest))
		fmt.Fprintf(svg, `<rect x="%d" y="%d" width="%d" height="%d" fill="%s"/>`+"\n", x, y, length, lineHeight-4, barColours[f.role])
		drawText(svg, x+length+gap, y, `fill="#333"`, fmt.Sprintf("%.0f", f.rate))
	}
}

// drawText writes one line whose top is at y.
func drawText(svg *bytes.Buffer, x, y int, attributes, text string) {
	const ascent = 11
	fmt.Fprintf(svg, `<text x="%d" y="%d" %s>%s</text>`+"\n", x, y+ascent, attributes, html.EscapeString(text))
}
