"""From the aligner's expected counts c to one direction's word probabilities. Sums are in fixed point.

    variational   p(e|f) = exp(digamma(c(e, f) + alpha) - digamma(sum of those over e)); with alpha = 0, c(e, f) / c(f)
    backed off    p(e|f) = L c(e, f) / (c(f) + spare) + (1 - L) p(stem e | stem f) p(e | stem e)
                  with L = c(f) / (c(f) + trust)

`spare` leaves a rare word less than a full distribution, so that it cannot collect its neighbours' links.
"""
