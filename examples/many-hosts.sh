#!/usr/bin/env bash
# Validates every .xml.gz file under FOLDER on several hosts, with GNU parallel, and gathers the
# findings as one JSON Lines report on standard output, in the order of the file names.
# In the report, file names start with "in/" instead of FOLDER.
#
#   many-hosts.sh library.dtd data : user@big-box 4/other-box > report.jsonl
#
# A host is whatever parallel's --sshlogin takes: ":" is this machine, and "4/" runs four jobs there.
# Each host needs xmlvalid on its PATH, rsync, and a login without a password. The DTD must be a single
# file. The DTD and the compressed documents are copied to the hosts, and removed afterwards.
# Each file takes eight ssh sessions, so for small files set ControlMaster in your ssh configuration.
# The exit status is what one xmlvalid would give for all the files.
set -euo pipefail
if (($# < 3)); then
	echo "usage: many-hosts.sh DTD FOLDER HOST..." >&2
	exit 2
fi
trap 'exit 2' ERR

# Under this folder the files have the same relative names as on a remote host.
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp -- "$1" "$work/rules.dtd"
documents=$(cd -- "$2" && pwd)
ln -s "$documents" "$work/in"
shift 2
cd "$work"

find in/ -name '*.xml.gz' -print0 | LC_ALL=C sort -z > files
if [[ ! -s files ]]; then
	echo "many-hosts.sh: no .xml.gz file under $documents" >&2
	exit 2
fi

# Each job starts in a fresh folder. Parallel copies no files for a local job, so that job changes back to $work.
job="test -e rules.dtd || cd $(printf %q "$work"); xmlvalid -j 1 --format json -d rules.dtd {}"
failed=0
parallel --null --keep-order --joblog log "${@/#/--sshlogin=}" \
	--workdir ... --transferfile rules.dtd --transferfile {} --cleanup "$job" < files || failed=$?
((failed)) || exit 0

# Parallel's own status only counts the failed jobs, so take the worst status from its log: 2, then 3, then 1.
# A signal, a status over 3 or a failure of parallel itself counts as 2.
exit "$(awk -F '\t' 'NR > 1 { seen[$8 || $7 > 3 ? 2 : $7] = 1 }
	END { print seen[2] ? 2 : seen[3] ? 3 : seen[1] ? 1 : 2 }' log)"
