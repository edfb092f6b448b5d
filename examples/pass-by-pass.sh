#!/usr/bin/env bash
# Encodes a document by the paper's merge sort, one pass at a time, and says how many it took.
# Each pass doubles the length of the sorted runs; put tapecat in the loop to watch them grow.
#
#   pass-by-pass.sh doc.xml | fcnsvalid
set -euo pipefail
if (($# != 1)); then
	echo "usage: pass-by-pass.sh DOCUMENT" >&2
	exit 2
fi
document=$1

folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
open=$folder/open.tape close=$folder/close.tape

# If a stage fails, the tapes record that. fcnsmerge then prints the message and exits with the same status.
xmltok -q -- "$document" | fcnsopen -q | tee "$open" | tapesort -q --pass --run 1 > "$close" || true
passes=1

# Status 1 means "not sorted yet". Any other status ends the loop.
while tapesort --check -q "$close"; (($? == 1)); do
	# The output replaces the input only once it is complete.
	tapesort --pass -o "$close" "$close"
	passes=$((passes + 1))
done

fcnsmerge "$open" "$close"
echo "sorted in $passes passes" >&2
