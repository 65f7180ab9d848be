"""Candidate translations and their weighted frequencies and their filter (Bai et al. 2009, 2.2).

    wc(t) = product of (1 - wcc(e)) over the marked words that t leaves out;   wf(t) = sum of wc(t)

A subsequence of an occurrence's marked words is a bit mask. One that can be picked in several ways
counts once in that occurrence, with its highest wc.
"""
