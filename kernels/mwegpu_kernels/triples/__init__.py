"""EM for the triple translation model (Lü and Zhou 2004, 3.3).

    p(e|c) = p(e) * p_head(c1|e1) * p_dep(c2|e2) / Z(c),   over the dictionary's candidates e

But for the seen triples, p(e) is a product of a head's and a dependent's probability. So Z(c) is a product
of two sums over single words, plus a correction for each seen candidate, and an iteration never visits the
other candidates, which are nearly all. Counts are added in int64 fixed point.
"""
