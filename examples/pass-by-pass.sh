#!/usr/bin/env bash
# Encodes a document by the paper's merge sort, one pass at a time, and says how many it took.
# Each pass doubles the length of the sorted runs; put tapecat in the loop to watch them grow.
#
#   pass-by-pass.sh doc.xml | fcnsvalid
set -euo pipefail
document=${1:?usage: pass-by-pass.sh DOCUMENT}

folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
open=$folder/open.tape close=$folder/close.tape

xmltok -- "$document" | fcnsopen -o "$open"
cp "$open" "$close"
passes=0
until tapesort --check -q "$close"; do
	# The output replaces the input only once it is complete.
	tapesort --pass --run 1 -o "$close" "$close"
	passes=$((passes + 1))
done
echo "sorted in $passes passes" >&2

fcnsmerge "$open" "$close"
