"""Sparse word tables, and the simplified lexical weight that is read from them (Bai et al. 2009, 4.3):

lex(t|s) = product over the words e of t of the mean of p(e|f) over the words f of s
"""
