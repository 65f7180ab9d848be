"""IBM Model 1 (Brown et al. 1993). A given word f generates the word e, and NULL is a word of every given sentence.

count(e, f) = sum over the tokens e, and the f in their pairs, of p(e|f) / Z;    Z = sum of p(e|f') over the pair
p(e|f)      = count(e, f) / sum over e' of count(e', f)
"""
