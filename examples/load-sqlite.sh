#!/usr/bin/env bash
# Loads fields of the records of XML into a table of SQLite. All arguments after the table are those of xmlcut.
#
#   load-sqlite.sh books.db books -f id=@id -f title -f author doc.xml
#
# A new table gets a column of text for each field. One that exists gets more rows. A field with no match is loaded
# as an empty string. If xmlcut fails, nothing is loaded.
set -euo pipefail
if (($# < 3)) || [[ ! $2 =~ ^[A-Za-z_][A-Za-z0-9_]*$ ]]; then
	echo "usage: load-sqlite.sh DATABASE TABLE XMLCUT-ARGUMENT...   (TABLE is letters, digits and _)" >&2
	exit 2
fi
database=$1 table=$2
shift 2

# The rows wait in a file, since SQLite would take the end of a broken pipeline for the end of the data.
rows=$(mktemp)
trap 'rm -f "$rows"' EXIT

# Without --verbatim, a value such as =1+1 would get the apostrophe that keeps a spreadsheet from running it.
xmlcut --to csv --verbatim --header "$@" >"$rows"

# SQLite takes the first row for a header only if it creates the table.
exists=$(sqlite3 -init /dev/null -batch "$database" "SELECT count(*) > 0 FROM pragma_table_info('$table')")
sqlite3 -init /dev/null -batch -bail "$database" ".import --csv --skip $exists /dev/stdin $table" <"$rows"
