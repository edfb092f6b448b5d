#!/usr/bin/env bash
# Validates every .xml.gz file under FOLDER on several hosts, with GNU parallel, and gathers the
# findings as one JSON Lines report on standard output, in the order of the file names.
#
#   many-hosts.sh library.dtd data : alice@big-box 4/other-box > report.jsonl
#
# A host is whatever parallel's --sshlogin takes: ":" is this machine, and "4/" runs four jobs there.
# Each needs xmlvalid on its PATH, rsync, and a login without a password. The DTD must be a single
# file. It and the documents are copied over, still compressed, and removed afterwards.
# The exit status is 0 only if every document was checked and is valid.
set -euo pipefail
if (($# < 3)); then
	echo "usage: many-hosts.sh DTD FOLDER HOST..." >&2
	exit 2
fi
dtd=$(cd "$(dirname "$1")" && pwd)/./$(basename "$1") # rsync keeps only what follows the /./
cd "$2"
shift 2

logins=()
for host; do
	logins+=(--sshlogin "$host")
done

export FCNS_DTD=$dtd
find . -name '*.xml.gz' -print0 | LC_ALL=C sort -z |
	parallel --null --keep-order "${logins[@]}" --workdir ... --transferfile '{1}' --transferfile '{2}' --cleanup \
		xmlvalid -j 1 --format json -d '{2/}' '{1}' :::: - ::: "$dtd"
