#!/usr/bin/env bash
# Encodes a document by sorting, with all stages running at once and connected only by pipes.
# The opening tape goes both to tapesort and, through a FIFO, to fcnsmerge.
#
#   fifo.sh doc.xml | fcnsvalid
set -euo pipefail
if (($# != 1)); then
	echo "usage: fifo.sh DOCUMENT" >&2
	exit 2
fi
document=$1

folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
mkfifo "$folder/open"

xmltok -- "$document" | fcnsopen | tee "$folder/open" | tapesort | fcnsmerge "$folder/open" -
