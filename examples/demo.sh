#!/usr/bin/env bash
# Runs the main job on a valid document and then on an invalid one.
set -u
cd "$(dirname "$0")/library" || exit 2

# show COMMAND STATUS prints a command, runs it, and stops unless it exits with STATUS.
show() {
	printf '\n$ %s\n' "$1"
	eval "$1"
	local status=$?
	echo "exit status $status"
	((status == $2)) || exit 1
}

echo "In examples/library, doc.xml is valid and bad.xml is not."
show 'cat doc.xml | xml2fcns | fcnsvalid -d library.dtd' 0
show 'xml2fcns bad.xml | fcnsvalid -d library.dtd' 1
show 'xml2fcns doc.xml | tapecat --to paper' 0
show 'xml2fcns doc.xml | fcns2xml | cmp - doc.xml' 0
