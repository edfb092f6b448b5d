#!/usr/bin/env bash
# Splits one dump with xmlsplit, validates its parts on several hosts with GNU parallel, and gathers the
# findings as one JSON Lines report on standard output, in the order of the dump.
#
#   split-over-hosts.sh dblp.dtd dblp.xml.gz '/dblp/*' @key : user@big-box 4/other-box > report.jsonl
#
# RECORD and KEY are the paths of xmlvalid's -r and --key. Find a record by its key, since the file, line and
# record number of a finding are those of a part. PART_SIZE sets the size of the parts, by default 500M.
# Each part is sent as soon as it is complete, and all of them stay in TMPDIR, compressed, until the end.
# The hosts and the DTD must be as many-hosts.sh describes. To do other work on the parts, change "job" below.
#
# No host sees the whole dump, so these are NOT checked:
#   - that an ID is unique across parts;
#   - that a reference names an ID, since that may be in another part;
#   - the content models of the records' ancestors as a whole. Each part is held to them by itself, so if they
#     need a child after the records, the parts that lack it are reported as invalid.
#
# The exit status is the worst of all parts. A record that is not well-formed ends the splitting, with status 3.
# To get past such records, give - as the DUMP, and pipe it in from "xmlsift --well-formed --rejects FILE".
set -euo pipefail
if (($# < 5)); then
	echo "usage: split-over-hosts.sh DTD DUMP RECORD KEY HOST..." >&2
	exit 2
fi
trap 'exit 2' ERR
dtd=$1 dump=$2 record=$3 key=$4
shift 4

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp -- "$dtd" "$work/rules.dtd"

# Each job starts in a fresh folder. Parallel copies no files for a local job, so that job changes back to $work.
job="test -e rules.dtd || cd $(printf %q "$work");
	xmlvalid -j 1 --format json -d rules.dtd --ignore id-unknown $(printf '%q ' -r "$record" --key "$key") {/}"

xmlsplit -d "$dtd" -r "$record" --size "${PART_SIZE:-500M}" --compress zstd --prefix "$work/part-" -- "$dump" |
	(cd "$work" && parallel --keep-order --joblog log "${@/#/--sshlogin=}" \
		--workdir ... --transferfile rules.dtd --transferfile {/} --cleanup "$job") && exit 0
statuses=("${PIPESTATUS[@]}")

# Parallel's own status only counts the failed jobs, so take the worst of xmlsplit and the log: 2, then 3, then 1.
# A signal, a status over 3 or a failure of parallel itself counts as 2.
exit "$(awk -F '\t' -v splitter="${statuses[0]}" 'BEGIN { seen[splitter > 3 ? 2 : splitter] = 1 }
	NR > 1 { seen[$8 || $7 > 3 ? 2 : $7] = 1 }
	END { print seen[2] ? 2 : seen[3] ? 3 : seen[1] ? 1 : 2 }' "$work/log" || echo 2)"
