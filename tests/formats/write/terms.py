"""Terms that a careless writer would let a spreadsheet, a browser or a decoder misread."""

TERMS = ["=1+1", "+cmd", "-2", "@SUM(A1)", "</script><b>x</b> & y", 'a|b "c"']
