//go:build !amd64 || purego

package lex

func fastLoop(l *Lexer, c *Chunk, end int) { fastLoopPortable(l, c, end) }
