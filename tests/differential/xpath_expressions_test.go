package differential

// This file makes random expressions over the whole subset of XPath.

import "strings"

// nameTest spells out for xmlstarlet that a name matches in any namespace, or with its prefix as written.
func nameTest(name string) spelling {
	switch prefix, local, prefixed := strings.Cut(name, ":"); {
	case name == "*":
		return spelling{name, "*[name()!='spacer']"}
	case !prefixed:
		return spelling{name, "*[local-name()='" + name + "']"}
	case local == "*":
		return spelling{name, "*[starts-with(name(),'" + prefix + ":')]"}
	}
	return spelling{name, "*[name()='" + name + "']"}
}

func (g pathGenerator) step(depth int, isLast bool) (s spelling) {
	switch n := g.IntN(20); {
	case n == 0 || isLast && n < 4:
		s = format("@%s", nameTest(g.of("x", "x", "y", "z", "*", "*", "p:x", "q:*", "lang", "xml:lang", "q", "xmlns")))
	case n == 4 || isLast && n < 8:
		s = same(g.of("text()", "text ( )"))
	default:
		s = nameTest(g.of("a", "a", "a", "b", "b", "*", "*", "*", "*", "c", "p:a", "p:*", "or", "text", "é"))
	}
	for depth > 0 && g.IntN(3) == 0 {
		s.add(g.predicate(depth - 1))
	}
	return s
}

func (g pathGenerator) predicate(depth int) spelling {
	switch g.IntN(6) {
	case 0, 1:
		return same(g.of("[1]", "[1]", "[2]", "[2]", "[3]", "[0]", "[1.5]"))
	case 2:
		return format("[position()%s%s]", g.comparison(), g.number(depth, true))
	}
	return format("[%s]", g.expression(depth, true))
}

func (g pathGenerator) nodeSet(depth int) (s spelling) {
	switch n := g.IntN(12); {
	case n == 0:
		return same(".")
	case n == 1 && depth > 0:
		return format("%s | %s", g.nodeSet(depth-1), g.nodeSet(depth-1))
	case n < 4 && depth > 0:
		s = format("(%s)", g.nodeSet(depth-1))
		for g.IntN(2) == 0 {
			s.add(g.predicate(depth - 1))
		}
		if g.IntN(2) == 0 {
			return s
		}
		s.add(same(g.of("/", "//")))
	default:
		s = same(g.of("", "", "", "./", ".//", ".//"))
	}
	for range g.IntN(5) / 2 {
		s.add(g.step(depth, false))
		s.add(same(g.of("/", "/", "/", "//", "//", "/./", "//./")))
	}
	s.add(g.step(depth, true))
	s.add(same(g.of("", "", "", "", "", "/.")))
	return s
}

func (g pathGenerator) comparison() spelling {
	return same(g.of("=", " = ", " = ", "!=", " != ", "<", " <= ", " > ", ">="))
}

func (g pathGenerator) number(depth int, inPredicate bool) spelling {
	switch n := g.IntN(5); {
	case n == 0 && inPredicate:
		return same("position()")
	case n < 3:
		return format("count(%s)", g.nodeSet(depth))
	}
	return same(g.of("0", "1", "1", "2", "2.0", "3", "-1", "1.5", ".5", "12"))
}

func (g pathGenerator) string(depth int, inPredicate bool) spelling {
	switch n := g.IntN(8); {
	case n == 0:
		return same(g.of("name()", "normalize-space()"))
	case n == 1:
		return format("name(%s)", g.nodeSet(depth))
	case n < 4 && depth > 0:
		return format("normalize-space(%s)", g.expression(depth-1, inPredicate))
	}
	return same(g.of(`""`, `"1"`, `'2'`, `" 2 "`, `"x"`, `'y'`, `"x y"`, `"a"`, `"p:"`, `"é"`, `"'"`, `"true"`))
}

func (g pathGenerator) boolean(depth int, inPredicate bool) spelling {
	operand := func() spelling { return g.expression(depth-1, inPredicate) }
	switch g.IntN(10) {
	case 0:
		return format("not(%s)", operand())
	case 1, 2:
		// With no parentheses, this tries the precedence too. The operands may be Booleans themselves.
		return format("%s "+g.of("and", "or")+" %s", operand(), operand())
	case 3, 4:
		return format(g.of("contains", "starts-with")+"(%s, %s)", operand(), operand())
	}
	return format(g.of("%s%s%s", "%s%s%s", "(%s%s%s)"), operand(), g.comparison(), operand())
}

func (g pathGenerator) expression(depth int, inPredicate bool) spelling {
	switch n := g.IntN(10); {
	case n < 4 && depth > 0:
		return g.boolean(depth, inPredicate)
	case n == 4:
		return g.number(depth, inPredicate)
	case n == 5:
		return g.string(depth, inPredicate)
	}
	return g.nodeSet(depth)
}

// scalar returns an expression that is no node-set.
func (g pathGenerator) scalar() spelling {
	switch depth := 1 + g.IntN(3); g.IntN(6) {
	case 0:
		return g.number(depth, false)
	case 1:
		return g.string(depth, false)
	default:
		return g.boolean(depth, false)
	}
}
