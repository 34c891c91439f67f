- id: tieout
  name: tieout
  description: Recompute the derived figures in changed rate filings and exhibits.
  language: python
  entry: tieout audit
  # Files that change together need not be one filing, so they are not tied to one another.
  args: [--each]
  # A file with nothing to check fails, so text is left out: set `files` to where the exhibits are.
  files: (?i)\.(pdf|xlsx?)$
  # tieout uses the cores itself, and one run gives one ranking.
  require_serial: true
