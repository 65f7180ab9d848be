"""Candidate spans for the fitted ranker, voted by the occurrences. The constants are those of `scoring`.

In each occurrence, the best span has the highest sum of LOGIT[membership]. It proposes itself with either edge moved
by up to REACH words. If a word with a positive logit stands across a gap, the strongest one and its positive neighbours
form a second part, and the two parts are proposed with the gap and with the words between. An occurrence shares one
VOTE among its proposals by a softmax of their sums.
"""
