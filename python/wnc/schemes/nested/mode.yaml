mode:
  scheme: nested
  # Each flow's bits per symbol and code rate, such as 4:0.75. Left blank, both follow the links.
  flow_a:
  flow_b:
  margin_db:                        # that they then give up; blank is 0, or 1.5 for files with reliable: off
  symbols: 32                       # half for each terminal's turn
