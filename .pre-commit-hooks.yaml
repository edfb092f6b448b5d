# Hooks for https://pre-commit.com. docs/recipes.md shows how to use them.
# They are serial because xmlvalid checks files in parallel itself, and then compiles a DTD only once.
- id: xmlvalid
  name: validate XML against its DTD
  entry: xmlvalid
  language: golang
  files: (?i)\.n?xml$
  require_serial: true
- id: xmlvalid-well-formed
  name: check that XML is well-formed
  entry: xmlvalid --well-formed
  language: golang
  files: (?i)\.n?xml$
  require_serial: true
- id: xmlvalid-check-schema
  name: check DTDs
  entry: xmlvalid --check-schema
  language: golang
  files: (?i)\.dtd$
  require_serial: true
