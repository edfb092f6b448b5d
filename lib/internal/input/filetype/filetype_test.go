package filetype

import (
	"slices"
	"strings"
	"testing"
)

var samples = []struct {
	head  string
	class Class
	name  string
}{
	{"\xFF\xD8\xFF\xE0\x00\x10JFIF", Binary, "JPEG"},
	{"\x89PNG\r\n\x1A\n", Binary, "PNG"},
	{"%PDF-1.7\n", Binary, "PDF"},
	{"RIFF\x10\x20\x00\x00WEBPVP8 ", Binary, "WebP"},
	{"PK\x03\x04" + strings.Repeat("\x00", 26) + "[Content_Types].xml", Binary, "Office"},
	{"PK\x03\x04" + strings.Repeat("\x00", 26) + "a.xml", Binary, "a zip archive"},
	{"bplist00\xD1", Binary, "property list"},
	{"version https://git-lfs.github.com/spec/v1\n", Placeholder, "LFS"},
	{"404: Not Found", Placeholder, "web server"},
	{"Error 403 - Forbidden\n", Placeholder, "web server"},
	{"HTTP/1.1 200 OK\r\n", Text, "headers"},
	{"\uFEFF {\n  \"a\": 1}", Text, "JSON"},
	{"[1, 2]", Text, "JSON"},
	{`{"$schema": "https://json-schema.org/draft/2020-12/schema"}`, Schema, "JSON Schema"},
	{"&lt;a&gt;", Text, "escaped"},
	{"<?php echo 1;", Text, "PHP"},
	{"\n<!doctype HTML>\n<title>x", HTML, "HTML"},
	{"<!-- c -->\n<HTML lang=en>", HTML, "HTML"},
	{"<?xml version='1.0'?><!-- > --><!ELEMENT a EMPTY>", DTD, "DTD"},
	{"<![ %draft; [", DTD, "DTD"},
	{"%common;", DTD, "DTD"},
	{`<?xml version="1.0"?><xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">`, Schema, "an XML Schema"},
	{"\xFF\xFE<\x00x\x00s\x00:\x00s\x00c\x00h\x00e\x00m\x00a\x00 \x00", Schema, "an XML Schema"},
	{`<!DOCTYPE schema [<!ENTITY a "b">]><schema xmlns:a="b" xmlns = 'http://www.w3.org/2001/XMLSchema'>`, Schema, "an XML Schema"},
	{`<grammar xmlns="http://relaxng.org/ns/structure/1.0">`, Schema, "RELAX NG"},
	{`<s:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:s="http://purl.oclc.org/dsdl/schematron">`, Schema, "Schematron"},
	{"# notes\nstart = element a { text }", Schema, "compact"},
	{"default namespace = \"x\"\n", Schema, "compact"},
	{`<a xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">`, XML, "an XML document"},
	{`<!DOCTYPE a [<!ELEMENT a EMPTY>`, XML, "an XML document"},
	{"", Unknown, ""},
	{"<!-- only a comment -->", Unknown, ""},
	{"<![CDATA[", Unknown, ""},
	{"[2024-01-01] started", Unknown, ""},
	{"{{ template }}", Unknown, ""},
	{"element of surprise", Unknown, ""},
	{"BMW and others", Unknown, ""},
}

func TestOf(t *testing.T) {
	for _, s := range samples {
		if got := Of([]byte(s.head)); got.Class != s.class || !strings.Contains(got.Name, s.name) {
			t.Errorf("Of(%q) = %+v, want class %d and %q in the name", s.head, got, s.class, s.name)
		}
	}
}

func TestShortHeadIsNeverAnotherBinary(t *testing.T) {
	for _, s := range samples {
		for n := range len(s.head) {
			if got := Of([]byte(s.head[:n])); got.Class == Binary && s.class != Binary {
				t.Errorf("Of(%q) = %+v", s.head[:n], got)
			}
		}
	}
}

func TestSignaturesFit(t *testing.T) {
	for _, s := range slices.Concat(zippedDocuments, signatures) {
		if len(s.start) > SignatureSize {
			t.Errorf("the signature of %s has %d bytes", s.name, len(s.start))
		}
	}
}

func TestConflict(t *testing.T) {
	for text, want := range map[string]bool{
		"<<<<<<< HEAD": true, "=======": true, ">>>>>>> topic": true, "||||||| base": true,
		"<<<<<<": false, "<<<<<<a": false, "-------": false, "<=<=<=<": false, "": false,
	} {
		if got := Conflict([]byte(text), "code") != nil; got != want {
			t.Errorf("Conflict(%q) is %v", text, got)
		}
	}
}

func TestConflictLine(t *testing.T) {
	for line, want := range map[string]bool{
		"<<<<<<< HEAD\n": true, "=======\r\n": true, ">>>>>>>": true,
		"========": false, "======= 3 passed": false, "<<<<<<<<": false, "": false,
	} {
		if got := ConflictLine([]byte(line), "code") != nil; got != want {
			t.Errorf("ConflictLine(%q) is %v", line, got)
		}
	}
}

func TestOfBinary(t *testing.T) {
	for head, want := range map[string]string{
		"\xAC\xED\x00\x05\x11\x02":            "binary data",
		strings.Repeat("\x00", 100):           "a run of zero bytes",
		"h\x00e\x00l\x00l\x00o\x00":           "",
		"\x01\x02\x03<?xml version":           "",
		"\x1B[1m\x1B[31merror\x1B[0m caf\xE9": "",
	} {
		if got := OfBinary([]byte(head)).Name; got != want {
			t.Errorf("OfBinary(%q) is %q, want %q", head, got, want)
		}
	}
}

func TestTextHeadIsTheSameOnceComplete(t *testing.T) {
	for _, c := range []struct{ head, rest string }{
		{"404: Not Found\n", "more\n"},
		{"{\r\n  \"a\": 1,\r", "\n}"},
		{"# <a>\n\nstart = a\n", "a = b\n"},
		{"#!/bin/sh\n", "ls\n"},
		{"Warning<", "r/>\n"},
	} {
		text := []byte(c.head + c.rest)
		for n := range len(text) + 1 {
			head, complete := TextHead(text[:n])
			if want := text[:min(n, len(c.head))]; string(head) != string(want) || complete != (n >= len(c.head)) {
				t.Errorf("TextHead(%q) = %q, %v", text[:n], head, complete)
			}
		}
	}
}
