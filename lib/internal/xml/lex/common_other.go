//go:build !amd64 || purego

package lex

func hop(l *Lexer, c *Chunk, end int) { hopPortable(l, c, end) }
