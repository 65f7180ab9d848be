"""Weighted correlation counts and normalized correlation frequencies (Bai et al. 2009, 2.1), for the expression w:

wcc(e) = (sum of p(e|f) over f in w + D |w|) / (sum of p(e|f) over the sentence + D |f|)
ncf(e) = sum of wcc(e) over the focused corpus
"""
